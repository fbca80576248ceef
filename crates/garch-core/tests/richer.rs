//! The recursions with a score, extras, long lags, a measure or a chain: their formulas against plain loops.

use std::sync::Arc;

use approx::assert_relative_eq;
use garch_core::engine::{Builder, Graph};
use garch_core::recursion::{Data, Frame, Structure};
use garch_core::*;

const DAYS: usize = 1200;

fn returns() -> Vec<f64> {
    let mut returns: Vec<f64> =
        (0..DAYS).map(|t| 1.4 * ((t * t) as f64).sin() * (1.0 + 0.4 * (t as f64 / 30.0).sin())).collect();
    returns[400] = -9.0;
    returns
}

fn measures() -> Vec<f64> {
    (0..DAYS).map(|t| 1.0 + 0.9 * (0.7 * t as f64).cos()).collect()
}

fn mean_square(returns: &[f64]) -> f64 {
    returns.iter().map(|r| r * r).sum::<f64>() / returns.len() as f64
}

/// The variances from the `sample` start, with a zero mean.
fn variances(variance: Arc<dyn Variance>, parameters: &[f64]) -> Vec<f64> {
    let structure = Structure::new(Mean::zero(), variance, StartRule::Sample);
    let (_, places) = structure.parameters();
    let graph = Graph::default();
    let parameters = graph.constants(parameters);
    let frame = Frame::new(&graph, &structure, &places, &parameters);
    let builder = Builder::new(&graph, 0);
    let (returns, measures) = (returns(), measures());
    let mut data = Data::new(&returns);
    data.measure = Some(&measures);
    let wired = frame.wire(&builder, data);
    let variances = builder.series(DAYS, frame.variance(0, builder.at(wired.states[0], 0)));
    let mut program = builder.finish_series();
    program.move_to(&[]);
    program.values(variances).to_vec()
}

fn named(name: &str) -> Arc<dyn Variance> {
    variance_by_name(name, 1, 1).unwrap()
}

/// `next` takes a day's residual, measure and variance to the next variance.
fn check(variance: Arc<dyn Variance>, parameters: &[f64], mut next: impl FnMut(f64, f64, f64) -> f64) {
    let (returns, measures) = (returns(), measures());
    let mut h = mean_square(&returns);
    for (t, found) in variances(variance, parameters).into_iter().enumerate() {
        assert_relative_eq!(found, h, max_relative = 1e-10);
        h = next(returns[t], measures[t], h);
    }
}

fn below(e: f64) -> f64 {
    if e < 0.0 { 1.0 } else { 0.0 }
}

fn bent_score(z: f64) -> f64 {
    let u = z * z - 1.0;
    if u > 15.0 { 30.0 - 225.0 / u } else { u }
}

fn surprise(y: f64) -> f64 {
    9.0 * y / (8.0 + y) - 0.9
}

#[test]
fn recursions_of_one_state_follow_their_formulas() {
    check(named("nagarch"), &[0.05, 0.1, 0.6, 0.8], |e, _, h| {
        0.05 + 0.1 * (e - 0.6 * h.sqrt()).powi(2) + 0.8 * h
    });
    check(named("tgarch"), &[0.05, 0.1, 0.15, 0.8], |e, _, h| {
        (0.05 + (0.1 + 0.15 * below(e)) * e.abs() + 0.8 * h.sqrt()).powi(2)
    });
    check(named("score"), &[0.1, 0.95, 0.06, 0.03], |e, _, h| {
        let z = e / h.sqrt();
        (0.1 + 0.95 * (h.ln() - 0.1) + 0.06 * bent_score(z) - 0.03 * z).exp()
    });
}

#[test]
fn a_measure_moves_only_the_next_day() {
    check(with_measure(named("garch")), &[0.05, 0.1, 0.6, 0.25], |e, m, h| {
        0.05 + 0.1 * e * e + 0.6 * h + 0.25 * m
    });
    check(with_measure(named("tgarch")), &[0.05, 0.1, 0.0, 0.6, 0.25], |e, m, h| {
        (0.05 + 0.1 * e.abs() + 0.6 * h.sqrt() + 0.25 * m.sqrt()).powi(2)
    });
    check(with_measure(named("ewma")), &[0.1, 0.9, 0.75], |e, m, h| {
        0.1 * (0.25 * e * e + 0.75 * m) + 0.9 * h
    });
    check(with_measure(named("score")), &[0.1, 0.95, 0.0, 0.0, 0.2], |_, m, h| {
        (0.1 + 0.95 * (h.ln() - 0.1) + 0.2 * surprise(m / h)).exp()
    });
}

#[test]
fn recursions_of_two_parts_follow_their_formulas() {
    for share in [0.0, 0.6] {
        let mut q = mean_square(&returns());
        check(with_measure(named("component")), &[0.02, 0.98, 0.03, 0.06, 0.08, 0.7, share], |e, m, h| {
            let square = (1.0 - share) * e * e + share * m;
            let swing = 0.06 * (square - q) + 0.08 * (below(e) * e * e - q / 2.0) + 0.7 * (h - q);
            q = 0.02 + 0.98 * q + 0.03 * (square - h);
            q + swing
        });
    }

    let mut slow = mean_square(&returns()).ln() - 0.1;
    let mut fast = 0.0;
    let parameters = [0.1, 0.99, 0.02, 0.01, 0.8, 0.05, 0.04, 0.03, 0.2];
    check(with_measure(named("component-score")), &parameters, |e, m, h| {
        let z = e / h.sqrt();
        slow = 0.99 * slow + 0.02 * bent_score(z) - 0.01 * z + 0.03 * surprise(m / h);
        fast = 0.8 * fast + 0.05 * bent_score(z) - 0.04 * z + 0.2 * surprise(m / h);
        (0.1 + slow + fast).exp()
    });
}

#[test]
fn the_trend_recursions_follow_their_formulas() {
    let usual_size = |variance: f64| (variance * std::f64::consts::FRAC_2_PI).sqrt();
    let [mut slow, mut fast, mut trend] =
        [1.0, 1.0, 0.0].map(|share| share * usual_size(mean_square(&returns())));
    check(with_measure(named("trend")), &[0.1, 0.98, 0.5, 0.85, 0.4, 0.8, 0.15, 0.6, 0.3, 0.7], |e, m, _| {
        slow = 0.98 * slow + 0.02 * (0.7 * e.abs() + 0.3 * usual_size(m));
        fast = 0.85 * fast + 0.15 * (0.3 * e.abs() + 0.7 * usual_size(m));
        trend = 0.8 * trend + 0.6 * e;
        let level = 0.1 + 0.5 * slow + 0.4 * fast;
        level.powi(2) + 0.15 * (trend - 0.6 * level).powi(2)
    });

    let [mut slow, mut fast, mut trend] = [mean_square(&returns()).ln() - 0.1, 0.0, 0.0];
    check(named("trend-score"), &[0.1, 0.99, 0.02, 0.01, 0.8, 0.05, 0.04, 0.8, 0.03], |e, _, h| {
        let z = e / h.sqrt();
        trend = 0.8 * trend - 0.6 * z;
        let run = trend.powi(2) / (1.0 + trend.powi(2) / 20.0) - 1.0;
        slow = 0.99 * slow + 0.02 * bent_score(z) - 0.01 * z;
        fast = 0.8 * fast + 0.05 * bent_score(z) - 0.04 * z + 0.03 * run;
        (0.1 + slow + fast).exp()
    });
}

#[test]
fn figarch_follows_its_power_series() {
    let [omega, phi, d, beta] = [0.05, 0.2, 0.4, 0.5];
    // The coefficients of (1 − L)ᵈ, times 1 − φL, over 1 − βL.
    let mut series = vec![1.0];
    for j in 1..=1000 {
        series.push(series[j - 1] * (j as f64 - 1.0 - d) / j as f64);
    }
    for j in (1..=1000).rev() {
        series[j] -= phi * series[j - 1];
    }
    for j in 1..=1000 {
        series[j] += beta * series[j - 1];
    }
    let mut squares = vec![mean_square(&returns()); 1000];
    check(named("figarch"), &[omega, phi, d, beta], |e, _, _| {
        squares.push(e * e);
        omega / (1.0 - beta)
            - series[1..].iter().zip(squares.iter().rev()).map(|(c, square)| c * square).sum::<f64>()
    });
}

#[test]
fn each_recursion_holds_the_one_that_it_says_is_nested() {
    for name in VARIANCE_NAMES {
        for variance in [named(name), with_measure(named(name))] {
            let Some(nested) = variance.nested() else { continue };
            let values: Vec<f64> = nested.parameters().iter().map(|own| 0.9 * own.start() + 0.02).collect();
            let same = variance.grow_from_nested(&values).same;
            assert_relative_eq!(
                &variances(variance, &same)[..],
                &variances(nested, &values)[..],
                max_relative = 1e-10
            );
        }
    }
}

#[test]
fn watched_zeros_show_the_whole_effect_of_a_daily_value() {
    // x[t] = a·x[t − 1] + zero[t], and the result is Σ x², so day s has the effect Σ 2·x[t]·a^(t − s).
    let graph = Graph::default();
    let builder = Builder::new(&graph, 1);
    let (zeros, effects) = builder.watched_zeros(3);
    let x = builder.declare(3);
    let step = graph.argument(0) * builder.at(x, 1) + builder.at(zeros, 0);
    builder.define(&[x], &[(0..1, vec![graph.constant(1.0)]), (1..3, vec![step])]);
    let term = builder.at(x, 0).square();
    let mut program = builder.finish(3, term);
    program.derivatives(&[0.5], &mut [0.0], &mut [0.0]);
    assert_eq!(program.values(effects), [0.0, 1.25, 0.5]);
}
