//! Posterior modes, against closed forms and a plain search.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use models::garch_core::Scale;
use rayon::prelude::*;

use crate::*;

fn daily() -> Prior {
    Prior::built_in(Period::Day)
}

/// Independent normal returns of variance `variance`, whose mean alone is free.
fn known_variance(variance: f64) -> SpecBuilder {
    Spec::garch().fix("omega", variance).fix("alpha1", 0.0).fix("beta1", 0.0)
}

fn variance_of(returns: &[f64]) -> f64 {
    let mean = returns.iter().sum::<f64>() / returns.len() as f64;
    returns.iter().map(|r| (r - mean).powi(2)).sum::<f64>() / returns.len() as f64
}

#[test]
fn a_normal_mean_has_its_conjugate_posterior() {
    let returns = &series("dem2gbp")[..200];
    let deviation = variance_of(returns).sqrt();
    let [centre, spread] = [0.3, 0.1];
    let prior = Prior::own(Belief::new().about("mu", Scale::Linear, centre, spread));
    let fit = fit(known_variance(0.2).prior(prior), returns);

    let of_prior = (spread * deviation).powi(-2);
    let precision = of_prior + 200.0 / 0.2;
    let mean = (of_prior * centre * deviation + returns.iter().sum::<f64>() / 0.2) / precision;
    assert_relative_eq!(value(&fit, "mu"), mean, max_relative = 1e-6);
    assert_relative_eq!(
        fit.estimate("mu").unwrap().std_error.unwrap(),
        precision.powf(-0.5),
        max_relative = 1e-6
    );

    let ln_normal =
        |gap: f64, variance: f64| -0.5 * ((std::f64::consts::TAU * variance).ln() + gap * gap / variance);
    assert_abs_diff_eq!(
        fit.log_likelihood(),
        returns.iter().map(|r| ln_normal(r - mean, 0.2)).sum(),
        epsilon = 1e-5
    );
    assert_abs_diff_eq!(
        fit.log_prior().unwrap(),
        ln_normal(mean / deviation - centre, spread * spread),
        epsilon = 1e-5
    );

    let drawn = &mcmc::Sampler::new(2000).run(&fit).unwrap()[0];
    assert_abs_diff_eq!(drawn.mean, mean, epsilon = 0.1 * drawn.std_dev);
    assert_relative_eq!(drawn.std_dev, precision.powf(-0.5), max_relative = 0.06);
}

#[test]
fn the_mode_under_a_correlated_t_prior_is_the_peak_of_a_plain_formula() {
    let returns = &series("dem2gbp")[..400];
    let belief = Belief::new()
        .about("alpha1", Scale::Log, 0.05, 0.3)
        .about("beta1", Scale::Logit, 0.92, 0.4)
        .correlations(&[-0.6])
        .degrees_of_freedom(5.0);
    let held = || Spec::garch().fix("mu", 0.0).fix("omega", 0.01);
    let mode = fit(held().prior(Prior::own(belief)), returns);

    let logit = |p: f64| (p / (1.0 - p)).ln();
    let log_prior = |alpha: f64, beta: f64| {
        let [a, b] = [(alpha / 0.05).ln() / 0.3, (logit(beta) - logit(0.92)) / 0.4];
        let distance = (a * a + 1.2 * a * b + b * b) / 0.64;
        -(std::f64::consts::TAU * 0.3 * 0.4 * 0.8).ln() - 3.5 * (distance / 5.0).ln_1p()
    };
    let log_posterior = |alpha: f64, beta: f64| {
        fit(held().fix("alpha1", alpha).fix("beta1", beta), returns).log_likelihood() + log_prior(alpha, beta)
    };
    let [alpha, beta] = ["alpha1", "beta1"].map(|name| value(&mode, name));
    let peak = log_posterior(alpha, beta);
    assert_abs_diff_eq!(mode.log_likelihood() + mode.log_prior().unwrap(), peak, epsilon = 1e-8);
    for [to_alpha, to_beta] in [[1e-4, 0.0], [0.0, 1e-4], [1e-4, -1e-4]] {
        assert!(log_posterior(alpha + to_alpha, beta + to_beta) < peak);
        assert!(log_posterior(alpha - to_alpha, beta - to_beta) < peak);
    }
}

#[test]
fn a_very_wide_prior_leaves_the_maximum_of_the_likelihood() {
    let returns = series("dem2gbp");
    let wide = fit(named("garch", "t").prior(daily().widened(1e3)), &returns);
    assert_abs_diff_eq!(wide.log_likelihood(), -989.40835, epsilon = 1e-3);
    assert!(wide.likelihood_ratio(&fit(Spec::garch(), &returns)).unwrap_err().to_string().contains("prior"));
}

#[test]
fn every_model_takes_the_built_in_prior_in_any_units() {
    let returns = &series("sp500-1999-2018")[2000..2600];
    let decimals: Vec<f64> = returns.iter().map(|r| r / 100.0).collect();
    let mut models = families();
    models.extend(garch_core::VARIANCE_NAMES.iter().map(|&name| (name, named(name, "skew-t"))));
    models.extend(dists::NAMES.iter().map(|&name| (name, named("gjr", name))));
    models.into_par_iter().for_each(|(name, builder)| {
        let [percent, decimal] = [returns, &decimals].map(|own| fit(builder.clone().prior(daily()), own));
        assert!(!percent.model().prior().unwrap().parameters.is_empty(), "{name}");
        let ratio = percent.model().filter().volatility() / decimal.model().filter().volatility();
        assert!((ratio - 100.0).abs() < 0.01, "{name}: {ratio}");
        let opened = Model::from_json(&percent.model().to_json()).unwrap();
        assert_eq!(opened.prior(), percent.model().prior());
    });
}

#[test]
fn the_prior_says_which_period_it_is_for() {
    let returns = &series("dem2gbp")[..300];
    let name = |builder: SpecBuilder, period| {
        fit(builder.prior(Prior::built_in(period)), returns).model().prior().unwrap().name.clone()
    };
    assert_eq!(name(Spec::garch(), Period::Month), "built-in, for monthly returns");
    assert_eq!(
        name(Spec::garch(), Period::Intraday),
        "built-in, for daily returns, made weaker for intraday ones"
    );
    assert_eq!(
        name(Spec::garch(), Period::Longer),
        "built-in, for monthly returns, made weaker for longer ones"
    );
    assert!(name(Spec::nm_garch(2), Period::Day).ends_with("made weaker for a mixture or a higher order"));
}

#[test]
fn a_belief_that_cannot_hold_is_refused() {
    let refusal = |belief: Belief| Spec::garch().prior(Prior::own(belief)).build().unwrap_err().to_string();
    let alpha = || Belief::new().about("alpha1", Scale::Log, 0.1, 0.5);
    assert!(refusal(alpha().about("shape", Scale::Log, 6.0, 1.0)).contains("no parameter 'shape'"));
    assert!(refusal(alpha().about("alpha1", Scale::Log, 0.1, 0.5)).contains("two beliefs"));
    assert!(refusal(alpha().about("beta1", Scale::Logit, 1.2, 0.5)).contains("centre for beta1"));
    assert!(refusal(alpha().about("beta1", Scale::Logit, 0.9, 0.0)).contains("spread for beta1"));
    assert!(
        refusal(alpha().about("beta1", Scale::Logit, 0.9, 0.5).correlations(&[1.5]))
            .contains("positive definite")
    );
    assert!(refusal(alpha().degrees_of_freedom(f64::NAN)).contains("degrees of freedom"));
}

fn shrunk(snm: Snm, worth: f64, returns: &[f64]) -> Fit {
    fit(Spec::garch().snm(snm.shrink(worth)), returns)
}

#[test]
fn a_shrunk_law_under_a_vast_prior_is_the_fitted_t() {
    let returns = &series("sp500-1999-2018")[..1000];
    for (snm, law) in [(Snm::symmetric(), "t"), (Snm::skewed(), "skew-t")] {
        let [ours, student] =
            [shrunk(snm, 1e6, returns), fit(named("garch", law), returns)].map(|fit| fit.model().filter());
        for p in [1e-4, 0.01, 0.3, 0.8, 0.999] {
            assert_relative_eq!(
                ours.predict().quantile(p),
                student.predict().quantile(p),
                max_relative = 5e-3
            );
        }
    }
}

#[test]
fn the_weights_of_a_shrunk_law_are_the_fixed_point_of_em() {
    const WORTH: f64 = 200.0;
    let returns = series("dem2gbp");
    let student = fit(named("garch", "t"), &returns);
    let ours = shrunk(Snm::symmetric(), WORTH, &returns);
    let mixing = ours.mixing().unwrap();
    let deviation = ours.model().laws()[0].variance().unwrap().sqrt();
    let scales: Vec<f64> = mixing.scales().iter().map(|scale| scale * deviation).collect();

    // The squared scale of a t of variance 1 is inverse gamma, and the grid is even in its log.
    let shape = value(&student, "shape");
    let prior: Vec<f64> =
        scales.iter().map(|s| s.powf(-shape) * (-(shape - 2.0) / (2.0 * s * s)).exp()).collect();
    let mut counts: Vec<f64> = prior.iter().map(|p| WORTH * p / prior.iter().sum::<f64>()).collect();
    for z in student.series().standardized_residuals() {
        let joint: Vec<f64> = scales
            .iter()
            .zip(mixing.weights())
            .map(|(s, w)| w * (-0.5 * (z / s).powi(2)).exp() / s)
            .collect();
        for (count, own) in counts.iter_mut().zip(&joint) {
            *count += own / joint.iter().sum::<f64>();
        }
    }
    for (count, weight) in counts.iter().zip(mixing.weights()) {
        assert_abs_diff_eq!(count / (WORTH + returns.len() as f64), weight, epsilon = 1e-6);
    }
    assert!(ours.log_likelihood() > student.log_likelihood());
}

#[test]
fn a_shrunk_model_retraces_its_likelihood_after_saving() {
    let mut returns: Vec<f64> =
        series("dem2gbp").iter().map(|&r| if r.abs() < 0.02 { 0.0 } else { r }).collect();
    returns[700] = -25.0;
    for (variance, zero_mass) in [("gjr", false), ("score", false), ("trend", true)] {
        let fit = fit(named(variance, "skew-snm").prior(daily()).zero_mass(zero_mass), &returns);
        let opened = Model::from_json(&fit.model().to_json()).unwrap();
        assert_eq!((opened.shrinkage(), opened.to_json()), (Some(300.0), fit.model().to_json()));
        let mut filter = opened.apply(&[], &[]).unwrap().1.filter();
        let score = |&r: &f64| (filter.predict().ln_pdf(r), filter.advance(r)).0;
        assert_abs_diff_eq!(returns.iter().map(score).sum::<f64>(), fit.log_likelihood(), epsilon = 1e-5);
    }
}

#[test]
fn the_forecasts_of_a_shrunk_law_allow_for_its_variance() {
    let fit = shrunk(Snm::skewed(), 30.0, &series("sp500-1999-2018")[..1500]);
    assert!((fit.model().laws()[0].variance().unwrap() - 1.0).abs() > 1e-3);
    assert_forecast_matches_paths(&fit.model().filter(), true);
}
