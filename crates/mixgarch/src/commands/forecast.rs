//! `mixgarch forecast`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};
use models::{Bootstrap, BootstrapRisk, Bootstrapped, Forecast, ForecastStep, Interval, Outlook, Risk};
use serde_json::{Value, json};

use super::fit::{model_json, model_name};
use super::{Answer, Needs, each_series};
use crate::args::{DataArgs, Global, LevelArgs, ModelArgs};
use crate::input::{regressor, saved_model};
use crate::output::progress;

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// Run this saved model over the file, unchanged, instead of fitting
    #[arg(long, value_name = "MODEL.json")]
    from: Option<PathBuf>,
    /// How many days ahead
    #[arg(long, default_value_t = 1)]
    horizon: usize,
    #[command(flatten)]
    levels: LevelArgs,
    /// How many paths to simulate for days after the first
    #[arg(long, default_value_t = 100_000)]
    paths: usize,
    /// Draw shocks from the residuals (filtered historical simulation)
    #[arg(long)]
    historical: bool,
    /// Add 90% intervals from this many bootstrap refits
    #[arg(long, value_name = "N", conflicts_with = "from")]
    bootstrap: Option<usize>,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub(crate) fn run(args: &Args, global: Global) -> Result<u8> {
    args.model.check()?;
    ensure!(
        args.from.is_none() || args.model == ModelArgs::default(),
        "--from runs a saved model unchanged: drop the model options, or drop --from"
    );
    let saved = args.from.as_deref().map(saved_model).transpose()?;
    let except = saved.as_ref().map_or(args.model.regressors(), |model| model.regressor_names().collect());
    let forecast = Forecast::new(args.horizon).levels(&args.levels.level).paths(args.paths).seed(global.seed);
    each_series(&args.data, global, Needs { single: None, except: &except }, &|table, series| {
        let (mut warnings, mut intervals) = (Vec::new(), None);
        let (paths, model) = if let Some(saved) = &saved {
            let columns =
                except.iter().map(|name| regressor(table, series, name)).collect::<Result<Vec<_>>>()?;
            let (paths, model) =
                saved.apply(&series.values, &columns.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
            let sizes = |limit: &dyn Fn(f64) -> bool| {
                paths.standardized_residuals().iter().filter(|z| limit(z.abs())).count() * 10
                    / paths.standardized_residuals().len()
            };
            let foreign = sizes(&|z| z < 0.2) >= 9
                || paths.standardized_residuals().iter().take(3).any(|z| z.abs() > 25.0);
            warnings.extend(foreign.then(|| "the returns are not on the scale that the model was fitted to: check percent against decimals".into()));
            (paths, model)
        } else {
            let fit = args.model.spec(table, series, global.seed)?.fit(&series.values)?.accepted()?;
            warnings.extend(fit.warnings().iter().map(ToString::to_string));
            if let Some(replicates) = args.bootstrap {
                let bar = progress(replicates);
                intervals = Some(
                    Bootstrap::new(forecast.clone(), replicates).run_with_progress(&fit, || bar.inc(1))?,
                );
            }
            (fit.series().clone(), fit.model().clone())
        };
        warnings.extend(
            (!except.is_empty()).then(|| "the regressors stay at their last values over the horizon".into()),
        );
        let forecast = if args.historical {
            forecast.clone().historical(paths.standardized_residuals())
        } else {
            forecast.clone()
        };
        let mut answer = Answer { warnings, ..describe(&forecast.run(&model.filter())?) };
        answer.json["model"] = model_json(&model);
        answer.sheets.insert(0, Sheet::new("", &[], [row!["model", model_name(&model)]]));
        intervals.iter().for_each(|intervals| add_intervals(&mut answer, intervals));
        Ok(answer)
    })
}

pub(crate) fn percent(level: models::Level) -> String {
    format!("{}%", (level.probability() * 1e12).round() / 1e10)
}

fn outlook_json(outlook: &Outlook) -> Value {
    let risk = |(risk, error): (&Risk, &Risk)| json!({ "level": risk.level.probability(), "position": risk.position.to_string(), "var": risk.var, "es": risk.es, "var_std_error": error.var, "es_std_error": error.es });
    json!({ "mean": outlook.mean, "volatility": outlook.volatility, "risk": outlook.risk.iter().zip(&outlook.risk_error).map(risk).collect::<Value>() })
}

pub(crate) fn describe(steps: &[ForecastStep]) -> Answer {
    let json = |step: &ForecastStep| {
        let mut json = outlook_json(&step.day);
        (json["horizon"], json["cumulative"]) = (step.horizon.into(), outlook_json(&step.cumulative));
        json
    };
    let (first, last) = (&steps[0].day, &steps[steps.len() - 1].cumulative);
    let name = |risk: &Risk| format!("{} {}", risk.position, percent(risk.level));
    let title = |what: &str, outlook: &Outlook| {
        format!("{what}: mean {}, volatility {}", figure(outlook.mean, 4), figure(outlook.volatility, 4))
    };
    let mut sheets = vec![Sheet::new(
        title("next day", first),
        &["loss", "VaR", "ES"],
        first.risk.iter().map(|r| row![name(r), figure(r.var, 4), figure(r.es, 4)]),
    )];
    if steps.len() > 1 {
        let rows = last.risk.iter().zip(&last.risk_error).map(|(r, e)| {
            row![name(r), figure(r.var, 4), figure(e.var, 2), figure(r.es, 4), figure(e.es, 2)]
        });
        sheets.push(Sheet::new(
            title(&format!("sum of {} days", steps.len()), last),
            &["loss", "VaR", "MC error", "ES", "MC error"],
            rows,
        ));
        let cells = |step: &ForecastStep| {
            row![step.horizon, figure(step.day.mean, 4), figure(step.day.volatility, 4)]
                .into_iter()
                .chain(step.day.risk.iter().map(|r| figure(r.var, 4)))
                .collect()
        };
        let mut days =
            Sheet::new("each day, with its VaR", &["day", "mean", "volatility"], steps.iter().map(cells));
        days.header.extend(first.risk.iter().map(name));
        sheets.push(days);
    }
    let figures = last.risk.iter().flat_map(|r| {
        [(format!("VaR {}", name(r)), figure(r.var, 4)), (format!("ES {}", name(r)), figure(r.es, 4))]
    });
    let brief = [("days".into(), steps.len().to_string()), ("volatility".into(), figure(last.volatility, 4))]
        .into_iter()
        .chain(figures)
        .collect();
    Answer {
        json: json!({ "steps": steps.iter().map(json).collect::<Value>() }),
        sheets,
        brief,
        ..Answer::default()
    }
}

fn add_intervals(answer: &mut Answer, result: &Bootstrapped) {
    let json = |i: Interval| json!({ "lower": i.lower, "median": i.median, "upper": i.upper });
    let risks = |risks: &[BootstrapRisk]| -> Value {
        risks.iter().map(|r| json!({ "level": r.level.probability(), "position": r.position.to_string(), "var": json(r.var), "es": r.es.map(json) })).collect()
    };
    let steps = result.steps.iter().map(|s| json!({ "horizon": s.horizon, "return": json(s.value), "volatility": json(s.volatility), "risk": risks(&s.risk), "cumulative_risk": risks(&s.cumulative_risk) }));
    answer.json["bootstrap"] =
        json!({ "coverage": 0.9, "failed_replicates": result.failed, "steps": steps.collect::<Value>() });
    let line =
        |name: String, i: Interval| row![name, figure(i.lower, 4), figure(i.median, 4), figure(i.upper, 4)];
    let volatilities =
        result.steps.iter().map(|step| line(format!("volatility, day {}", step.horizon), step.volatility));
    let last = &result.steps[result.steps.len() - 1];
    let risk = last
        .cumulative_risk
        .iter()
        .map(|r| line(format!("{}-day VaR, {} {}", last.horizon, r.position, percent(r.level)), r.var));
    answer.sheets.push(Sheet::new("", &["bootstrap", "5%", "median", "95%"], volatilities.chain(risk)));
    answer
        .warnings
        .extend((result.failed > 0).then(|| {
            format!("{} bootstrap replicates could not be fitted, and are left out", result.failed)
        }));
}
