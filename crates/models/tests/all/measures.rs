//! A measure of each day's variance as an input.

use approx::{assert_abs_diff_eq, assert_relative_eq};

use crate::*;

const TRUTH: [(&str, f64); 5] =
    [("mu", 0.0), ("omega", 0.03), ("alpha1", 0.03), ("beta1", 0.6), ("measure", 0.34)];

/// Returns, and a measure `(0.7·h + 0.3·e²)·η` in units of a hundred, by a plain loop.
fn simulated(days: usize) -> (Vec<f64>, Vec<f64>) {
    let mut rng = stream(3, 0);
    let mut h = 1.0f64;
    let mut returns = Vec::new();
    let mut measures = Vec::new();
    for _ in 0..days {
        let e = h.sqrt() * dists::Normal.sample(&mut rng);
        let m = (0.7 * h + 0.3 * e * e) * (0.5 * dists::Normal.sample(&mut rng) - 0.125).exp();
        h = 0.03 + 0.03 * e * e + 0.6 * h + 0.34 * m;
        returns.push(e);
        measures.push(m / 100.0);
    }
    (returns, measures)
}

#[test]
fn the_weights_and_the_law_of_the_measure_are_recovered() {
    let (returns, measures) = simulated(20_000);
    let fit = fit(Spec::garch().measure("rv", &measures), &returns);
    assert_recovers(&fit, &TRUTH);
    let measure = fit.model().measure().unwrap();
    assert_relative_eq!(measure.scale, 100.0, max_relative = 0.03);
    let law = [measure.constant, measure.of_variance, measure.of_square, measure.noise];
    assert_abs_diff_eq!(law[..], [0.0, 0.7, 0.3, 0.5][..], epsilon = 0.025);
    assert_settles_at_its_long_run(fit.model());
}

#[test]
fn every_recursion_takes_a_measure_and_retraces_its_likelihood() {
    let (returns, mut measures) = simulated(1500);
    measures[10] = f64::NAN;
    measures[700] = 0.0;
    let mut builders: Vec<_> = garch_core::VARIANCE_NAMES.iter().map(|name| named(name, "t")).collect();
    builders.extend([Spec::ms_garch(2), Spec::garch().snm(Snm::skewed().tail_guard(0.0))]);
    for builder in builders {
        let without = fit(builder.clone(), &returns);
        let with = fit(builder.measure("rv", &measures), &returns);
        println!("{}", with.model().name());
        assert!(with.log_likelihood() > without.log_likelihood());
        assert!(with.warnings().iter().any(|warning| warning.to_string().contains("on 2 of the 1500 days")));

        let saved = Model::from_json(&with.model().to_json()).unwrap();
        assert!(saved.apply(&returns, &[]).unwrap_err().to_string().contains("reads the measure rv"));
        let mut filter = saved.apply(&[], &[]).unwrap().1.filter();
        let mut total = 0.0;
        for (&value, &measure) in returns.iter().zip(&measures) {
            total += filter.predict().ln_pdf(value);
            filter.advance_with_measure(value, measure).unwrap();
        }
        assert_abs_diff_eq!(total, with.log_likelihood(), epsilon = 1e-5);
        assert_eq!(filter.volatility(), with.model().filter().volatility());
    }
}

#[test]
fn forecasts_match_paths_on_which_the_measure_is_drawn() {
    let (returns, measures) = simulated(2000);
    for (name, is_closed) in
        [("gjr", true), ("component", true), ("figarch", true), ("component-score", false)]
    {
        let fit = fit(named(name, "normal").measure("rv", &measures), &returns);
        let mut filter = fit.model().filter();
        filter.advance_with_measure(-3.0, 0.08).unwrap();
        assert_forecast_matches_paths(&filter, is_closed);
    }
}

#[test]
fn a_missing_measure_is_the_squared_return_and_a_bad_one_is_refused() {
    let (returns, mut measures) = simulated(600);
    let fit = fit(Spec::garch().measure("rv", &measures), &returns);
    let after = |measure: f64| {
        let mut filter = fit.model().filter();
        filter.advance_with_measure(-2.0, measure).map(|()| filter.volatility())
    };
    let of_square = after(4.0 / fit.model().measure().unwrap().scale).unwrap();
    for missing in [f64::NAN, 0.0] {
        assert_relative_eq!(after(missing).unwrap(), of_square, max_relative = 1e-12);
    }
    assert!(after(-1.0).is_err());

    let error = |measures: &[f64]| {
        Spec::garch()
            .measure("rv", measures)
            .build()
            .and_then(|spec| spec.fit(&returns))
            .unwrap_err()
            .to_string()
    };
    assert!(error(&measures[..599]).contains("values of the measure"));
    assert!(error(&[0.0; 600]).contains("only 0 of the 600 days"));
    measures[7] = -0.1;
    assert!(error(&measures).contains("index 7"));
}

#[test]
fn a_bad_tick_in_the_measure_counts_as_a_missing_one_and_is_dated() {
    let (returns, mut measures) = simulated(1000);
    let mut with_day = |given: f64| {
        measures[400] = given;
        fit(Spec::garch().measure("rv", &measures), &returns)
    };
    let [missing, wild] = [f64::NAN, 999_999.0].map(&mut with_day);
    assert_eq!(wild.log_likelihood(), missing.log_likelihood());
    assert_eq!(wild.model().measure(), missing.model().measure());
    assert!(wild.warnings().iter().any(|warning| warning.day_index() == Some(400)));
}
