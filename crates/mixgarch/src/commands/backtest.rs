//! `mixgarch backtest`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use backtest::{Backtest, Day, Forecaster, Rolling, VarSummary, berkowitz, volatility_losses};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure, probability};
use models::{Model, Spec};
use serde_json::json;
use series_io::Series;

use super::diagnostics::test_json;
use super::members::{explain_all, model_json, model_sheets, pool_notes};
use super::{Answer, Needs, coverage, each_series};
use crate::args::{DataArgs, Global, LevelArgs, ModelArgs};
use crate::input::day_labels;
use crate::output::{check_paths, csv, progress, write};

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// How many days each fit sees
    #[arg(long, default_value_t = 1000)]
    window: usize,
    #[command(flatten)]
    schedule: Schedule,
    /// Write each day's forecast
    #[arg(long, value_name = "OUT.csv")]
    series: Option<PathBuf>,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    model: ModelArgs,
}

#[derive(Debug, clap::Args)]
pub(crate) struct Schedule {
    /// Refit every so many days
    #[arg(long, value_name = "DAYS", default_value_t = 1)]
    pub(crate) refit_every: usize,
    /// Let the window grow instead of move
    #[arg(long)]
    expanding: bool,
    #[command(flatten)]
    pub(crate) levels: LevelArgs,
}

impl Schedule {
    pub(crate) fn run(&self, spec: &Spec, returns: &[f64], window: usize) -> Result<Backtest> {
        let least = (3 * spec.parameter_names().len()).max(30);
        ensure!(
            window >= least,
            "a window of {window} returns is too short for this model: --window must be at least {least}"
        );
        ensure!(self.refit_every > 0, "--refit-every must be at least 1");
        ensure!(
            returns.len() > window.saturating_add(1),
            "{} returns leave nothing to forecast after a window of {window}: use a shorter --window",
            returns.len()
        );
        let bar = progress(returns.len() - window);
        let rolling = Rolling::new(window).refit_every(self.refit_every).expanding(self.expanding);
        Ok(rolling.levels(&self.levels.level).run_with_progress(spec, returns, || bar.inc(1))?)
    }

    /// The model of the last window that could be fitted.
    fn last_model(&self, spec: &Spec, returns: &[f64], window: usize) -> Option<Model> {
        let fit = |t: usize| {
            Forecaster::fit(spec, &returns[..t], if self.expanding { 0 } else { t - window }, None).ok()
        };
        let state = (window..returns.len()).step_by(self.refit_every).rev().find_map(fit)?;
        Some(state.fit().model().clone())
    }
}

pub(crate) fn run(args: &Args, global: Global) -> Result<u8> {
    args.model.check()?;
    check_paths(&[&args.data.source.file], &[&args.series])?;
    let needs = Needs { single: args.series.as_ref().map(|_| "--series"), except: &args.model.regressors() };
    each_series(&args.data, global, needs, &|table, series| {
        let spec = args.model.spec(table, series, global.seed)?;
        let run = args.schedule.run(&spec, &series.values, args.window)?;
        for path in args.series.iter() {
            write(path, &days(&run, series)?)?;
        }
        let mut answer = describe(&run, &run.coverage()?, series);
        if let Some(model) = args.schedule.last_model(&spec, &series.values, args.window) {
            answer.json["model"] = model_json(&model);
            let sheets = model_sheets(&model, "the forecasts pool these models, shown as in the last window");
            answer.sheets.splice(0..0, sheets);
            answer.brief_notes = pool_notes(&model);
            let warnings = explain_all(&model.warnings(), series);
            answer.warnings.extend(warnings.iter().map(|warning| format!("in the last window: {warning}")));
        }
        Ok(answer)
    })
}

pub(crate) fn describe(run: &Backtest, summaries: &[VarSummary], series: &Series) -> Answer {
    let mut answer = coverage::describe(summaries);
    let density = berkowitz(&run.column(|day| day.transform)).ok();
    let losses =
        volatility_losses(&run.column(|day| day.value - day.mean), &run.column(|day| day.volatility.powi(2)))
            .ok();
    answer.json = json!({
        "forecasts": run.days.len(), "failed_windows": run.failures.len(), "log_score": run.log_score(),
        "mean_log_likelihood": run.mean_log_likelihood(), "coverage": answer.json["coverage"], "berkowitz": test_json(density),
        "volatility_losses": losses.map(|l| json!({ "nmse": l.nmse, "nmae": l.nmae, "hit_rate": l.hit_rate, "llos": l.llos, "gmle": l.gmle })),
    });
    let mut facts = vec![
        row!["forecasts", run.days.len()],
        row!["failed windows", run.failures.len()],
        row!["log score", format!("{:.2}", run.log_score())],
        row!["mean log-likelihood", figure(run.mean_log_likelihood(), 6)],
        row!["Berkowitz p", probability(density.map(|test| test.p_value))],
    ];
    facts.extend(losses.map(|l| {
        row![
            "volatility",
            format!(
                "NMSE {:.3}, NMAE {:.3}, hit rate {:.3}, LLOS {:.3}, GMLE {:.3}",
                l.nmse, l.nmae, l.hit_rate, l.llos, l.gmle
            )
        ]
    }));
    answer.brief.splice(0..0, facts[..3].iter().map(|fact| (fact[0].clone(), fact[1].clone())));
    answer.sheets.insert(0, Sheet::new("", &[], facts));
    answer.warnings = warnings(run, series);
    answer
}

pub(super) fn warnings(run: &Backtest, series: &Series) -> Vec<String> {
    /// Nearer to the median than this level, a VaR can rightly be a gain.
    const TAIL: f64 = 0.1;
    let (_, label) = day_labels(series);
    let mut warnings = Vec::new();
    if let Some(backtest::Failure { index: first, cause, .. }) = run.failures.first() {
        let count = run.failures.len();
        warnings.push(format!("{count} windows could not be fitted, so the last good parameters, if any, were carried; the first was for {}: {cause}", label(*first)));
    }
    // Each text once, with the first day that it concerns and the number of windows.
    let mut repeated: Vec<(&str, usize, usize)> = Vec::new();
    for (day, text) in &run.warnings {
        match repeated.iter_mut().find(|entry| entry.0 == text) {
            Some((_, _, count)) => *count += 1,
            None => repeated.push((text, *day, 1)),
        }
    }
    for (text, first, count) in repeated {
        warnings.push(format!("in {count} of the windows, the first for {}: {text}", label(first)));
    }
    let has_no_loss =
        |day: &&Day| day.risk.iter().any(|risk| risk.level.probability() <= TAIL && risk.var < 0.0);
    if let Some(first) = run.days.iter().find(has_no_loss) {
        warnings.push(format!(
            "on {} days a VaR is negative, since the mean outweighs the volatility; on the first, {}, they are {} and {}",
            run.days.iter().filter(has_no_loss).count(),
            label(first.index),
            figure(first.mean, 3),
            figure(first.volatility, 3)
        ));
    }
    warnings.extend(absurd_volatility(run, series));
    if let Some(day) = run.days.iter().find(|day| day.log_score == f64::NEG_INFINITY) {
        warnings.push(format!(
            "the return of {} is outside the forecast's support, so the log score is minus infinity",
            label(day.index)
        ));
    }
    warnings
}

fn absurd_volatility(run: &Backtest, series: &Series) -> Option<String> {
    /// No calm and no crisis takes a volatility this many times from its median.
    const ABSURD: f64 = 100.0;
    let mut volatilities = run.column(|day| day.volatility);
    volatilities.sort_by(f64::total_cmp);
    let usual = volatilities[volatilities.len() / 2];
    let mut days = run.days.iter().filter(|day| !(usual / ABSURD..usual * ABSURD).contains(&day.volatility));
    let first = days.next()?;
    let cause = if first.volatility < usual {
        "the variance was on its floor, as a regressor with a negative slope or stale prices can leave it"
    } else {
        "it followed a huge shock"
    };
    Some(format!(
        "on {} days the volatility is far from its median, {}; on the first, {}, it is {}: {cause}",
        1 + days.count(),
        figure(usual, 3),
        day_labels(series).1(first.index),
        figure(first.volatility, 3)
    ))
}

fn days(run: &Backtest, series: &Series) -> Result<Vec<u8>> {
    let (heading, label) = day_labels(series);
    let mut header = row![heading, "return", "mean", "volatility", "log_score"];
    header.extend(
        run.days[0]
            .risk
            .iter()
            .flat_map(|risk| ["var", "es"].map(|kind| format!("{kind}_{}_{}", risk.position, risk.level))),
    );
    header.extend(row!["transform", "status"]);
    let cells = |day: &Day| {
        let risk = day
            .risk
            .iter()
            .flat_map(|risk| [risk.var.to_string(), risk.es.map(|es| es.to_string()).unwrap_or_default()]);
        row![label(day.index), day.value, day.mean, day.volatility, day.log_score]
            .into_iter()
            .chain(risk)
            .chain(row![day.transform, day.status])
            .collect()
    };
    csv(&header, run.days.iter().map(cells))
}
