//! The richer recursions: published fits, the truth in simulation, and forecasts against simulated ones.

use approx::{assert_abs_diff_eq, assert_relative_eq};

use crate::*;

type Values = &'static [(&'static str, f64)];

const SCORE: Values = &[("omega", 0.1), ("phi1", 0.97), ("kappa1", 0.08), ("gamma1", 0.04)];
const TRUTHS: [(&str, Values); 6] = [
    ("nagarch", &[("omega", 0.03), ("alpha1", 0.07), ("theta1", 0.7), ("beta1", 0.86)]),
    ("tgarch", &[("omega", 0.03), ("alpha1", 0.04), ("gamma1", 0.1), ("beta1", 0.9)]),
    (
        "component",
        &[("omega", 0.01), ("rho", 0.99), ("phi", 0.025), ("alpha1", 0.06), ("gamma1", 0.08), ("beta1", 0.7)],
    ),
    ("figarch", &[("omega", 0.04), ("phi", 0.2), ("d", 0.4), ("beta", 0.5)]),
    ("score", SCORE),
    (
        "component-score",
        &[
            ("omega", 0.1),
            ("phi1", 0.99),
            ("kappa1", 0.04),
            ("gamma1", 0.01),
            ("phi2", 0.75),
            ("kappa2", 0.07),
            ("gamma2", 0.07),
        ],
    ),
];

fn with_t(values: Values) -> Vec<(&'static str, f64)> {
    [values, &[("mu", 0.03), ("shape", 8.0)]].concat()
}

fn true_model(name: &str, values: Values) -> Model {
    named(name, "t").build().unwrap().model(&with_t(values), 1.0).unwrap()
}

#[test]
fn the_fits_of_dem2gbp_are_those_of_arch() {
    let returns = series("dem2gbp");
    let published: [(&str, f64, &[f64]); 3] = [
        ("nagarch", -1103.1719, &[-0.00933, 0.01065, 0.14829, 0.12384, 0.80843]),
        ("tgarch", -1101.8412, &[-0.01086, 0.03215, 0.14327, 0.04391, 0.80656]),
        ("figarch", -1095.3340, &[-0.00396, 0.01286, 0.30503, 0.38995, 0.47255]),
    ];
    for (name, log_likelihood, estimates) in published {
        let fit = fit(named(name, "normal").start(StartRule::Backcast), &returns);
        assert_abs_diff_eq!(fit.log_likelihood(), log_likelihood, epsilon = 0.05);
        for (ours, theirs) in fit.estimates().iter().zip(estimates) {
            assert_abs_diff_eq!(ours.value, theirs, epsilon = 5e-4);
        }
    }
}

const TRENDS: [(&str, Values); 2] = [
    (
        "trend",
        &[
            ("omega", 0.1),
            ("phi1", 0.98),
            ("kappa1", 0.5),
            ("phi2", 0.8),
            ("kappa2", 0.45),
            ("lambda", 0.85),
            ("alpha", 0.15),
            ("theta", 0.6),
        ],
    ),
    (
        "trend-score",
        &[
            ("omega", 0.1),
            ("phi1", 0.99),
            ("kappa1", 0.04),
            ("gamma1", 0.01),
            ("phi2", 0.75),
            ("kappa2", 0.07),
            ("gamma2", 0.07),
            ("lambda", 0.85),
            ("alpha", 0.04),
        ],
    ),
];

#[test]
fn estimates_recover_the_truth() {
    for (name, values) in TRUTHS.into_iter().chain(TRENDS) {
        let returns = true_model(name, values).filter().simulate(20_000, &mut stream(5, 0)).unwrap();
        assert_recovers(&fit(named(name, "t"), &returns), &with_t(values));
    }
}

#[test]
fn expected_variances_match_simulated_ones() {
    for (name, values) in TRUTHS {
        let mut filter = true_model(name, values).filter();
        for value in [-2.5, 0.3, -3.0] {
            filter.advance(value).unwrap();
        }
        assert_forecast_matches_paths(&filter, name != "tgarch");
    }
}

#[test]
fn persistence_and_the_long_run_are_those_of_the_forecasts() {
    let [nagarch, tgarch, component, figarch, score, component_score] =
        TRUTHS.map(|(name, values)| true_model(name, values));
    assert_relative_eq!(nagarch.persistence().unwrap(), 0.07 * 1.49 + 0.86, max_relative = 1e-12);
    let mean_size = -2.0 * tgarch.laws()[0].partial_mean(0.0).unwrap();
    assert_relative_eq!(tgarch.persistence().unwrap(), (0.04 + 0.05) * mean_size + 0.9, max_relative = 1e-9);
    for (model, rate) in [(&component, 0.99), (&score, 0.97), (&component_score, 0.99)] {
        assert_relative_eq!(model.persistence().unwrap(), rate, max_relative = 1e-9);
        assert_relative_eq!(model.half_life().unwrap(), 0.5f64.ln() / rate.ln(), max_relative = 1e-6);
    }
    assert_relative_eq!(component.long_run_variance().unwrap(), 1.0, max_relative = 1e-9);
    assert_settles_at_its_long_run(&nagarch);
    assert_settles_at_its_long_run(&component);
    assert_eq!((figarch.persistence(), figarch.half_life()), (None, None));
    for model in [figarch, tgarch, score, component_score] {
        assert!(model.long_run_variance().is_none() && model.why_no_long_run().is_some());
    }

    // In a mixture, theta's part of the news stays with its own component.
    let first =
        [("c1.omega", 0.02), ("c1.alpha1", 0.05), ("c1.theta1", 1.0), ("c1.beta1", 0.85), ("c1.weight", 0.8)];
    let second =
        [("c2.omega", 0.5), ("c2.alpha1", 0.2), ("c2.theta1", 0.5), ("c2.beta1", 0.6), ("c2.weight", 0.2)];
    let mixture = named("nagarch", "normal").components(2).fix("mu", 0.0).build().unwrap();
    assert_settles_at_its_long_run(&mixture.model(&[first, second].concat(), 1.0).unwrap());
}

#[test]
fn the_score_of_a_t_law_follows_its_formula_and_bounds_a_crash() {
    let mut filter = true_model("score", SCORE).filter();
    for value in [0.7, -2.0, -1e6] {
        let log_variance = 2.0 * filter.volatility().ln();
        let z = (value - 0.03) / filter.volatility();
        let w = z * z / 6.0;
        let u = 9.0 * w / (1.0 + w) - 1.0;
        let v = -z * (9.0 / (6.0 * (1.0 + w))).sqrt();
        filter.advance(value).unwrap();
        let expected = 0.1 + 0.97 * (log_variance - 0.1) + 0.08 * u + 0.04 * v;
        assert_abs_diff_eq!(2.0 * filter.volatility().ln(), expected, epsilon = 1e-12);
    }
    let mut normal =
        named("score", "normal").fix("mu", 0.0).build().unwrap().model(SCORE, 1.0).unwrap().filter();
    normal.advance(-25.0).unwrap();
    assert!(normal.volatility() < 6.0);
}

#[test]
fn a_law_with_no_usable_score_is_refused_with_the_reason() {
    for (law, reason) in [("gamma", "end of its support"), ("skew-ged", "sharp peak"), ("nln", "no formula")]
    {
        assert!(named("component-score", law).build().unwrap_err().to_string().contains(reason));
    }
}

#[test]
fn no_other_mixing_law_does_better_under_its_own_score() {
    let returns = &series("sp500-1999-2018")[1000..2500];
    let builder = named("score", "snm").snm(Snm::skewed().tail_guard(0.0)).start(StartRule::Presample);
    let best = fit(builder, returns);
    let law = best.mixing().unwrap();
    let score_with = |scales: &[f64], weights: &[f64]| {
        let other = dists::ScaleMixture::with_skew(scales, weights, law.skew()).unwrap();
        fit(named("score", "normal").law(other).fix("skew", law.skew().unwrap()), returns).log_likelihood()
    };
    assert_abs_diff_eq!(score_with(law.scales(), law.weights()), best.log_likelihood(), epsilon = 1e-4);
    for scale in [0.15, 0.3, 0.5, 0.8, 1.2, 2.0, 3.5] {
        let other = score_with(&[law.scales(), &[scale]].concat(), &[law.weights(), &[2e-4]].concat());
        assert!(other < best.log_likelihood() + 1e-4, "{scale}: {other}");
    }
}

#[test]
fn a_cap_holds_the_slower_part() {
    let returns = series("sp500-1999-2018");
    for name in ["component", "component-score"] {
        let capped = fit(named(name, "t").max_persistence(0.97), &returns);
        assert_abs_diff_eq!(capped.model().persistence().unwrap(), 0.97, epsilon = 1e-5);
    }
}
