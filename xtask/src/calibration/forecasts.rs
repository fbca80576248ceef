//! Forecasts against a known truth, and on real series.

use std::path::Path;

use anyhow::{Context, Result};
use backtest::Rolling;
use dists::{Skewed, StudentT};
use mixgarch::row;
use mixgarch::sheet::Sheet;
use models::{Bootstrap, Filter, Forecast, Interval, Level, Position, Predictive, Spec, stream};
use series_io::{Options, Table};

use super::rates::{averages, percent};

/// A GARCH process with t shocks of 6 degrees of freedom. A skew of 0.8 gives them a skewness of −0.8.
fn truth(skew: f64) -> Result<Filter> {
    let values =
        [("mu", 0.03), ("omega", 0.02), ("alpha1", 0.08), ("beta1", 0.9), ("shape", 6.0), ("skew", skew)];
    Ok(Spec::garch().law(Skewed::<StudentT>::default()).build()?.model(&values, 1.0)?.filter())
}

fn named_specs(names: &[&'static str]) -> Result<Vec<(&'static str, Spec)>> {
    let spec = |name: &str| match name {
        "default" => Ok::<_, anyhow::Error>(Spec::snm_garch().build()?),
        _ => Ok(benches::model(name)?.build()?),
    };
    names.iter().map(|&name| Ok((name, spec(name)?))).collect()
}

pub(super) fn tails() -> Result<Sheet> {
    let level = Level::new(0.01)?;
    let header = ["model", "long, %", "short, %"];
    let mut sheet = Sheet::new("True rates of the 1% VaR: 400 series of 2,000 days, skew 0.8", &header, []);
    for (name, spec) in named_specs(&["default", "garch skew-t", "garch t"])? {
        let rates = averages(400, |seed| {
            let mut truth = truth(0.8)?;
            let fit = spec.fit(&truth.simulate(2000, &mut stream(1, seed))?)?;
            let law = fit.model().filter().predict();
            let true_law = truth.predict();
            let [long, short] = Position::BOTH.map(|position| law.risk(level, position).var);
            Ok(vec![true_law.cdf(-long), true_law.sf(short)])
        })?;
        sheet.rows.push(row![name, format!("{:.2}", 100.0 * rates[0]), format!("{:.2}", 100.0 * rates[1])]);
    }
    Ok(sheet)
}

pub(super) fn panel(folder: &Path) -> Result<Sheet> {
    const WINDOW: usize = 1000;
    let mut all = Vec::new();
    for entry in std::fs::read_dir(folder).with_context(|| format!("cannot open {}", folder.display()))? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "csv") {
            let table = Table::from_reader(std::fs::File::open(path)?, &Options::new())?;
            all.push(table.returns(table.main_column()?)?.values);
        }
    }
    all.retain(|returns| returns.len() > WINDOW + 250);
    let title =
        format!("Backtests passed on {} real series: windows of 1,000 days, refitted every 20", all.len());
    let mut sheet = Sheet::new(title, &["model", "long 1%", "short 1%", "long 5%", "short 5%", "all"], []);
    for (name, spec) in named_specs(&["default", "garch skew-t", "garch t"])? {
        let mut passed = [0; 4];
        for returns in &all {
            let summaries = Rolling::new(WINDOW).refit_every(20).run(&spec, returns)?.coverage()?;
            for (count, summary) in passed.iter_mut().zip(summaries) {
                *count += usize::from(summary.passed());
            }
        }
        let total = format!("{} of {}", passed.iter().sum::<usize>(), 4 * all.len());
        sheet.rows.push(row![name, passed[0], passed[1], passed[2], passed[3], total]);
    }
    Ok(sheet)
}

pub(super) fn intervals() -> Result<Sheet> {
    let level = Level::new(0.01)?;
    let title = "90% intervals that hold the true 1% figure, %: 200 series of 1,000 days, 200 replicates";
    let mut sheet = Sheet::new(title, &["model", "long VaR", "long ES", "short VaR", "short ES"], []);
    for (name, skew, historical) in [("garch t", 1.0, false), ("default", 0.8, false), ("garch t", 1.0, true)]
    {
        let (_, spec) = &named_specs(&[name])?[0];
        let shares = averages(200, |seed| {
            let mut truth = truth(skew)?;
            let fit = spec.fit(&truth.simulate(1000, &mut stream(2, seed))?)?;
            let mut forecast = Forecast::new(1).levels(&[level]).seed(seed);
            if historical {
                forecast = forecast.historical(fit.series().pooled().standardized_residuals());
            }
            let holds = |interval: Interval, truth: f64| {
                f64::from((interval.lower..=interval.upper).contains(&truth))
            };
            let mut figures = Vec::new();
            for risk in &Bootstrap::new(forecast, 200).run(&fit)?.steps[0].risk {
                let true_risk = truth.predict().risk(level, risk.position);
                figures.push(holds(risk.var, true_risk.var));
                figures.push(holds(risk.es.context("no ES")?, true_risk.es.context("no ES")?));
            }
            Ok(figures)
        })?;
        let label = if historical { format!("{name}, historical") } else { name.into() };
        sheet.rows.push([label].into_iter().chain(shares.into_iter().map(percent)).collect());
    }
    Ok(sheet)
}

pub(super) fn agreement() -> Result<Sheet> {
    let title =
        "Ratios to the model's own long 1% VaR: means over 20 series of 3,000 days, drawn from each family";
    let header = [
        "family",
        "historical, 1 day",
        "10 days",
        "bootstrap median, 1 day",
        "10 days",
        "both, 1 day",
        "10 days",
    ];
    let mut sheet = Sheet::new(title, &header, []);
    let sample = crate::data::fixture("sp500-1999-2018")?.values;
    for (name, builder) in [
        ("garch", Spec::garch()),
        ("snm-garch", Spec::snm_garch()),
        ("mt-garch", Spec::mt_garch(2)),
        ("nm-garch", Spec::nm_garch(2)),
        ("sg-garch", Spec::sg_garch()),
        ("nln-egarch", Spec::nln_egarch()),
    ] {
        let spec = builder.build()?;
        let truth = spec.fit(&sample)?.model().filter();
        let ratios = averages(20, |seed| {
            let fit = spec.fit(&truth.clone().simulate(3000, &mut stream(3, seed))?)?;
            let plain = Forecast::new(10).levels(&[Level::new(0.01)?]).paths(20_000).seed(seed);
            let historical = plain.clone().historical(fit.series().pooled().standardized_residuals());
            let point = |forecast: &Forecast| -> Result<[f64; 2]> {
                let steps = forecast.run(&fit.model().filter())?;
                Ok([0, 9].map(|day| steps[day].cumulative.risk[0].var))
            };
            let median = |forecast: &Forecast| -> Result<[f64; 2]> {
                let steps = Bootstrap::new(forecast.clone(), 20).run(&fit)?.steps;
                Ok([0, 9].map(|day| steps[day].cumulative_risk[0].var.median))
            };
            let own = point(&plain)?;
            let others = [point(&historical)?, median(&plain)?, median(&historical)?];
            Ok(others.iter().flat_map(|other| [other[0] / own[0], other[1] / own[1]]).collect())
        })?;
        sheet.rows.push(
            [name.into()].into_iter().chain(ratios.iter().map(|ratio| format!("{ratio:.3}"))).collect(),
        );
    }
    Ok(sheet)
}
