//! The tables of a fit.

use analysis::{Diagnostics, FitResult, FittedMixing, Regimes};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure, probability};
use models::Estimate;
use models::mcmc::Posterior;
use models::nln::MixtureTest;

use crate::tables::cells::{basis_brief, basis_row, gradient_bound, labelled_row, p_value};
use crate::tables::model::{pool_sheets, prior_row};

pub(crate) fn sheets(result: &FitResult) -> Vec<Sheet> {
    let mut sheets = lead_sheets(result, result.mixing.as_ref());
    sheets.extend(pool_sheets(&result.model, "its forecasts pool these models"));
    if let Some(posteriors) = &result.posterior {
        sheets.push(posterior(posteriors));
    }
    if let Some(test) = &result.mixture_test {
        sheets.push(mixture_test(test));
    }
    sheets
}

/// The tables of the lead alone. That of its `mixing` law is too wide for a page, so the report gives none.
pub(crate) fn lead_sheets(result: &FitResult, mixing: Option<&FittedMixing>) -> Vec<Sheet> {
    let mut sheets = vec![facts(result)];
    sheets.extend(estimates("parameter", &result.parameters));
    sheets.extend(mixing.map(mixing_law));
    if let Some(chain) = &result.regimes {
        sheets.push(regimes(chain, result.basis.period.noun()));
    }
    if let Some(effects) = &result.mean_effects {
        let effects = [effects.risk_premium.clone(), effects.leverage.clone()];
        sheets.extend(estimates("effect of volatility", &effects));
    }
    sheets.push(diagnostics(&result.diagnostics));
    sheets
}

pub(crate) fn brief(result: &FitResult) -> Vec<(String, String)> {
    let mut brief = basis_brief(&result.basis);
    brief.extend([
        ("status".into(), result.status.to_string()),
        ("n".into(), result.observations.to_string()),
        ("log-lik".into(), format!("{:.2}", result.log_likelihood)),
    ]);
    for estimate in &result.parameters {
        brief.push((estimate.name.clone(), figure(estimate.value, 4)));
    }
    brief.push(("persistence".into(), figure(result.persistence, 4)));
    brief
}

fn facts(result: &FitResult) -> Sheet {
    let FitResult { log_likelihood, aic, bic, .. } = result;
    let mut rows = vec![basis_row(&result.basis), row!["model", result.model.parts.name]];
    if result.model.is_auto() {
        rows.push(row!["figures of", format!("member 1: {}", result.model.members[0].parts.name)]);
    }
    rows.extend(prior_row(&result.model));
    rows.extend([
        row!["start rule", result.model.parts.init],
        row!["status", format!("{}, on {} returns", result.status, result.observations)],
        row!["log-likelihood", format!("{log_likelihood:.4}  (AIC {aic:.2}, BIC {bic:.2})")],
    ]);
    if let Some(log_prior) = result.log_prior {
        rows.push(row!["log prior", format!("{log_prior:.4}  (the estimates are the posterior mode)")]);
    }
    rows.push(row!["persistence", figure(result.persistence, 5)]);
    if let Some(periods) = result.half_life {
        rows.push(row!["half-life", format!("{periods:.1} {}s", result.basis.period.noun())]);
    }
    if let Some(variance) = result.long_run_variance {
        rows.push(row!["long-run volatility", figure(variance.sqrt(), 4)]);
    }
    if let Some(reason) = result.why_no_long_run {
        rows.push(row!["long-run volatility", format!("none given: {reason}")]);
    }
    if let Some(measure) = &result.measure {
        let [scale, constant, h, square, noise] =
            [measure.scale, measure.constant, measure.of_variance, measure.of_square, measure.noise]
                .map(|x| figure(x, 3));
        let law = format!("expected at {constant} + {h}·h + {square}·e², with log-normal noise of {noise}");
        rows.push(row!["measure", format!("{}, times {scale}; {law}", measure.name)]);
    }
    if let Some(sum) = result.stationarity_condition {
        rows.push(row!["sum of w·α/(1−β)", format!("{sum:.4} (stationary below 1)")]);
    }
    if let Some(gap) = result.mean_above_mode {
        let size = figure(gap.abs(), 3);
        let side = if gap < 0.0 { "below" } else { "above" };
        rows.push(row!["mu", format!("locates the mode; the mean lies {size} volatilities {side} it")]);
    }
    Sheet::new("", &[], rows)
}

/// The table of estimates, and under it any notes on them.
fn estimates(heading: &str, estimates: &[Estimate]) -> Vec<Sheet> {
    let mut table = Sheet::new("", &[heading, "estimate", "std. error", "robust s.e.", "robust z", "p"], []);
    for estimate in estimates {
        table.rows.push(row![
            estimate.name,
            figure(estimate.value, 6),
            if estimate.fixed { "fixed".into() } else { figure(estimate.std_error, 4) },
            figure(estimate.std_error_robust, 4),
            estimate.z.map_or("-".into(), |z| format!("{z:.2}")),
            probability(estimate.p_value)
        ]);
    }
    let mut notes = Sheet::default();
    for neighbours in estimates.chunk_by(|a, b| a.note == b.note) {
        if let Some(note) = &neighbours[0].note {
            let names: Vec<&str> = neighbours.iter().map(|estimate| estimate.name.as_str()).collect();
            let is_of_all = names.len() > 1 && names.len() == estimates.len();
            notes.rows.push(row![if is_of_all {
                note.clone()
            } else {
                format!("{}: {note}", names.join(", "))
            }]);
        }
    }
    if notes.rows.is_empty() { vec![table] } else { vec![table, notes] }
}

fn mixing_law(mixing: &FittedMixing) -> Sheet {
    /// A shrunk law has some weight on every scale of its grid. Below this, one would print as zero.
    const LEAST_SHOWN: f64 = 5e-5;
    let mut title = format!("mixing law (gradient function at most {})", gradient_bound(mixing.max_gradient));
    let mut points: Vec<(&f64, &f64)> = mixing.law.scales.iter().zip(&mixing.law.weights).collect();
    if let Some(worth) = mixing.law.shrunk_by {
        title += &format!(", shrunk toward the t's as if by {worth} returns; its main scales");
        points.retain(|(_, weight)| **weight >= LEAST_SHOWN);
    }
    let scales = labelled_row("scale", &points, |(scale, _)| format!("{scale:.4}"));
    let weights = labelled_row("weight", &points, |(_, weight)| format!("{weight:.4}"));
    Sheet::new(title, &[], [scales, weights])
}

fn regimes(regimes: &Regimes, period: &str) -> Sheet {
    let header = [
        "regime",
        &format!("lasts, in {period}s"),
        &format!("share of {period}s"),
        &format!("chance next {period}"),
    ];
    let mut sheet = Sheet::new("", &header, []);
    for (k, moves) in regimes.transition_matrix.iter().enumerate() {
        sheet.header.push(format!("to c{}", k + 1));
        let mut cells = row![format!("c{}", k + 1), figure(regimes.expected_durations[k], 4)];
        let chances = [regimes.long_run_shares[k], regimes.next_probabilities[k]]
            .into_iter()
            .chain(moves.iter().copied());
        cells.extend(chances.map(|chance| format!("{chance:.4}")));
        sheet.rows.push(cells);
    }
    sheet
}

fn diagnostics(diagnostics: &Diagnostics) -> Sheet {
    let Diagnostics { lags, degrees_of_freedom, squares_lags, arch_lm_lags, .. } = diagnostics;
    let freedom =
        if degrees_of_freedom == lags { String::new() } else { format!(", {degrees_of_freedom} df") };
    let tests = [
        (format!("Box-Pierce({lags}){freedom}"), diagnostics.box_pierce),
        (format!("Ljung-Box({lags}){freedom}"), diagnostics.ljung_box),
        (format!("Ljung-Box({squares_lags}), squares"), diagnostics.ljung_box_squares),
        (format!("ARCH-LM({arch_lm_lags})"), diagnostics.arch_lm),
        ("sign bias, joint".into(), diagnostics.sign_bias),
    ];
    let mut rows = vec![
        row!["skewness", figure(diagnostics.skewness, 4), ""],
        row!["excess kurtosis", figure(diagnostics.excess_kurtosis, 4), ""],
    ];
    for (name, test) in tests {
        rows.push(row![name, figure(test.map(|test| test.statistic), 4), p_value(test)]);
    }
    Sheet::new("", &["standardised residuals", "statistic", "p"], rows)
}

fn posterior(posteriors: &[Posterior]) -> Sheet {
    let rows = posteriors.iter().map(|posterior| {
        row![
            posterior.name,
            figure(posterior.mean, 4),
            figure(posterior.std_dev, 4),
            figure(posterior.interval.lower, 4),
            figure(posterior.interval.upper, 4),
            figure(posterior.r_hat, 4),
            posterior.effective_size.round()
        ]
    });
    Sheet::new("", &["posterior", "mean", "std. dev.", "5%", "95%", "R-hat", "effective n"], rows)
}

fn mixture_test(test: &MixtureTest) -> Sheet {
    let verdict = if test.rejected { "normal shocks: rejected" } else { "normal shocks: not rejected" };
    let simulated_p = test.simulated.as_ref().map(|null| null.p_value);
    let rows = [
        row!["against no skew", figure(test.symmetric.statistic, 4), probability(test.symmetric.p_value)],
        row!["against any skew (simulated)", figure(test.statistic, 4), probability(simulated_p)],
    ];
    Sheet::new("", &[verdict, "LR", "p"], rows)
}
