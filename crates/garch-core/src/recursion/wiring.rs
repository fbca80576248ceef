//! Laying a structure over a sample: the series of its residuals, states and weights.

use std::ops::Range;

use super::chain::mixed_log_density;
use super::frame::{Frame, Past};
use super::long_lags::weighted_news;
use super::presample::Presample;
use crate::engine::compile::builder::Builder;
use crate::engine::run::program::Series;
use crate::{Day, Expr};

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
    /// A positive measure of each day's variance, in the units of the squared returns.
    pub measure: Option<&'a [f64]>,
}

impl<'a> Data<'a> {
    /// Returns alone.
    pub fn new(returns: &'a [f64]) -> Data<'a> {
        Data { returns, earlier: &[], mean_regressors: &[], variance_regressors: &[], measure: None }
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
    /// Each component's probability on a day, given the days before it. It is steady unless they switch.
    pub weights: Vec<Expr<'g>>,
    /// The log density of a day's residual, under the frame's laws.
    pub log_density: Expr<'g>,
    /// The start from which a [`Stepper`](super::Stepper) retraces the sample.
    pub origin: Vec<Expr<'g>>,
}

struct Wiring<'a, 'g> {
    builder: &'a Builder<'g>,
    frame: Frame<'a, 'g>,
    len: usize,
    returns: Series,
    measure: Option<Series>,
    /// How many first days have their state set outright.
    held: usize,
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
            measure: data.measure.map(|values| builder.data(values.to_vec())),
            held: structure.start.held_days().min(len),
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
        let presamples = self.presamples(builder, len, builder.at(plain, 0), &regressor_means);
        let components: Vec<Component<'g>> = presamples
            .into_iter()
            .enumerate()
            .map(|(k, presample)| wiring.component(k, plain, presample))
            .collect();
        let states: Vec<Series> = components.iter().map(|component| component.states).collect();
        let current: Vec<_> = states.iter().map(|&series| builder.at(series, 0)).collect();

        let mut residuals = plain;
        if structure.mean.has_in_mean() {
            residuals = builder.declare(len);
            let formulas = |t| {
                let residual = wiring.residual(t, residuals, || self.volatility(&current));
                components
                    .iter()
                    .flat_map(|own| wiring.formulas(t, own, residuals))
                    .chain([residual])
                    .collect()
            };
            let group: Vec<Series> =
                components.iter().flat_map(Component::group).chain([residuals]).collect();
            builder.define(&group, &wiring.spans(wiring.held, p.max(q).max(ar).max(ma), formulas));
        } else {
            for component in &components {
                let formulas = |t| wiring.formulas(t, component, residuals);
                builder.define_apart(&component.group(), &wiring.spans(wiring.held, p.max(q), formulas));
            }
        }

        let mut weights: Vec<_> = (0..components.len()).map(|k| self.weight(k)).collect();
        let mut origin = wiring.origin(&components);
        let residual = builder.at(residuals, 0);
        let logs: Vec<_> = (0..components.len()).map(|k| self.log_density(k, residual, current[k])).collect();
        let log_density;
        if structure.switching {
            origin.extend(&weights);
            (weights, log_density) = self.wire_chain(builder, len, &logs, builder.at(wiring.returns, 0));
        } else {
            log_density = mixed_log_density(builder, &logs, &weights);
        }
        Wired { residuals, states, weights, log_density, origin }
    }
}

/// One recursion's series.
struct Component<'g> {
    /// Its place among the components.
    k: usize,
    states: Series,
    extras: Vec<Series>,
    presample: Presample<'g>,
    /// The extras of the first day, and of any others whose state is set outright.
    first_extras: Vec<Expr<'g>>,
    /// With long lags, the sum of the news that reaches a day.
    weighted_news: Option<Expr<'g>>,
}

impl Component<'_> {
    fn group(&self) -> Vec<Series> {
        [&[self.states], &self.extras[..]].concat()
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

    /// Declares a component's series. Long lags read only the residuals, so their news is summed at once.
    fn component(&self, k: usize, residuals: Series, presample: Presample<'g>) -> Component<'g> {
        let Wiring { builder, frame, .. } = *self;
        let variance = &*frame.structure.variance;
        let first_state = if self.held > 0 {
            presample.held
        } else {
            let news = builder.graph().sum(presample.news.iter().copied());
            variance.step(frame.recursion(k), news, &vec![presample.state; variance.order().1])
        };
        let first_extras = frame.first_extras(k, first_state);

        let mut summed = None;
        if variance.long_lags() > 0 {
            let measure = self.measure.map(|series| builder.at(series, 0));
            let today =
                Past { residual: builder.at(residuals, 0), state: presample.state, extras: &[], measure };
            let news = frame.news(k, 1, frame.past_day(k, 0, today));
            summed =
                Some(weighted_news(builder, variance, frame.recursion(k), self.len, news, presample.news[0]));
        }
        let states = builder.declare(self.len);
        let extras = first_extras.iter().map(|_| builder.declare(self.len)).collect();
        Component { k, states, extras, presample, first_extras, weighted_news: summed }
    }

    fn day(&self, component: &Component<'g>, residuals: Series, lag: usize) -> Day<'g> {
        let at = |series: Series| self.builder.at(series, lag);
        let extras: Vec<_> = component.extras.iter().copied().map(at).collect();
        let past = Past {
            residual: at(residuals),
            state: at(component.states),
            extras: &extras,
            measure: self.measure.map(at),
        };
        self.frame.past_day(component.k, lag, past)
    }

    /// A component's state on day `t`, and then its extras.
    fn formulas(&self, t: usize, component: &Component<'g>, residuals: Series) -> Vec<Expr<'g>> {
        let Component { k, ref presample, .. } = *component;
        if t < self.held {
            return [&[presample.held], &component.first_extras[..]].concat();
        }
        let (p, q) = self.frame.structure.variance.order();
        let sent = |lag: usize| {
            if lag <= t {
                self.frame.news(k, lag, self.day(component, residuals, lag))
            } else {
                presample.news[lag - 1]
            }
        };
        let news = component.weighted_news.unwrap_or_else(|| self.builder.graph().sum((1..=p).map(sent)));
        let states = self.past(component.states, t, q, presample.state);
        let mut formulas = vec![self.frame.step(k, news, &states, &self.variance_regressors)];
        if t == 0 || component.extras.is_empty() {
            formulas.extend(&component.first_extras);
        } else {
            formulas.extend(self.frame.next_extras(k, self.day(component, residuals, 1)));
        }
        formulas
    }

    /// A stepper's memory before the first day, as far as the last component's.
    fn origin(&self, components: &[Component<'g>]) -> Vec<Expr<'g>> {
        let graph = self.builder.graph();
        let (_, ma) = self.frame.structure.mean.order();
        let (p, q) = self.frame.structure.variance.order();
        let mut origin = vec![graph.constant(self.held as f64)];
        origin.extend(graph.constants(&[self.earlier.clone(), vec![0.0; ma]].concat()));
        for Component { presample, first_extras, .. } in components {
            origin.push(presample.held);
            origin.extend((0..p).map(|ahead| graph.sum(presample.news[ahead..].iter().copied())));
            origin.extend(vec![presample.state; q]);
            origin.extend(first_extras);
        }
        origin
    }
}
