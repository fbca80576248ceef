//! The worst periods that a position would have had.

use models::{Fit, Position};
use serde::Serialize;

use crate::data::Data;
use crate::risk::exposure::Exposure;
use crate::risk::result::RiskResult;

/// How many a report lists.
const WORST_DAYS: usize = 10;

/// One of the largest losses in a series.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{ModelOptions, ReportRequest, RiskRequest};
///
/// let worst = ReportRequest::new(RiskRequest::new(ModelOptions::new().dist("t"))).run(&data)?.worst_days;
/// assert_eq!(-worst[0].loss, data.series().values.iter().copied().fold(0.0, f64::min));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WorstDay {
    /// Its date or, with none, its place from 1.
    pub day: String,
    /// The loss, in the returns' units.
    pub loss: f64,
    /// The true loss, as a share of the position.
    pub loss_fraction: Option<f64>,
    /// What it would cost today's position.
    pub loss_money: Option<f64>,
    /// The loss, in the volatilities that the model gives that day.
    pub volatilities: Option<f64>,
    /// Whether it passed that day's VaR, if the backtest covers it.
    pub is_violation: Option<bool>,
}

/// The worst first, for the position of the result's first row.
pub(crate) fn worst_days(
    result: &RiskResult,
    fit: &Fit,
    exposure: Exposure,
    data: &Data<'_>,
) -> Vec<WorstDay> {
    let position = result.risk[0].position;
    let returns = data.returns();
    let mut order: Vec<usize> = (0..returns.len()).collect();
    order.sort_by(|&a, &b| position.loss(returns[b]).total_cmp(&position.loss(returns[a])));
    order.truncate(WORST_DAYS);

    let volatilities = fit.series().pooled().volatilities();
    let tested = result.backtest.as_ref().map_or(&[][..], |backtest| &backtest.days);
    let describe = |index: usize| {
        let loss = position.loss(returns[index]);
        let true_loss = data.basis().units.compounding().loss(returns[index], position);
        let fitted = (index + volatilities.len()).checked_sub(returns.len());
        let forecast = tested.iter().find(|day| day.index == index);
        WorstDay {
            day: data.day_label(index),
            loss,
            loss_fraction: exposure.fraction(true_loss),
            loss_money: exposure.money(true_loss),
            volatilities: fitted.map(|day| loss / volatilities[day]),
            is_violation: forecast.map(|day| loss > day.risk[usize::from(position == Position::Short)].var),
        }
    };
    order.into_iter().map(describe).collect()
}
