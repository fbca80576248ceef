//! A structure at fixed parameters, moved one day at a time.

use super::frame::Frame;
use super::long_lags::Pipeline;
use super::memory::{Arguments, Memory};
use crate::engine::compile::formula::Formula;

/// A model's one-day step, compiled.
///
/// It steps a *memory*: the days left to hold, past returns, past residuals, and for each component
/// its held state, the news on its way to each coming day, its past states and its extras. Then come the
/// probabilities of components that switch, and last the news that long lags have sent to later days.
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
    pub(super) predict: Formula,
    pub(super) advance: Formula,
    pub(super) pipeline: Pipeline,
    /// The memory, the regressors, then the outputs of `predict`, and last the return and its measure.
    pub(super) arguments: Vec<f64>,
    /// How many numbers the memory has, and how many regressors and components there are.
    pub(super) memory: usize,
    pub(super) regressors: usize,
    pub(super) components: usize,
    /// Where the components' probabilities stand in the memory, if they switch.
    pub(super) chain: Option<usize>,
    fixed_weights: Vec<f64>,
}

impl Stepper {
    /// The step of a frame whose parameters are constants. `limits` bound the variance, so that no return
    /// can leave the memory infinite. The memory starts as zeros.
    pub fn new(frame: Frame<'_, '_>, limits: (f64, f64)) -> Self {
        Stepper::for_days(frame, limits, usize::MAX)
    }

    /// A stepper that will predict no more than this many days. With long lags its memory is then shorter: it is
    /// the first part of the whole.
    pub fn for_days(frame: Frame<'_, '_>, limits: (f64, f64), days: usize) -> Self {
        let Frame { graph, structure, .. } = frame;
        let components = structure.components;
        let mut arguments = Arguments { graph, taken: 0 };
        let (past, pipeline) = Memory::take(frame, &mut arguments, days);
        let memory = arguments.taken;
        let mean_regressors = arguments.several(structure.mean_regressors.len());
        let variance_regressors = arguments.several(structure.variance_regressors.len());
        let regressors = arguments.taken - memory;

        let states = past.coming_states(frame, limits, &variance_regressors);
        let location =
            frame.location(&past.returns, &past.residuals, &mean_regressors, || frame.volatility(&states));
        let mut predicted = vec![location];
        predicted.extend(states.iter().enumerate().map(|(k, &state)| frame.variance(k, state)));
        predicted.extend(&states);

        // What was predicted comes back as arguments.
        let location = arguments.one();
        let _variances = arguments.several(components);
        let states = arguments.several(components);
        let value = arguments.one();
        let measure = arguments.one();
        let next_memory = past.after(frame, &states, value, value - location, measure);

        let weights: Vec<_> = (0..components).map(|k| frame.weight(k)).collect();
        Stepper {
            predict: Formula::new(&predicted),
            advance: Formula::new(&next_memory),
            chain: structure.switching.then(|| memory - pipeline.len() - components),
            fixed_weights: Formula::once(&weights, &[]),
            pipeline,
            arguments: vec![0.0; arguments.taken],
            memory,
            regressors,
            components,
        }
    }

    /// Sets the memory to that before a sample's first day, from the values of its [origin](super::Wired::origin).
    pub fn start_from(&mut self, origin: &[f64]) {
        self.arguments[..origin.len()].copy_from_slice(origin);
        self.pipeline.fill(&mut self.arguments[..self.memory]);
    }

    /// All that it remembers of the past.
    pub fn memory(&self) -> &[f64] {
        &self.arguments[..self.memory]
    }

    /// The memory, to be set to an earlier one.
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

    /// Each component's probability on the coming day.
    pub fn weights(&self) -> &[f64] {
        match self.chain {
            Some(first) => &self.arguments[first..][..self.components],
            None => &self.fixed_weights,
        }
    }

    /// Takes in the return of the day that was predicted. Its squared residual stands for its measure.
    pub fn advance(&mut self, value: f64) {
        self.advance_with_measure(value, (value - self.location()).powi(2));
    }

    /// Takes in that return with a measure of its variance.
    pub fn advance_with_measure(&mut self, value: f64, measure: f64) {
        let last = self.arguments.len() - 1;
        self.arguments[last - 1] = value;
        self.arguments[last] = measure;
        let outputs = self.advance.evaluate(&self.arguments);
        for (slot, output) in self.arguments.iter_mut().zip(outputs) {
            *slot = output;
        }
        self.pipeline.advance(&mut self.arguments[..self.memory]);
    }
}
