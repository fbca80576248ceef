//! A structure at fixed parameters, moved one day at a time.

use crate::engine::formula::Formula;
use crate::structure::Frame;
use crate::{Expr, Real};

/// Steps a *memory*: the days left to hold, past returns, past residuals, and for each component
/// its held state, the news on its way to each coming day, and its past states.
///
/// A day is [`Stepper::predict`] and then [`Stepper::advance`]. Neither allocates.
#[derive(Clone, Debug)]
pub struct Stepper {
    predict: Formula,
    advance: Formula,
    /// The memory, the regressors, then the outputs of `predict`, and last the return.
    arguments: Vec<f64>,
    memory: usize,
    regressors: usize,
    components: usize,
}

impl Stepper {
    /// `limits` bound the variance, so that no return can leave the memory infinite.
    pub fn new<'g>(frame: Frame<'_, 'g>, limits: (f64, f64)) -> Self {
        let (graph, structure) = (frame.graph, frame.structure);
        let ((ar, ma), (p, q), components) =
            (structure.mean.order(), structure.variance.order(), structure.components);
        let count = std::cell::Cell::new(0);
        let take = |n: usize| -> Vec<Expr<'g>> {
            (0..n).map(|_| graph.argument(count.replace(count.get() + 1))).collect()
        };
        let (hold, returns, residuals) = (take(1)[0], take(ar), take(ma));
        let memories: Vec<_> = (0..components).map(|_| (take(1)[0], take(p), take(q))).collect();
        let memory = count.get();
        let (in_mean, in_variance) =
            (take(structure.mean_regressors.len()), take(structure.variance_regressors.len()));
        let regressors = count.get() - memory;

        let states: Vec<_> = (memories.iter().enumerate())
            .map(|(k, (held, news, past))| {
                let news = news.first().copied().unwrap_or(graph.constant(0.0));
                let state = (0.5 - hold).if_negative(*held, frame.step(k, news, past, &in_variance));
                let [least, most] = [limits.0, limits.1].map(|limit| frame.state(k, graph.constant(limit)));
                // NaN fails the first test, and becomes the upper limit.
                (state - most).if_negative(state.max(least), most)
            })
            .collect();
        let mut outputs = vec![frame.location(&returns, &residuals, &in_mean, || frame.volatility(&states))];
        outputs.extend(states.iter().enumerate().map(|(k, &state)| frame.variance(k, state)));
        outputs.extend(&states);

        let (location, _variances, states, value) =
            (take(1)[0], take(components), take(components), take(1)[0]);
        let residual = value - location;
        let shifted =
            |first: Expr<'g>, past: &[Expr<'g>]| [&[first], past].concat().into_iter().take(past.len());
        let mut next = vec![(hold - 1.0).max(graph.constant(0.0))];
        next.extend(shifted(value, &returns).chain(shifted(residual, &residuals)));
        for (k, (held, news, past)) in memories.iter().enumerate() {
            next.push(*held);
            next.extend((1..=p).map(|lag| {
                let sent = frame.news(k, lag, residual, states[k]);
                news.get(lag).map_or(sent, |&earlier| earlier + sent)
            }));
            next.extend(shifted(states[k], past));
        }
        let (predict, advance) = (Formula::new(&outputs), Formula::new(&next));
        Stepper { predict, advance, arguments: vec![0.0; count.get()], memory, regressors, components }
    }

    pub fn memory(&self) -> &[f64] {
        &self.arguments[..self.memory]
    }

    pub fn memory_mut(&mut self) -> &mut [f64] {
        &mut self.arguments[..self.memory]
    }

    /// The coming day's regressors: those of the mean, then those of the variance.
    pub fn regressors_mut(&mut self) -> &mut [f64] {
        &mut self.arguments[self.memory..][..self.regressors]
    }

    /// Works out the coming day's location and variances.
    pub fn predict(&mut self) {
        let outputs = self.predict.evaluate(&self.arguments);
        self.arguments[self.memory + self.regressors..]
            .iter_mut()
            .zip(outputs)
            .for_each(|(slot, x)| *slot = x);
    }

    pub fn location(&self) -> f64 {
        self.arguments[self.memory + self.regressors]
    }

    pub fn variances(&self) -> &[f64] {
        &self.arguments[self.memory + self.regressors + 1..][..self.components]
    }

    /// Takes in the return of the day that was predicted.
    pub fn advance(&mut self, value: f64) {
        let last = self.arguments.len() - 1;
        self.arguments[last] = value;
        let outputs = self.advance.evaluate(&self.arguments);
        self.arguments.iter_mut().zip(outputs).for_each(|(slot, x)| *slot = x);
    }
}
