//! Putting fitted models in order, and testing the gaps between them.

use backtest::{Backtest, Position, compare_var, diebold_mariano, model_confidence_set, quantile_losses};
use models::Fit;

use crate::compare::result::{NestedTest, OutOfSample, RankedModel};
use crate::summary::ModelSummary;

/// The level of Hansen, Lunde and Nason's own examples: a set of 90%.
const CONFIDENCE_SET_LEVEL: f64 = 0.1;

/// A model that could be fitted, with its rolling forecasts if there is a window.
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) fit: Fit,
    pub(super) run: Option<Backtest>,
    /// Those that are about neither the fit nor the run.
    pub(super) warnings: Vec<String>,
}

impl Entry {
    /// What the ranking goes by. Lower is better.
    fn loss(&self) -> f64 {
        match &self.run {
            Some(run) => -run.log_score(),
            None => self.fit.aic(),
        }
    }
}

/// Puts the best first. Out of sample, it keeps only the days that every model forecast.
pub(super) fn sort(entries: &mut [Entry]) {
    let runs = entries.iter().filter_map(|entry| entry.run.as_ref());
    let shared_days = runs.map(|run| run.days.len()).min().unwrap_or(0);
    for run in entries.iter_mut().filter_map(|entry| entry.run.as_mut()) {
        let surplus = run.days.len() - shared_days;
        run.days.drain(..surplus);
    }
    entries.sort_by(|a, b| a.loss().total_cmp(&b.loss()));
}

/// Describes entries that are in order, and adds to `warnings` why a test is missing.
pub(super) fn ranked_models(entries: &[Entry], seed: u64, warnings: &mut Vec<String>) -> Vec<RankedModel> {
    let p_values = confidence_set(entries, seed, warnings);
    let mut models = Vec::new();
    let mut untested = None;
    for (place, Entry { name, fit, run, .. }) in entries.iter().enumerate() {
        let out_of_sample = match (run, &entries[0].run) {
            (Some(run), Some(best)) => Some(against_best(run, best, p_values[place], &mut untested)),
            _ => None,
        };
        models.push(RankedModel {
            rank: place + 1,
            name: name.clone(),
            model: ModelSummary::of_model(fit.model()),
            status: fit.status(),
            log_likelihood: fit.log_likelihood(),
            aic: fit.aic(),
            bic: fit.bic(),
            free_parameters: fit.free_parameters(),
            out_of_sample,
        });
    }
    if let Some(error) = untested {
        warnings.push(format!("the gaps in quantile loss have no test: {error}"));
    }
    models
}

/// Each entry's p-value in the model confidence set of the log scores. One that called a return impossible is out of it
/// for certain.
fn confidence_set(entries: &[Entry], seed: u64, warnings: &mut Vec<String>) -> Vec<Option<f64>> {
    let mut p_values = vec![None; entries.len()];
    let mut places = Vec::new();
    let mut losses = Vec::new();
    for (place, entry) in entries.iter().enumerate() {
        match &entry.run {
            Some(run) if run.log_score().is_finite() => {
                places.push(place);
                losses.push(run.column(|day| -day.log_score));
            }
            Some(_) => p_values[place] = Some(0.0),
            None => return p_values,
        }
    }
    match model_confidence_set(&losses.iter().map(Vec::as_slice).collect::<Vec<_>>(), seed) {
        Ok(found) => {
            for (place, p_value) in places.into_iter().zip(found) {
                p_values[place] = Some(p_value);
            }
        }
        Err(error) => warnings.push(format!("there is no model confidence set: {error}")),
    }
    p_values
}

/// Scores a run against the best. If the days are too few to test the quantile loss, `untested` gets the reason.
fn against_best(
    run: &Backtest,
    best: &Backtest,
    confidence_set_p_value: Option<f64>,
    untested: &mut Option<backtest::Error>,
) -> OutOfSample {
    let log_losses = |run: &Backtest| run.column(|day| -day.log_score);
    // A day's first risk is that of a long position at the first level.
    let long_var = |run: &Backtest| run.column(|day| day.risk[0].var);
    let level = run.days[0].risk[0].level;
    let returns = run.column(|day| day.value);
    let var = long_var(run);

    let quantile_loss_test = compare_var(&returns, &var, &long_var(best), level, Position::Long);
    if let Err(error @ backtest::Error::TooFew { .. }) = &quantile_loss_test {
        *untested = Some(error.clone());
    }
    let losses = quantile_losses(&returns, &var, level, Position::Long).ok();
    OutOfSample {
        forecasts: run.days.len(),
        failed_windows: run.failures.len(),
        log_score: run.log_score(),
        quantile_loss: losses.map(|losses| losses.iter().sum::<f64>() / losses.len() as f64),
        log_score_test: diebold_mariano(&log_losses(run), &log_losses(best)).ok(),
        quantile_loss_test: quantile_loss_test.ok(),
        confidence_set_p_value,
        in_confidence_set: confidence_set_p_value.map(|p_value| p_value >= CONFIDENCE_SET_LEVEL),
    }
}

/// Tests each model against the largest of those that are nested in it.
pub(super) fn nested_tests(entries: &[Entry]) -> Vec<NestedTest> {
    let mut tests = Vec::new();
    for larger in entries {
        let against_each = entries.iter().filter_map(|smaller| nested_test(larger, smaller));
        if let Some(nearest) = against_each.min_by_key(|test| test.degrees_of_freedom) {
            tests.push(nearest);
        }
    }
    tests
}

/// `None` unless the one model is nested in the other. The automatic pool chose its own parts, so it has no such test.
fn nested_test(larger: &Entry, smaller: &Entry) -> Option<NestedTest> {
    if [larger, smaller].iter().any(|entry| entry.fit.model().is_auto()) {
        return None;
    }
    let ratio = larger.fit.likelihood_ratio(&smaller.fit).ok()?;
    Some(NestedTest {
        model: larger.name.clone(),
        against: smaller.name.clone(),
        statistic: ratio.statistic,
        degrees_of_freedom: ratio.degrees_of_freedom,
        p_value: if ratio.is_regular { Some(ratio.p_value) } else { None },
    })
}
