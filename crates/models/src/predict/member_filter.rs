//! One member of a pool, moved forward a day at a time.

use garch_core::choose;
use garch_core::recursion::Stepper;
use rand::{Rng, RngExt};

use crate::likelihood::measured_days::scaled;
use crate::model::member::{Member, Outlier, VARIANCE_RANGE};

/// A shock of this many standard deviations is remembered, to explain an odd forecast.
const OUTLIER: f64 = 6.0;
/// It is forgotten after this many days.
const OUTLIER_DAYS: usize = 60;
/// A return is cut off at this size, so that no formula in its square overflows.
const LARGEST_RETURN: f64 = 1e100;
/// A variance within this factor of its floor is on it, but for rounding in a logarithm or a power.
const ON_FLOOR: f64 = 1.001;

#[derive(Clone, Debug)]
pub(crate) struct MemberFilter {
    /// Its `last` is out of date: the stepper holds the present memory.
    pub(crate) member: Member,
    pub(crate) stepper: Stepper,
    mean_shock: f64,
}

impl MemberFilter {
    pub(crate) fn new(member: Member) -> MemberFilter {
        let stepper = member.stepper(usize::MAX);
        let memory = member.last.clone();
        MemberFilter::with_stepper(member, stepper, &memory)
    }

    /// A copy that will predict no more than this many days, and so may remember less.
    pub(crate) fn for_days(&self, days: usize) -> MemberFilter {
        if self.member.variance().long_lags() <= days {
            return self.clone();
        }
        MemberFilter::with_stepper(self.member.clone(), self.member.stepper(days), self.stepper.memory())
    }

    fn with_stepper(member: Member, mut stepper: Stepper, memory: &[f64]) -> MemberFilter {
        let len = stepper.memory().len();
        stepper.memory_mut().copy_from_slice(&memory[..len]);
        let mut filter = MemberFilter { mean_shock: member.mean_shock(), member, stepper };
        filter.load_regressors();
        filter
    }

    /// Each component's probability on the next day.
    pub(crate) fn weights(&self) -> &[f64] {
        self.stepper.weights()
    }

    pub(crate) fn to_member(&self) -> Member {
        Member { last: self.stepper.memory().to_vec(), ..self.member.clone() }
    }

    /// Gives the stepper the next day's regressors, and works out that day's location and variances.
    pub(crate) fn load_regressors(&mut self) {
        for (slot, regressor) in self.stepper.regressors_mut().iter_mut().zip(&self.member.regressors) {
            *slot = regressor.value(0);
        }
        self.stepper.predict();
    }

    pub(crate) fn next_regressors(&mut self) {
        for regressor in &mut self.member.regressors {
            regressor.advance();
        }
        self.load_regressors();
    }

    /// Takes in a return, and its measure as it was given. NaN or zero is none.
    pub(crate) fn step(&mut self, value: f64, measure: f64) {
        let value = value.clamp(-LARGEST_RETURN, LARGEST_RETURN);
        self.note_outlier(value - self.stepper.location());
        self.advance_memory(value, measure);
        self.next_regressors();
    }

    /// Moves the memory alone on by a day.
    pub(crate) fn advance_memory(&mut self, value: f64, measure: f64) {
        self.stepper.advance_with_measure(value, self.own_measure(value, measure));
    }

    /// The measure as the recursion takes it. With none, that is the squared residual.
    pub(crate) fn own_measure(&self, value: f64, measure: f64) -> f64 {
        match &self.member.measure {
            Some(own) => scaled(measure, value, own.scale, self.member.sample_variance)
                .min(LARGEST_RETURN * LARGEST_RETURN),
            None => (value - self.stepper.location()).powi(2),
        }
    }

    /// The mean of the next day's measure, in the units in which it is given, if its return is `value`.
    pub(crate) fn expected_measure(&self, value: f64) -> Option<f64> {
        let measure = self.member.measure.as_ref()?;
        Some(measure.expected(self.mixed_variance(), value - self.stepper.location()) / measure.scale)
    }

    fn note_outlier(&mut self, residual: f64) {
        let variance = self.mixed_variance();
        let outlier = &mut self.member.outlier;
        if let Some(earlier) = outlier {
            earlier.days_ago = earlier.days_ago.saturating_add(1);
            if earlier.days_ago >= OUTLIER_DAYS {
                *outlier = None;
            }
        }
        let to_beat = outlier.map_or(OUTLIER, |earlier| earlier.shock);
        if residual * residual > to_beat * to_beat * variance {
            *outlier = Some(Outlier { shock: residual / variance.sqrt(), days_ago: 0 });
        }
    }

    pub(crate) fn mixed_variance(&self) -> f64 {
        self.weights().iter().zip(self.stepper.variances()).map(|(weight, h)| weight * h).sum()
    }

    /// Whether the recursion gave no positive variance for the next day, so that the floor stands in.
    pub(crate) fn is_on_floor(&self) -> bool {
        let floor = ON_FLOOR * self.member.sample_variance / VARIANCE_RANGE;
        self.weights().iter().zip(self.stepper.variances()).any(|(&weight, &h)| weight > 0.0 && h < floor)
    }

    /// The next return's mean and standard deviation.
    pub(crate) fn moments(&self) -> (f64, f64) {
        let mut mean = self.stepper.location();
        let mut variance = self.mixed_variance();
        let excess = (self.member.shock_variance() - 1.0) * variance;
        if self.mean_shock != 0.0 {
            let terms = self.weights().iter().zip(self.stepper.variances());
            let scale: f64 = terms.map(|(weight, h)| weight * h.sqrt()).sum();
            mean += self.mean_shock * scale;
            variance += self.mean_shock * self.mean_shock * (variance - scale * scale);
        }
        variance += excess;
        if let Some(atom) = self.member.zero_mass {
            variance = (1.0 - atom) * (variance + atom * mean * mean);
            mean *= 1.0 - atom;
        }
        (mean, variance.sqrt())
    }

    /// Writes the probability that the next return, if it is `value`, came from each component.
    pub(crate) fn posteriors(&self, value: f64, probabilities: &mut [f64]) {
        if value == 0.0 && self.member.zero_mass.is_some() && self.member.layout.structure.switching {
            // The atom took it, so it says nothing of the regime.
            return probabilities.copy_from_slice(self.weights());
        }
        let residual = value - self.stepper.location();
        for (k, h) in self.stepper.variances().iter().enumerate() {
            probabilities[k] =
                self.member.laws[k].ln_pdf(residual / h.sqrt()) - 0.5 * h.ln() + self.weights()[k].ln();
        }
        let most = probabilities.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        for (slot, &weight) in probabilities.iter_mut().zip(self.weights()) {
            *slot = if most.is_finite() { (*slot - most).exp() } else { weight };
        }
        let total: f64 = probabilities.iter().sum();
        for slot in probabilities {
            *slot /= total;
        }
    }

    /// A draw of the next return.
    pub(crate) fn draw(&self, rng: &mut dyn Rng) -> f64 {
        if self.member.zero_mass.is_some_and(|share| rng.random::<f64>() < share) {
            return 0.0;
        }
        let k = if self.weights().len() > 1 {
            choose(self.weights().iter().copied(), rng).unwrap_or(0)
        } else {
            0
        };
        self.stepper.location() + self.stepper.variances()[k].sqrt() * self.member.laws[k].sample(rng)
    }
}
