//! The report's charts, each with its caption.

use analysis::{Autocorrelations, BacktestResult, Charts, MixingLaw, ReportResult, ShockDensity, Step};
use mixgarch::chart::{BLUE, Chart, GREEN, GREY, Mark, ORANGE, RED};
use series_io::Series;

use crate::tables::cells::percent;

/// A histogram has a bin for about this many residuals, so that its bars are not mere noise.
const RESIDUALS_PER_BIN: usize = 15;
/// Fewer bins than this hide the shape.
const LEAST_BINS: usize = 15;
/// More bins than this are too thin to see.
const MOST_BINS: usize = 60;
/// On a log scale a curve stops where the whole sample would put this many residuals in a unit of width.
/// A normal tail would otherwise stretch the axis far below the data.
const LEAST_VISIBLE_COUNT: f64 = 0.02;
/// The colours of the forecast fan's levels, in turn.
const FAN_COLOURS: [usize; 3] = [BLUE, GREEN, ORANGE];
const COMPONENTS_TITLE: &str = "The mixture's components";

pub(super) struct Figure {
    pub(super) chart: Chart,
    pub(super) caption: &'static str,
}

/// The report's figures, in their order on the page.
pub(super) fn figures(result: &ReportResult, series: &Series) -> Vec<Figure> {
    let charts = &result.charts;
    let mut figures = vec![returns_and_volatility(charts, series)];
    if let Some(backtest) = &result.backtest {
        figures.push(value_at_risk(backtest, charts, series));
    }
    figures.push(shock_law(charts));
    figures.push(shock_tails(charts));
    if let Some(law) = &result.model.members[0].mixing {
        figures.push(mixing_law(law));
    } else if !charts.components.is_empty() {
        figures.push(component_volatilities(charts, series));
    }
    figures.push(quantiles(&charts.quantiles));
    figures.push(autocorrelations(&charts.autocorrelations));
    figures.push(forecast_fan(&result.forecast, series));
    figures
}

fn time_axis(series: &Series) -> &'static str {
    if series.dates.is_some() { "year" } else { "day" }
}

fn return_axis(series: &Series) -> &'static str {
    if series.percent { "return, %" } else { "return" }
}

/// Pairs a value for each of the fitted days with that day's time.
fn over_time(charts: &Charts, values: &[f64]) -> Vec<(f64, f64)> {
    charts.times[charts.first_fitted..].iter().copied().zip(values.iter().copied()).collect()
}

fn returns_and_volatility(charts: &Charts, series: &Series) -> Figure {
    let chart = Chart::new("Returns and volatility", time_axis(series), return_axis(series))
        .add(Mark::Thin, GREY, "return", over_time(charts, &series.values[charts.first_fitted..]))
        .add(Mark::Thin, BLUE, "mean ± 2 volatilities", over_time(charts, &charts.upper_band))
        .add(Mark::Thin, BLUE, "", over_time(charts, &charts.lower_band));
    Figure { chart, caption: "The band widens after large moves, and narrows in calm times." }
}

/// The long position's VaR at the first level, which is each day's first.
fn value_at_risk(backtest: &BacktestResult, charts: &Charts, series: &Series) -> Figure {
    let returns = backtest.days.iter().map(|day| (charts.times[day.index], day.value));
    let var = backtest.days.iter().map(|day| (charts.times[day.index], -day.risk[0].var));
    let violations = charts.violations.iter().map(|&index| (charts.times[index], series.values[index]));
    let chart = Chart::new("Value at risk, out of sample", time_axis(series), return_axis(series))
        .add(Mark::Thin, GREY, "return", returns)
        .add(Mark::Thin, BLUE, &format!("{} VaR", percent(backtest.coverage[0].level)), var)
        .add(Mark::Dots, RED, "violation", violations);
    Figure {
        chart,
        caption: "Each day's VaR used only earlier days. Violations should be rare and scattered.",
    }
}

fn shock_law(charts: &Charts) -> Figure {
    let chart = Chart::new("Law of the shocks", "standardised residual", "density");
    let chart = add_densities(chart, &charts.sorted_residuals, &charts.body, 0.0);
    Figure { chart, caption: "The fitted law should follow the bars." }
}

fn shock_tails(charts: &Charts) -> Figure {
    let chart = Chart::new("Law of the shocks: tails", "standardised residual", "density").log(true);
    let floor = LEAST_VISIBLE_COUNT / charts.sorted_residuals.len() as f64;
    let chart = add_densities(chart, &charts.sorted_residuals, &charts.tails, floor);
    Figure { chart, caption: "The same on a log scale, which shows the tails." }
}

/// Adds a histogram of the residuals, and the two laws' curves wherever they reach `floor`.
fn add_densities(chart: Chart, residuals: &[f64], densities: &ShockDensity, floor: f64) -> Chart {
    let bins = (residuals.len() / RESIDUALS_PER_BIN).clamp(LEAST_BINS, MOST_BINS);
    let is_visible = |&(_, density): &(f64, f64)| density >= floor;
    chart
        .histogram("residuals", residuals, densities.range, bins)
        .add(Mark::Line, RED, "normal", densities.normal.iter().copied().filter(is_visible))
        .add(Mark::Line, BLUE, "fitted", densities.fitted.iter().copied().filter(is_visible))
}

/// A stem for each scale, as high as its weight, on a line from zero.
fn mixing_law(law: &MixingLaw) -> Figure {
    let points: Vec<(f64, f64)> = law.scales.iter().copied().zip(law.weights.iter().copied()).collect();
    let mut chart = Chart::new(COMPONENTS_TITLE, "scale", "weight");
    for &(scale, weight) in &points {
        chart = chart.add(Mark::Line, BLUE, "", [(scale, 0.0), (scale, weight)]);
    }
    let widest = law.scales.last().copied().unwrap_or(0.0);
    chart = chart.add(Mark::Dots, BLUE, "", points).add(Mark::Thin, GREY, "", [(0.0, 0.0), (widest, 0.0)]);
    let caption =
        "In the SNM model each shock is normal with one of these scales. Wide, rare ones make the tails.";
    Figure { chart, caption }
}

fn component_volatilities(charts: &Charts, series: &Series) -> Figure {
    let mut chart = Chart::new(COMPONENTS_TITLE, time_axis(series), "volatility");
    // The first component is drawn last, so that it lies on top.
    for (colour, (weight, volatilities)) in charts.components.iter().enumerate().rev() {
        chart =
            chart.add(Mark::Thin, colour, &format!("weight {weight:.2}"), over_time(charts, volatilities));
    }
    Figure { chart, caption: "Each day's return comes from one of these volatilities." }
}

fn quantiles(points: &[(f64, f64)]) -> Figure {
    let (lowest, _) = points[0];
    let (highest, _) = points[points.len() - 1];
    let chart = Chart::new("Quantiles", "fitted law", "residuals")
        .add(Mark::Line, GREY, "", [(lowest, lowest), (highest, highest)])
        .add(Mark::Dots, BLUE, "", points.iter().copied());
    Figure { chart, caption: "If the law is right, the dots lie near the line." }
}

fn autocorrelations(correlations: &Autocorrelations) -> Figure {
    let by_lag =
        |values: &[f64]| -> Vec<(f64, f64)> { (1..).map(f64::from).zip(values.iter().copied()).collect() };
    // The band reaches half a lag beyond the first bar and the last.
    let left = 0.5;
    let right = correlations.lags as f64 + 0.5;
    let limit = correlations.limit;
    let chart = Chart::new("Autocorrelation", "lag", "correlation")
        .add(Mark::Area, GREY, "95% band", [(left, limit), (right, limit), (right, -limit), (left, -limit)])
        .add(Mark::Bars, BLUE, "residuals", by_lag(&correlations.residuals))
        .add(Mark::Dots, RED, "their squares", by_lag(&correlations.squares));
    Figure { chart, caption: "If the model has caught the dynamics, about one in twenty leaves the band." }
}

/// For each level, the area between the long and the short VaR of the summed return.
fn forecast_fan(steps: &[Step], series: &Series) -> Figure {
    let mut chart = Chart::new("Forecast fan", "days ahead", &format!("summed {}", return_axis(series)));
    // Each level has two risks: the long position's, and then the short one's.
    for (place, pair) in steps[0].day.risk.chunks(2).enumerate() {
        let long = 2 * place;
        let short = long + 1;
        let mut outline = from_origin(steps, |step| step.cumulative.risk[short].var);
        let lower_edge = from_origin(steps, |step| -step.cumulative.risk[long].var);
        outline.extend(lower_edge.into_iter().rev());
        let label = format!("{} in each tail", percent(pair[0].level));
        chart = chart.add(Mark::Area, FAN_COLOURS[place % FAN_COLOURS.len()], &label, outline);
    }
    chart = chart.add(Mark::Line, BLUE, "mean", from_origin(steps, |step| step.cumulative.mean));
    Figure { chart, caption: "Where the sum of the coming returns is likely to lie." }
}

/// A line that starts at zero today, and has this height on each day ahead.
fn from_origin(steps: &[Step], height: impl Fn(&Step) -> f64) -> Vec<(f64, f64)> {
    let mut points = vec![(0.0, 0.0)];
    points.extend(steps.iter().map(|step| (step.horizon as f64, height(step))));
    points
}
