//! The models against published numbers, plain loops and simulation.

mod bfgs;
mod forecasts;
mod hard_data;
mod inference;
mod own_laws;
mod own_parts;
mod pools;
mod published;
mod saved;
mod sweep;

use models::garch_core::variance_by_name;
use models::*;

/// The last column of a fixture, as returns.
fn series(name: &str) -> Vec<f64> {
    let text = std::fs::read_to_string(format!("../../fixtures/{name}.csv")).unwrap();
    let values: Vec<f64> =
        text.lines().skip(1).filter_map(|line| line.rsplit(',').next()?.parse().ok()).collect();
    if values.iter().all(|&value| value > 0.0) {
        values.windows(2).map(|pair| 100.0 * (pair[1] / pair[0]).ln()).collect()
    } else {
        values
    }
}

fn named(variance: &str, law: &str) -> SpecBuilder {
    let builder = Spec::garch().shared_variance(variance_by_name(variance, 1, 1).unwrap());
    match law {
        "snm" => builder.snm(Snm::symmetric()),
        "skew-snm" => builder.snm(Snm::skewed()),
        _ => builder.shared_law(dists::by_name(law).unwrap()),
    }
}

fn fit(builder: SpecBuilder, returns: &[f64]) -> Fit {
    let fit = builder.build().unwrap().fit(returns).unwrap();
    assert_ne!(fit.status(), Status::Failed, "{}", fit.model().to_json());
    fit
}

fn value(fit: &Fit, name: &str) -> f64 {
    fit.estimate(name).unwrap().value
}

/// One model of each family.
fn families() -> Vec<(&'static str, SpecBuilder)> {
    vec![
        ("garch", named("gjr", "skew-t").mean(Mean::arma(1, 1).unwrap())),
        ("snm-garch", Spec::snm_garch()),
        ("mt-garch", Spec::mt_garch(2)),
        ("nm-garch", Spec::nm_garch(2)),
        ("sg-garch", Spec::sg_garch()),
        ("nln-egarch", Spec::nln_egarch()),
        ("zero-mass", named("aparch", "t").zero_mass(true)),
    ]
}
