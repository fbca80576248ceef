//! The report's answer in plain words, as HTML.

use analysis::{Rejection, ReportResult, Step, VarTests};
use mixgarch::sheet::figure;

use crate::tables::cells::{percent, risk_name};

const NO_BACKTEST: &str = "<p><b class=\"rejected\">There is no backtest</b>: the series is too short to check \
                           these figures against.</p>";

/// A paragraph on the forecast, and one on the backtest. Both lead with the long position at the first level.
pub(super) fn summary(result: &ReportResult, in_percent: bool) -> String {
    let mut text = forecast_paragraph(&result.forecast, in_percent);
    match &result.backtest {
        Some(backtest) => text += &backtest_paragraph(&backtest.coverage),
        None => text += NO_BACKTEST,
    }
    text
}

fn forecast_paragraph(steps: &[Step], in_percent: bool) -> String {
    let unit = if in_percent { "%" } else { "" };
    let amount = |loss: f64| format!("<b>{}{unit}</b>", figure(loss, 3));
    let long = &steps[0].day.risk[0];
    let short = &steps[0].day.risk[1];
    let last = &steps[steps.len() - 1];

    let mut text = format!(
        "<p>Tomorrow, a long position has a {} chance of losing more than {} (value at risk, VaR).",
        percent(long.level),
        amount(long.var)
    );
    if let Some(es) = long.es {
        text += &format!(" When it does, the loss averages {} (expected shortfall, ES).", amount(es));
    }
    text += &format!(" For a short position the VaR is {}.", amount(short.var));
    text += &format!(" Over {} days the long VaR is {}.", last.horizon, amount(last.cumulative.risk[0].var));
    if !in_percent {
        text += " Figures are in the units of the returns.";
    }
    text + "</p>"
}

fn backtest_paragraph(coverage: &[VarTests]) -> String {
    let [first, others @ ..] = coverage else {
        return NO_BACKTEST.into();
    };
    let verdict = if first.passed {
        "<b class=\"passed\">The backtest passed</b>"
    } else {
        "<b class=\"rejected\">The backtest failed</b>"
    };
    let mut text = format!(
        "<p>{verdict} for this VaR. In {} past one-day forecasts, the loss exceeded it on {} days; about {:.0} were \
         expected.",
        first.days, first.violations, first.expected
    );
    if let Some(rejection) = first.rejection() {
        text += reason(rejection);
    }
    let failed: Vec<String> = others
        .iter()
        .filter(|other| !other.passed)
        .map(|other| risk_name(other.position, other.level))
        .collect();
    if !failed.is_empty() {
        text += &format!(" It failed for: {}.", failed.join(", "));
    }
    text + "</p>"
}

fn reason(rejection: Rejection) -> &'static str {
    match rejection {
        Rejection::WrongRateAndClustered => {
            " That count is too far off, and the days came too close together."
        }
        Rejection::WrongRate => " That count is too far off.",
        Rejection::Clustered => " That count is plausible, but the days came too close together.",
        Rejection::TooEven => " That count is plausible, but the days came more evenly than by chance.",
        Rejection::OnlyJointly => {
            " Neither the count nor the spacing of those days is rejected alone, but together they are."
        }
        // A reason that has no sentence here leaves the verdict to stand alone.
        _ => "",
    }
}
