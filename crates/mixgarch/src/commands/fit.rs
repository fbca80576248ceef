//! `mixgarch fit`.

use std::path::PathBuf;

use anyhow::Result;
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure, probability};
use models::{Estimate, Fit, Model, Predictive, Status, mcmc, nln};
use serde_json::{Value, json};
use series_io::Series;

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
        let mut answer = describe(&fit);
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
        args.save.iter().try_for_each(|path| write(path, fit.model().to_json().as_bytes()))?;
        args.series.iter().try_for_each(|path| write(path, &days(&fit, series)?))?;
        Ok(answer)
    })
}

pub(crate) fn model_json(model: &Model) -> Value {
    json!({
        "mean": model.mean().to_string(), "variance": model.variance().name(), "order": model.variance().order(),
        "dist": model.law_name(), "init": model.start().to_string(), "in_mean": model.mean().has_in_mean(),
        "components": model.laws().len(),
    })
}

pub(crate) fn model_name(model: &Model) -> String {
    let ((p, q), count) = (model.variance().order(), model.laws().len());
    let (copies, premium) = (
        if count > 1 { format!("{count} x ") } else { String::new() },
        if model.mean().has_in_mean() { " with volatility" } else { "" },
    );
    format!(
        "{copies}{}({p},{q}), {} shocks, {} mean{premium}",
        model.variance().name().to_uppercase(),
        model.law_name(),
        model.mean()
    )
}

fn estimates(title: &str, estimates: &[Estimate]) -> (Value, Sheet) {
    let json = |e: &Estimate| {
        let fields = json!({ "estimate": e.value, "std_error": e.std_error, "std_error_opg": e.std_error_opg, "std_error_robust": e.std_error_robust, "fixed": e.fixed });
        (e.name.clone(), fields)
    };
    let row = |e: &Estimate| {
        // Zero means nothing for a parameter of the law or a starting variance.
        let testable =
            !["shape", "skew", "weight", "ratio", "initial_variance", "power", "damping", "zero_mass"]
                .iter()
                .any(|name| e.name.ends_with(name));
        let z = e.std_error_robust.filter(|_| testable).map(|error| e.value / error);
        let error = if e.fixed { "fixed".into() } else { figure(e.std_error, 4) };
        row![
            e.name,
            figure(e.value, 6),
            error,
            figure(e.std_error_robust, 4),
            z.map_or("-".into(), |z| format!("{z:.2}")),
            probability(z.map(|z| 2.0 * dists::Normal.sf(z.abs())))
        ]
    };
    let header = [title, "estimate", "std. error", "robust s.e.", "robust z", "p"];
    (estimates.iter().map(json).collect(), Sheet::new("", &header, estimates.iter().map(row)))
}

pub(crate) fn describe(fit: &Fit) -> Answer {
    let (model, (parameters, table)) = (fit.model(), estimates("parameter", fit.estimates()));
    let (persistence, half_life, long_run) =
        (model.persistence(), model.half_life(), model.long_run_variance());
    let condition = model.stationarity_condition().filter(|_| model.laws().len() > 1);
    let (diagnostics, residuals) = super::diagnostics::diagnostics(fit.series().standardized_residuals());
    let mut json = json!({
        "observations": fit.observations(), "model": model_json(model), "status": fit.status().to_string(),
        "log_likelihood": fit.log_likelihood(), "aic": fit.aic(), "bic": fit.bic(), "free_parameters": fit.free_parameters(),
        "parameters": parameters, "persistence": persistence, "half_life": half_life, "long_run_variance": long_run,
        "stationarity_condition": condition, "diagnostics": diagnostics,
    });
    let mut facts = vec![
        row!["model", model_name(model)],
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
    let mut sheets = vec![Sheet::new("", &[], facts), table];
    if let Some((mixing, max_gradient)) = fit.mixing().zip(fit.max_gradient()) {
        let (scales, weights) = (mixing.scales(), mixing.weights());
        json["mixing"] = json!({ "scales": scales, "weights": weights, "max_gradient": max_gradient });
        let line = |name: &str, values: &[f64]| {
            row![name].into_iter().chain(values.iter().map(|x| format!("{x:.4}"))).collect()
        };
        let title = format!("mixing law (gradient function at most {:.0e})", max_gradient.max(1e-6));
        sheets.push(Sheet::new(title, &[], [line("scale", scales), line("weight", weights)]));
    }
    if let Some(effects) = nln::mean_effects(fit) {
        let (effects, sheet) = estimates("effect of volatility", &[effects.risk_premium, effects.leverage]);
        json["mean_effects"] = effects;
        sheets.push(sheet);
    }
    sheets.push(residuals);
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
        warnings: fit.warnings().iter().map(ToString::to_string).collect(),
        failed: fit.status() == Status::Failed,
    }
}

fn add_posterior(answer: &mut Answer, posteriors: &[mcmc::Posterior]) {
    let mut sheet =
        Sheet::new("", &["posterior", "mean", "std. dev.", "5%", "95%", "R-hat", "effective n"], []);
    for p in posteriors {
        let (lower, upper) = (p.interval.lower, p.interval.upper);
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
        answer.warnings.extend(
            p.r_hat
                .is_none_or(|r_hat| r_hat > 1.05)
                .then(|| format!("the chains disagree on {}: raise --mcmc", p.name)),
        );
    }
    answer.sheets.push(sheet);
}

fn add_mixture_test(answer: &mut Answer, test: &nln::MixtureTest) {
    let (first, simulated) = (test.symmetric, test.simulated.as_ref());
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
    let (paths, first, (heading, label)) =
        (fit.series(), series.values.len() - fit.observations(), day_labels(series));
    let mut header = row![heading, "return", "mean", "volatility", "standardized_residual"];
    let mut columns =
        vec![&series.values[first..], paths.means(), paths.volatilities(), paths.standardized_residuals()];
    for k in (0..paths.posteriors().len()).filter(|_| paths.posteriors().len() > 1) {
        header.extend(["variance", "posterior"].map(|name| format!("c{}.{name}", k + 1)));
        columns.extend([&paths.component_variances()[k][..], &paths.posteriors()[k]]);
    }
    csv(
        &header,
        (0..fit.observations()).map(|t| {
            [label(first + t)].into_iter().chain(columns.iter().map(|column| column[t].to_string())).collect()
        }),
    )
}
