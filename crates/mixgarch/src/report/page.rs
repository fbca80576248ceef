//! The report's page.

use std::fmt::Write;

use analysis::ReportResult;
use anyhow::Result;
use mixgarch::sheet::{Sheet, escape};
use series_io::Series;

use crate::report::figures::{Figure, figures};
use crate::report::summary::summary;
use crate::tables;

const STYLE: &str = include_str!("style.css");
/// A chart within a page needs no namespace, and without it the page holds no address at all.
const SVG_NAMESPACE: &str = " xmlns=\"http://www.w3.org/2000/svg\"";

/// The page for a series that was read from the file of this name.
pub(crate) fn page(result: &ReportResult, series: &Series, file_name: &str) -> Result<String> {
    let mut page = String::new();
    write_heading(&mut page, series, file_name)?;
    writeln!(page, "<div class=\"summary\">{}</div>", summary(result, series.percent))?;
    let warnings: String = result.warnings.iter().map(|text| format!("<li>{}</li>", escape(text))).collect();
    if !warnings.is_empty() {
        writeln!(page, "<ul class=\"warnings\">{warnings}</ul>")?;
    }
    write_figures(&mut page, &figures(result, series))?;
    write_tables(&mut page, "Model", &tables::fit::sheets(&result.fit))?;
    write_tables(&mut page, "Forecast", &tables::forecast::step_sheets(&result.forecast))?;
    let mut method = String::new();
    if let Some(backtest) = &result.backtest {
        write_tables(&mut page, "Backtest", &tables::backtest::sheets(backtest))?;
        method = format!(
            "The backtest used a moving window of {} days, refitted every {}. ",
            backtest.window, backtest.refit_every
        );
    }
    let version = env!("CARGO_PKG_VERSION");
    writeln!(page, "<p class=\"source\">{method}Made by mixgarch {version}.</p></body></html>")?;
    Ok(page)
}

fn write_heading(page: &mut String, series: &Series, file_name: &str) -> Result<()> {
    let title = format!("Risk report: {}", escape(&series.name));
    writeln!(page, "<!DOCTYPE html>")?;
    write!(page, "<html lang=\"en\"><head><meta charset=\"utf-8\">")?;
    writeln!(page, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
    writeln!(page, "<title>{title}</title><style>{STYLE}</style></head><body>")?;
    writeln!(page, "<h1>{title}</h1>")?;
    writeln!(page, "<p class=\"source\">{}, {}</p>", escape(file_name), escape(&series.to_string()))?;
    Ok(())
}

fn write_figures(page: &mut String, figures: &[Figure]) -> Result<()> {
    writeln!(page, "<h2>Charts</h2><div class=\"columns\">")?;
    for Figure { chart, caption } in figures {
        let svg = chart.svg()?.replacen(SVG_NAMESPACE, "", 1);
        writeln!(page, "<figure>{svg}<figcaption>{caption}</figcaption></figure>")?;
    }
    writeln!(page, "</div>")?;
    Ok(())
}

fn write_tables(page: &mut String, heading: &str, sheets: &[Sheet]) -> Result<()> {
    let tables: String = sheets.iter().map(|sheet| format!("<div>{}</div>", sheet.html())).collect();
    writeln!(page, "<h2>{heading}</h2><div class=\"columns\">{tables}</div>")?;
    Ok(())
}
