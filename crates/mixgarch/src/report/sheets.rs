//! The tables that only the report has.

use analysis::{BacktestResult, PositionRisk, ReportResult, RiskResult};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};
use models::Position;

use crate::tables::cells::risk_name;
use crate::tables::coverage::{listed_violations, violation_day};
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
    let position = result.risk[0].position;
    let tests = &backtest.coverage[usize::from(position == Position::Short)];
    let (which, listed) = listed_violations(tests)?;
    let units = result.basis.units;
    let sign = if units.is_relative() { "%" } else { "" };
    let items = listed.iter().map(|day| {
        let loss = position.loss(units.true_move(position.loss(day.loss)));
        format!("<li>{} <b>{}{sign}</b></li>", violation_day(day), figure(loss, 3))
    });
    let title = format!("The {which} of the {} VaR, with their losses", risk_name(position, tests.level));
    Some(format!("<h3>{title}</h3><ul class=\"dates\">{}</ul>", items.collect::<String>()))
}
