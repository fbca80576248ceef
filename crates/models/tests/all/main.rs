//! The models against published numbers, plain loops and simulation.

mod auto;
mod bfgs;
mod forecasts;
mod hard_data;
mod inference;
mod measures;
mod own_laws;
mod own_parts;
mod pools;
mod priors;
mod published;
mod recursions;
mod saved;
mod sweep;
mod switching;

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

/// Each estimate lies within 3.5 standard errors of the truth, and those are small enough for that to mean something.
fn assert_recovers(fit: &Fit, truth: &[(&str, f64)]) {
    for &(name, truth) in truth {
        let estimate = fit.estimate(name).unwrap();
        let error = estimate.std_error_robust.unwrap();
        let is_near = (estimate.value - truth).abs() < 3.5 * error && error < 0.05 + 0.25 * truth.abs();
        assert!(is_near, "{}: {estimate:?} against {truth}", fit.model().name());
    }
}

/// The forecast's variances of twelve days match those of returns that are drawn one path at a time. In closed form
/// they owe nothing to the seed.
fn assert_forecast_matches_paths(filter: &Filter, is_closed: bool) {
    const PATHS: usize = 20_000;
    let forecast = |seed| Forecast::new(12).levels(&[]).paths(PATHS).seed(seed).run(filter).unwrap();
    let steps = forecast(1);
    assert_eq!(steps[11].day.volatility == forecast(2)[11].day.volatility, is_closed);
    let mut rng = stream(9, 0);
    let mut sums = [[0.0; 2]; 12];
    for _ in 0..PATHS {
        let mut path = filter.clone();
        for [sum, squares] in &mut sums {
            *sum += path.volatility().powi(2);
            *squares += path.volatility().powi(4);
            path.simulate(1, &mut rng).unwrap();
        }
    }
    for (step, sums) in steps.iter().zip(sums) {
        let [mean, mean_square] = sums.map(|sum| sum / PATHS as f64);
        let error = ((mean_square - mean * mean).max(0.0) / PATHS as f64).sqrt();
        let variance = step.day.volatility.powi(2);
        assert!(
            (variance - mean).abs() < 4.5 * error + 1e-9,
            "day {}: {variance} against {mean}",
            step.horizon
        );
    }
}

/// The closed-form forecasts tend to the long-run variance, at the decay rate.
fn assert_settles_at_its_long_run(model: &Model) {
    let mut filter = model.filter();
    filter.advance(-4.0).unwrap();
    let steps = Forecast::new(400).levels(&[]).paths(100).run(&filter).unwrap();
    let gap = |day: usize| steps[day].day.volatility.powi(2) - model.long_run_variance().unwrap();
    approx::assert_relative_eq!(gap(399) / gap(398), model.decay_rate().unwrap(), max_relative = 5e-4);
}

/// One model of each family.
fn families() -> Vec<(&'static str, SpecBuilder)> {
    vec![
        ("garch", named("gjr", "skew-t").mean(Mean::arma(1, 1).unwrap())),
        ("snm-garch", Spec::snm_garch()),
        ("mt-garch", Spec::mt_garch(2)),
        ("nm-garch", Spec::nm_garch(2)),
        ("ms-garch", Spec::ms_garch(2)),
        ("component", named("component", "t")),
        ("component-score", named("component-score", "skew-t")),
        ("sg-garch", Spec::sg_garch()),
        ("nln-egarch", Spec::nln_egarch()),
        ("zero-mass", named("aparch", "t").zero_mass(true)),
    ]
}
