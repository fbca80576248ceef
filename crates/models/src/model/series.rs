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
    /// Empty unless the components switch.
    smoothed: Vec<Vec<f64>>,
    /// The components' variances on each day, mixed by their probabilities before it.
    pub(crate) mixed_variances: Vec<f64>,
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

    /// For each component, the probability that each day's return came from it, given the returns up to that
    /// day. Under a chain these are the filtered probabilities.
    pub fn posteriors(&self) -> &[Vec<f64>] {
        &self.posteriors
    }

    /// For each component, the probability that each day's return came from it, given the whole series. They look
    /// ahead, so they describe the past and are no forecast. Unless the components switch, they are the
    /// [`posteriors`](Series::posteriors).
    pub fn smoothed(&self) -> &[Vec<f64>] {
        if self.smoothed.is_empty() { &self.posteriors } else { &self.smoothed }
    }

    /// Kim's (1994) smoother, from the last day back.
    pub(crate) fn smooth(&mut self, transitions: &[Vec<f64>]) {
        let regimes = 0..transitions.len();
        let filtered = &self.posteriors;
        let mut smoothed = filtered.clone();
        for t in (1..self.means.len()).rev() {
            let predicted =
                |j: usize| regimes.clone().map(|i| filtered[i][t - 1] * transitions[i][j]).sum::<f64>();
            let revisions: Vec<f64> = regimes.clone().map(|j| smoothed[j][t] / predicted(j)).collect();
            for i in regimes.clone() {
                smoothed[i][t - 1] =
                    (filtered[i][t - 1] * simd_math::dot(&transitions[i], &revisions)).min(1.0);
            }
        }
        self.smoothed = smoothed;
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
