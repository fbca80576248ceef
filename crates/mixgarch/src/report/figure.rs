//! A chart with its caption, and the axes that several share.

use analysis::{Charts, ReportResult};
use mixgarch::chart::Chart;

pub(super) struct Figure {
    pub(super) chart: Chart,
    pub(super) caption: String,
}

impl Figure {
    pub(super) fn new(chart: Chart, caption: impl Into<String>) -> Figure {
        Figure { chart, caption: caption.into() }
    }
}

/// An empty chart of something over the series' time.
pub(super) fn over_time(result: &ReportResult, title: &str, y: &str) -> Chart {
    let in_years = result.charts.in_years;
    Chart::new(title, if in_years { "" } else { result.risk.basis.period.noun() }, y).in_years(in_years)
}

/// The label of an axis of [true moves](analysis::Units::true_move).
pub(super) fn move_axis(result: &ReportResult) -> &'static str {
    if result.risk.basis.units.is_relative() { "change, %" } else { "change" }
}

/// Pairs a value for each of the fitted periods with that period's time.
pub(super) fn fitted(charts: &Charts, values: impl IntoIterator<Item = f64>) -> Vec<(f64, f64)> {
    charts.times[charts.first_fitted..].iter().copied().zip(values).collect()
}
