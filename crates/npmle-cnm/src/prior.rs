//! A mixing law on its own: what is saved, and what posteriors are found from.

use crate::error::{Error, FINITE, NON_NEGATIVE, check_count, check_level};
use crate::kernel::Kernel;
use crate::mesh::graded;
use crate::piece::Piece;
use crate::posterior::{Posterior, Quadrature};

/// A law's weights may sum to this far from 1, which allows for those that were printed to a few digits.
const SUM_TOLERANCE: f64 = 1e-3;

/// A mixing law, with the structural parameters that go with it. It is the prior of empirical Bayes.
///
/// One comes from [`Solution::prior`](crate::Solution::prior), from [`Solution::reshape`](crate::Solution::reshape), or
/// from its pieces. It applies to the kernel that was fitted, and to one of the same kind on new observations.
///
/// ```
/// use npmle_cnm::{Piece, Prior, kernels};
///
/// // Under a flat prior, the interval is the usual one.
/// let flat = Prior::new(&[Piece::new(-50.0, 50.0, 1.0)], &[], 0.0)?;
/// let posterior = &flat.posteriors(&kernels::normal(&[3.0], None)?, 0.95)?[0];
/// assert!((posterior.upper - 4.96).abs() < 1e-3 && (posterior.lfsr - 0.00135).abs() < 1e-5);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Prior {
    pub(crate) pieces: Vec<Piece>,
    pub(crate) structural: Vec<f64>,
    pub(crate) null: f64,
}

impl Prior {
    /// A law from its pieces, its structural parameters, and the null that signs and discoveries are judged against.
    ///
    /// # Errors
    ///
    /// Unless every number is finite, the pieces are in order and do not overlap, and their weights are 0 or more and
    /// sum to 1.
    pub fn new(pieces: &[Piece], structural: &[f64], null: f64) -> Result<Prior, Error> {
        let ends: Vec<f64> = pieces.iter().flat_map(|piece| [piece.lower, piece.upper]).collect();
        let weights: Vec<f64> = pieces.iter().map(|piece| piece.weight).collect();
        let total: f64 = weights.iter().sum();
        if !((total - 1.0).abs() <= SUM_TOLERANCE) {
            return Err(Error::unsolvable(&format!(
                "a law's weights must sum to 1, but these sum to {total}"
            )));
        }
        NON_NEGATIVE.check("the weight", &weights, weights.len())?;
        FINITE.check("the end", &ends, ends.len())?;
        if !ends.is_sorted() {
            return Err(Error::unsolvable(
                "a law's pieces must be in increasing order, and must not overlap",
            ));
        }
        if !(null.is_finite() && structural.iter().all(|value| value.is_finite())) {
            return Err(Error::unsolvable("a law's null and structural parameters must be finite"));
        }
        let with_weight = pieces.iter().filter(|piece| piece.weight > 0.0);
        let pieces = with_weight.map(|piece| Piece { weight: piece.weight / total, ..*piece }).collect();
        Ok(Prior { pieces, structural: structural.to_vec(), null })
    }

    /// The pieces, in increasing order. Their weights are positive and sum to 1.
    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// The structural parameters.
    pub fn structural(&self) -> &[f64] {
        &self.structural
    }

    /// The value that signs and discoveries are judged against: a fit's [atom](crate::Solver::atom), or else zero.
    pub fn null(&self) -> f64 {
        self.null
    }

    /// The least point that has at least this probability at or under it.
    ///
    /// ```
    /// use npmle_cnm::{Piece, Prior};
    ///
    /// let prior = Prior::new(&[Piece::atom(0.0, 0.5), Piece::new(0.0, 4.0, 0.5)], &[], 0.0)?;
    /// assert_eq!([prior.quantile(0.3), prior.quantile(0.75)], [0.0, 2.0]);
    /// # Ok::<(), npmle_cnm::Error>(())
    /// ```
    pub fn quantile(&self, probability: f64) -> f64 {
        let mut rest = probability.max(0.0);
        for piece in &self.pieces {
            if rest <= piece.weight {
                return piece.lower + piece.width() * rest / piece.weight;
            }
            rest -= piece.weight;
        }
        self.span().1
    }

    /// The log of each observation's density under the law.
    ///
    /// ```
    /// use npmle_cnm::{Piece, Prior, kernels};
    ///
    /// // If its chance is uniform, each of the five counts in four trials is as likely as another.
    /// let uniform = Prior::new(&[Piece::new(0.0, 1.0, 1.0)], &[], 0.0)?;
    /// let logs = uniform.log_densities(&kernels::binomial(&[0.0, 3.0], &[4.0, 4.0])?)?;
    /// assert!(logs.iter().all(|log| (log.exp() - 0.2).abs() < 1e-9));
    /// # Ok::<(), npmle_cnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the kernel has another number of structural parameters than the law or does not allow its points, or an
    /// observation's density is zero, infinite or NaN.
    pub fn log_densities(&self, kernel: &dyn Kernel) -> Result<Vec<f64>, Error> {
        self.quadrature(kernel)?.log_densities(kernel)
    }

    /// What the law says of each observation's own point. `level` is the probability within its interval, such as 0.9.
    /// The example on [`Prior`] shows it.
    ///
    /// # Errors
    ///
    /// If the level is not between 0 and 1, and as [`Prior::log_densities`].
    pub fn posteriors(&self, kernel: &dyn Kernel, level: f64) -> Result<Vec<Posterior>, Error> {
        self.posteriors_with(kernel, level, &|_| {})
    }

    /// Finds the posteriors, and calls `listener` now and then with the share of the work that is done.
    ///
    /// # Errors
    ///
    /// As [`Prior::posteriors`].
    pub fn posteriors_with(
        &self,
        kernel: &dyn Kernel,
        level: f64,
        listener: &dyn Fn(f64),
    ) -> Result<Vec<Posterior>, Error> {
        check_level(level)?;
        self.quadrature(kernel)?.posteriors(kernel, self.null, level, listener)
    }

    /// The least and the greatest point.
    fn span(&self) -> (f64, f64) {
        (self.pieces[0].lower, self.pieces[self.pieces.len() - 1].upper)
    }

    /// The law in cells so small that the kernel is nearly a parabola on each, with an edge at the null.
    pub(crate) fn quadrature(&self, kernel: &dyn Kernel) -> Result<Quadrature<'_>, Error> {
        check_count("structural parameters", self.structural.len(), kernel.structural().len())?;
        let domain = kernel.domain();
        let (least, greatest) = self.span();
        if let Some(allowed) = domain.refusal(least).or(domain.refusal(greatest)) {
            return Err(Error::unsolvable(&format!(
                "the law reaches from {least} to {greatest}, but this kernel's point must be {allowed}"
            )));
        }
        if self.pieces.iter().all(|piece| piece.width() == 0.0) {
            return Ok(Quadrature { cells: self.pieces.clone(), structural: &self.structural });
        }
        let limits = (domain.position(least), domain.position(greatest));
        let edges = graded(domain, &kernel.grid(&self.structural), limits);
        let mut cuts: Vec<f64> =
            edges.into_iter().map(|edge| domain.point(edge)).chain([self.null]).collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();

        let mut cells = Vec::new();
        for piece in &self.pieces {
            if piece.width() == 0.0 {
                cells.push(*piece);
                continue;
            }
            let after = &cuts[cuts.partition_point(|&cut| cut <= piece.lower)..];
            let mut lower = piece.lower;
            for &upper in after.iter().take_while(|&&cut| cut < piece.upper).chain([&piece.upper]) {
                cells.push(Piece::new(lower, upper, piece.weight * ((upper - lower) / piece.width())));
                lower = upper;
            }
        }
        Ok(Quadrature { cells, structural: &self.structural })
    }
}
