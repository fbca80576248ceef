//! The recursions against plain loops, and their derivatives against finite differences.

use std::f64::consts::FRAC_2_PI;
use std::sync::Arc;

use approx::assert_relative_eq;
use garch_core::engine::{Builder, Formula, Graph};
use garch_core::recursion::{Data, Frame, Inspector, Stepper, Structure};
use garch_core::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use simd_math::Isa;

fn noise(seed: u64, len: usize) -> Vec<f64> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..len).map(|t| rng.random_range(-1.7..1.7) * (1.0 + 0.5 * (t as f64 / 20.0).sin()) + 0.05).collect()
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let n = values.len() as f64;
    values.sum::<f64>() / n
}

fn variances(variance: impl Variance + 'static, rule: StartRule, parameters: &[f64], r: &[f64]) -> Vec<f64> {
    shared_variances(Arc::new(variance), rule, parameters, r)
}

fn shared_variances(variance: Arc<dyn Variance>, rule: StartRule, parameters: &[f64], r: &[f64]) -> Vec<f64> {
    let process = Process::with_shared_variance(Mean::zero(), variance, rule).unwrap();
    process.paths(parameters, r).unwrap().variances().to_vec()
}

#[test]
fn each_start_rule_gives_its_first_variance() {
    let r = noise(1, 300);
    let s2 = mean(r.iter().map(|x| x * x));
    let weights: Vec<f64> = (0..75).map(|k| 0.94f64.powi(k)).collect();
    let backcast = weights.iter().zip(&r).map(|(w, x)| w * x * x).sum::<f64>() / weights.iter().sum::<f64>();
    let cases = [
        (StartRule::Presample, 0.1 + 0.95 * s2, 1),
        (StartRule::Sample, s2, 1),
        (StartRule::Unconditional, 2.0, 1),
        (StartRule::Backcast, 0.1 + 0.95 * backcast, 1),
        (StartRule::Local(5), 0.7, 5),
        (StartRule::BackFilter, 0.7, 1),
    ];
    for (rule, first, held) in cases {
        let count = if first == 0.7 { 4 } else { 3 };
        let h = variances(Garch::default(), rule, &[0.1, 0.15, 0.8, 0.7][..count], &r);
        let mut expected = first;
        for t in 0..r.len() {
            if t >= held {
                expected = 0.1 + 0.15 * r[t - 1].powi(2) + 0.8 * expected;
            }
            assert_relative_eq!(h[t], expected, max_relative = 1e-12);
        }
    }
}

#[test]
fn each_recursion_follows_its_formula() {
    let r = noise(2, 300);
    let check = |h: Vec<f64>, next: &dyn Fn(f64, f64) -> f64| {
        for t in 1..r.len() {
            assert_relative_eq!(h[t], next(r[t - 1], h[t - 1]), max_relative = 1e-12);
        }
    };
    let rule = StartRule::Sample;
    check(variances(Gjr::new(1, 1).unwrap(), rule, &[0.1, 0.05, 0.2, 0.8], &r), &|e, h| {
        0.1 + (if e < 0.0 { 0.25 } else { 0.05 }) * e * e + 0.8 * h
    });
    check(variances(Egarch::new(1, 1).unwrap(), rule, &[0.01, 0.2, -0.1, 0.9], &r), &|e, h| {
        (0.01 + 0.2 * (e.abs() / h.sqrt() - FRAC_2_PI.sqrt()) - 0.1 * e / h.sqrt() + 0.9 * h.ln()).exp()
    });
    check(variances(DampedEgarch::new(1, 1).unwrap(), rule, &[-0.1, 0.2, -0.4, 0.9, 1.0], &r), &|e, h| {
        let size = e.abs() / h.sqrt();
        let tau = if size > 1.0 { 1.0 + size.ln() } else { size }.copysign(e);
        (-0.1 + 0.2 * (tau.abs() - 0.4 * tau) + 0.9 * h.ln()).exp()
    });
    check(variances(Aparch::new(1, 1).unwrap(), rule, &[0.1, 0.1, 0.4, 0.8, 1.3], &r), &|e, h| {
        (0.1 + 0.1 * (e.abs() - 0.4 * e).powf(1.3) + 0.8 * h.powf(0.65)).powf(2.0 / 1.3)
    });
    check(variances(Ewma::new(), rule, &[0.06, 0.94], &r), &|e, h| 0.06 * e * e + 0.94 * h);
    check(variances(AbsoluteLink::new(Garch::default()), rule, &[0.3, -0.3, 0.5], &r), &|e, h| {
        (0.3 - 0.3 * e * e + 0.5 * h).abs()
    });
    let weights = [0.1, 0.1, 0.7, 0.2, 0.5, 0.1, -0.1, 0.3, 0.6];
    check(variances(Neural::new(), rule, &weights, &r), &|e, h| {
        0.1 + 0.1 * e * e + 0.7 * h + 0.2 * (0.5 * e * e + 0.1 * h).tanh()
            - 0.1 * (0.3 * e * e + 0.6 * h).tanh()
    });
}

#[test]
fn higher_orders_and_arma_match_a_plain_loop() {
    let r = noise(3, 200);
    let process =
        Process::new(Mean::arma(2, 1).unwrap(), Garch::new(2, 2).unwrap(), StartRule::Presample).unwrap();
    let paths = process.paths(&[0.02, 0.3, -0.1, 0.2, 0.1, 0.05, 0.1, 0.5, 0.3], &r).unwrap();
    let at = |x: &[f64], t: usize, lag: usize, before: f64| if lag <= t { x[t - lag] } else { before };
    let (level, mut e, mut h) = (mean(r.iter().copied()), vec![], vec![]);
    for t in 0..r.len() {
        e.push(r[t] - 0.02 - 0.3 * at(&r, t, 1, level) + 0.1 * at(&r, t, 2, level) - 0.2 * at(&e, t, 1, 0.0));
    }
    let squares: Vec<f64> = e.iter().map(|x| x * x).collect();
    let s2 = mean(squares.iter().copied());
    for t in 0..r.len() {
        let news = 0.05 * at(&squares, t, 1, s2) + 0.1 * at(&squares, t, 2, s2);
        h.push(0.1 + news + 0.5 * at(&h, t, 1, s2) + 0.3 * at(&h, t, 2, s2));
    }
    assert_relative_eq!(paths.residuals(), &e[..], epsilon = 1e-12);
    assert_relative_eq!(paths.variances(), &h[..], max_relative = 1e-12);
}

/// Every built-in recursion that has this order.
fn named_recursions(p: usize, q: usize) -> Vec<Arc<dyn Variance>> {
    VARIANCE_NAMES.iter().filter_map(|name| variance_by_name(name, p, q).ok()).collect()
}

fn structures() -> Vec<Structure> {
    let mut variances = named_recursions(1, 1);
    variances.extend(named_recursions(2, 2));
    variances.extend(named_recursions(1, 1).into_iter().map(with_measure));
    variances.push(Arc::new(Garch::new(2, 3).unwrap()));
    variances.push(Arc::new(Garch::new(3, 0).unwrap()));
    let rules = ["presample", "sample", "unconditional", "backcast", "local:2", "local:5", "back-filter"];
    let mut all = vec![];
    for (i, variance) in variances.iter().enumerate() {
        for (j, rule) in rules.iter().enumerate() {
            let is_long = variance.long_lags() > 0;
            let has_no_level = !variance.has_persistence() || Inspector::new(&**variance).has_equality();
            if *rule == "unconditional" && has_no_level {
                continue;
            }
            let means = [
                Mean::constant(),
                Mean::arma(2, 1).unwrap(),
                Mean::arma(1, 1).unwrap().with_in_mean(!is_long),
            ];
            for (k, mean) in means.into_iter().enumerate() {
                let regressors = vec!["x".to_string(); usize::from(k == 1)];
                let mut structure = Structure::new(mean, variance.clone(), rule.parse().unwrap());
                structure.components = 1 + usize::from((i + j + k) % 4 == 0);
                structure.switching = structure.components > 1 && k < 2 && j % 2 == 0;
                structure.components += usize::from(structure.switching && j == 2);
                structure.mean_regressors = regressors.clone();
                structure.variance_regressors = regressors;
                all.push(structure);
            }
        }
    }
    all
}

/// Checks the gradient and Hessian of a normal log-likelihood, and that the stepper retraces the pass.
fn check_structure(structure: &Structure) {
    let (r, x) = (noise(4, 300), noise(5, 300));
    let (parameters, parts) = structure.parameters();
    let k = parts.len;
    let mut point: Vec<f64> = parameters
        .iter()
        .enumerate()
        .map(|(i, p)| 0.85 * p.start() + 0.01 + 0.001 * (i % 7) as f64)
        .collect();
    for component in &parts.components {
        point[component.regressors.clone()].fill(0.005);
    }
    let regressors = vec![&x[..]; structure.mean_regressors.len()];
    let graph = Graph::default();
    let builder = Builder::new(&graph, k);
    let arguments: Vec<_> = (0..k).map(|i| graph.argument(i)).collect();
    let frame = Frame::new(&graph, structure, &parts, &arguments);
    let mut data = Data::new(&r);
    data.mean_regressors = &regressors;
    data.variance_regressors = &regressors;
    let measure: Vec<f64> = noise(7, 300).iter().map(|m| 0.1 + m * m).collect();
    data.measure = Some(&measure);
    let wired = frame.wire(&builder, data);
    let terms = wired.states.iter().enumerate().map(|(j, &states)| {
        let day = frame.day(j, builder.at(wired.residuals, 0), builder.at(states, 0));
        wired.weights[j] * (frame.log_variance(j, day.state) + day.shock.square())
    });
    let objective = graph.sum(terms);
    let first_variance = builder.series(r.len(), frame.variance(0, builder.at(wired.states[0], 0)));
    let first_weight = builder.series(r.len(), wired.weights[0]);
    let mut program = builder.finish(r.len(), objective);
    let mut pass = |point: &[f64]| {
        let (mut gradient, mut hessian) = (vec![0.0; k], vec![0.0; k * k]);
        let value = program.derivatives(point, &mut gradient, &mut hessian);
        assert!(value.is_finite(), "{structure:?}");
        assert_relative_eq!(value, program.value(point), max_relative = 1e-12);
        (value, gradient, hessian)
    };
    let (_, gradient, hessian) = pass(&point);
    for i in 0..k {
        let [up, down] = [1e-7, -1e-7].map(|step| {
            let mut moved = point.clone();
            moved[i] += step;
            pass(&moved)
        });
        let close = |exact: f64, difference: f64| {
            assert!((exact - difference / 2e-7).abs() < 1e-4 * (1.0 + exact.abs()), "{structure:?}: {i}");
        };
        close(gradient[i], up.0 - down.0);
        for j in 0..k {
            close(hessian[i * k + j], up.1[j] - down.1[j]);
        }
    }

    program.value(&point);
    let constants = graph.constants(&point);
    let mut stepper = Stepper::new(Frame::new(&graph, structure, &parts, &constants), (1e-9, 1e9));
    stepper.start_from(&Formula::once(&wired.origin, program.scalars()));
    for t in 0..r.len() {
        stepper.regressors_mut().fill(x[t]);
        stepper.predict();
        assert_relative_eq!(r[t] - stepper.location(), program.values(wired.residuals)[t], epsilon = 1e-10);
        assert_relative_eq!(stepper.variances()[0], program.values(first_variance)[t], max_relative = 1e-10);
        assert_relative_eq!(stepper.weights()[0], program.values(first_weight)[t], max_relative = 1e-9);
        stepper.advance_with_measure(r[t], measure[t]);
    }
}

#[test]
fn derivatives_match_finite_differences_on_every_instruction_set() {
    for (i, structure) in structures().iter().enumerate() {
        check_structure(structure);
        for isa in Isa::available().into_iter().filter(|_| i % 5 == 0) {
            isa.scope(|| check_structure(structure));
        }
    }
}

#[test]
fn rescaling_and_multiplying_keep_their_promises() {
    let r = noise(6, 100);
    let scaled: Vec<f64> = r.iter().map(|x| 3.0 * x).collect();
    for variance in named_recursions(1, 1) {
        let start: Vec<f64> = variance.parameters().iter().map(|p| 0.9 * p.start() + 0.02).collect();
        let run = |parameters: &[f64], first: f64, r: &[f64]| {
            shared_variances(variance.clone(), StartRule::Local(1), &[parameters, &[first]].concat(), r)
        };
        let expected: Vec<f64> = run(&start, 1.0, &r).iter().map(|h| 9.0 * h).collect();
        let graph = Graph::default();
        let mut parameters = graph.constants(&start);
        variance.rescale(&mut parameters, 3.0);
        assert_relative_eq!(
            &run(&Formula::once(&parameters, &[]), 9.0, &scaled)[..],
            &expected[..],
            max_relative = 1e-10
        );
        let mut multiplied = start.clone();
        if variance.multiply_variance(&mut multiplied, 9.0) {
            assert_relative_eq!(&run(&multiplied, 9.0, &r)[..], &expected[..], max_relative = 1e-10);
        }
    }
}

#[test]
fn bad_input_is_named() {
    let process = Process::new(Mean::zero(), Garch::default(), StartRule::Unconditional).unwrap();
    let message = |parameters: &[f64], r: &[f64]| process.paths(parameters, r).unwrap_err().to_string();
    assert_eq!(message(&[0.1], &[1.0]), "expected 3 parameters, but got 1");
    assert!(message(&[0.1, 0.1, 0.8], &[1.0, f64::NAN]).starts_with("the return at index 1 is NaN"));
    assert!(message(&[0.1, 0.3, 0.8], &[1.0]).starts_with("the variance at index 0"));
    assert!(process.paths(&[0.1, 0.1, 0.8], &[]).unwrap().variances().is_empty());
    assert_eq!(Garch::new(0, 1).unwrap_err().to_string(), "the order p is 0, but it must be from 1 to 20");
    assert!("arma:1".parse::<Mean>().is_err() && "local:0".parse::<StartRule>().is_err());
}
