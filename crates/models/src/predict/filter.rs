//! A model moved forward one return at a time.

use std::sync::Arc;

use rand::Rng;

use super::member_filter::MemberFilter;
use crate::error::{Error, within};
use crate::likelihood::measured_days::{NO_MEASURE, check_measure};
use crate::model::pooled::Model;
use crate::model::regressor::FutureValues;
use crate::model::source::Source;
use crate::pool::Pool;
use crate::warning::kinds::Warning;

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
    pub(crate) members: Pool<MemberFilter>,
    /// The model's source, which holds until the filter takes in a return.
    source: Option<Arc<Source>>,
    has_moved: bool,
}

impl Model {
    /// A filter that carries on after the last return.
    ///
    /// ```
    /// let values = [("mu", 0.0), ("omega", 0.05), ("alpha1", 0.1), ("beta1", 0.85)];
    /// let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// let mut filter = model.filter();
    /// filter.advance(-5.0)?;
    /// assert!(filter.volatility() > model.filter().volatility());
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn filter(&self) -> Filter {
        let members = self.members.map(|member| MemberFilter::new(member.clone()));
        Filter { members, source: self.source.clone(), has_moved: false }
    }
}

impl Filter {
    /// The next return's mean. Under a law that has none, its location.
    pub fn mean(&self) -> f64 {
        self.moments().0
    }

    /// The next return's standard deviation. Under a law that has none, its scale.
    pub fn volatility(&self) -> f64 {
        self.moments().1
    }

    /// The volatility of the day after next, if the next return is `value` and any measure is as that leads one to
    /// expect. Over a range of returns, this is the news impact curve.
    ///
    /// # Errors
    ///
    /// If the return is not finite.
    ///
    /// # Examples
    ///
    /// ```
    /// let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// let filter = models::Spec::garch().build()?.model(&values, 1.0)?.filter();
    /// assert!((filter.volatility_after(-3.0)? - (0.1f64 + 0.1 * 9.0 + 0.8).sqrt()).abs() < 1e-12);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn volatility_after(&self, value: f64) -> Result<f64, Error> {
        garch_core::Error::check_finite("the return", &[value])?;
        let mut after = self.clone();
        after.step(value, self.expected_measure(value));
        Ok(after.volatility())
    }

    /// Takes in a return. For a model with a measure, the squared return stands in for the day's: see
    /// [`advance_with_measure`](Filter::advance_with_measure).
    ///
    /// # Errors
    ///
    /// If it is not finite. The filter is then unchanged.
    ///
    /// # Examples
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// // `model` is GARCH(1,1) with omega 0.1, alpha1 0.1 and beta1 0.8, at its long-run variance of 1.
    /// let mut filter = model.filter();
    /// filter.advance(0.0)?;
    /// assert!((filter.volatility().powi(2) - 0.9).abs() < 1e-12);
    /// assert!(filter.advance(f64::NAN).is_err());
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn advance(&mut self, value: f64) -> Result<(), Error> {
        garch_core::Error::check_finite("the return", &[value])?;
        self.step(value, NO_MEASURE);
        Ok(())
    }

    /// Takes in a return and that day's [measure](crate::Measure), in the units in which the fit was given it. NaN
    /// or zero is none. A model with no measure ignores it.
    ///
    /// # Errors
    ///
    /// If the return is not finite, or the measure is negative or infinite. The filter is then unchanged.
    pub fn advance_with_measure(&mut self, value: f64, measure: f64) -> Result<(), Error> {
        garch_core::Error::check_finite("the return", &[value])?;
        check_measure(&[measure])?;
        self.step(value, measure);
        Ok(())
    }

    /// Sets the next day's regressors, in the order of [`Model::regressor_names`]. They stay until
    /// they are set again.
    ///
    /// # Errors
    ///
    /// On the wrong number of values, or one that is not finite.
    pub fn set_regressors(&mut self, values: &[f64]) -> Result<(), Error> {
        garch_core::Error::check_count(
            "regressors",
            self.members.lead().member.regressors.len(),
            values.len(),
        )?;
        garch_core::Error::check_finite("the regressor", values)?;
        for filter in self.members.members_mut() {
            filter.member.regressors = values.iter().map(|&value| FutureValues::held_at(value)).collect();
            filter.load_regressors();
        }
        Ok(())
    }

    /// A warning for each regressor whose values are not known for all of this many coming days. It says
    /// what stands in for them, in a forecast or a simulation.
    pub fn assumed_regressors(&self, days: usize) -> Vec<Warning> {
        let lead = &self.members.lead().member;
        let mut warnings = Vec::new();
        for (name, future) in lead.layout.regressor_names().zip(&lead.regressors) {
            let known = future.known().len();
            let warning = Warning::RegressorAssumed {
                name: name.into(),
                from_day: known + 1,
                first: future.value(known),
                last: future.value(days.max(1) - 1),
            };
            if known < days && !future.held && !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        warnings
    }

    /// Draws this many returns, and takes each in. With regressors, see [`Filter::assumed_regressors`].
    ///
    /// # Errors
    ///
    /// For more than 100 million returns.
    ///
    /// # Examples
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// // `model` is GARCH(1,1) with omega 0.1, alpha1 0.1 and beta1 0.8, at its long-run variance of 1.
    /// let returns = model.filter().simulate(100_000, &mut models::stream(1, 0))?;
    /// let variance = returns.iter().map(|value| value * value).sum::<f64>() / 100_000.0;
    /// assert!((variance - 1.0).abs() < 0.05);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn simulate(&mut self, length: usize, rng: &mut dyn Rng) -> Result<Vec<f64>, Error> {
        let mut returns = Vec::new();
        self.draw_days(length, rng, |value, _| returns.push(value))?;
        Ok(returns)
    }

    /// As [`simulate`](Filter::simulate), but gives each day's measure too. With no measure, that list is empty.
    ///
    /// # Errors
    ///
    /// For more than 100 million returns.
    pub fn simulate_with_measure(
        &mut self,
        length: usize,
        rng: &mut dyn Rng,
    ) -> Result<(Vec<f64>, Vec<f64>), Error> {
        let mut returns = Vec::new();
        let mut measures = Vec::new();
        let has_measure = self.has_measure();
        self.draw_days(length, rng, |value, measure| {
            returns.push(value);
            if has_measure {
                measures.push(measure);
            }
        })?;
        Ok((returns, measures))
    }

    fn draw_days(
        &mut self,
        length: usize,
        rng: &mut dyn Rng,
        mut keep: impl FnMut(f64, f64),
    ) -> Result<(), Error> {
        /// This many returns fill 800 MB.
        const LONGEST: usize = 100_000_000;
        within("the length", length, 0, LONGEST)?;
        for _ in 0..length {
            let value = self.draw(rng);
            let measure = self.draw_measure(value, rng);
            self.step(value, measure);
            keep(value, measure);
        }
        Ok(())
    }

    /// The model in its present state, to save. Once the filter has taken in a return, its
    /// [`Source`] keeps only the name and the units.
    pub fn to_model(&self) -> Model {
        let source = match &self.source {
            Some(source) if self.has_moved => Some(Arc::new(Source::new(&source.name, &source.units))),
            source => source.clone(),
        };
        Model::new(self.members.map(MemberFilter::to_member), source)
    }

    pub(crate) fn step(&mut self, value: f64, measure: f64) {
        self.has_moved = true;
        for filter in self.members.members_mut() {
            filter.step(value, measure);
        }
    }

    /// A copy that will predict no more than this many days. With long lags, its memory is far shorter.
    pub(crate) fn for_days(&self, days: usize) -> Filter {
        Filter {
            members: self.members.map(|filter| filter.for_days(days)),
            source: None,
            has_moved: self.has_moved,
        }
    }

    pub(crate) fn has_measure(&self) -> bool {
        self.members.members().any(|filter| filter.member.measure.is_some())
    }

    /// The mean of the next day's measure, if its return is `value`. The members that have one speak by their shares.
    pub(crate) fn expected_measure(&self, value: f64) -> f64 {
        let mut total = 0.0;
        let mut shares = 0.0;
        for (share, filter) in self.members.iter() {
            if let Some(expected) = filter.expected_measure(value) {
                total += share * expected;
                shares += share;
            }
        }
        if shares > 0.0 { total / shares } else { NO_MEASURE }
    }

    /// A draw of that measure. A model with none uses no random number.
    pub(crate) fn draw_measure(&self, value: f64, rng: &mut dyn Rng) -> f64 {
        match self.members.active().find_map(|(_, filter)| filter.member.measure.as_ref()) {
            Some(measure) => self.expected_measure(value) * measure.draw_noise(rng),
            None => NO_MEASURE,
        }
    }

    /// The next return's mean and standard deviation.
    pub(crate) fn moments(&self) -> (f64, f64) {
        self.members.mix_moments(MemberFilter::moments)
    }

    /// Whether the returns have a mean and a variance.
    pub(crate) fn has_moments(&self) -> bool {
        self.members.active().all(|(_, filter)| filter.member.laws[0].variance().is_some())
    }

    /// A draw from [`Filter::predict`], with no allocation.
    pub(crate) fn draw(&self, rng: &mut dyn Rng) -> f64 {
        self.members.choose(rng).draw(rng)
    }

    /// The members' memories, one after the other. Many paths can share one filter by each keeping this.
    pub(crate) fn memory(&self) -> Vec<f64> {
        self.members.members().flat_map(|filter| filter.stepper.memory()).copied().collect()
    }

    /// Takes up a path's memory.
    pub(crate) fn recall(&mut self, mut memory: &[f64]) {
        for MemberFilter { stepper, .. } in self.members.members_mut() {
            let (own, rest) = memory.split_at(stepper.memory().len());
            stepper.memory_mut().copy_from_slice(own);
            stepper.predict();
            memory = rest;
        }
    }

    /// Writes the memory that follows this return. The filter must then [`recall`](Filter::recall) one.
    pub(crate) fn memory_after(&mut self, value: f64, measure: f64, mut memory: &mut [f64]) {
        for filter in self.members.members_mut() {
            filter.advance_memory(value, measure);
            let (own, rest) = memory.split_at_mut(filter.stepper.memory().len());
            own.copy_from_slice(filter.stepper.memory());
            memory = rest;
        }
    }

    /// Moves the regressors on, once every path has taken a day's step.
    pub(crate) fn next_regressors(&mut self) {
        for filter in self.members.members_mut() {
            filter.next_regressors();
        }
    }
}
