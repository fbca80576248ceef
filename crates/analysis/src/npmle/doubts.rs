//! The warnings that come with a mixing law.

use npmle_cnm::{Kernel, Prior};

use crate::npmle::kernel::Columns;
use crate::npmle::law::NpmleLaw;
use crate::npmle::result::StructuralEstimate;
use crate::npmle::settings::PriorShape;
use crate::text::figure;

/// A Poisson mean this many times the greatest count that can be seen puts nearly all that are seen on that count.
const FAR_OVER_WINDOW: f64 = 10.0;
/// A share of a law under this is not worth a warning.
const NEGLIGIBLE_WEIGHT: f64 = 1e-6;
/// A row is unexplained if the log of its density is this far under the most that any point gives it. A normal value
/// is so at five and a half standard errors from the nearest point.
const UNEXPLAINED: f64 = 15.0;

pub(super) const HIDDEN_SLOPES: &str = "each row is a single trial with an intercept of its own, so the data cannot tell \
    the slopes from the mixing law, and the estimates mean little: give --trials or --group, or use plain logistic regression";

/// What is doubtful in a law, given the rows that it is used on.
pub(super) fn of_law(law: &NpmleLaw, columns: &Columns) -> Vec<String> {
    let kernel = &law.origin.kernel;
    let Some((_, Some(high))) = kernel.truncate.filter(|_| kernel.name == "poisson") else {
        return Vec::new();
    };
    let least_exposure = columns.sizes.iter().copied().fold(f64::INFINITY, f64::min);
    let limit = FAR_OVER_WINDOW * high as f64 / least_exposure;
    let beyond: f64 =
        law.prior.pieces().iter().filter(|piece| piece.lower > limit).map(|piece| piece.weight).sum();
    if beyond < NEGLIGIBLE_WEIGHT {
        return Vec::new();
    }
    vec![format!(
        "{}% of the law lies at rates far above the greatest count, {high}, so the data set no limit to the rates of \
         the rows with that count. If it stands for '{high} or more', those rows are not truncated but censored: drop \
         them, and truncate one lower",
        figure(100.0 * beyond, 2)
    )]
}

/// What is doubtful in the rows' figures.
pub(super) fn of_posteriors(law: &NpmleLaw) -> Vec<String> {
    let mut warnings = Vec::new();
    if law.prior.pieces().iter().all(|piece| piece.width() == 0.0) {
        warnings.push(
            "the law is discrete, so the rows' intervals are too narrow: fit with --smooth for intervals that cover".into(),
        );
    }
    if law.origin.prior_shape == PriorShape::Unimodal && !law.origin.smooth {
        warnings
            .push("a unimodal law in steps makes the rows' intervals too narrow, most of all in a small sample: add --smooth".into());
    }
    if law.origin.kernel.is_location() && !law.origin.has_atom {
        warnings.push(
            "the law keeps no atom at zero, so lfdr says nothing, and lfsr is too low if any point is exactly zero: \
             fit with --atom 0 to test for effects"
                .into(),
        );
    }
    warnings
}

pub(super) fn of_structural(estimates: &[StructuralEstimate]) -> Vec<String> {
    let mut warnings = Vec::new();
    for StructuralEstimate { name, lower, upper, smooth_estimate, .. } in estimates {
        if lower.is_none() || upper.is_none() {
            warnings.push(format!(
                "the data do not determine {name}: its interval has no end, and values far from the estimate may fit \
                 better. Check that no covariate follows from the others, and that the rows have enough trials"
            ));
        } else if let Some(smooth) = smooth_estimate {
            warnings.push(format!(
                "the estimate of {name} is partly chance: a discrete law fits these rows' noise, and under a smooth law \
                 it would be {}. Its standard error and interval are widened to take that in",
                figure(*smooth, 4)
            ));
        }
    }
    warnings
}

/// Whether each observation lies where a law, which gives it this log density, has next to no weight.
pub(super) fn unexplained(kernel: &dyn Kernel, prior: &Prior, log_densities: &[f64]) -> Vec<bool> {
    // Each observation's greatest log density, and the point that gives it that.
    let mut best = vec![(f64::NEG_INFINITY, 0.0); log_densities.len()];
    let mut at_point = vec![0.0; log_densities.len()];
    for point in kernel.grid(prior.structural()) {
        kernel.log_density(point, prior.structural(), &mut at_point);
        for (best, &log_density) in best.iter_mut().zip(&at_point) {
            if log_density > best.0 {
                *best = (log_density, point);
            }
        }
    }
    // A very precise row is far less likely under any law than at its own point, but a density there explains it.
    let pieces = prior.pieces();
    let least_density = (-UNEXPLAINED).exp() / (prior.quantile(1.0) - prior.quantile(0.0));
    let has_density_at = |point: f64| {
        let holders = pieces[pieces.partition_point(|piece| piece.upper < point)..].iter();
        let mut bins = holders.take_while(|piece| piece.lower <= point).filter(|piece| piece.width() > 0.0);
        bins.any(|bin| bin.weight / bin.width() > least_density)
    };
    let is_unexplained = |(&(greatest, point), log_density): (&(f64, f64), &f64)| {
        greatest > log_density + UNEXPLAINED && !has_density_at(point)
    };
    best.iter().zip(log_densities).map(is_unexplained).collect()
}

/// The warning of these rows of the file, which the law does not explain.
pub(super) fn of_unexplained(rows: &[usize]) -> Option<String> {
    let subject = match rows {
        [] => return None,
        [only] => format!("row {only} lies"),
        [first, ..] => format!("{} rows, from row {first} on, lie", rows.len()),
    };
    Some(format!(
        "{subject} where the law has next to no weight, so the posterior there is pulled much too far: check the units, \
         or let such rows count in a new fit"
    ))
}
