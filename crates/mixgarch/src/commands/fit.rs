//! `mixgarch fit`.

use std::path::PathBuf;

use anyhow::Result;
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure, probability};
use models::{Estimate, Fit, Status, mcmc, nln};
use serde_json::{Value, json};
use series_io::Series;

use super::members::{explain_all, model_json, persistence, pool_notes, pool_sheets};
use super::{Answer, Needs, each_series};
use crate::args::{DataArgs, Global, ModelArgs};
use crate::input::day_labels;
use crate::output::{check_paths, csv, write};

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// Save the fitted model
    #[arg(long, value_name = "MODEL.json")]
    save: Option<PathBuf>,
    /// Write each day's mean, volatility and standardised residual
    #[arg(long, value_name = "OUT.csv")]
    series: Option<PathBuf>,
    /// Also sample the posterior, with four chains of this many draws
    #[arg(long, value_name = "DRAWS", num_args = 0..=1, default_missing_value = "2000")]
    mcmc: Option<usize>,
    /// Test normal shocks against the NLN mixture, with this many replicates if it needs them
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "199")]
    mixture_test: Option<usize>,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub(crate) fn run(args: &Args, global: Global) -> Result<u8> {
    args.model.check()?;
    check_paths(&[&args.data.source.file], &[&args.save, &args.series])?;
    let single = args.save.as_ref().map(|_| "--save").or(args.series.as_ref().map(|_| "--series"));
    each_series(&args.data, global, Needs { single, except: &args.model.regressors() }, &|table, series| {
        let fit = args.model.spec(table, series, global.seed)?.fit(&series.values)?;
        let mut answer = describe(&fit, series);
        if answer.failed {
            answer.warnings.extend(single.map(|_| "no file was written, since the fit failed".into()));
            return Ok(answer);
        }
        if let Some(draws) = args.mcmc {
            add_posterior(&mut answer, &mcmc::Sampler::new(draws).seed(global.seed).run(&fit)?);
        }
        if let Some(replicates) = args.mixture_test {
            add_mixture_test(
                &mut answer,
                &nln::mixture_test(fit.spec(), &series.values, replicates, global.seed)?,
            );
        }
        if let Some(path) = &args.save {
            write(path, fit.model().clone().with_source(crate::resume::source(series)).to_json().as_bytes())?;
        }
        for path in args.series.iter() {
            write(path, &days(&fit, series)?)?;
        }
        Ok(answer)
    })
}

fn estimates_json(estimates: &[Estimate]) -> Value {
    let entry = |e: &Estimate| {
        let fields = json!({
            "estimate": e.value, "std_error": e.std_error, "std_error_opg": e.std_error_opg,
            "std_error_robust": e.std_error_robust, "fixed": e.fixed, "z": e.z, "p_value": e.p_value, "note": e.note,
        });
        (e.name.clone(), fields)
    };
    estimates.iter().map(entry).collect()
}

/// The table of estimates, and under it any notes on them.
fn estimates_sheets(title: &str, estimates: &[Estimate]) -> Vec<Sheet> {
    let row = |e: &Estimate| {
        row![
            e.name,
            figure(e.value, 6),
            if e.fixed { "fixed".into() } else { figure(e.std_error, 4) },
            figure(e.std_error_robust, 4),
            e.z.map_or("-".into(), |z| format!("{z:.2}")),
            probability(e.p_value)
        ]
    };
    let header = [title, "estimate", "std. error", "robust s.e.", "robust z", "p"];
    let mut notes = Sheet::default();
    for group in estimates.chunk_by(|a, b| a.note == b.note) {
        let names: Vec<&str> = group.iter().map(|e| e.name.as_str()).collect();
        notes.rows.extend(group[0].note.as_ref().map(|note| row![format!("{}: {note}", names.join(", "))]));
    }
    let table = Sheet::new("", &header, estimates.iter().map(row));
    if notes.rows.is_empty() { vec![table] } else { vec![table, notes] }
}

/// The model's JSON, with what only a fit knows of each member.
fn fitted_model_json(fit: &Fit) -> Value {
    let mut json = model_json(fit.model());
    for (place, (_, member)) in fit.members().iter().enumerate() {
        let entry = &mut json["members"][place];
        entry["status"] = member.status().to_string().into();
        entry["log_likelihood"] = member.log_likelihood().into();
        entry["parameters"] = estimates_json(member.estimates());
    }
    json
}

pub(crate) fn describe(fit: &Fit, series: &Series) -> Answer {
    let model = fit.model();
    let persistence = persistence(fit.model());
    let half_life = persistence.and(model.half_life());
    let long_run = persistence.and(model.long_run_variance());
    let condition = model.stationarity_condition().filter(|_| model.laws().len() > 1);
    let (diagnostics, residuals) = super::diagnostics::diagnostics(fit);
    let mut json = json!({
        "observations": fit.observations(), "model": fitted_model_json(fit), "status": fit.status().to_string(),
        "log_likelihood": fit.log_likelihood(), "aic": fit.aic(), "bic": fit.bic(), "free_parameters": fit.free_parameters(),
        "parameters": estimates_json(fit.estimates()), "persistence": persistence,
        "decay_rate": persistence.and(model.decay_rate()), "half_life": half_life, "long_run_variance": long_run,
        "stationarity_condition": condition, "diagnostics": diagnostics,
    });
    let mut facts = vec![
        row!["model", model.name()],
        row!["start rule", model.start()],
        row!["status", format!("{}, on {} returns", fit.status(), fit.observations())],
        row![
            "log-likelihood",
            format!("{:.4}  (AIC {:.2}, BIC {:.2})", fit.log_likelihood(), fit.aic(), fit.bic())
        ],
        row!["persistence", figure(persistence, 5)],
    ];
    facts.extend(half_life.map(|days| row!["half-life", format!("{days:.1} days")]));
    facts.extend(long_run.map(|variance| row!["long-run volatility", figure(variance.sqrt(), 4)]));
    facts.extend(condition.map(|load| row!["sum of w·α/(1−β)", format!("{load:.4} (stationary below 1)")]));
    if let Some(shock) = model.laws()[0].mean().filter(|_| model.location_is_mode()) {
        let mean = format!(
            "{} volatilities {}",
            figure(shock.abs(), 3),
            if shock < 0.0 { "below" } else { "above" }
        );
        facts.push(row!["mu", format!("locates the mode; the mean lies {mean} it")]);
    }
    let mut sheets =
        [vec![Sheet::new("", &[], facts)], estimates_sheets("parameter", fit.estimates())].concat();
    if let Some((mixing, max_gradient)) = fit.mixing().zip(fit.max_gradient()) {
        let scales = mixing.scales();
        let weights = mixing.weights();
        json["mixing"] = json!({ "scales": scales, "weights": weights, "max_gradient": max_gradient });
        let line = |name: &str, values: &[f64]| {
            row![name].into_iter().chain(values.iter().map(|x| format!("{x:.4}"))).collect()
        };
        let title = format!("mixing law (gradient function at most {:.0e})", max_gradient.max(1e-6));
        sheets.push(Sheet::new(title, &[], [line("scale", scales), line("weight", weights)]));
    }
    if let Some(effects) = nln::mean_effects(fit) {
        let effects = [effects.risk_premium, effects.leverage];
        json["mean_effects"] = estimates_json(&effects);
        sheets.extend(estimates_sheets("effect of volatility", &effects));
    }
    sheets.push(residuals);
    sheets.extend(pool_sheets(model, "its forecasts pool these models"));
    let mut brief = vec![
        ("status".into(), fit.status().to_string()),
        ("n".into(), fit.observations().to_string()),
        ("log-lik".into(), format!("{:.2}", fit.log_likelihood())),
    ];
    brief.extend(
        fit.estimates()
            .iter()
            .map(|e| (e.name.clone(), figure(e.value, 4)))
            .chain([("persistence".into(), figure(persistence, 4))]),
    );
    Answer {
        json,
        sheets,
        brief,
        brief_notes: pool_notes(model),
        warnings: explain_all(&fit.warnings(), series),
        failed: fit.status() == Status::Failed,
    }
}

fn add_posterior(answer: &mut Answer, posteriors: &[mcmc::Posterior]) {
    let mut sheet =
        Sheet::new("", &["posterior", "mean", "std. dev.", "5%", "95%", "R-hat", "effective n"], []);
    for p in posteriors {
        let lower = p.interval.lower;
        let upper = p.interval.upper;
        answer.json["posterior"][&p.name] = json!({ "mean": p.mean, "std_dev": p.std_dev, "lower": lower, "median": p.interval.median, "upper": upper, "r_hat": p.r_hat, "effective_size": p.effective_size });
        sheet.rows.push(row![
            p.name,
            figure(p.mean, 4),
            figure(p.std_dev, 4),
            figure(lower, 4),
            figure(upper, 4),
            figure(p.r_hat, 4),
            p.effective_size.round()
        ]);
        if p.r_hat.is_none_or(|r_hat| r_hat > 1.05) {
            answer.warnings.push(format!("the chains disagree on {}: raise --mcmc", p.name));
        }
    }
    answer.sheets.push(sheet);
}

fn add_mixture_test(answer: &mut Answer, test: &nln::MixtureTest) {
    let first = test.symmetric;
    let simulated = test.simulated.as_ref();
    answer.json["mixture_test"] = json!({
        "lr_symmetric": first.statistic, "p_symmetric": first.p_value, "lr": test.statistic, "p_simulated": simulated.map(|law| law.p_value),
        "critical_values": simulated.map(|law| law.critical_values), "rejected": test.rejected,
    });
    let rows = [
        row!["against no skew", figure(first.statistic, 4), probability(first.p_value)],
        row![
            "against any skew (simulated)",
            figure(test.statistic, 4),
            probability(simulated.map(|law| law.p_value))
        ],
    ];
    answer.sheets.push(Sheet::new(
        "",
        &[if test.rejected { "normal shocks: rejected" } else { "normal shocks: not rejected" }, "LR", "p"],
        rows,
    ));
}

fn days(fit: &Fit, series: &Series) -> Result<Vec<u8>> {
    let paths = fit.series();
    let first = series.values.len() - fit.observations();
    let (heading, label) = day_labels(series);
    let mut header = row![heading, "return", "mean", "volatility", "standardized_residual"];
    let mut columns =
        vec![&series.values[first..], paths.means(), paths.volatilities(), paths.standardized_residuals()];
    for k in (0..paths.posteriors().len()).filter(|_| paths.posteriors().len() > 1) {
        header.extend(["variance", "posterior"].map(|name| format!("c{}.{name}", k + 1)));
        columns.extend([&paths.component_variances()[k][..], &paths.posteriors()[k]]);
    }
    if fit.members().iter().len() > 1 {
        let pooled = paths.pooled();
        header.extend(row!["pool.mean", "pool.volatility", "pool.standardized_residual"]);
        columns.extend([pooled.means(), pooled.volatilities(), pooled.standardized_residuals()]);
    }
    csv(
        &header,
        (0..fit.observations()).map(|t| {
            [label(first + t)].into_iter().chain(columns.iter().map(|column| column[t].to_string())).collect()
        }),
    )
}
