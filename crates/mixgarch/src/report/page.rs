//! The report's page.

use std::fmt::Write;

use analysis::{Data, ReportResult};
use anyhow::Result;
use mixgarch::sheet::{Sheet, escape};

use crate::report::figure::Figure;
use crate::report::summary::summary;
use crate::report::{checks, outlook, sheets};
use crate::tables;

const STYLE: &str = include_str!("style.css");
/// A chart within a page needs no namespace, and without it the page holds no address at all.
const SVG_NAMESPACE: &str = " xmlns=\"http://www.w3.org/2000/svg\"";

/// The page for a series that was read from the file of this name.
pub(crate) fn page(result: &ReportResult, data: &Data<'_>, file_name: &str) -> Result<String> {
    let risk = &result.risk;
    let mut page = String::new();
    write_heading(&mut page, data, file_name)?;
    writeln!(page, "{}", summary(risk, result.forecast.len()))?;
    let warnings: String = risk.warnings.iter().map(|text| format!("<li>{}</li>", escape(text))).collect();
    if !warnings.is_empty() {
        writeln!(page, "<ul class=\"warnings\">{warnings}</ul>")?;
    }
    if let Some(method) = &risk.portfolio {
        let mut blocks = table_blocks(tables::risk::contributions(risk));
        blocks.push(text_block(method));
        write_section(&mut page, "The portfolio", &blocks)?;
    }

    let volatility = [
        outlook::volatility_history(result),
        outlook::volatility_forecast(result),
        outlook::news_impact(result),
        outlook::forecast_fan(result),
    ];
    write_section(&mut page, "Volatility", &figure_blocks(volatility)?)?;
    write_section(&mut page, "Losses by horizon", &table_blocks(sheets::horizons(risk)))?;
    write_section(&mut page, "The record", &record(result)?)?;

    let mut model =
        table_blocks([sheets::members(risk)].into_iter().chain(tables::model::estimates_sheet(&risk.model)));
    model.extend(figure_blocks(checks::figures(result, &data.series().values))?);
    write_section(&mut page, "The model", &model)?;
    let details = [
        tables::fit::lead_sheets(&result.fit, None),
        tables::forecast::step_sheets(&result.forecast, &risk.basis),
    ];
    write_section(&mut page, "Details, in the returns' own units", &table_blocks(details.concat()))?;
    let version = env!("CARGO_PKG_VERSION");
    writeln!(page, "<p class=\"source\">Made by mixgarch {version}.</p></body></html>")?;
    Ok(page)
}

/// The worst losses, and the backtest if there is one.
fn record(result: &ReportResult) -> Result<Vec<String>> {
    let mut blocks = table_blocks([sheets::worst_days(result)]);
    let Some(backtest) = &result.risk.backtest else { return Ok(blocks) };
    blocks.extend(figure_blocks([outlook::value_at_risk(result, backtest)])?);
    let tests = tables::coverage::tests(&backtest.coverage, &backtest.basis, false);
    blocks.extend(table_blocks([Sheet { title: "The backtest".into(), ..tests }]));
    let period = &backtest.basis.period;
    let method = format!(
        "The backtest fitted the model to a moving window of {}, again every {}, and forecast one {} at a time.",
        period.count(backtest.window),
        period.count(backtest.refit_every),
        period.noun()
    );
    let violations = sheets::violations(&result.risk, backtest).unwrap_or_default();
    blocks.push(format!("<div>{violations}{}</div>", text_block(&method)));
    Ok(blocks)
}

fn write_heading(page: &mut String, data: &Data<'_>, file_name: &str) -> Result<()> {
    let series = data.series();
    // A column's name is often only "close".
    let file_stem = file_name.split_once('.').map(|(stem, _)| format!("{stem}, ")).unwrap_or_default();
    let title = escape(&format!("Risk report: {file_stem}{}", series.name));
    writeln!(page, "<!DOCTYPE html>")?;
    write!(page, "<html lang=\"en\"><head><meta charset=\"utf-8\">")?;
    writeln!(page, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
    writeln!(page, "<title>{title}</title><style>{STYLE}</style></head><body>")?;
    writeln!(page, "<h1>{title}</h1>")?;
    let span = match series.dates.as_deref() {
        Some([first, .., last]) => format!(", {first} to {last}"),
        _ => String::new(),
    };
    let source = format!("{file_name}: {} {}{span}", series.values.len(), data.basis().description());
    writeln!(page, "<p class=\"source\">{}</p>", escape(&source))?;
    Ok(())
}

fn figure_blocks(figures: impl IntoIterator<Item = Figure>) -> Result<Vec<String>> {
    let block = |Figure { chart, caption }| {
        let svg = chart.svg()?.replacen(SVG_NAMESPACE, "", 1);
        Ok(format!("<figure>{svg}<figcaption>{}</figcaption></figure>", escape(&caption)))
    };
    figures.into_iter().map(block).collect()
}

fn table_blocks(sheets: impl IntoIterator<Item = Sheet>) -> Vec<String> {
    sheets.into_iter().map(|sheet| format!("<div>{}</div>", sheet.html())).collect()
}

fn text_block(text: &str) -> String {
    format!("<p class=\"method\">{}</p>", escape(text))
}

/// The blocks stand two to a row, where there is room.
fn write_section(page: &mut String, heading: &str, blocks: &[String]) -> Result<()> {
    writeln!(page, "<h2>{heading}</h2><div class=\"columns\">\n{}\n</div>", blocks.join("\n"))?;
    Ok(())
}
