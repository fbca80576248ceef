//! Cells and rows that several tables have.

use std::ops::Range;

use analysis::backtest::Test;
use analysis::{Basis, Units, percent};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure, probability};
use models::{Level, Position};

/// The solver stops once the gradient function is below this, so a smaller figure claims too much.
pub(super) const SOLVER_TOLERANCE: f64 = 1e-6;
/// Money of these sizes is shown in whole units. Less needs decimals, and more is no position's.
const WHOLE_MONEY: Range<f64> = 1e3..1e18;

/// The row that says what a result's figures mean.
pub(super) fn basis_row(basis: &Basis) -> Vec<String> {
    row!["data", basis]
}

pub(crate) fn basis_sheet(basis: &Basis) -> Sheet {
    Sheet::new("", &[], [basis_row(basis)])
}

/// The date of a series that has one, for its row in a table of several.
pub(crate) fn basis_brief(basis: &Basis) -> Vec<(String, String)> {
    basis.as_of.iter().map(|date| ("as of".into(), date.to_string())).collect()
}

/// What a loss in the returns' own units is counted in.
pub(crate) fn loss_units(units: Units) -> &'static str {
    match units {
        Units::PercentLog => "log points",
        Units::Log => "logs",
        Units::PercentSimple => "percent",
        Units::Simple => "decimals",
        Units::BasisPoints => "basis points",
        Units::Money => "money",
        _ => "points of the level",
    }
}

/// A share as a percentage, or a dash if there is none.
pub(crate) fn share(fraction: impl Into<Option<f64>>) -> String {
    let Some(fraction) = fraction.into() else { return "-".into() };
    // Rounding comes first, so that 9.9996 has no more figures than 10.
    let rounded = figure(100.0 * fraction, 3).parse().unwrap_or(fraction);
    format!("{}%", figure(rounded, 3))
}

/// Money, with commas between its thousands, or a dash if there is none.
pub(crate) fn money(amount: impl Into<Option<f64>>) -> String {
    let Some(amount) = amount.into() else { return "-".into() };
    if !WHOLE_MONEY.contains(&amount.abs()) {
        return figure(amount, 4);
    }
    let digits = format!("{:.0}", amount.abs());
    let mut text = String::from(if amount < 0.0 { "-" } else { "" });
    for (place, digit) in digits.char_indices() {
        if place > 0 && (digits.len() - place).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// The name of a VaR, such as `long 1%`.
pub(crate) fn risk_name(position: Position, level: Level) -> String {
    format!("{position} {}", percent(level))
}

/// A test's p-value, or a dash if there is no test.
pub(super) fn p_value(test: Option<Test>) -> String {
    probability(test.map(|test| test.p_value))
}

/// How far below its maximum a mixture's log-likelihood can be.
pub(super) fn gradient_bound(max_gradient: f64) -> String {
    format!("{:.0e}", max_gradient.max(SOLVER_TOLERANCE))
}

/// A row with a label, and then a cell for each item.
pub(super) fn labelled_row<T>(label: &str, items: &[T], cell: impl Fn(&T) -> String) -> Vec<String> {
    let mut row = vec![label.to_owned()];
    row.extend(items.iter().map(cell));
    row
}
