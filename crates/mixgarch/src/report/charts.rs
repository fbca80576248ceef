//! The report's charts, each with its caption.

use backtest::{Backtest, autocorrelations};
use dists::{Normal, Predictive};
use mixgarch::chart::{Chart, GREY, Mark};
use models::{Fit, ForecastStep, Model};
use series_io::Series;

use crate::commands::forecast::percent;

pub(super) fn all(
    series: &Series,
    fit: &Fit,
    run: Option<&Backtest>,
    steps: &[ForecastStep],
) -> Vec<(Chart, &'static str)> {
    let paths = fit.series().pooled();
    let first = series.values.len() - fit.observations();
    let time = |t: usize| series.dates.as_ref().map_or(t as f64 + 1.0, |dates| dates[t].fractional_year());
    let axis = if series.dates.is_some() { "year" } else { "day" };
    let unit = if series.percent { "return, %" } else { "return" };
    let over =
        |values: &[f64]| values.iter().enumerate().map(|(t, &y)| (time(first + t), y)).collect::<Vec<_>>();
    let band = |side: f64| {
        over(
            &paths
                .means()
                .iter()
                .zip(paths.volatilities())
                .map(|(mean, sd)| mean + side * sd)
                .collect::<Vec<f64>>(),
        )
    };
    let returns = Chart::new("Returns and volatility", axis, unit).add(
        Mark::Thin,
        GREY,
        "return",
        over(&series.values[first..]),
    );
    let returns =
        returns.add(Mark::Thin, 0, "mean ± 2 volatilities", band(2.0)).add(Mark::Thin, 0, "", band(-2.0));
    let mut charts = vec![(returns, "The band widens after large moves, and narrows in calm times.")];

    if let Some(run) = run {
        let days = || run.days.iter().map(|day| (time(day.index), day.value, -day.risk[0].var));
        let chart = Chart::new("Value at risk, out of sample", axis, unit).add(
            Mark::Thin,
            GREY,
            "return",
            days().map(|day| (day.0, day.1)),
        );
        let chart = chart.add(
            Mark::Thin,
            0,
            &format!("{} VaR", percent(run.days[0].risk[0].level)),
            days().map(|day| (day.0, day.2)),
        );
        let chart = chart.add(
            Mark::Dots,
            1,
            "violation",
            days().filter(|day| day.1 < day.2).map(|day| (day.0, day.1)),
        );
        charts
            .push((chart, "Each day's VaR used only earlier days. Violations should be rare and scattered."));
    }

    let law = fit.model().filter().standardized_law();
    let mut sorted = paths.standardized_residuals().to_vec();
    sorted.sort_by(f64::total_cmp);
    let len = sorted.len();
    let whole = (sorted[0] - 0.3, sorted[sorted.len() - 1] + 0.3);
    for (log, range, caption) in [
        (false, (-4.5, 4.5), "The fitted law should follow the bars."),
        (true, whole, "The same on a log scale, which shows the tails."),
    ] {
        let shown = |density: f64| if log && density < 0.02 / len as f64 { f64::NAN } else { density };
        let chart = Chart::new(
            if log { "Law of the shocks: tails" } else { "Law of the shocks" },
            "standardised residual",
            "density",
        )
        .log(log);
        let chart = chart.histogram("residuals", &sorted, range, (len / 15).clamp(15, 60)).curve(
            1,
            "normal",
            range,
            |z| shown(Normal.pdf(z)),
        );
        charts.push((chart.curve(0, "fitted", range, |z| shown(law.pdf(z))), caption));
    }
    charts.extend(components(
        fit.model(),
        |k| over(&fit.series().component_variances()[k].iter().map(|h| h.sqrt()).collect::<Vec<f64>>()),
        axis,
    ));

    let ranks = (0..len).filter(|&i| i.min(len - 1 - i) < 40 || i % len.div_ceil(120) == 0);
    let points: Vec<(f64, f64)> =
        ranks.map(|i| (law.quantile((i as f64 + 0.5) / len as f64), sorted[i])).collect();
    let diagonal = [points[0].0, points[points.len() - 1].0].map(|x| (x, x));
    let chart = Chart::new("Quantiles", "fitted law", "residuals").add(Mark::Line, GREY, "", diagonal).add(
        Mark::Dots,
        0,
        "",
        points,
    );
    charts.push((chart, "If the law is right, the dots lie near the line."));

    let lags = (len / 4).min(30);
    let limit = 1.96 / (len as f64).sqrt();
    let squares: Vec<f64> = paths.standardized_residuals().iter().map(|z| z * z).collect();
    let mut chart = Chart::new("Autocorrelation", "lag", "correlation").add(
        Mark::Area,
        GREY,
        "95% band",
        [(0.5, limit), (lags as f64 + 0.5, limit), (lags as f64 + 0.5, -limit), (0.5, -limit)],
    );
    for (mark, colour, label, values) in [
        (Mark::Bars, 0, "residuals", paths.standardized_residuals()),
        (Mark::Dots, 1, "their squares", &squares),
    ] {
        chart = chart.add(
            mark,
            colour,
            label,
            (1..).map(f64::from).zip(autocorrelations(values, lags).unwrap_or_default()),
        );
    }
    charts.push((chart, "If the model has caught the dynamics, about one in twenty leaves the band."));

    let mut fan = Chart::new("Forecast fan", "days ahead", &format!("summed {unit}"));
    let edge = |y: &dyn Fn(&ForecastStep) -> f64| {
        [(0.0, 0.0)]
            .into_iter()
            .chain(steps.iter().map(|step| (step.horizon as f64, y(step))))
            .collect::<Vec<_>>()
    };
    for i in (0..steps[0].day.risk.len()).step_by(2) {
        let outline = edge(&|step| step.cumulative.risk[i + 1].var)
            .into_iter()
            .chain(edge(&|step| -step.cumulative.risk[i].var).into_iter().rev());
        fan = fan.add(
            Mark::Area,
            [0, 2, 4][i / 2 % 3],
            &format!("{} in each tail", percent(steps[0].day.risk[i].level)),
            outline,
        );
    }
    charts.push((
        fan.add(Mark::Line, 0, "mean", edge(&|step| step.cumulative.mean)),
        "Where the sum of the coming returns is likely to lie.",
    ));
    charts
}

fn components(
    model: &Model,
    volatilities: impl Fn(usize) -> Vec<(f64, f64)>,
    axis: &str,
) -> Option<(Chart, &'static str)> {
    if let Some(law) = model.mixing() {
        let points = || law.scales().iter().copied().zip(law.weights().iter().copied());
        let chart = points()
            .fold(Chart::new("The mixture's components", "scale", "weight"), |chart, (scale, weight)| {
                chart.add(Mark::Line, 0, "", [(scale, 0.0), (scale, weight)])
            });
        let chart = chart.add(Mark::Dots, 0, "", points()).add(
            Mark::Thin,
            GREY,
            "",
            [(0.0, 0.0), (points().next_back()?.0, 0.0)],
        );
        return Some((
            chart,
            "In the SNM model each shock is normal with one of these scales. Wide, rare ones make the tails.",
        ));
    }
    let line = |chart: Chart, (k, weight): (usize, f64)| {
        chart.add(Mark::Thin, k, &format!("weight {weight:.2}"), volatilities(k))
    };
    let chart = || {
        model
            .weights()
            .into_iter()
            .enumerate()
            .rev()
            .fold(Chart::new("The mixture's components", axis, "volatility"), line)
    };
    (model.laws().len() > 1).then(|| (chart(), "Each day's return comes from one of these volatilities."))
}
