//! The model that Kao's real series and simulations share.

use anyhow::Result;
use models::{Mean, Snm, Spec, SpecBuilder};

/// The thesis's setting: a zero mean, and no tail guard.
pub(super) fn model(law: &str, floor: f64) -> Result<SpecBuilder> {
    let snm = if law == "snm" { Snm::symmetric() } else { Snm::skewed() }.min_scale(floor).tail_guard(0.0);
    Ok(if law.ends_with("snm") { Spec::garch().snm(snm) } else { benches::model(&format!("garch {law}"))? }
        .mean(Mean::zero()))
}
