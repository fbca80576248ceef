//! Our estimates against those of BFGS, on a likelihood that is written here as a plain loop.

use argmin::core::{CostFunction, Executor, Gradient, State};
use argmin::solver::linesearch::BacktrackingLineSearch;
use argmin::solver::linesearch::condition::ArmijoCondition;
use argmin::solver::quasinewton::BFGS;
use statrs::distribution::{Continuous, StudentsT};

use crate::*;

const NAMES: [&str; 6] = ["mu", "omega", "alpha1", "gamma1", "beta1", "shape"];

/// GJR-GARCH(1,1) with t shocks, from a known first variance.
struct PlainLikelihood<'a> {
    returns: &'a [f64],
    first_variance: f64,
}

/// BFGS knows no bounds, so it moves logarithms.
fn parameters(x: &[f64]) -> [f64; 6] {
    [x[0], x[1].exp(), x[2].exp(), x[3], x[4].exp(), 2.0 + x[5].exp()]
}

impl CostFunction for PlainLikelihood<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, x: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        let [mu, omega, alpha, gamma, beta, shape] = parameters(x);
        let law = StudentsT::new(0.0, ((shape - 2.0) / shape).sqrt(), shape)?;
        let mut variance = self.first_variance;
        let mut total = 0.0;
        for value in self.returns {
            let residual = value - mu;
            total += law.ln_pdf(residual / variance.sqrt()) - 0.5 * variance.ln();
            let weight = if residual < 0.0 { alpha + gamma } else { alpha };
            variance = omega + weight * residual * residual + beta * variance;
        }
        Ok(-total)
    }
}

impl Gradient for PlainLikelihood<'_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, x: &Vec<f64>) -> Result<Vec<f64>, argmin::core::Error> {
        let at = |i: usize, step: f64| {
            let mut moved = x.clone();
            moved[i] += step;
            self.cost(&moved)
        };
        (0..x.len()).map(|i| Ok((at(i, 1e-5)? - at(i, -1e-5)?) / 2e-5)).collect()
    }
}

#[test]
fn bfgs_finds_the_same_peak() {
    for name in ["dem2gbp", "sp500-excess-1988-1998", "wti-1986-2019"] {
        let returns = &series(name)[..1900];
        let variance = returns.iter().map(|value| value * value).sum::<f64>() / 1900.0;
        let ours =
            fit(named("gjr", "t").start(StartRule::Local(1)).fix("initial_variance", variance), returns);

        let start = vec![0.0, (0.05 * variance).ln(), 0.1f64.ln(), 0.0, 0.85f64.ln(), 4f64.ln()];
        // The first step has a sane length only if the first guess at the curvature is of the right order.
        let small_steps: Vec<Vec<f64>> =
            (0..6).map(|i| (0..6).map(|j| if i == j { 1e-4 } else { 0.0 }).collect()).collect();
        let bfgs = BFGS::new(BacktrackingLineSearch::new(ArmijoCondition::new(1e-4).unwrap()))
            .with_tolerance_grad(1e-3)
            .unwrap();
        let theirs = Executor::new(PlainLikelihood { returns, first_variance: variance }, bfgs)
            .configure(|state| state.param(start).inv_hessian(small_steps).max_iters(200))
            .run()
            .unwrap()
            .state;

        approx::assert_abs_diff_eq!(ours.log_likelihood(), -theirs.get_best_cost(), epsilon = 1e-6);
        for (name, value) in NAMES.into_iter().zip(parameters(theirs.get_best_param().unwrap())) {
            let estimate = ours.estimate(name).unwrap().value;
            assert!(
                (estimate - value).abs() < 1e-4 * (0.1 + value.abs()),
                "{name}: {value} against {estimate}"
            );
        }
    }
}
