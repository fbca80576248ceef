//! `mixgarch compare`.

use anyhow::{Result, ensure};
use backtest::{Backtest, Position, Test, compare_var, diebold_mariano, quantile_losses};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure, probability};
use models::Fit;
use rayon::prelude::*;
use serde_json::json;

use super::backtest::Schedule;
use super::diagnostics::test_json;
use super::members::{explain_all, model_json, pool_sheets};
use super::{Answer, Needs, each_series};
use crate::args::{DataArgs, Global, ModelArgs};

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// Also rank out of sample, with a window of this many days
    #[arg(long)]
    window: Option<usize>,
    #[command(flatten)]
    schedule: Schedule,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    model: ModelArgs,
}

/// A preset, a recursion and a law, any of which may be left to its default.
type Choice<'a> = [Option<&'a str>; 3];

const USUAL: [[&str; 3]; 8] = [
    ["garch", "garch", "normal"],
    ["garch", "garch", "t"],
    ["garch", "garch", "skew-t"],
    ["garch", "gjr", "skew-t"],
    ["garch", "egarch", "skew-t"],
    ["garch", "garch", "skew-snm"],
    ["garch", "gjr", "skew-snm"],
    ["mt-garch", "garch", "t"],
];

/// Each model's name and options. All share one start rule.
fn candidates(args: &ModelArgs) -> Result<Vec<(String, ModelArgs)>> {
    let lists = [&args.model, &args.variance, &args.dist];
    let count = lists.iter().map(|list| list.len().max(1)).product::<usize>();
    ensure!(count <= 200, "that is {count} models, and the limit is 200");
    let combination = |mut index: usize| {
        lists.map(|list| {
            let place = index % list.len().max(1);
            index /= list.len().max(1);
            list.get(place).map(String::as_str)
        })
    };
    // With nothing to compare, the usual models fill in whatever was not given.
    let usual = |usual: &[&'static str; 3]| std::array::from_fn(|i| combination(0)[i].or(Some(usual[i])));
    let choices: Vec<Choice<'_>> = if count > 1 {
        (0..count).map(combination).collect()
    } else {
        args.model.first().map(|_| combination(0)).into_iter().collect()
    };
    let rivals = USUAL
        .iter()
        .filter(|_| count == 1)
        .map(|entry| if args.model.is_empty() { usual(entry) } else { entry.map(Some) });
    let mut all: Vec<(String, ModelArgs)> = Vec::new();
    for choice in choices.into_iter().chain(rivals) {
        let [model, variance, dist] = choice.map(|name| name.map(String::from).into_iter().collect());
        let mut own =
            ModelArgs { model, variance, dist, init: Some(args.init.unwrap_or_default()), ..args.clone() };
        own.components = own.components.filter(|_| {
            count > 1 && args.model.is_empty() || matches!(choice[0], Some("mt-garch" | "nm-garch"))
        });
        let (dist, variance, components) = own.parts();
        let name = format!(
            "{}{variance} {dist}",
            if components > 1 { format!("{components} x ") } else { String::new() }
        );
        if !dist.ends_with("snm") {
            own.min_scale = None;
            own.tail_guard = None;
        }
        if all.iter().all(|other| other.0 != name) {
            all.push((name, own));
        }
    }
    Ok(all)
}

struct Entry<'a> {
    name: &'a str,
    fit: Fit,
    run: Option<Backtest>,
}

pub(crate) fn run(args: &Args, global: Global) -> Result<u8> {
    let candidates = candidates(&args.model)?;
    each_series(
        &args.data,
        global,
        Needs { single: None, except: &args.model.regressors() },
        &|table, series| {
            let try_model = |options: &ModelArgs| -> Result<_> {
                let spec = options.spec(table, series, global.seed)?;
                Ok((
                    spec.fit(&series.values)?.accepted()?,
                    args.window.map(|window| args.schedule.run(&spec, &series.values, window)).transpose()?,
                ))
            };
            let mut entries = Vec::new();
            let mut errors = Vec::new();
            for ((name, _), result) in candidates
                .iter()
                .zip(candidates.par_iter().map(|candidate| try_model(&candidate.1)).collect::<Vec<_>>())
            {
                match result {
                    Ok((fit, run)) => entries.push(Entry { name, fit, run }),
                    Err(error) => errors.push((name, error)),
                }
            }
            if entries.is_empty() {
                return Err(errors.remove(0).1);
            }
            let mut warnings: Vec<String> =
                errors.iter().map(|(name, error)| format!("{name} is left out: {error:#}")).collect();
            for Entry { name, fit, run } in &entries {
                let rolling = run.iter().flat_map(|run| super::backtest::warnings(run, series));
                let own = explain_all(&fit.warnings(), series).into_iter().chain(rolling);
                warnings.extend(own.map(|warning| format!("{name}: {warning}")));
            }
            let mut answer = describe(entries);
            answer.warnings.splice(0..0, warnings);
            Ok(answer)
        },
    )
}

fn describe(mut entries: Vec<Entry<'_>>) -> Answer {
    // Out of sample, only the days that every model forecast count.
    let shared = entries.iter().flat_map(|entry| &entry.run).map(|run| run.days.len()).min().unwrap_or(0);
    for run in entries.iter_mut().flat_map(|entry| &mut entry.run) {
        drop(run.days.drain(..run.days.len() - shared));
    }
    let key = |entry: &Entry<'_>| entry.run.as_ref().map_or(entry.fit.aic(), |run| -run.log_score());
    entries.sort_by(|a, b| key(a).total_cmp(&key(b)));
    let tail_losses = |run: &Backtest| {
        let level = run.days.first()?.risk.first()?.level;
        quantile_losses(
            &run.column(|day| day.value),
            &run.column(|day| day.risk[0].var),
            level,
            Position::Long,
        )
        .ok()
    };
    let title = format!(
        "ranked by {}, all under the {} start",
        if shared > 0 { "log score out of sample" } else { "AIC" },
        entries[0].fit.model().start()
    );
    let mut ranking = Sheet::new(title, &["model", "k", "log-lik", "AIC", "BIC"], []);
    let mut models = Vec::new();
    let mut warnings = Vec::new();
    for (rank, Entry { name, fit, run }) in (1..).zip(&entries) {
        let mut cells = row![name, fit.free_parameters()];
        cells.extend([fit.log_likelihood(), fit.aic(), fit.bic()].map(|x| format!("{x:.2}")));
        let mut json = json!({
            "rank": rank, "name": name, "model": model_json(fit.model()), "status": fit.status().to_string(),
            "log_likelihood": fit.log_likelihood(), "aic": fit.aic(), "bic": fit.bic(), "free_parameters": fit.free_parameters(),
        });
        if let Some((run, best)) = run.as_ref().zip(entries[0].run.as_ref()) {
            let scores =
                diebold_mariano(&run.column(|day| -day.log_score), &best.column(|day| -day.log_score)).ok();
            let var = |run: &Backtest| run.column(|day| day.risk[0].var);
            let returns = run.column(|day| day.value);
            let level = run.days[0].risk[0].level;
            let tails = compare_var(&returns, &var(run), &var(best), level, Position::Long);
            if let Err(error @ backtest::Error::TooFew { .. }) = &tails {
                warnings = vec![format!("the gaps in quantile loss have no test: {error}")];
            }
            let tails = tails.ok();
            let loss = tail_losses(run).map(|losses| losses.iter().sum::<f64>() / losses.len() as f64);
            let p = |test: Option<Test>| probability(test.map(|test| test.p_value));
            let verdict = scores
                .map_or("-", |test| if test.p_value < 0.05 { "significant" } else { "not significant" });
            cells.extend(row![
                format!("{:.2}", run.log_score()),
                p(scores),
                verdict,
                figure(loss, 4),
                p(tails)
            ]);
            json["forecasts"] = shared.into();
            json["failed_windows"] = run.failures.len().into();
            json["log_score"] = run.log_score().into();
            json["quantile_loss"] = loss.into();
            json["log_score_test"] = test_json(scores);
            json["quantile_loss_test"] = test_json(tails);
        }
        ranking.rows.push(cells);
        models.push(json);
    }
    ranking.header.extend(
        row!["log score", "p", "gap to first", "quantile loss", "p"].into_iter().filter(|_| shared > 0),
    );

    let mut nested = Sheet::new("likelihood ratios", &["model", "against", "LR", "df", "p"], []);
    let mut ratios = Vec::new();
    for big in &entries {
        let tests =
            entries.iter().filter_map(|small| Some((small.name, big.fit.likelihood_ratio(&small.fit).ok()?)));
        if let Some((small, test)) = tests.min_by_key(|(_, test)| test.degrees_of_freedom) {
            let p_value = test.is_regular.then_some(test.p_value);
            let statistic = format!("{:.2}", test.statistic);
            nested.rows.push(row![big.name, small, statistic, test.degrees_of_freedom, probability(p_value)]);
            if !test.is_regular {
                nested.title =
                    "likelihood ratios (no p where a parameter loses its meaning, since χ² then fails)"
                        .into();
            }
            ratios.push(json!({ "model": big.name, "against": small, "statistic": test.statistic, "degrees_of_freedom": test.degrees_of_freedom, "p_value": p_value }));
        }
    }
    let mut sheets: Vec<Sheet> =
        [ranking, nested].into_iter().filter(|sheet| !sheet.rows.is_empty()).collect();
    for Entry { name, fit, .. } in &entries {
        let title = format!("{name} has the likelihood of member 1, and forecasts as this pool");
        sheets.extend(pool_sheets(fit.model(), &title));
    }
    Answer {
        json: json!({ "models": models, "likelihood_ratios": ratios }),
        sheets,
        warnings,
        ..Answer::default()
    }
}
