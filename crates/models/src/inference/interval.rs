//! An interval from many draws of a figure.

use crate::sample::quantile;

/// The median of a figure over replicates or draws, and an equal-tailed interval.
///
/// ```
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
/// # let fit = models::Spec::garch().build()?.fit(&returns)?;
/// // `fit` is the GARCH(1,1) fit of 2,000 draws with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
/// let result = models::Bootstrap::new(models::Forecast::new(1), 50).run(&fit)?;
/// let volatility = result.steps[0].volatility;
/// assert!(volatility.lower < volatility.median && volatility.median < volatility.upper);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// The lower end.
    pub lower: f64,
    /// The median.
    pub median: f64,
    /// The upper end.
    pub upper: f64,
}

impl Interval {
    pub(crate) fn of(mut values: Vec<f64>, coverage: f64) -> Interval {
        Interval {
            lower: quantile(&mut values, 0.5 - 0.5 * coverage),
            median: quantile(&mut values, 0.5),
            upper: quantile(&mut values, 0.5 + 0.5 * coverage),
        }
    }

    /// The interval, widened if need be to hold `point`.
    pub(crate) fn reaching(self, point: f64) -> Interval {
        Interval { lower: self.lower.min(point), upper: self.upper.max(point), ..self }
    }
}
