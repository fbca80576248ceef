//! The tables of a comparison.

use analysis::{CompareResult, NestedTest, OutOfSample, RankedModel};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure, probability};

use crate::tables::cells::{basis_sheet, p_value};
use crate::tables::model::pool_sheets;

pub(crate) fn sheets(result: &CompareResult) -> Vec<Sheet> {
    let mut sheets = vec![basis_sheet(&result.basis), ranking(&result.models)];
    if !result.likelihood_ratios.is_empty() {
        sheets.push(likelihood_ratios(&result.likelihood_ratios));
    }
    for RankedModel { name, model, .. } in &result.models {
        let title = format!("{name} has the likelihood of member 1, and forecasts as this pool");
        sheets.extend(pool_sheets(model, &title));
    }
    sheets
}

fn ranking(models: &[RankedModel]) -> Sheet {
    let best = &models[0];
    let is_out_of_sample = best.out_of_sample.is_some();
    let criterion = if is_out_of_sample { "log score out of sample" } else { "AIC" };
    let title = format!("ranked by {criterion}, all under the {} start", best.model.parts.init);
    let mut sheet = Sheet::new(title, &["model", "k", "log-lik", "AIC", "BIC"], []);
    if is_out_of_sample {
        sheet.header.extend(row![
            "log score",
            "p",
            "gap to first",
            "quantile loss",
            "p",
            "90% confidence set"
        ]);
    }
    for model in models {
        let mut cells = row![model.name, model.free_parameters];
        cells.extend([model.log_likelihood, model.aic, model.bic].map(|value| format!("{value:.2}")));
        if let Some(scores) = &model.out_of_sample {
            cells.extend(score_cells(scores));
        }
        sheet.rows.push(cells);
    }
    sheet
}

fn score_cells(scores: &OutOfSample) -> Vec<String> {
    let gap = match scores.is_significantly_behind() {
        Some(true) => "significant",
        Some(false) => "not significant",
        None => "-",
    };
    row![
        format!("{:.2}", scores.log_score),
        p_value(scores.log_score_test),
        gap,
        figure(scores.quantile_loss, 4),
        p_value(scores.quantile_loss_test),
        match scores.in_confidence_set {
            Some(is_in) => format!(
                "{} (p {})",
                if is_in { "in" } else { "out" },
                probability(scores.confidence_set_p_value)
            ),
            None => "-".into(),
        }
    ]
}

fn likelihood_ratios(tests: &[NestedTest]) -> Sheet {
    let title = if tests.iter().all(|test| test.p_value.is_some()) {
        "likelihood ratios"
    } else {
        "likelihood ratios (no p where a parameter loses its meaning, since χ² then fails)"
    };
    let rows = tests.iter().map(|test| {
        let statistic = format!("{:.2}", test.statistic);
        row![test.model, test.against, statistic, test.degrees_of_freedom, probability(test.p_value)]
    });
    Sheet::new(title, &["model", "against", "LR", "df", "p"], rows)
}
