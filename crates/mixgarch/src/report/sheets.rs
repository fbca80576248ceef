//! The tables that only the report has.

use analysis::{BacktestResult, PositionRisk, ReportResult, RiskResult};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};
use models::Position;

use crate::tables::cells::risk_name;
use crate::tables::model::member_list;
use crate::tables::risk::{Scale, losses};

/// A table for each position, with the report's own first.
pub(super) fn horizons(result: &RiskResult) -> Vec<Sheet> {
    let of_position = |rows: &[PositionRisk]| {
        let mut sheet = losses(result, &format!("A {} position", rows[0].position), rows.iter());
        for cells in std::iter::once(&mut sheet.header).chain(&mut sheet.rows) {
            cells.remove(0);
        }
        sheet
    };
    result.risk.chunk_by(|a, b| a.position == b.position).map(of_position).collect()
}

pub(super) fn worst_days(result: &ReportResult) -> Sheet {
    let scales = Scale::all(&result.risk);
    let first = &result.risk.risk[0];
    let title =
        format!("The worst {}s, for today's {} position", result.risk.basis.period.noun(), first.position);
    let mut sheet =
        Sheet::new(title, &[if result.risk.basis.as_of.is_some() { "date" } else { "index" }], []);
    sheet.header.extend(scales.iter().map(|scale| format!("loss, {}", scale.name())));
    sheet.header.extend(row!["in volatilities", "beyond VaR"]);
    for day in &result.worst_days {
        let mut cells = row![day.day];
        cells
            .extend(scales.iter().map(|scale| scale.show(Some(day.loss), day.loss_fraction, day.loss_money)));
        let is_violation = day.is_violation.map_or("not tested", |is_so| if is_so { "yes" } else { "no" });
        cells.extend(row![figure(day.volatilities, 2), is_violation]);
        sheet.rows.push(cells);
    }
    sheet
}

pub(super) fn members(result: &RiskResult) -> Sheet {
    member_list(
        &result.model,
        if result.model.is_pool() {
            "The forecast pools these models"
        } else {
            "The forecast is from one model"
        },
    )
}

/// The date and the true loss of each violation of the report's own VaR, as HTML.
pub(super) fn violations(result: &RiskResult, backtest: &BacktestResult) -> Option<String> {
    /// More than this many would fill a page. These are the latest.
    const MOST_LISTED: usize = 100;
    let position = result.risk[0].position;
    let tests = &backtest.coverage[usize::from(position == Position::Short)];
    let all = &tests.violation_days;
    all.first()?;
    let units = result.basis.units;
    let sign = if units.is_relative() { "%" } else { "" };
    let listed = all[all.len().saturating_sub(MOST_LISTED)..].iter().map(|day| {
        let loss = position.loss(units.true_move(position.loss(day.loss)));
        format!(
            "<li>{} <b>{}{sign}</b></li>",
            day.date.map_or(day.index.to_string(), |date| date.to_string()),
            figure(loss, 3)
        )
    });
    let which = if all.len() > MOST_LISTED { format!("The last {MOST_LISTED}") } else { "The".into() };
    let title =
        format!("{which} violations of the {} VaR, with their losses", risk_name(position, tests.level));
    Some(format!("<h3>{title}</h3><ul class=\"dates\">{}</ul>", listed.collect::<String>()))
}
