//! `mixgarch report`: one HTML page that needs no network.

mod charts;

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use backtest::{Rolling, VarSummary};
use mixgarch::row;
use mixgarch::sheet::{Sheet, escape, figure};
use models::{Forecast, ForecastStep, Position};
use serde_json::json;
use series_io::Series;

use crate::args::{DataArgs, Global, LevelArgs, ModelArgs};
use crate::commands::forecast::percent;
use crate::commands::{self, Answer, Needs, each_series};
use crate::output::{check_paths, progress, write};

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// The page to write
    #[arg(long, default_value = "report.html")]
    out: PathBuf,
    /// The backtest's window [default: 1000, or half of a shorter series]
    #[arg(long)]
    window: Option<usize>,
    /// The backtest refits every so many days [default: 20, or enough for 250 refits]
    #[arg(long, value_name = "DAYS")]
    refit_every: Option<usize>,
    /// How many days the forecast covers
    #[arg(long, default_value_t = 10)]
    horizon: usize,
    #[command(flatten)]
    levels: LevelArgs,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    model: ModelArgs,
}

/// With a shorter window than this, a backtest says nothing.
const LEAST_WINDOW: usize = 100;

pub(crate) fn run(args: &Args, global: Global) -> Result<u8> {
    args.model.check()?;
    ensure!(args.out.as_os_str() != "-", "--out must name a file");
    check_paths(&[&args.data.source.file], &[&Some(args.out.clone())])?;
    each_series(
        &args.data,
        global,
        Needs { single: Some("a report"), except: &args.model.regressors() },
        &|table, series| {
            let spec = args.model.spec(table, series, global.seed)?;
            let len = series.values.len();
            let levels = &args.levels.level;
            let fit = spec.fit(&series.values)?.accepted()?;
            let steps =
                Forecast::new(args.horizon).levels(levels).seed(global.seed).run(&fit.model().filter())?;
            let window = args.window.or(Some((len / 2).min(1000)).filter(|&window| window >= LEAST_WINDOW));
            let every = args.refit_every.unwrap_or((len / 250).max(20));
            let rolling = |window: usize| {
                let bar = progress(len.saturating_sub(window));
                Rolling::new(window).refit_every(every).levels(levels).run_with_progress(
                    &spec,
                    &series.values,
                    || bar.inc(1),
                )
            };
            let run = window.map(rolling).transpose()?;
            let summaries = run.as_ref().map(|run| run.coverage()).transpose()?.unwrap_or_default();

            let mut parts = vec![
                ("Model", commands::fit::describe(&fit, series)),
                ("Forecast", commands::forecast::describe(&steps)),
            ];
            parts.extend(
                run.as_ref().map(|run| ("Backtest", commands::backtest::describe(run, &summaries, series))),
            );
            let warnings: Vec<String> = parts.iter().flat_map(|part| part.1.warnings.clone()).collect();
            let name = escape(&series.name);
            let file = args.data.source.file.file_name().unwrap_or_default().to_string_lossy();
            let mut page = format!(
                "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>Risk report: {name}</title><style>{}</style></head><body>\n<h1>Risk report: {name}</h1>\n<p class=\"source\">{}, {}</p>\n\
             <div class=\"summary\">{}</div>\n",
                include_str!("style.css"),
                escape(&file),
                escape(&series.to_string()),
                summary(series, &steps, &summaries),
            );
            let cautions: String = series
                .warnings
                .iter()
                .map(ToString::to_string)
                .chain(warnings.clone())
                .map(|text| format!("<li>{}</li>", escape(&text)))
                .collect();
            if !cautions.is_empty() {
                writeln!(page, "<ul class=\"warnings\">{cautions}</ul>")?;
            }
            page.push_str("<h2>Charts</h2><div class=\"columns\">\n");
            for (chart, caption) in charts::all(series, &fit, run.as_ref(), &steps) {
                writeln!(
                    page,
                    "<figure>{}<figcaption>{caption}</figcaption></figure>",
                    chart.svg()?.replacen(" xmlns=\"http://www.w3.org/2000/svg\"", "", 1)
                )?;
            }
            page.push_str("</div>\n");
            for (heading, answer) in &parts {
                let sheets: String =
                    answer.sheets.iter().map(|sheet| format!("<div>{}</div>", sheet.html())).collect();
                writeln!(page, "<h2>{heading}</h2><div class=\"columns\">{sheets}</div>")?;
            }
            let method = window
                .map(|window| {
                    format!("The backtest used a moving window of {window} days, refitted every {every}. ")
                })
                .unwrap_or_default();
            writeln!(
                page,
                "<p class=\"source\">{method}Made by mixgarch {}.</p></body></html>",
                env!("CARGO_PKG_VERSION")
            )?;
            write(&args.out, page.as_bytes())?;
            let path = args.out.display().to_string();
            Ok(Answer {
                sheets: vec![Sheet::new("", &[], [row!["wrote", path]])],
                json: json!({ "report": path, "model": commands::members::model_json(fit.model()) }),
                warnings,
                ..Answer::default()
            })
        },
    )
}

/// The answer in plain words.
fn summary(series: &Series, steps: &[ForecastStep], summaries: &[VarSummary]) -> String {
    let amount = |x: f64| format!("<b>{}{}</b>", figure(x, 3), if series.percent { "%" } else { "" });
    let risk = steps[0].day.risk[0];
    let short = steps[0].day.risk[1];
    let last = &steps[steps.len() - 1];
    let chance = percent(risk.level);
    let units = if series.percent { "" } else { " Figures are in the units of the returns." };
    let es = risk.es.map_or(String::new(), |es| {
        format!(" When it does, the loss averages {} (expected shortfall, ES).", amount(es))
    });
    let mut text = format!(
        "<p>Tomorrow, a long position has a {chance} chance of losing more than {} (value at risk, VaR).{es} \
         For a short position the VaR is {}. Over {} days the long VaR is {}.{units}</p>",
        amount(risk.var),
        amount(short.var),
        last.horizon,
        amount(last.cumulative.risk[0].var),
    );
    let Some(first) = summaries.iter().find(|summary| summary.position == Position::Long) else {
        return text
            + "<p><b class=\"rejected\">There is no backtest</b>: the series is too short to check these figures against.</p>";
    };
    let verdict = if first.passed() {
        "<b class=\"passed\">The backtest passed</b>"
    } else {
        "<b class=\"rejected\">The backtest failed</b>"
    };
    let expected = first.days as f64 * first.level.probability();
    let others = summaries[1..].iter().filter(|other| !other.passed());
    let others: Vec<String> =
        others.map(|other| format!("{} {}", other.position, percent(other.level))).collect();
    text += &format!(
        "<p>{verdict} for this VaR. In {} past one-day forecasts, the loss exceeded it on {} days; about {expected:.0} were expected.",
        first.days, first.violations
    );
    if !first.passed() {
        text += reason_for_failure(first);
    }
    text + &if others.is_empty() {
        "</p>".into()
    } else {
        format!(" It failed for: {}.</p>", others.join(", "))
    }
}

/// Which of the rate and the timing of the violations is at fault, by the test of each alone.
fn reason_for_failure(summary: &VarSummary) -> &'static str {
    let tests = summary.exact.unwrap_or(summary.asymptotic);
    let wrong_rate = tests.unconditional.p_value < 0.05;
    let dependent = tests.independence.p_value < 0.05;
    let repeats_by_chance = (summary.violations as f64).powi(2) / summary.days as f64;
    let clustered = dependent && summary.repeats as f64 > repeats_by_chance;
    match (wrong_rate, clustered) {
        (true, true) => " That count is too far off, and the days came too close together.",
        (true, false) => " That count is too far off.",
        (false, true) => " That count is plausible, but the days came too close together.",
        (false, false) if dependent => {
            " That count is plausible, but the days came more evenly than by chance."
        }
        (false, false) => {
            " Neither the count nor the spacing of those days is rejected alone, but together they are."
        }
    }
}
