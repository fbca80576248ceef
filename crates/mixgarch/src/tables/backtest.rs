//! The tables of a backtest.

use analysis::BacktestResult;
use analysis::backtest::VolatilityLosses;
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};

use crate::tables::cells::{basis_brief, basis_sheet, p_value};
use crate::tables::coverage;
use crate::tables::model::model_sheets;

pub(crate) fn sheets(result: &BacktestResult) -> Vec<Sheet> {
    let mut sheets = vec![basis_sheet(&result.basis)];
    if let Some(model) = &result.model {
        sheets.extend(model_sheets(model, "the forecasts pool these models, shown as in the last window"));
    }
    sheets.push(facts(result));
    sheets.extend(coverage::sheets(&result.coverage, &result.basis));
    sheets
}

pub(crate) fn brief(result: &BacktestResult) -> Vec<(String, String)> {
    [basis_brief(&result.basis), main_facts(result), coverage::brief(&result.coverage)].concat()
}

fn main_facts(result: &BacktestResult) -> Vec<(String, String)> {
    vec![
        ("forecasts".into(), result.forecasts.to_string()),
        ("failed windows".into(), result.failed_windows.to_string()),
        ("log score".into(), format!("{:.2}", result.log_score)),
    ]
}

fn facts(result: &BacktestResult) -> Sheet {
    let mut rows: Vec<Vec<String>> =
        main_facts(result).into_iter().map(|(name, value)| vec![name, value]).collect();
    rows.push(row!["mean log-likelihood", figure(result.mean_log_likelihood, 6)]);
    rows.push(row!["Berkowitz p", p_value(result.berkowitz)]);
    if let Some(VolatilityLosses { nmse, nmae, hit_rate, llos, gmle, .. }) = result.volatility_losses {
        let losses =
            format!("NMSE {nmse:.3}, NMAE {nmae:.3}, hit rate {hit_rate:.3}, LLOS {llos:.3}, GMLE {gmle:.3}");
        rows.push(row!["volatility", losses]);
    }
    let title = if result.horizon > 1 {
        format!("the forecasts of one {}", result.basis.period.noun())
    } else {
        String::new()
    };
    Sheet::new(title, &[], rows)
}
