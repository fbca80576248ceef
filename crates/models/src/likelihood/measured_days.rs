//! A measure of each day's variance, put on the scale of the squared returns.

use crate::error::Error;
use crate::sample::quantile;

/// Fewer days with a measure than this do not show its scale.
const LEAST_DAYS: usize = 30;
/// A day's measure is at least this share of the sample's variance, so that its logarithm is finite.
const FLOOR: f64 = 1e-12;

/// A measure this many times the sample's variance and the day's squared return together is a bad tick: a day of 20
/// standard deviations that left no trace in the close. The wildest days of 2008 and 2020 stay far below it.
const WILD: f64 = 400.0;

/// What stands for a day that has no measure.
pub(crate) const NO_MEASURE: f64 = 0.0;

/// Refuses a value that is no variance.
pub(crate) fn check_measure(values: &[f64]) -> Result<(), Error> {
    let Some(index) = values.iter().position(|&value| value < 0.0 || value.is_infinite()) else {
        return Ok(());
    };
    let name = format!("the measure at index {index}");
    Err(Error::range(name, values[index], "a variance, which is finite and not negative"))
}

/// Whether a value is a measure. NaN and zero stand for none.
pub(crate) fn is_present(given: f64) -> bool {
    given > 0.0
}

/// Whether a day's measure, once it is scaled, is too large to be believed.
pub(crate) fn is_wild(scaled: f64, value: f64, sample_variance: f64) -> bool {
    scaled > WILD * (sample_variance + value * value)
}

/// What a recursion takes for a day's measure: the one given times `scale`, or else the squared return.
pub(crate) fn scaled(given: f64, value: f64, scale: f64, sample_variance: f64) -> f64 {
    let is_sound = is_present(given) && !is_wild(scale * given, value, sample_variance);
    let measure = if is_sound { scale * given } else { value * value };
    measure.max(FLOOR * sample_variance)
}

/// A first scale that no few wild days can move: the one that gives the median measure the size of the mean
/// absolute return.
fn rough_scale(given: &[f64], returns: &[f64]) -> f64 {
    let mut present: Vec<f64> = given.iter().copied().filter(|&measure| is_present(measure)).collect();
    if present.is_empty() {
        return 1.0;
    }
    let size = returns.iter().map(|value| value.abs()).sum::<f64>() / returns.len() as f64;
    size * size / quantile(&mut present, 0.5)
}

/// A sample's measure.
#[derive(Clone, Debug)]
pub(crate) struct MeasuredDays<'a> {
    pub(crate) given: &'a [f64],
    /// What makes the measure's mean that of the squared deviations of the returns, on the days that have both.
    pub(crate) scale: f64,
    /// Each day's, as the recursion takes it.
    pub(crate) values: Vec<f64>,
}

impl<'a> MeasuredDays<'a> {
    pub(crate) fn new(
        name: &str,
        given: &'a [f64],
        returns: &[f64],
        centre: f64,
        variance: f64,
    ) -> Result<Self, Error> {
        let rough = rough_scale(given, returns);
        let mut days = 0;
        let mut total = 0.0;
        let mut squares = 0.0;
        for (&measure, &value) in given.iter().zip(returns) {
            if is_present(measure) && !is_wild(rough * measure, value - centre, variance) {
                days += 1;
                total += measure;
                squares += (value - centre).powi(2);
            }
        }
        if days < LEAST_DAYS {
            return Err(Error::invalid(format!(
                "the measure {name} has a value above zero on only {days} of the {} days, and needs {LEAST_DAYS}",
                returns.len()
            )));
        }
        let scale = squares / total;
        if !(scale > 0.0 && scale.is_finite()) {
            return Err(Error::range(
                format!("the scale of the measure {name}"),
                scale,
                "positive and finite",
            ));
        }
        let values =
            given.iter().zip(returns).map(|(&given, &value)| scaled(given, value, scale, variance)).collect();
        Ok(MeasuredDays { given, scale, values })
    }
}
