//! Rolling forecasts of the sum of several periods' returns.

use std::sync::OnceLock;

use models::{Compounding, Filter, Forecast, Level, Losses, MAX_HORIZON, Risk};

use crate::error::Error;

/// Each day's VaR comes from at least this many paths. Their errors are independent, so they average out over a backtest.
const LEAST_PATHS: usize = 2000;
/// At the lowest level, this many of the paths lie beyond the VaR.
const TAIL_PATHS: f64 = 20.0;

/// A forecast of the sum of several periods' returns, and what came.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{BacktestRequest, ModelOptions};
///
/// let request = BacktestRequest::new(ModelOptions::new().dist("t")).window(500).refit_every(50).horizon(5);
/// let last = request.run(&data)?.sums.pop().ok_or("a horizon was given")?;
/// assert_eq!(last.value, data.series().values[595..].iter().sum::<f64>());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SumForecast {
    /// The index in the series of the last of those returns.
    pub index: usize,
    /// Their sum.
    pub value: f64,
    /// Its forecast mean.
    pub mean: f64,
    /// Its forecast standard deviation.
    pub volatility: f64,
    /// For each level, the risk of a long position and then that of a short one.
    pub risk: Vec<Risk>,
}

/// Makes a forecast on the eve of each day of a backtest, on whichever thread has that day.
pub(crate) struct Ahead {
    pub(crate) horizon: usize,
    forecast: Forecast,
    seed: u64,
    /// The forecast of the sum that starts at each index.
    made: Vec<OnceLock<Result<Vec<Losses>, models::Error>>>,
}

impl Ahead {
    /// For a series of `length` returns, of which the first `window` get no forecast.
    pub(crate) fn new(
        horizon: usize,
        levels: &[Level],
        seed: u64,
        length: usize,
        window: usize,
    ) -> Result<Ahead, Error> {
        // The tests need twice as many sums as each has periods.
        let most = ((length - window + 1) / 3).min(MAX_HORIZON);
        if !(1..=most).contains(&horizon) {
            return Err(Error::invalid(format!(
                "--horizon must be from 1 to {most}, with {} returns after the window",
                length - window
            )));
        }
        let lowest = levels.iter().map(|level| level.probability()).fold(1.0, f64::min);
        let paths = LEAST_PATHS.max((TAIL_PATHS / lowest).ceil() as usize);
        let forecast = Forecast::new(horizon).levels(levels).paths(paths);
        Ok(Ahead { horizon, forecast, seed, made: vec![OnceLock::new(); length - horizon + 1] })
    }

    pub(crate) fn forecast_from(&self, filter: &Filter, first: usize) {
        if let Some(slot) = self.made.get(first) {
            let forecast = self.forecast.clone().seed(self.seed.wrapping_add(first as u64));
            slot.get_or_init(|| forecast.losses(filter, &[self.horizon], Compounding::Sum));
        }
    }

    pub(crate) fn into_sums(self, returns: &[f64]) -> Result<Vec<SumForecast>, Error> {
        let mut sums = Vec::new();
        for (first, slot) in self.made.into_iter().enumerate() {
            let index = first + self.horizon - 1;
            for Losses { mean, volatility, of_sum, .. } in
                slot.into_inner().transpose()?.into_iter().flatten()
            {
                sums.push(SumForecast {
                    index,
                    value: returns[first..=index].iter().sum(),
                    mean,
                    volatility,
                    risk: of_sum,
                });
            }
        }
        Ok(sums)
    }
}
