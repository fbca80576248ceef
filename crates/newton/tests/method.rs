//! The method on problems with known answers, and against BFGS.

use approx::assert_abs_diff_eq;
use argmin::core::{CostFunction, Error, Executor, Gradient, State};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::BFGS;
use newton::{ConstraintValue, Newton, Objective, Stop};

const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

type Function = fn(&[f64]) -> f64;

fn slopes(f: &dyn Fn(&[f64]) -> f64, x: &[f64]) -> Vec<f64> {
    let at = |i: usize, step: f64| {
        let mut moved = x.to_vec();
        moved[i] += step;
        f(&moved)
    };
    // A five-point rule, which is exact for the polynomials here.
    (0..x.len()).map(|i| (8.0 * (at(i, 1e-3) - at(i, -1e-3)) - at(i, 2e-3) + at(i, -2e-3)) / 12e-3).collect()
}

fn curvatures(f: Function, x: &[f64]) -> Vec<f64> {
    (0..x.len()).flat_map(|i| slopes(&|x| slopes(&f, x)[i], x)).collect()
}

/// A cost to minimise, with derivatives by finite differences, that records where it was evaluated.
#[derive(Clone)]
struct Problem {
    cost: Function,
    non_negative: Vec<Function>,
    zero: Vec<Function>,
    visited: Vec<Vec<f64>>,
}

fn problem(cost: Function) -> Problem {
    Problem { cost, non_negative: Vec::new(), zero: Vec::new(), visited: Vec::new() }
}

impl Objective for Problem {
    fn value(&mut self, x: &[f64]) -> f64 {
        self.visited.push(x.to_vec());
        -(self.cost)(x)
    }

    fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        let minus = |values: Vec<f64>| values.iter().map(|x| -x).collect::<Vec<f64>>();
        gradient.copy_from_slice(&minus(slopes(&self.cost, x)));
        hessian.copy_from_slice(&minus(curvatures(self.cost, x)));
        self.value(x)
    }

    fn constraints(&mut self, x: &[f64]) -> Vec<ConstraintValue> {
        let inequalities =
            self.non_negative.iter().map(|f| ConstraintValue::non_negative(f(x), slopes(f, x)));
        inequalities.chain(self.zero.iter().map(|f| ConstraintValue::zero(f(x), slopes(f, x)))).collect()
    }

    fn add_constraint_hessians(&mut self, x: &[f64], multipliers: &[f64], hessian: &mut [f64]) {
        for (&f, multiplier) in self.non_negative.iter().chain(&self.zero).zip(multipliers) {
            for (entry, curvature) in hessian.iter_mut().zip(curvatures(f, x)) {
                *entry += multiplier * curvature;
            }
        }
    }
}

impl CostFunction for Problem {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, x: &Vec<f64>) -> Result<f64, Error> {
        Ok((self.cost)(x))
    }
}

impl Gradient for Problem {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, x: &Vec<f64>) -> Result<Vec<f64>, Error> {
        Ok(slopes(&self.cost, x))
    }
}

fn rosenbrock(x: &[f64]) -> f64 {
    100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)
}

#[test]
fn follows_rosenbrocks_valley() {
    let optimum = Newton::new(&[FREE; 2]).maximize(&mut problem(rosenbrock), &[-1.2, 1.0]);
    assert_eq!(optimum.stop, Stop::Converged);
    assert_abs_diff_eq!(optimum.x[..], [1.0, 1.0], epsilon = 1e-5);
    assert!(optimum.steps < 40, "{} steps", optimum.steps);
}

#[test]
fn leaves_a_region_that_curves_the_wrong_way() {
    let double_well: Function = |x| (x[0] * x[0] - 1.0).powi(2) + x[1] * x[1];
    let optimum = Newton::new(&[FREE; 2]).maximize(&mut problem(double_well), &[0.01, 1.0]);
    assert_abs_diff_eq!(optimum.x[..], [1.0, 0.0], epsilon = 1e-6);
}

/// Problem 71 of Hock and Schittkowski (1981), with its published solution. The start misses the equality, but
/// unlike theirs is inside the bounds: a projection never frees a coordinate that it has pushed onto a bound.
#[test]
fn solves_a_published_problem_through_feasible_points() {
    let mut hs71 = problem(|x| x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]);
    hs71.non_negative.push(|x| x.iter().product::<f64>() - 25.0);
    hs71.zero.push(|x| x.iter().map(|x| x * x).sum::<f64>() - 40.0);
    let optimum = Newton::new(&[(1.0, 5.0); 4]).maximize(&mut hs71, &[2.0, 4.5, 4.0, 2.0]);
    assert_eq!(optimum.stop, Stop::Converged);
    assert_abs_diff_eq!(optimum.x[..], [1.0, 4.7429994, 3.8211503, 1.3794082], epsilon = 1e-5);
    assert_abs_diff_eq!(optimum.value, -17.0140173, epsilon = 1e-6);
    assert_eq!(optimum.active_set.on_bound, [true, false, false, false]);
    assert_eq!(optimum.active_set.constraints().len(), 2);
    for x in &hs71.visited {
        assert!(x.iter().all(|x| (1.0..=5.0).contains(x)), "{x:?}");
        assert!(hs71.non_negative[0](x) > -1e-10 && hs71.zero[0](x).abs() < 1e-10, "{x:?}");
    }
}

#[test]
fn agrees_with_bfgs_where_there_is_no_closed_form() {
    let mut smooth = problem(|x| (x[0] + 3.0 * x[1]).exp() + (x[0] - 2.0 * x[1]).exp() + (-x[0] - 0.1).exp());
    let bfgs = Executor::new(smooth.clone(), BFGS::new(MoreThuenteLineSearch::new()))
        .configure(|state| {
            state.param(vec![0.5, 0.3]).inv_hessian(vec![vec![0.1, 0.0], vec![0.0, 0.1]]).max_iters(100)
        })
        .run()
        .unwrap();
    let optimum = Newton::new(&[FREE; 2]).maximize(&mut smooth, &[0.5, 0.3]);
    assert_abs_diff_eq!(optimum.x[..], bfgs.state.get_best_param().unwrap()[..], epsilon = 1e-5);
}

#[test]
fn gives_the_multinomial_covariance_and_multiplier() {
    let mut counts = problem(|p| -(20.0 * p[0].ln() + 30.0 * p[1].ln() + 50.0 * p[2].ln()));
    counts.zero.push(|p| p.iter().sum::<f64>() - 1.0);
    let optimum = Newton::new(&[(0.01, 1.0); 3]).maximize(&mut counts, &[0.4, 0.4, 0.4]);
    assert_abs_diff_eq!(optimum.multipliers[0], -100.0, epsilon = 1e-3);
    let information: Vec<f64> = optimum.hessian.iter().map(|x| -x).collect();
    let covariance = optimum.active_set.invert(&information).matrix;
    assert_abs_diff_eq!(
        covariance[..3],
        [0.2 * 0.8 / 100.0, -0.2 * 0.3 / 100.0, -0.2 * 0.5 / 100.0],
        epsilon = 1e-8
    );
}

#[test]
fn says_why_it_stopped() {
    let newton = Newton::new(&[FREE; 2]);
    assert_eq!(newton.max_steps(2).maximize(&mut problem(rosenbrock), &[-1.2, 1.0]).stop, Stop::OutOfSteps);

    let nowhere = newton.maximize(&mut problem(|_| f64::NAN), &[0.0, 0.0]);
    assert_eq!((nowhere.stop, nowhere.value), (Stop::Infeasible, f64::NEG_INFINITY));
    let mut impossible = problem(rosenbrock);
    impossible.zero.push(|x| x[0] * x[0] + 1.0);
    assert_eq!(newton.maximize(&mut impossible, &[1.0, 1.0]).stop, Stop::Infeasible);
    assert!(!newton.make_feasible(&mut impossible, &mut [1.0, 1.0]));

    struct Kink(bool);
    impl Objective for Kink {
        fn value(&mut self, x: &[f64]) -> f64 {
            -x[0].abs() - x[0] * x[0]
        }
        fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
            gradient[0] = -x[0].signum() - 2.0 * x[0];
            hessian[0] = -2.0;
            self.value(x)
        }
        fn should_abandon(&mut self, _: &[f64], _: f64, _: f64) -> bool {
            self.0
        }
    }
    let kink = Newton::new(&[FREE]).maximize(&mut Kink(false), &[0.3]);
    assert_eq!(kink.stop, Stop::Stalled);
    assert!(kink.x[0].abs() < 1e-4);
    assert_eq!(Newton::new(&[FREE]).maximize(&mut Kink(true), &[0.3]).stop, Stop::Abandoned);
}

#[test]
fn takes_a_problem_with_nothing_to_move() {
    assert_eq!(Newton::new(&[]).maximize(&mut problem(|_| 1.0), &[]).stop, Stop::Converged);
    let frozen = Newton::new(&[(2.0, 2.0), (4.0, 4.0)]).maximize(&mut problem(rosenbrock), &[0.0, 0.0]);
    assert_eq!((frozen.stop, frozen.value), (Stop::Converged, -1.0));
}
