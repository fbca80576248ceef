//! What a model made of each day of a series.

use crate::pool::Pool;

/// What a model made of each day, from the days before it.
///
/// For a pool these are the lead's figures, and [`Series::pooled`] has those of the whole.
///
/// ```
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
/// # let fit = models::Spec::garch().build()?.fit(&returns)?;
/// // `fit` is the GARCH(1,1) fit of 2,000 draws with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
/// let residuals = fit.series().standardized_residuals();
/// let mean_square = residuals.iter().map(|z| z * z).sum::<f64>() / residuals.len() as f64;
/// assert!((mean_square - 1.0).abs() < 0.01);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Series {
    means: Vec<f64>,
    volatilities: Vec<f64>,
    residuals: Vec<f64>,
    pub(crate) variances: Vec<Vec<f64>>,
    pub(crate) posteriors: Vec<Vec<f64>>,
    /// The mean's formula on each day, which under a skewed SNM law gives the mode.
    pub(crate) locations: Vec<f64>,
    pooled: Option<Box<Series>>,
}

impl Series {
    /// The conditional means. Under a skewed SNM law they include the shock's mean.
    pub fn means(&self) -> &[f64] {
        &self.means
    }

    /// The conditional standard deviations. For a mixture, the root of the mixed variance.
    pub fn volatilities(&self) -> &[f64] {
        &self.volatilities
    }

    /// Each return less its mean, over its volatility.
    pub fn standardized_residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// Each component's variances.
    pub fn component_variances(&self) -> &[Vec<f64>] {
        &self.variances
    }

    /// For each component, the probability that each day's return came from it.
    pub fn posteriors(&self) -> &[Vec<f64>] {
        &self.posteriors
    }

    /// The means, volatilities and residuals of the whole pool, which are those that its forecasts
    /// have. It lists no components. For a model that is no pool, this is the series itself.
    pub fn pooled(&self) -> &Series {
        self.pooled.as_deref().unwrap_or(self)
    }

    /// A series of no days yet.
    pub(crate) fn empty(components: usize) -> Series {
        Series {
            variances: vec![Vec::new(); components],
            posteriors: vec![Vec::new(); components],
            ..Series::default()
        }
    }

    /// The lead's series, with that of the pool.
    pub(crate) fn of_pool(members: &Pool<&Series>, returns: &[f64]) -> Series {
        let mut series = (*members.lead()).clone();
        if !members.is_single() {
            let mut pooled = Series::default();
            for (t, &value) in returns.iter().enumerate() {
                pooled.push(value, members.mix_moments(|own| (own.means[t], own.volatilities[t])));
            }
            series.pooled = Some(Box::new(pooled));
        }
        series
    }

    pub(crate) fn push(&mut self, value: f64, (mean, volatility): (f64, f64)) {
        self.means.push(mean);
        self.volatilities.push(volatility);
        self.residuals.push((value - mean) / volatility);
    }
}
