//! The figure that Nikolaev's real series and simulation share.

use mixgarch::chart::{Chart, GREY, Mark};
use models::Fit;

use super::study::by_day;

pub(super) fn bands(title: &str, returns: &[f64], fit: &Fit) -> Chart {
    let band =
        |side: f64| by_day(fit.series().volatilities()[..returns.len()].iter().map(move |sd| side * sd));
    let chart =
        Chart::new(title, "day", "return").add(Mark::Thin, GREY, "return", by_day(returns.iter().copied()));
    chart.add(Mark::Thin, 0, "± 2 mixed volatilities", band(2.0)).add(Mark::Thin, 0, "", band(-2.0))
}
