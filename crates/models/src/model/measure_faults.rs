//! The days on which a model does not believe its measure.

use super::member::Member;
use super::pooled::Model;
use crate::likelihood::measured_days::{NO_MEASURE, is_present, is_wild, scaled};
use crate::sample::quantile;
use crate::warning::kinds::Warning;

/// The days whose measure still moves the forecast much, and the days before each that show its usual size.
const LAST_DAYS: usize = 10;
const USUAL_DAYS: usize = 20;
/// A measure this many times above or below what is usual comes less than once a year, and may be a fault in the file.
const UNUSUAL: f64 = 15.0;

impl Member {
    fn finds_wild(&self, value: f64, given: f64) -> bool {
        self.measure.as_ref().is_some_and(|own| is_wild(own.scale * given, value, self.sample_variance))
    }

    /// The measures as they were given, with none on the days of a bad tick.
    pub(super) fn sound_measures(&self, returns: &[f64], measures: &[f64]) -> Vec<f64> {
        let sound = |(&value, &given)| if self.finds_wild(value, given) { NO_MEASURE } else { given };
        returns.iter().zip(measures).map(sound).collect()
    }

    /// `first_day` is the place of the first of these returns among all that were given.
    pub(super) fn measure_warnings(
        &self,
        returns: &[f64],
        measures: &[f64],
        first_day: usize,
    ) -> Vec<Warning> {
        let Some(measure) = &self.measure else { return Vec::new() };
        let days = returns.len().min(measures.len());
        let mut warnings = Vec::new();
        let missing = measures[..days].iter().filter(|&&given| !is_present(given)).count();
        if missing > 0 {
            warnings.push(Warning::MeasureMissing { name: measure.name.clone(), missing, days });
        }
        let wild: Vec<usize> = (0..days).filter(|&t| self.finds_wild(returns[t], measures[t])).collect();
        if let Some(&last) = wild.last() {
            warnings.push(Warning::MeasureWild {
                name: measure.name.clone(),
                index: first_day + last,
                times: measure.scale * measures[last] / self.sample_variance,
                earlier: wild.len() - 1,
            });
        }
        let sound: Vec<f64> =
            (0..days).map(|t| scaled(measures[t], returns[t], measure.scale, self.sample_variance)).collect();
        if let Some((day, times)) = self.last_spike(returns, &sound).or_else(|| lull(returns, &sound)) {
            warnings.push(Warning::MeasureUnusual {
                name: measure.name.clone(),
                index: first_day + day,
                times,
            });
        }
        warnings
    }

    /// The latest of the last days whose measure neither the days before nor its return explain, and by what factor.
    fn last_spike(&self, returns: &[f64], measures: &[f64]) -> Option<(usize, f64)> {
        let spike = |t: usize| {
            let usual = match t.checked_sub(USUAL_DAYS) {
                Some(first) => simd_math::sum(&measures[first..t]) / USUAL_DAYS as f64,
                None => self.sample_variance,
            };
            let times = measures[t] / (usual + returns[t] * returns[t]);
            (times > UNUSUAL).then_some((t, times))
        };
        (measures.len().saturating_sub(LAST_DAYS)..measures.len()).rev().find_map(spike)
    }
}

/// The last day, and the ratio of the last days' median measure to their median squared return, if that is far too low.
fn lull(returns: &[f64], measures: &[f64]) -> Option<(usize, f64)> {
    let last_days = measures.len().checked_sub(LAST_DAYS)?..measures.len();
    let mut squares: Vec<f64> = returns[last_days.clone()].iter().map(|value| value * value).collect();
    let times = quantile(&mut measures[last_days].to_vec(), 0.5) / quantile(&mut squares, 0.5);
    (times < 1.0 / UNUSUAL).then_some((measures.len() - 1, times))
}

impl Model {
    /// What the model would say of the [measure](crate::Measure) on the days `from..` of a series: how many days have
    /// none, and which have one too large to be believed. The squared return stands in on both. It also says if the
    /// last days' is unusual.
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// # let returns = model.filter().simulate(500, &mut models::stream(1, 0))?;
    /// # let measure: Vec<f64> = returns.iter().map(|value| 0.5 + 0.5 * value * value).collect();
    /// let fit = models::Spec::garch().measure("rv", &measure).build()?.fit(&returns)?;
    /// let warnings = fit.model().measure_warnings(&[0.3, -0.2, 0.1], &[1.1, 0.9, 99_999.0], 0);
    /// assert_eq!(warnings[0].day_index(), Some(2));
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn measure_warnings(&self, returns: &[f64], measures: &[f64], from: usize) -> Vec<Warning> {
        let reader = self.members.members().find(|member| member.measure.is_some());
        match (reader, returns.get(from..), measures.get(from..)) {
            (Some(member), Some(returns), Some(measures)) => member.measure_warnings(returns, measures, from),
            _ => Vec::new(),
        }
    }
}
