//! A structure at fixed parameters, moved one day at a time.

use super::frame::Frame;
use crate::engine::compile::formula::Formula;
use crate::engine::graph::expr::Graph;
use crate::{Expr, Real};

/// A model's one-day step, compiled.
///
/// It steps a *memory*: the days left to hold, past returns, past residuals, and for each component
/// its held state, the news on its way to each coming day, and its past states.
///
/// A day is [`Stepper::predict`] and then [`Stepper::advance`]. Neither allocates.
///
/// ```
/// use std::sync::Arc;
///
/// use garch_core::engine::Graph;
/// use garch_core::recursion::{Frame, Stepper, Structure};
/// use garch_core::{Garch, Mean, StartRule};
///
/// let structure = Structure::new(Mean::zero(), Arc::new(Garch::default()), StartRule::Sample);
/// let (_, places) = structure.parameters();
/// let graph = Graph::default();
/// let parameters = graph.constants(&[0.25, 0.25, 0.5]); // omega, alpha1, beta1
/// let frame = Frame::new(&graph, &structure, &places, &parameters);
///
/// let mut stepper = Stepper::new(frame, (1e-12, 1e12));
/// stepper.predict();
/// assert_eq!(stepper.variances(), [0.25]); // with no past, omega alone
/// stepper.advance(2.0);
/// stepper.predict();
/// assert_eq!(stepper.variances(), [0.25 + 0.25 * 4.0 + 0.5 * 0.25]);
/// ```
#[derive(Clone, Debug)]
pub struct Stepper {
    predict: Formula,
    advance: Formula,
    /// The memory, the regressors, then the outputs of `predict`, and last the return.
    arguments: Vec<f64>,
    /// How many numbers the memory has, and how many regressors and components there are.
    memory: usize,
    regressors: usize,
    components: usize,
}

/// Hands out a graph's arguments in order.
struct Arguments<'g> {
    graph: &'g Graph,
    taken: usize,
}

impl<'g> Arguments<'g> {
    fn one(&mut self) -> Expr<'g> {
        self.taken += 1;
        self.graph.argument(self.taken - 1)
    }

    fn several(&mut self, count: usize) -> Vec<Expr<'g>> {
        (0..count).map(|_| self.one()).collect()
    }
}

/// One component's part of the memory.
struct ComponentMemory<'g> {
    /// The state of the days that the start rule sets outright.
    held: Expr<'g>,
    /// The news that has been sent to each coming day, the next day's first.
    news: Vec<Expr<'g>>,
    /// Yesterday's first.
    states: Vec<Expr<'g>>,
}

/// The lags a day later: `latest` first, and the oldest dropped.
fn shifted<'g>(latest: Expr<'g>, lags: &[Expr<'g>]) -> impl Iterator<Item = Expr<'g>> {
    std::iter::once(latest).chain(lags.iter().copied()).take(lags.len())
}

impl Stepper {
    /// The step of a frame whose parameters are constants. `limits` bound the variance, so that no return
    /// can leave the memory infinite. The memory starts as zeros.
    pub fn new<'g>(frame: Frame<'_, 'g>, limits: (f64, f64)) -> Self {
        let Frame { graph, structure, .. } = frame;
        let (ar, ma) = structure.mean.order();
        let (p, q) = structure.variance.order();
        let components = structure.components;

        let mut arguments = Arguments { graph, taken: 0 };
        let days_held = arguments.one();
        let returns = arguments.several(ar);
        let residuals = arguments.several(ma);
        let component = |_| ComponentMemory {
            held: arguments.one(),
            news: arguments.several(p),
            states: arguments.several(q),
        };
        let memories: Vec<ComponentMemory<'g>> = (0..components).map(component).collect();
        let memory = arguments.taken;
        let mean_regressors = arguments.several(structure.mean_regressors.len());
        let variance_regressors = arguments.several(structure.variance_regressors.len());
        let regressors = arguments.taken - memory;

        let mut states = Vec::new();
        for (k, own) in memories.iter().enumerate() {
            let news = own.news.first().copied().unwrap_or(graph.constant(0.0));
            let state = (0.5 - days_held)
                .if_negative(own.held, frame.step(k, news, &own.states, &variance_regressors));
            let [least, most] = [limits.0, limits.1].map(|limit| frame.state(k, graph.constant(limit)));
            // NaN fails the first test, and becomes the upper limit.
            states.push((state - most).if_negative(state.max(least), most));
        }
        let mut predicted =
            vec![frame.location(&returns, &residuals, &mean_regressors, || frame.volatility(&states))];
        predicted.extend(states.iter().enumerate().map(|(k, &state)| frame.variance(k, state)));
        predicted.extend(&states);

        // What was predicted comes back as arguments.
        let location = arguments.one();
        let _variances = arguments.several(components);
        let states = arguments.several(components);
        let value = arguments.one();
        let residual = value - location;
        let mut next_memory = vec![(days_held - 1.0).max(graph.constant(0.0))];
        next_memory.extend(shifted(value, &returns));
        next_memory.extend(shifted(residual, &residuals));
        for (k, own) in memories.iter().enumerate() {
            next_memory.push(own.held);
            for lag in 1..=p {
                let sent = frame.news(k, lag, residual, states[k]);
                next_memory.push(own.news.get(lag).map_or(sent, |&earlier| earlier + sent));
            }
            next_memory.extend(shifted(states[k], &own.states));
        }
        Stepper {
            predict: Formula::new(&predicted),
            advance: Formula::new(&next_memory),
            arguments: vec![0.0; arguments.taken],
            memory,
            regressors,
            components,
        }
    }

    /// All that it remembers of the past.
    pub fn memory(&self) -> &[f64] {
        &self.arguments[..self.memory]
    }

    /// The memory, to be set to an [origin](super::Wired::origin) or to an earlier memory.
    pub fn memory_mut(&mut self) -> &mut [f64] {
        &mut self.arguments[..self.memory]
    }

    /// Whether the start rule, and not the recursion, sets the coming day's variance.
    pub fn is_held(&self) -> bool {
        self.arguments[0] > 0.0
    }

    /// The coming day's regressors: those of the mean, then those of the variance.
    pub fn regressors_mut(&mut self) -> &mut [f64] {
        &mut self.arguments[self.memory..][..self.regressors]
    }

    /// Works out the coming day's location and variances.
    pub fn predict(&mut self) {
        let outputs = self.predict.evaluate(&self.arguments);
        for (slot, output) in self.arguments[self.memory + self.regressors..].iter_mut().zip(outputs) {
            *slot = output;
        }
    }

    /// The location of the day that was predicted.
    pub fn location(&self) -> f64 {
        self.arguments[self.memory + self.regressors]
    }

    /// Each component's variance on the day that was predicted.
    pub fn variances(&self) -> &[f64] {
        &self.arguments[self.memory + self.regressors + 1..][..self.components]
    }

    /// Takes in the return of the day that was predicted.
    pub fn advance(&mut self, value: f64) {
        let last = self.arguments.len() - 1;
        self.arguments[last] = value;
        let outputs = self.advance.evaluate(&self.arguments);
        for (slot, output) in self.arguments.iter_mut().zip(outputs) {
            *slot = output;
        }
    }
}
