//! The charts that show how well the model fits.

use analysis::{Autocorrelations, Charts, MixingLaw, ReportResult, ShockDensity};
use mixgarch::chart::{BLUE, Chart, GREY, Mark, RED};

use crate::report::figure::{Figure, fitted, move_axis, over_time};

/// A histogram has a bin for about this many residuals, so that its bars are not mere noise.
const RESIDUALS_PER_BIN: usize = 15;
/// Fewer bins than this hide the shape.
const LEAST_BINS: usize = 15;
/// More bins than this are too thin to see.
const MOST_BINS: usize = 60;
/// On a log scale a curve stops where the whole sample would put this many residuals in a unit of width.
/// A normal tail would otherwise stretch the axis far below the data.
const LEAST_VISIBLE_COUNT: f64 = 0.02;
/// A shrunk law has some weight on every scale of its grid. Those with less than this would only stretch the axis.
const LEAST_VISIBLE_WEIGHT: f64 = 1e-4;
const COMPONENTS_TITLE: &str = "The mixture's components";

/// In their order on the page. `returns` are the series'.
pub(super) fn figures(result: &ReportResult, returns: &[f64]) -> Vec<Figure> {
    let charts = &result.charts;
    let mut figures = vec![returns_and_volatility(result, returns), shock_law(charts), shock_tails(charts)];
    if let Some(law) = result.risk.model.members.iter().find_map(|member| member.mixing.as_ref()) {
        figures.push(mixing_law(law));
    } else if !charts.components.is_empty() {
        figures.push(component_volatilities(result));
    }
    figures.push(quantiles(&charts.quantiles));
    figures.push(autocorrelations(&charts.autocorrelations));
    figures
}

fn returns_and_volatility(result: &ReportResult, returns: &[f64]) -> Figure {
    let charts = &result.charts;
    let moves =
        |values: &[f64]| fitted(charts, values.iter().map(|&value| result.risk.basis.units.true_move(value)));
    let chart = over_time(result, "Returns and volatility", move_axis(result))
        .add(Mark::Thin, GREY, "return", moves(&returns[charts.first_fitted..]))
        .add(Mark::Thin, BLUE, "mean ± 2 volatilities", moves(&charts.upper_band))
        .add(Mark::Thin, BLUE, "", moves(&charts.lower_band));
    Figure::new(chart, "The band widens after large moves, and narrows in calm times.")
}

fn shock_law(charts: &Charts) -> Figure {
    let chart = Chart::new("Law of the shocks", "standardised residual", "density");
    let chart = add_densities(chart, &charts.sorted_residuals, &charts.body, 0.0);
    Figure::new(chart, "The fitted law should follow the bars.")
}

fn shock_tails(charts: &Charts) -> Figure {
    let chart = Chart::new("Law of the shocks: tails", "standardised residual", "density").log(true);
    let floor = LEAST_VISIBLE_COUNT / charts.sorted_residuals.len() as f64;
    let chart = add_densities(chart, &charts.sorted_residuals, &charts.tails, floor);
    Figure::new(chart, "The same on a log scale, which shows the tails.")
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
    let mut points: Vec<(f64, f64)> = law.scales.iter().copied().zip(law.weights.iter().copied()).collect();
    points.retain(|&(_, weight)| weight >= LEAST_VISIBLE_WEIGHT);
    let mut chart = Chart::new(COMPONENTS_TITLE, "scale", "weight");
    for &(scale, weight) in &points {
        chart = chart.add(Mark::Line, BLUE, "", [(scale, 0.0), (scale, weight)]);
    }
    let widest = points.last().map_or(0.0, |&(scale, _)| scale);
    chart = chart.add(Mark::Dots, BLUE, "", points).add(Mark::Thin, GREY, "", [(0.0, 0.0), (widest, 0.0)]);
    let caption =
        "In the SNM model each shock is normal with one of these scales. Wide, rare ones make the tails.";
    Figure::new(chart, caption)
}

fn component_volatilities(result: &ReportResult) -> Figure {
    let charts = &result.charts;
    let mut chart = over_time(result, COMPONENTS_TITLE, "volatility");
    // The first component is drawn last, so that it lies on top.
    for (colour, (weight, volatilities)) in charts.components.iter().enumerate().rev() {
        chart = chart.add(
            Mark::Thin,
            colour,
            &format!("weight {weight:.2}"),
            fitted(charts, volatilities.iter().copied()),
        );
    }
    Figure::new(chart, "Each return comes from one of these volatilities.")
}

fn quantiles(points: &[(f64, f64)]) -> Figure {
    let (lowest, _) = points[0];
    let (highest, _) = points[points.len() - 1];
    let chart = Chart::new("Quantiles", "fitted law", "residuals")
        .add(Mark::Line, GREY, "", [(lowest, lowest), (highest, highest)])
        .add(Mark::Dots, BLUE, "", points.iter().copied());
    Figure::new(chart, "If the law is right, the dots lie near the line.")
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
    Figure::new(chart, "If the model has caught the dynamics, about one in twenty leaves the band.")
}
