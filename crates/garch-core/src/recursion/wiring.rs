//! Laying a structure over a sample: the residual and state series, and the start rules.

use std::ops::Range;

use super::frame::Frame;
use super::linearize::Linearized;
use crate::engine::compile::builder::Builder;
use crate::engine::run::program::Series;
use crate::{Expr, Real, Shocks, StartRule};

/// The backcast rule's window and decay are those of Python's `arch`.
const BACKCAST_DAYS: usize = 75;
const BACKCAST_DECAY: f64 = 0.94;

/// A sample. Each regressor has a value for each return.
///
/// ```
/// use std::sync::Arc;
///
/// use garch_core::engine::{Builder, Graph};
/// use garch_core::recursion::{Data, Frame, Structure};
/// use garch_core::{Garch, Mean, StartRule};
///
/// let mut structure = Structure::new(Mean::zero(), Arc::new(Garch::default()), StartRule::Sample);
/// structure.mean_regressors.push("monday".into());
/// let mut data = Data::new(&[1.0, 1.0]);
/// data.mean_regressors = &[&[1.0, 0.0]];
///
/// let (_, places) = structure.parameters();
/// let graph = Graph::default();
/// let parameters = graph.constants(&[-0.5, 0.1, 0.2, 0.7]); // mean.monday, omega, alpha1, beta1
/// let builder = Builder::new(&graph, 0);
/// let wired = Frame::new(&graph, &structure, &places, &parameters).wire(&builder, data);
/// let mut program = builder.finish_series();
/// program.move_to(&[]);
/// assert_eq!(program.values(wired.residuals), [1.5, 1.0]);
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Data<'a> {
    /// The returns.
    pub returns: &'a [f64],
    /// Returns from just before the sample, for the AR terms. Others count as the sample's mean.
    pub earlier: &'a [f64],
    /// A column for each regressor of the mean.
    pub mean_regressors: &'a [&'a [f64]],
    /// A column for each regressor of the variance.
    pub variance_regressors: &'a [&'a [f64]],
}

impl<'a> Data<'a> {
    /// Returns alone.
    pub fn new(returns: &'a [f64]) -> Data<'a> {
        Data { returns, earlier: &[], mean_regressors: &[], variance_regressors: &[] }
    }
}

/// The series that [`Frame::wire`] adds to a program.
///
/// ```
/// use std::sync::Arc;
///
/// use garch_core::engine::{Builder, Graph};
/// use garch_core::recursion::{Data, Frame, Structure};
/// use garch_core::{Garch, Mean, StartRule};
///
/// let structure = Structure::new(Mean::zero(), Arc::new(Garch::default()), StartRule::Sample);
/// let (_, places) = structure.parameters();
/// let graph = Graph::default();
/// let parameters = graph.constants(&[0.25, 0.25, 0.5]); // omega, alpha1, beta1
/// let frame = Frame::new(&graph, &structure, &places, &parameters);
///
/// let builder = Builder::new(&graph, 0);
/// let wired = frame.wire(&builder, Data::new(&[2.0, 0.0]));
/// let mut program = builder.finish_series();
/// program.move_to(&[]);
/// assert_eq!(program.values(wired.states[0]), [2.0, 0.25 + 0.25 * 4.0 + 0.5 * 2.0]);
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Wired<'g> {
    /// Each return less its location.
    pub residuals: Series,
    /// Each component's states.
    pub states: Vec<Series>,
    /// The memory with which a [`Stepper`](super::Stepper) retraces the sample.
    pub origin: Vec<Expr<'g>>,
}

/// What one recursion assumes of the days before the sample.
struct Presample<'g> {
    state: Expr<'g>,
    /// The news from one such day, by lag.
    news: Vec<Expr<'g>>,
    /// The state of the days that the rule sets outright.
    held: Expr<'g>,
}

struct Wiring<'a, 'g> {
    builder: &'a Builder<'g>,
    frame: Frame<'a, 'g>,
    len: usize,
    returns: Series,
    /// The returns before the sample, the latest first.
    earlier: Vec<f64>,
    mean_regressors: Vec<Expr<'g>>,
    variance_regressors: Vec<Expr<'g>>,
}

impl<'g> Frame<'_, 'g> {
    /// Adds the residuals and the states to a program.
    pub fn wire(self, builder: &Builder<'g>, data: Data<'_>) -> Wired<'g> {
        let graph = builder.graph();
        let structure = self.structure;
        let len = data.returns.len();
        let mean = |values: &[f64]| simd_math::sum(values) / len as f64;
        let today =
            |columns: &[&[f64]]| columns.iter().map(|x| builder.at(builder.data(x.to_vec()), 0)).collect();
        let (ar, ma) = structure.mean.order();
        let (p, q) = structure.variance.order();
        let mean_return = mean(data.returns);
        let wiring = Wiring {
            builder,
            frame: self,
            len,
            returns: builder.data(data.returns.to_vec()),
            earlier: data
                .earlier
                .iter()
                .rev()
                .copied()
                .chain(std::iter::repeat(mean_return))
                .take(ar)
                .collect(),
            mean_regressors: today(data.mean_regressors),
            variance_regressors: today(data.variance_regressors),
        };
        let held = structure.start.held_days().min(len);

        // With volatility in the mean, the residuals need the variances, whose start needs residuals.
        // The start then uses residuals in which the sample's standard deviation is the volatility.
        let spread = || {
            let squares: f64 = data.returns.iter().map(|r| (r - mean_return).powi(2)).sum();
            graph.constant((squares / len as f64).sqrt())
        };
        let plain = builder.declare(len);
        let formula = |t| vec![wiring.residual(t, plain, spread)];
        builder.define(&[plain], &wiring.spans(0, ar.max(ma), formula));

        let regressor_means: Vec<_> =
            data.variance_regressors.iter().map(|x| graph.constant(mean(x))).collect();
        let presamples = wiring.presamples(builder.at(plain, 0), &regressor_means);
        let states: Vec<Series> = presamples.iter().map(|_| builder.declare(len)).collect();
        let state = |t, k: usize, residuals| {
            if t < held {
                presamples[k].held
            } else {
                wiring.state(t, k, residuals, states[k], &presamples[k])
            }
        };
        let mut residuals = plain;
        if structure.mean.has_in_mean() {
            residuals = builder.declare(len);
            let current: Vec<_> = states.iter().map(|&series| builder.at(series, 0)).collect();
            let formulas = |t| {
                let residual = wiring.residual(t, residuals, || self.volatility(&current));
                (0..states.len()).map(|k| state(t, k, residuals)).chain([residual]).collect()
            };
            let spans = wiring.spans(held, p.max(q).max(ar).max(ma), formulas);
            builder.define(&[&states[..], &[residuals]].concat(), &spans);
        } else {
            for k in 0..states.len() {
                builder.define(&[states[k]], &wiring.spans(held, p.max(q), |t| vec![state(t, k, residuals)]));
            }
        }

        let mut origin = vec![graph.constant(held as f64)];
        origin.extend(graph.constants(&[wiring.earlier.clone(), vec![0.0; ma]].concat()));
        for presample in &presamples {
            origin.push(presample.held);
            origin.extend((0..p).map(|ahead| graph.sum(presample.news[ahead..].iter().copied())));
            origin.extend(vec![presample.state; q]);
        }
        Wired { residuals, states, origin }
    }
}

impl<'g> Wiring<'_, 'g> {
    /// The formulas for each span of days: one span for each day that looks back before the sample,
    /// and one for each side of the day `held`.
    fn spans(
        &self,
        held: usize,
        depth: usize,
        formulas: impl Fn(usize) -> Vec<Expr<'g>>,
    ) -> Vec<(Range<usize>, Vec<Expr<'g>>)> {
        let mut ends: Vec<usize> = (0..=depth).chain([held, self.len]).filter(|&t| t <= self.len).collect();
        ends.sort_unstable();
        ends.dedup();
        ends.windows(2).map(|ends| (ends[0]..ends[1], formulas(ends[0]))).collect()
    }

    /// The last `count` values of a series as of day `t`, with `before` for the days before the sample.
    fn past(&self, series: Series, t: usize, count: usize, before: Expr<'g>) -> Vec<Expr<'g>> {
        (1..=count).map(|lag| if lag <= t { self.builder.at(series, lag) } else { before }).collect()
    }

    fn residual(&self, t: usize, residuals: Series, volatility: impl FnOnce() -> Expr<'g>) -> Expr<'g> {
        let graph = self.builder.graph();
        let (ar, ma) = self.frame.structure.mean.order();
        let past_return = |lag| {
            if lag <= t {
                self.builder.at(self.returns, lag)
            } else {
                graph.constant(self.earlier[lag - t - 1])
            }
        };
        let returns: Vec<_> = (1..=ar).map(past_return).collect();
        let residuals = self.past(residuals, t, ma, graph.constant(0.0));
        self.builder.at(self.returns, 0)
            - self.frame.location(&returns, &residuals, &self.mean_regressors, volatility)
    }

    fn state(
        &self,
        t: usize,
        k: usize,
        residuals: Series,
        states: Series,
        presample: &Presample<'g>,
    ) -> Expr<'g> {
        let builder = self.builder;
        let (p, q) = self.frame.structure.variance.order();
        let news = (1..=p).map(|lag| {
            if lag <= t {
                self.frame.news(k, lag, builder.at(residuals, lag), builder.at(states, lag))
            } else {
                presample.news[lag - 1]
            }
        });
        let states = self.past(states, t, q, presample.state);
        self.frame.step(k, builder.graph().sum(news), &states, &self.variance_regressors)
    }

    /// What each component assumes of the days before the sample, by the structure's start rule.
    fn presamples(&self, residual: Expr<'g>, regressor_means: &[Expr<'g>]) -> Vec<Presample<'g>> {
        let builder = self.builder;
        let frame = self.frame;
        let rule = self.frame.structure.start;
        let variance = &*frame.structure.variance;
        let mean = |term: Expr<'g>| builder.sum(self.len, term) / self.len as f64;
        let mean_square = match rule {
            StartRule::Local(_) | StartRule::BackFilter => None,
            StartRule::Backcast => {
                let decay: Vec<f64> =
                    (0..self.len.min(BACKCAST_DAYS)).map(|k| BACKCAST_DECAY.powi(k as i32)).collect();
                let days = decay.len();
                let total = decay.iter().sum::<f64>();
                Some(builder.sum(days, builder.at(builder.data(decay), 0) * residual.square()) / total)
            }
            _ => Some(mean(residual.square())),
        };
        // Each moment is summed once, however many lags and components ask for it.
        let known = std::cell::RefCell::new(Vec::new());
        let sample_moment = |power: Expr<'g>, below: bool| {
            let term = residual.abs().powf(power);
            let term = if below { residual.if_negative(term, term.constant(0.0)) } else { term };
            let found = known.borrow().iter().find(|(id, _)| *id == term.id).map(|&(_, moment)| moment);
            match (found, mean_square) {
                (Some(moment), _) => moment,
                (None, Some(mean_square)) if below || power.known() != Some(2.0) => {
                    let moment = mean(term) * (mean_square.ln() * power * -0.5).exp();
                    known.borrow_mut().push((term.id, moment));
                    moment
                }
                _ => power.constant(1.0),
            }
        };
        let (p, q) = variance.order();
        let from_sample = rule == StartRule::Presample || rule == StartRule::Sample && p.max(q) > 1;
        let shocks = if from_sample { Shocks::with_moments(&sample_moment) } else { Shocks::normal() };
        let presample = |k: usize| {
            let parameters = frame.recursion(k);
            let initial = frame.places.components[k].initial.map(|i| frame.parameters[i]);
            let mean_square = mean_square.or(initial).unwrap_or(residual.constant(1.0));
            let held = frame.state(k, mean_square);
            let state = match rule {
                StartRule::Presample => variance.state(parameters, mean_square),
                StartRule::Unconditional => {
                    let Linearized { intercept, persistence: slope, .. } =
                        frame.linearize(k, held, regressor_means, shocks);
                    (slope - 1.0).if_negative(intercept / (1.0 - slope), slope.constant(f64::NAN))
                }
                _ => held,
            };
            let news = (1..=p).map(|lag| variance.expected_news(parameters, lag, state, shocks)).collect();
            Presample { state, news, held }
        };
        (0..frame.structure.components).map(presample).collect()
    }
}
