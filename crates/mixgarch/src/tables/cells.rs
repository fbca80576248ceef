//! Cells and rows that several tables have.

use analysis::backtest::Test;
use mixgarch::sheet::probability;
use models::{Level, Position};

/// The solver stops once the gradient function is below this, so a smaller figure claims too much.
const SOLVER_TOLERANCE: f64 = 1e-6;

/// A level in percent, to ten decimals, which hides the error of the product.
pub(crate) fn percent(level: Level) -> String {
    format!("{}%", (level.probability() * 1e12).round() / 1e10)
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
