//! `mixgarch returns`.

use anyhow::{Context, Result};
use mixgarch::row;
use serde_json::{Value, json};
use series_io::{Input, Series};

use super::{read_series, show};
use crate::args::{DataArgs, Format, Global};
use crate::input::label;
use crate::output::{csv, print, tell};

pub(crate) fn run(data: &DataArgs, global: Global) -> Result<u8> {
    let (table, columns) = data.read()?;
    let file = label(&data.source.file);
    let mut all: Vec<Series> = Vec::new();
    for &column in &columns {
        match read_series(data, &table, column).context(file.clone()) {
            Ok(series) => all.push(series),
            Err(error) => tell("error", format!("{error:#}")),
        }
    }
    if all.is_empty() {
        return Ok(2);
    }
    let status = u8::from(all.len() < columns.len());
    if global.format == Format::Json {
        let json = |series: &Series| {
            let dates =
                series.dates.as_ref().map(|dates| dates.iter().map(ToString::to_string).collect::<Value>());
            let input = if series.input == Input::Prices { "prices" } else { "returns" };
            let warnings = series.warnings.iter().map(ToString::to_string);
            json!({ "series": series.name, "input": input, "skipped_rows": series.skipped, "dates": dates, "returns": series.values, "warnings": warnings.collect::<Value>() })
        };
        return show(
            &if columns.len() == 1 { json(&all[0]) } else { all.iter().map(json).collect() },
            &[],
            global,
        )
        .map(|()| status);
    }
    // Several series lie side by side, each under its own name.
    let names = if columns.len() == 1 {
        row!["return"]
    } else {
        all.iter().map(|series| series.name.clone()).collect()
    };
    let header: Vec<String> = table.dates().map(|_| "date".into()).into_iter().chain(names).collect();
    let mut next = vec![0; all.len()];
    let last = all.iter().filter_map(|series| series.rows.last()).max().copied().unwrap_or(0);
    let cells = |row: usize| {
        let take = |(series, t): (&Series, &mut usize)| {
            (series.rows.get(*t) == Some(&row))
                .then(|| series.values[std::mem::replace(t, *t + 1)].to_string())
        };
        let values: Vec<Option<String>> = all.iter().zip(&mut next).map(take).collect();
        let date = table.dates().map(|dates| dates[row].to_string());
        values
            .iter()
            .any(Option::is_some)
            .then(|| date.into_iter().chain(values.into_iter().map(Option::unwrap_or_default)).collect())
    };
    print(&csv(&header, (0..=last).filter_map(cells))?).map(|()| status)
}
