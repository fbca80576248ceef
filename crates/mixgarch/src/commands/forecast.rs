//! `mixgarch forecast`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};
use models::{
    Bootstrap, BootstrapRisk, Bootstrapped, Forecast, ForecastStep, Interval, Model, Outlook, Risk,
};
use serde_json::{Value, json};
use series_io::Series;

use super::members::{explain_all, model_json, model_sheets, pool_notes};
use super::{Answer, Needs, each_series};
use crate::args::{DataArgs, Global, LevelArgs, ModelArgs};
use crate::input::saved_model;
use crate::output::progress;
use crate::resume::resume;

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// Use this saved model, unchanged; it carries on from its last date, so the file needs only the days since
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
    let data = DataArgs { like: saved.as_ref().and_then(Model::source).cloned(), ..args.data.clone() };
    let settings = Forecast::new(args.horizon).levels(&args.levels.level).paths(args.paths).seed(global.seed);
    each_series(&data, global, Needs { single: None, except: &except }, &|table, series| {
        let mut forecast = settings.clone();
        if let Some(saved) = &saved {
            let resumed = resume(saved, table, series)?;
            if args.historical {
                let few = "--historical draws from the file's own returns, and it has only a few: give the whole series";
                forecast = forecast.historical(&resumed.residuals.context(few)?);
            }
            let mut answer = answer(args, &forecast, &resumed.model, series)?;
            answer.warnings.splice(0..0, resumed.warnings);
            return Ok(answer);
        }
        let fit = args.model.spec(table, series, global.seed)?.fit(&series.values)?.accepted()?;
        if args.historical {
            forecast = forecast.historical(fit.series().pooled().standardized_residuals());
        }
        let mut answer = answer(args, &forecast, fit.model(), series)?;
        if let Some(replicates) = args.bootstrap {
            let bar = progress(replicates);
            let result = Bootstrap::new(forecast, replicates).run_with_progress(&fit, || bar.inc(1))?;
            add_intervals(&mut answer, &result, replicates);
        }
        Ok(answer)
    })
}

/// The forecast, with all that produced it.
fn answer(args: &Args, forecast: &Forecast, model: &Model, series: &Series) -> Result<Answer> {
    let mut answer = describe(&forecast.run(&model.filter())?);
    answer.json["model"] = model_json(model);
    answer.json["historical"] = args.historical.into();
    if args.historical {
        let shocks = row!["VaR and ES", "from the model's past residuals (filtered historical simulation)"];
        answer.sheets.insert(0, Sheet::new("", &[], [shocks]));
    }
    answer.sheets.splice(0..0, model_sheets(model, "the forecast pools these models"));
    answer.brief_notes = pool_notes(model);
    answer.warnings.splice(0..0, explain_all(&model.warnings(), series));
    Ok(answer)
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
        json["horizon"] = step.horizon.into();
        json["cumulative"] = outlook_json(&step.cumulative);
        json
    };
    let first = &steps[0].day;
    let last = &steps[steps.len() - 1].cumulative;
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
        warnings: steps.iter().flat_map(|step| &step.warnings).map(ToString::to_string).collect(),
        ..Answer::default()
    }
}

fn add_intervals(answer: &mut Answer, result: &Bootstrapped, replicates: usize) {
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
    let risk = last.cumulative_risk.iter().flat_map(|r| {
        let name = |what: &str| format!("{}-day {what}, {} {}", last.horizon, r.position, percent(r.level));
        [line(name("VaR"), r.var)].into_iter().chain(r.es.map(|es| line(name("ES"), es)))
    });
    answer.sheets.push(Sheet::new("", &["bootstrap", "5%", "median", "95%"], volatilities.chain(risk)));
    if result.failed > 0 {
        answer
            .warnings
            .push(format!("{} bootstrap replicates could not be fitted, and are left out", result.failed));
    }
    // A few do so under any model with heavy tails.
    if 10 * result.exploded > replicates {
        answer.warnings.push(format!(
            "{} of the bootstrap's series exploded and were drawn again, so its intervals are rough: the model is \
             not stationary, which --max-persistence 0.999 prevents",
            result.exploded
        ));
    }
}
