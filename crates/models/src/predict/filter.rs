//! A model moved forward one return at a time.

use garch_core::internal::{Stepper, check_finite, choose};
use rand::{Rng, RngExt};

use crate::error::within;
use crate::{Error, Model};

/// A model that takes in returns. Each takes constant time, and allocates nothing.
///
/// ```
/// use models::{Predictive, Spec};
///
/// let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// let mut filter = Spec::garch().build()?.model(&values, 1.0)?.filter();
/// filter.advance(3.0)?;
/// assert!((filter.predict().variance().unwrap() - (0.1 + 0.1 * 9.0 + 0.8)).abs() < 1e-12);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Filter {
    pub(crate) model: Model,
    pub(crate) stepper: Stepper,
    pub(crate) weights: Vec<f64>,
    /// The share and the filter of the model's tail guard.
    guard: Option<(f64, Box<Filter>)>,
    /// The mean of a shock, which only a skewed SNM law has.
    shift: f64,
}

impl Filter {
    pub(crate) fn new(mut model: Model) -> Filter {
        let mut stepper = model.stepper(false);
        stepper.memory_mut().copy_from_slice(&model.last);
        stepper.regressors_mut().copy_from_slice(&model.regressors);
        stepper.predict();
        let shift = model.laws[0].mean().filter(|mean| mean.abs() > 1e-9).unwrap_or(0.0);
        let guard = model.guard.take().map(|(share, model)| (share, Box::new(Filter::new(*model))));
        Filter { weights: model.weights(), guard, model, stepper, shift }
    }

    /// This filter and its guard, each with its share of a forecast.
    pub(crate) fn pool(&self) -> impl Iterator<Item = (f64, &Filter)> {
        let guard = self.guard.as_ref().map(|(share, filter)| (*share, &**filter));
        [(1.0 - guard.map_or(0.0, |guard| guard.0), self)].into_iter().chain(guard)
    }

    /// Calls `work` on this filter and on its guard.
    fn each(&mut self, mut work: impl FnMut(&mut Stepper)) {
        work(&mut self.stepper);
        self.guard.iter_mut().for_each(|guard| work(&mut guard.1.stepper));
    }

    /// The memories of this filter and of its guard, one after the other.
    pub(crate) fn memory(&self) -> Vec<f64> {
        self.pool().flat_map(|(_, filter)| filter.stepper.memory()).copied().collect()
    }

    /// Takes a day's step from `memory`, and leaves the new one there.
    pub(crate) fn step_from(&mut self, memory: &mut [f64], choose: impl FnOnce(&Filter) -> f64) -> f64 {
        let mut parts = memory.chunks_mut(self.stepper.memory().len());
        self.each(|stepper| {
            parts.next().into_iter().for_each(|part| stepper.memory_mut().copy_from_slice(part));
            stepper.predict();
        });
        let (value, mut parts) = (choose(self), memory.chunks_mut(self.stepper.memory().len()));
        self.each(|stepper| {
            stepper.advance(value);
            parts.next().into_iter().for_each(|part| part.copy_from_slice(stepper.memory()));
        });
        value
    }

    /// The next return's mean. Under a law that has none, its location.
    pub fn mean(&self) -> f64 {
        self.moments().0
    }

    /// The next return's standard deviation. Under a law that has none, its scale.
    pub fn volatility(&self) -> f64 {
        self.moments().1
    }

    /// Takes in a return. Fails, and changes nothing, if it is not finite.
    pub fn advance(&mut self, value: f64) -> Result<(), Error> {
        check_finite("the return", &[value])?;
        self.step(value);
        Ok(())
    }

    /// Sets the next day's regressors, in the order of [`Model::regressor_names`]. They stay until
    /// they are set again. Fails on the wrong number, or one that is not finite.
    pub fn set_regressors(&mut self, values: &[f64]) -> Result<(), Error> {
        garch_core::Error::check_count("regressors", self.model.regressors.len(), values.len())?;
        check_finite("the regressor", values)?;
        self.take_regressors(values.iter().copied());
        Ok(())
    }

    /// Draws this many returns, at most 100 million, and takes each in.
    pub fn simulate(&mut self, length: usize, rng: &mut dyn Rng) -> Result<Vec<f64>, Error> {
        within("the length", length, 0, 100_000_000)?;
        let next = |_| {
            let value = self.draw(rng);
            self.step(value);
            value
        };
        Ok((0..length).map(next).collect())
    }

    /// The model in its present state, to save.
    pub fn to_model(&self) -> Model {
        let guard = self.guard.as_ref().map(|(share, filter)| (*share, Box::new(filter.to_model())));
        Model { last: self.stepper.memory().to_vec(), guard, ..self.model.clone() }
    }

    pub(crate) fn step(&mut self, value: f64) {
        self.each(|stepper| {
            // The square of anything larger would overflow.
            stepper.advance(value.clamp(-1e100, 1e100));
            stepper.predict();
        });
    }

    fn take_regressors(&mut self, values: impl Iterator<Item = f64> + Clone) {
        self.guard.iter_mut().for_each(|guard| {
            guard.1.model.regressors.iter_mut().zip(values.clone()).for_each(|(slot, x)| *slot = x)
        });
        self.model.regressors.iter_mut().zip(values.clone()).for_each(|(slot, x)| *slot = x);
        self.each(|stepper| {
            stepper.regressors_mut().iter_mut().zip(values.clone()).for_each(|(slot, x)| *slot = x);
            stepper.predict();
        });
    }

    /// Takes the regressors of day `t`, or the last that there are.
    pub(crate) fn load_regressors(&mut self, columns: &[&[f64]], t: usize) {
        if !columns.is_empty() {
            self.take_regressors(columns.iter().map(|column| column[t.min(column.len() - 1)]));
        }
    }

    /// The next return's mean and standard deviation.
    pub(crate) fn moments(&self) -> (f64, f64) {
        let terms = self.weights.iter().zip(self.stepper.variances());
        let mut variance = terms.clone().map(|(weight, h)| weight * h).sum::<f64>();
        let mut mean = self.stepper.location();
        if self.shift != 0.0 {
            let scale = terms.map(|(weight, h)| weight * h.sqrt()).sum::<f64>();
            (mean, variance) =
                (mean + self.shift * scale, variance + self.shift * self.shift * (variance - scale * scale));
        }
        let own = pooled((mean, variance), self.model.zero_mass.unwrap_or(0.0), (0.0, 0.0));
        let (mean, variance) = self.guard.as_ref().map_or(own, |(share, guard)| {
            let (mean, volatility) = guard.moments();
            pooled(own, *share, (mean, volatility * volatility))
        });
        (mean, variance.sqrt())
    }

    /// A draw from [`Filter::predict`], with no allocation.
    pub(crate) fn draw(&self, rng: &mut dyn Rng) -> f64 {
        if let Some((_, guard)) = self.guard.as_ref().filter(|guard| rng.random::<f64>() < guard.0) {
            return guard.draw(rng);
        } else if self.model.zero_mass.is_some_and(|share| rng.random::<f64>() < share) {
            return 0.0;
        }
        let k =
            if self.weights.len() > 1 { choose(self.weights.iter().copied(), rng).unwrap_or(0) } else { 0 };
        self.stepper.location() + self.stepper.variances()[k].sqrt() * self.model.laws[k].sample(rng)
    }
}

/// The mean and variance of a mixture of two laws, from theirs and the second's share.
fn pooled(first: (f64, f64), share: f64, second: (f64, f64)) -> (f64, f64) {
    let gap = second.0 - first.0;
    (first.0 + share * gap, (1.0 - share) * (first.1 + share * gap * gap) + share * second.1)
}
