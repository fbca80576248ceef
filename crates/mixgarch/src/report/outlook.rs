//! The charts of what lies ahead, and of how such forecasts have fared.

use analysis::{BacktestResult, ReportResult, Step, percent};
use mixgarch::chart::{BLUE, Chart, GREEN, GREY, Mark, ORANGE, RED};
use models::Position;

use crate::report::figure::{Figure, fitted, move_axis, over_time};

/// The colours of the forecast fan's levels, in turn.
const FAN_COLOURS: [usize; 3] = [BLUE, GREEN, ORANGE];
/// The recent history is this many times as long as the forecast beside it.
const HISTORY_PER_FORECAST: usize = 3;

fn volatility_axis(result: &ReportResult) -> String {
    let span = if result.risk.periods_per_year.is_some() { "year" } else { result.risk.basis.period.noun() };
    format!("volatility, {}a {span}", if result.risk.basis.units.is_relative() { "% " } else { "" })
}

/// The last `periods` of the volatility, its forecast, and its long-run level.
fn volatility_chart(result: &ReportResult, title: &str, periods: usize) -> Chart {
    let history = fitted(&result.charts, result.volatility.history.iter().copied());
    let history = &history[history.len().saturating_sub(periods)..];
    let (start, (today, last)) = (history[0].0, history[history.len() - 1]);
    let step = result.risk.periods_per_year.filter(|_| result.charts.in_years).map_or(1.0, f64::recip);
    let ahead = std::iter::once(&last).chain(&result.volatility.forecast).enumerate();
    let forecast: Vec<(f64, f64)> =
        ahead.map(|(periods, &value)| (today + periods as f64 * step, value)).collect();

    let mut chart = over_time(result, title, &volatility_axis(result));
    if let Some(level) = result.risk.long_run_volatility {
        chart = chart.add(
            Mark::Line,
            GREY,
            "long run",
            [(start, level), (forecast[forecast.len() - 1].0, level)],
        );
    }
    chart.add(Mark::Thin, BLUE, "past", history.iter().copied()).add(Mark::Line, RED, "forecast", forecast)
}

pub(super) fn volatility_history(result: &ReportResult) -> Figure {
    let caption = format!(
        "Volatility was lower than now on {:.0}% of the {}s shown.",
        100.0 * result.volatility.share_below,
        result.risk.basis.period.noun()
    );
    Figure::new(volatility_chart(result, "Volatility: the whole history", usize::MAX), caption)
}

pub(super) fn volatility_forecast(result: &ReportResult) -> Figure {
    let periods = result.volatility.forecast.len();
    let chart = volatility_chart(result, "Volatility: lately, and ahead", HISTORY_PER_FORECAST * periods);
    let span = result.risk.basis.period.count(periods);
    Figure::new(chart, format!("The forecast is the mean of all that may happen over the next {span}."))
}

pub(super) fn news_impact(result: &ReportResult) -> Figure {
    let points = &result.volatility.news_impact;
    let period = result.risk.basis.period.noun();
    let now = result.volatility.forecast[0];
    let chart = Chart::new(
        "News impact",
        &format!("next {period}'s {}", move_axis(result)),
        &volatility_axis(result),
    )
    .add(Mark::Line, GREY, "now", [(points[0].0, now), (points[points.len() - 1].0, now)])
    .add(Mark::Line, BLUE, "after that change", points.iter().copied());
    Figure::new(
        chart,
        format!("What the next {period}'s move would do to the volatility of the {period} after."),
    )
}

/// For each level, the area between the long and the short VaR of the summed return.
pub(super) fn forecast_fan(result: &ReportResult) -> Figure {
    let (steps, basis) = (&result.forecast, &result.risk.basis);
    // A line that starts at zero today, and has this height at each step.
    let from_origin = |height: &dyn Fn(&Step) -> f64| {
        let ahead = steps.iter().map(|step| (step.horizon as f64, basis.units.true_move(height(step))));
        std::iter::once((0.0, 0.0)).chain(ahead).collect::<Vec<_>>()
    };
    let mut chart = Chart::new("Forecast fan", &format!("{}s ahead", basis.period.noun()), move_axis(result));
    // Each level has two risks: the long position's, and then the short one's.
    for (place, pair) in steps[0].day.risk.chunks(2).enumerate() {
        let long = 2 * place;
        let short = long + 1;
        let mut outline = from_origin(&|step| step.cumulative.risk[short].var);
        outline.extend(from_origin(&|step| -step.cumulative.risk[long].var).into_iter().rev());
        let label = format!("{} in each tail", percent(pair[0].level));
        chart = chart.add(Mark::Area, FAN_COLOURS[place % FAN_COLOURS.len()], &label, outline);
    }
    chart = chart.add(Mark::Line, BLUE, "centre", from_origin(&|step| step.cumulative.mean));
    Figure::new(chart, "Where the change from today is likely to lie.")
}

/// The VaR of the report's own position, at the first level.
pub(super) fn value_at_risk(result: &ReportResult, backtest: &BacktestResult) -> Figure {
    let position = result.risk.risk[0].position;
    let place = usize::from(position == Position::Short);
    let point =
        |index: usize, value: f64| (result.charts.times[index], result.risk.basis.units.true_move(value));
    let returns = backtest.days.iter().map(|day| point(day.index, day.value));
    let var = backtest.days.iter().map(|day| point(day.index, position.loss(day.risk[place].var)));
    let tests = &backtest.coverage[place];
    let violations = tests.violation_days.iter().map(|day| point(day.index - 1, position.loss(day.loss)));
    let chart = over_time(result, "Value at risk, out of sample", move_axis(result))
        .add(Mark::Thin, GREY, "return", returns)
        .add(Mark::Thin, BLUE, &format!("{position} {} VaR", percent(tests.level)), var)
        .add(Mark::Dots, RED, "violation", violations);
    Figure::new(chart, "Each VaR used only earlier returns. Violations should be rare and scattered.")
}
