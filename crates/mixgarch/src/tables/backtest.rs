//! The tables of a backtest.

use analysis::BacktestResult;
use analysis::backtest::VolatilityLosses;
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};

use crate::tables::cells::p_value;
use crate::tables::coverage;
use crate::tables::model::model_sheets;

pub(crate) fn sheets(result: &BacktestResult) -> Vec<Sheet> {
    let mut sheets = match &result.model {
        Some(model) => model_sheets(model, "the forecasts pool these models, shown as in the last window"),
        None => Vec::new(),
    };
    sheets.push(facts(result));
    sheets.push(coverage::sheet(&result.coverage));
    sheets
}

pub(crate) fn brief(result: &BacktestResult) -> Vec<(String, String)> {
    let mut brief = main_facts(result);
    brief.extend(coverage::brief(&result.coverage));
    brief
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
    Sheet::new("", &[], rows)
}
