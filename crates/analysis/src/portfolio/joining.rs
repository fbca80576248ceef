//! From the returns of some holdings to those of their portfolio.

use models::Compounding;
use series_io::{Input, Series, Table, Warning};

use crate::basis::stamp::{Basis, Stated};
use crate::basis::units::{Units, standard_deviation};
use crate::error::Error;
use crate::text::figure;

/// The name of a portfolio's series.
const NAME: &str = "portfolio";
/// Weights that add up in size to more than this are percent or money, and were not meant as shares.
const MOST_LEVERAGE: f64 = 20.0;
/// Weights that were rounded add up to 1 within this.
const ROUNDING: f64 = 1e-3;
/// Estimates need about a year of trading days.
const SHORT_SAMPLE: usize = 250;
/// A note names no more holdings than this.
const MOST_NAMED: usize = 40;

/// One of a portfolio's columns.
#[derive(Clone, Debug)]
pub(crate) struct Holding {
    pub(crate) name: String,
    pub(crate) weight: f64,
    /// What it adds to the portfolio's gain in each period.
    pub(crate) gains: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Portfolio {
    pub(crate) holdings: Vec<Holding>,
    pub(crate) units: Units,
    /// What each holding's column was read as.
    pub(crate) readings: Vec<String>,
    /// How the calendars were joined, and what the model leaves out.
    pub(crate) method: String,
    pub(crate) warnings: Vec<String>,
}

/// The series of a portfolio that is rebalanced each period, in its holdings' units, and what it was made of.
pub(crate) fn join(
    table: &Table,
    weights: &[(usize, f64)],
    stated_units: Option<Units>,
) -> Result<(Series, Portfolio), Error> {
    let all: Vec<Series> =
        weights.iter().map(|&(column, _)| table.returns(column)).collect::<Result<_, _>>()?;
    let units = common_units(&all, stated_units)?;
    check_weights(table, weights, units)?;
    let compounding = units.compounding();

    let (base, rows) = common_rows(&all)?;
    let holding = |(series, &(_, weight)): (&Series, &(usize, f64))| Holding {
        name: series.name.clone(),
        weight,
        gains: gains_on(series, base, &rows, compounding).into_iter().map(|gain| weight * gain).collect(),
    };
    let holdings: Vec<Holding> = all.iter().zip(weights).map(holding).collect();

    let mut series = all[0].clone();
    series.name = NAME.into();
    series.dates = table.dates().map(|dates| rows.iter().map(|&row| dates[row]).collect());
    series.values.clear();
    for (t, &row) in rows.iter().enumerate() {
        let gain = holdings.iter().map(|holding| holding.gains[t]).sum();
        series.values.push(
            as_return(gain, compounding).ok_or_else(|| Error::BadRow {
                row: table.row_number(weights[0].0, row),
                reason:
                    "the portfolio loses more than it is worth, so it has no log return: lower the weights"
                        .into(),
            })?,
        );
    }
    series.first_price = None;
    series.last_price = last_level(table, weights, rows[rows.len() - 1]).filter(|_| units == Units::Changes);
    series.skipped = dropped_rows(&all, &rows);
    series.rows = rows;
    series.warnings.clear();

    let mut warnings = warnings(&all, &series, &holdings, units);
    if stated_units.is_none() {
        warnings.extend(other_units(&all, units));
    }
    let portfolio = Portfolio {
        readings: all.iter().map(ToString::to_string).collect(),
        method: method(&series, &holdings, units),
        warnings,
        units,
        holdings,
    };
    Ok((series, portfolio))
}

/// The units of all the holdings. If they must be guessed, the most volatile shows them best.
fn common_units(all: &[Series], stated: Option<Units>) -> Result<Units, Error> {
    let by_volatility =
        |a: &&Series, b: &&Series| standard_deviation(&a.values).total_cmp(&standard_deviation(&b.values));
    let wildest =
        all.iter().max_by(by_volatility).ok_or_else(|| Error::invalid("the portfolio has no holdings"))?;
    if let Some(other) = all.iter().find(|series| series.input != wildest.input) {
        return Err(Error::invalid(format!(
            "of columns {} and {}, one seems to hold prices and the other returns: say what all hold with --input",
            wildest.name, other.name
        )));
    }
    Ok(Basis::of(wildest, Stated { units: stated, ..Stated::default() }).units)
}

/// A warning of the first holding that alone would be taken to be in other units than the portfolio's.
fn other_units(all: &[Series], units: Units) -> Option<String> {
    let guess = |own: &Series| Basis::of(own, Stated::default()).units;
    let other = all.iter().find(|own| guess(own) != units)?;
    Some(format!(
        "{} alone would be taken for {}, but all holdings are taken for {units}: if they differ, its risk is wrong, so \
         put them in the same units",
        other.name,
        guess(other)
    ))
}

fn check_weights(table: &Table, weights: &[(usize, f64)], units: Units) -> Result<(), Error> {
    for (place, &(column, _)) in weights.iter().enumerate() {
        if weights[..place].iter().any(|&(earlier, _)| earlier == column) {
            return Err(Error::invalid(format!("column {} has two weights", table.name(column))));
        }
    }
    let leverage: f64 = weights.iter().map(|(_, weight)| weight.abs()).sum();
    if !leverage.is_finite() || leverage == 0.0 {
        return Err(Error::invalid("the weights must be finite, and not all zero"));
    }
    if units.is_relative() && leverage > MOST_LEVERAGE {
        return Err(Error::invalid(
            "weights are shares of the portfolio's worth: write 0.6 or 60%, and give the money with --value",
        ));
    }
    Ok(())
}

/// The table's rows on which a holding has a price, a level or a return.
fn observed_rows(series: &Series) -> impl Iterator<Item = usize> + '_ {
    series.first_price.map(|(_, row)| row).into_iter().chain(series.rows.iter().copied())
}

/// The rows on which every holding is observed. The first stands apart, unless all have a whole return that ends there.
fn common_rows(all: &[Series]) -> Result<(Option<usize>, Vec<usize>), Error> {
    let has_row = |series: &Series, row: usize| {
        series.rows.binary_search(&row).is_ok() || series.first_price.is_some_and(|(_, first)| first == row)
    };
    let mut rows: Vec<usize> =
        observed_rows(&all[0]).filter(|&row| all.iter().all(|series| has_row(series, row))).collect();
    if rows.len() < 2 {
        return Err(Error::invalid("the holdings have fewer than two dates in common"));
    }
    let start_together = all.iter().all(|series| series.input == Input::Returns && series.rows[0] == rows[0]);
    let base = if start_together { None } else { Some(rows.remove(0)) };
    Ok((base, rows))
}

/// A holding's gain from each of these rows to the next, compounded over any of its own rows between.
fn gains_on(series: &Series, base: Option<usize>, rows: &[usize], compounding: Compounding) -> Vec<f64> {
    let mut own =
        series.rows.iter().zip(&series.values).skip_while(|&(&row, _)| Some(row) <= base).peekable();
    let gain_up_to = |&last: &usize| {
        let mut gain = 0.0;
        while let Some((_, &value)) = own.next_if(|&(&row, _)| row <= last) {
            gain = compounding.gain_after(gain, value);
        }
        gain
    };
    rows.iter().map(gain_up_to).collect()
}

/// The return that gives this gain, if one does.
fn as_return(gain: f64, compounding: Compounding) -> Option<f64> {
    match compounding {
        Compounding::Log { unit } => (gain > -1.0).then(|| gain.ln_1p() / unit),
        Compounding::Simple { unit } => Some(gain / unit),
        _ => Some(gain),
    }
}

fn last_level(table: &Table, weights: &[(usize, f64)], row: usize) -> Option<f64> {
    weights.iter().map(|&(column, weight)| Some(weight * table.numbers(column).ok()?[row]?)).sum()
}

/// How many rows within the portfolio's span only some holdings have.
fn dropped_rows(all: &[Series], rows: &[usize]) -> usize {
    let span = rows[0]..rows[rows.len() - 1];
    let is_dropped = |row: &usize| span.contains(row) && rows.binary_search(row).is_err();
    let mut dropped: Vec<usize> = all.iter().flat_map(observed_rows).filter(is_dropped).collect();
    dropped.sort_unstable();
    dropped.dedup();
    dropped.len()
}

fn method(series: &Series, holdings: &[Holding], units: Units) -> String {
    let mut named: Vec<String> = holdings
        .iter()
        .take(MOST_NAMED)
        .map(|own| format!("{} {}", own.name, figure(own.weight, 3)))
        .collect();
    if holdings.len() > MOST_NAMED {
        named.push(format!("{} more", holdings.len() - MOST_NAMED));
    }
    let upkeep = if units.is_relative() { "rebalanced each period" } else { "in fixed quantities" };
    let (what, span) = match series.dates.as_deref() {
        Some([first, .., last]) => ("dates", format!(", {first} to {last}")),
        _ => ("rows", String::new()),
    };
    let left_out = match series.skipped {
        0 => String::new(),
        count => format!("; {count} {what} that only some have are left out, and the next return spans them"),
    };
    format!(
        "The portfolio holds {}, {upkeep}. Its calendars are joined on the {what} that all holdings have, which give {} returns{span}{left_out}. \
         The model is of its own return, and is not a model of changing correlations.",
        named.join(", "),
        series.values.len()
    )
}

fn warnings(all: &[Series], series: &Series, holdings: &[Holding], units: Units) -> Vec<String> {
    let mut warnings = Vec::new();
    for own in all {
        // One holding's zeros and length say little of the portfolio's.
        let matters =
            |warning: &&Warning| !matches!(warning, Warning::Short { .. } | Warning::ManyZeros { .. });
        warnings
            .extend(own.warnings.iter().filter(matters).map(|warning| format!("{}: {warning}", own.name)));
    }
    if series.values.len() < SHORT_SAMPLE {
        warnings.push(format!(
            "the holdings share only {} returns, which is a short sample",
            series.values.len()
        ));
    }
    let by_end = |own: &&Series| own.rows.last().copied();
    if let Some(latest) =
        all.iter().max_by_key(by_end).filter(|latest| latest.rows.last() > series.rows.last())
        && let Some(earliest) = all.iter().min_by_key(by_end)
    {
        warnings.push(format!(
            "{} ends before {}, so the portfolio ends there too, and misses what came later",
            earliest.name, latest.name
        ));
    }
    let total: f64 = holdings.iter().map(|holding| holding.weight).sum();
    if units.is_relative() && (total - 1.0).abs() > ROUNDING {
        warnings.push(format!(
            "the weights add up to {}, so the rest of the portfolio's worth is taken to be cash, lent or borrowed at no interest",
            figure((total / ROUNDING).round() * ROUNDING, 3)
        ));
    }
    warnings
}
