//! From the discrete estimate to a law with a density.

use super::cells::Cells;
use super::histogram::Choice;
use super::smooth::bumps;
use super::unimodal::{Family, best_mode};
use crate::error::Error;
use crate::kernel::Kernel;
use crate::mixture::Mixture;
use crate::parts::Parts;
use crate::prior::Prior;
use crate::progress::Progress;
use crate::sample::Sample;
use crate::solution::{Solution, Status};
use crate::tuning::{NULL_OBSERVATIONS, NULL_OBSERVATIONS_IF_SMOOTH, PRICE_OF_NARROWNESS};

/// What is assumed of a mixing law that has a density. Any [atom](crate::Solver::atom) stays beside the density.
///
/// ```
/// use npmle_cnm::{Shape, Solver, kernels};
///
/// // The estimate for these values is a single point, whose intervals have no width.
/// let kernel = kernels::normal(&[-0.9, -0.2, 0.1, 0.4, 1.1], None)?;
/// let fit = Solver::new().solve(&kernel)?;
/// assert_eq!(fit.prior().posteriors(&kernel, 0.9)?[0].sd, 0.0);
/// assert!(fit.reshape(&kernel, Shape::Smooth)?.prior.posteriors(&kernel, 0.9)?[0].sd > 0.3);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// A mixture of normal bumps, each as wide as the data allow. This is the law for intervals.
    Smooth,
    /// A density that only falls away from its mode, in steps. The mode is the atom, or else it is estimated.
    Unimodal,
    /// As [`Unimodal`](Shape::Unimodal), but a mixture of humps with normal flanks, each as wide as the data allow.
    SmoothUnimodal,
}

/// A mixing law with a [`Shape`].
///
/// ```
/// use npmle_cnm::{Shape, Solver, Status, kernels};
///
/// let kernel = kernels::normal(&[-6.0, -1.0, 0.0, 0.5, 1.0, 7.0], None)?;
/// let fit = Solver::new().solve(&kernel)?;
/// let unimodal = fit.reshape(&kernel, Shape::Unimodal)?;
/// assert_eq!(unimodal.status, Status::Converged);
/// assert!(unimodal.log_likelihood < fit.log_likelihood() && unimodal.mode.is_some_and(|mode| mode.abs() < 1.5));
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shaped {
    /// The law.
    pub prior: Prior,
    /// Its log-likelihood.
    pub log_likelihood: f64,
    /// No other weights on the same components do better by more than this. For a smooth law, that is after the
    /// price of narrow bumps.
    pub max_gradient: f64,
    /// How the search for the weights ended.
    pub status: Status,
    /// The mode of a unimodal law.
    pub mode: Option<f64>,
}

impl Solution {
    /// Fits a law with a density, for the kernel that was fitted. The structural parameters stay as they are. The
    /// example on [`Shape`] shows it.
    ///
    /// It takes memory for each distinct observation under each of up to a few hundred components.
    ///
    /// # Errors
    ///
    /// If the kernel has another number of observations or structural parameters than the fitted one, or its
    /// [domain](Kernel::domain) is a single point.
    pub fn reshape(&self, kernel: &dyn Kernel, shape: Shape) -> Result<Shaped, Error> {
        self.reshape_with(kernel, shape, &|_| {})
    }

    /// Fits a law with a density, and calls `listener` now and then with the share of the work that seems to be done.
    ///
    /// # Errors
    ///
    /// As [`Solution::reshape`].
    pub fn reshape_with(
        &self,
        kernel: &dyn Kernel,
        shape: Shape,
        listener: &dyn Fn(f64),
    ) -> Result<Shaped, Error> {
        self.reshape_at(kernel, shape, PRICE_OF_NARROWNESS, Progress::new(listener))
    }

    /// Fits a law with a density, at this price of narrow components.
    pub(crate) fn reshape_at(
        &self,
        kernel: &dyn Kernel,
        shape: Shape,
        price: f64,
        progress: Progress<'_>,
    ) -> Result<Shaped, Error> {
        let lean = if shape == Shape::Unimodal { NULL_OBSERVATIONS } else { NULL_OBSERVATIONS_IF_SMOOTH };
        let parts = self.parts(kernel, lean)?;
        let sample = parts.sample();
        let law = &self.mixture;
        sample.check(law, sample.log_likelihood_of(law))?;
        let cells = Cells::around(&sample, law, price);

        let mut mode = None;
        let components = if shape == Shape::Smooth {
            bumps(&cells, law, sample.total)
        } else {
            let family =
                if shape == Shape::Unimodal { Family::Steps } else { Family::Humps { payers: sample.total } };
            let edge = match cells.atom {
                Some(cell) => cell,
                None => estimate_mode(&cells, &sample, law, family, progress.stage(0, 2))?,
            };
            mode = Some(cells.edges[edge]);
            family.components(&cells, edge)
        };
        progress.report(0.5);
        let choice = Choice::new(&cells, law, components);
        let histogram = choice.fit(&sample)?;
        let prior = self.with_pieces(choice.pieces(&histogram));

        let (support, weights): (Vec<f64>, Vec<f64>) = prior.quadrature(kernel)?.atoms().into_iter().unzip();
        let densities = sample.densities(&Mixture { support, weights, ..law.clone() });
        progress.report(1.0);
        Ok(Shaped {
            prior,
            log_likelihood: parts.unit * sample.observed_log_likelihood(&densities),
            max_gradient: parts.unit * histogram.max_gradient,
            status: histogram.status,
            mode,
        })
    }
}

/// The edge at the best mode. The search takes many fits, so it uses a binned sample if the kernel has one.
fn estimate_mode(
    cells: &Cells,
    sample: &Sample<'_>,
    law: &Mixture,
    family: Family,
    progress: Progress<'_>,
) -> Result<usize, Error> {
    match sample.binned() {
        Some((kernel, frequencies)) => {
            let binned = Parts::new(&*kernel, Some(&frequencies), None, 0.0)?;
            best_mode(cells, &binned.sample(), law, family, progress)
        }
        None => best_mode(cells, sample, law, family, progress),
    }
}
