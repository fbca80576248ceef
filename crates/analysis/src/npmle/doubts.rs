//! The warnings that come with a mixing law.

use npmle_cnm::{Kernel, Status};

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
            .push("a unimodal law in steps makes the rows' intervals somewhat narrow: add --smooth".into());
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
                 better. More trials in each row, or rows in groups, would tell it from the mixing law"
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
pub(super) fn unexplained(kernel: &dyn Kernel, structural: &[f64], log_densities: &[f64]) -> Vec<bool> {
    let mut is_unexplained = vec![false; log_densities.len()];
    let mut at_point = vec![0.0; log_densities.len()];
    for point in kernel.grid(structural) {
        kernel.log_density(point, structural, &mut at_point);
        for (i, log_density) in log_densities.iter().enumerate() {
            is_unexplained[i] |= at_point[i] > log_density + UNEXPLAINED;
        }
    }
    is_unexplained
}

/// What is doubtful when a saved law is applied. `unexplained` are rows of the file.
pub(super) fn of_new_rows(law: &NpmleLaw, unexplained: &[usize]) -> Vec<String> {
    let mut warnings = Vec::new();
    if law.origin.status == Status::Failed {
        warnings.push("the law was saved from a fit that had not converged".into());
    }
    if let Some(first) = unexplained.first() {
        let rows = match unexplained.len() {
            1 => format!("row {first} lies"),
            count => format!("{count} rows, from row {first} on, lie"),
        };
        warnings.push(format!(
            "{rows} where the saved law has next to no weight, so the posterior there is pulled much too far: check the \
             units, or fit anew with the new rows"
        ));
    }
    warnings
}
