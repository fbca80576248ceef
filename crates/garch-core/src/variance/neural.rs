//! A recurrent network for the variance.

use crate::recursion::order::GREATEST_BETA;
use crate::{Constraint, Day, Dynamics, Expr, Garch, Parameter, Real, Shocks, Variance};

const UNITS: usize = 2;
/// Omega, alpha1 and beta1 come first.
const LINEAR: usize = 3;
/// Each unit's first weights on the squared residual and on the variance. One starts on each, so that they differ.
const FIRST_WEIGHTS: [[f64; 2]; UNITS] = [[0.3, 0.0], [0.0, 0.5]];
/// Stops a unit from turning into a step, or into a second linear term.
const GREATEST_WEIGHT: f64 = 3.0;
/// Keeps a constraint from coinciding with a bound of GARCH's while the units are off.
const SLACK: f64 = 1e-6;

/// GARCH(1,1) plus two tanh units, through an absolute value:
/// `h = |omega + alpha1·e² + beta1·h + Σ outₖ·tanh(shockₖ·e² + stateₖ·h)|`, all of yesterday.
///
/// Nikolaev, Boshnakov and Zimmer compare their mixture with such a network but do not give its
/// equations; these are our reading.
///
/// ```
/// use garch_core::{Mean, Neural, Process, StartRule};
///
/// let process = Process::new(Mean::zero(), Neural::new(), StartRule::Sample)?;
/// let garch = [0.1, 0.1, 0.7];
/// let unit = [0.2, 0.5, 0.1]; // out, shock, state
/// let unit_off = [0.0; 3];
/// // The first day has a variance of 1 and a residual of −1.
/// let paths = process.paths(&[garch, unit, unit_off].concat(), &[-1.0, 1.0])?;
/// assert!((paths.variances()[1] - (0.9 + 0.2 * 0.6f64.tanh())).abs() < 1e-12);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Neural {
    base: Garch,
}

impl Neural {
    /// The recursion, which has no other order than (1,1).
    pub fn new() -> Neural {
        Neural::default()
    }

    fn units<T>(parameters: &mut [T]) -> &mut [[T; 3]] {
        parameters[LINEAR..].as_chunks_mut().0
    }
}

impl Variance for Neural {
    fn name(&self) -> &str {
        "neural"
    }

    fn order(&self) -> (usize, usize) {
        (1, 1)
    }

    fn parameters(&self) -> Vec<Parameter> {
        let mut all = self.base.parameters();
        for (k, [shock, state]) in (1..=UNITS).zip(FIRST_WEIGHTS) {
            all.push(
                Parameter::new(format!("unit{k}.out"), 0.0)
                    .between(-GREATEST_WEIGHT, GREATEST_WEIGHT)
                    .neutral_at(0.0),
            );
            all.push(Parameter::new(format!("unit{k}.shock"), shock).between(0.0, GREATEST_WEIGHT));
            all.push(Parameter::new(format!("unit{k}.state"), state).between(0.0, GREATEST_WEIGHT));
        }
        all
    }

    fn news<'g>(&self, parameters: &[Expr<'g>], lag: usize, day: Day<'g>) -> Expr<'g> {
        let mut news = self.base.news(parameters, lag, day);
        let (units, _) = parameters[LINEAR..].as_chunks();
        for &[out, shock, state] in units {
            news = news + out * (shock * day.residual.square() + state * day.state).tanh();
        }
        news
    }

    fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g> {
        self.base.step(parameters, news, states).abs()
    }

    fn rescale<'g>(&self, parameters: &mut [Expr<'g>], factor: f64) {
        self.base.rescale(parameters, factor);
        let square = factor * factor;
        for unit in Neural::units(parameters) {
            *unit = [unit[0] * square, unit[1] / square, unit[2] / square];
        }
    }

    /// Whichever units are active, the variance rises with e² and with h, and more slowly than h.
    /// Beyond that the filter turns chaotic, or passes through zero and makes spikes in the likelihood.
    fn constraints<'g>(&self, parameters: &[Expr<'g>]) -> Vec<Constraint<'g>> {
        let units = parameters[LINEAR..].as_chunks::<3>().0;
        let limits = |active: &[[Expr<'g>; 3]]| {
            let [news, memory] =
                [1, 2].map(|i| active.iter().fold(parameters[i], |sum, unit| sum + unit[0] * unit[i]));
            [news + SLACK, memory + SLACK, GREATEST_BETA + SLACK - memory].map(Constraint::NonNegative)
        };
        [&units[..1], &units[1..], units].into_iter().flat_map(limits).collect()
    }

    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        let mut values: Vec<f64> = self.parameters().iter().map(Parameter::start).collect();
        values[..LINEAR].copy_from_slice(&self.base.start_like(alpha, beta));
        values
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::General
    }

    /// The mean over shocks of +1 and −1.
    fn expected_news<'g>(
        &self,
        parameters: &[Expr<'g>],
        lag: usize,
        state: Expr<'g>,
        _: Shocks<'_, 'g>,
    ) -> Expr<'g> {
        self.news(parameters, lag, Day::new(state.sqrt(), state.constant(1.0), state, &[]))
    }

    /// The units could be rescaled, but not always within their bounds.
    fn multiply_variance(&self, _: &mut [f64], _: f64) -> bool {
        false
    }
}
