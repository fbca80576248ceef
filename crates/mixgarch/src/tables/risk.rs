//! The tables of what a position can lose.

use analysis::{PositionRisk, RiskResult, Units, percent};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};

use crate::tables::cells::{money, risk_name, share};

/// A sentence is broken into lines of at most this many characters.
const LINE_WIDTH: usize = 100;

/// A way to count a loss.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    /// As a change of the level.
    Points,
    Percent,
    Money,
}

impl Scale {
    /// Those that mean something for a result. There is at least one, and the last is the plainest.
    pub(crate) fn all(result: &RiskResult) -> Vec<Scale> {
        let units = result.basis.units;
        let scales = [
            (Scale::Points, units == Units::Changes),
            // A level need not be a price, unless a worth says so.
            (Scale::Percent, units.is_relative() || result.value.is_some()),
            (Scale::Money, result.risk[0].var_money.is_some()),
        ];
        scales.into_iter().filter(|&(_, has_meaning)| has_meaning).map(|(scale, _)| scale).collect()
    }

    fn plainest(result: &RiskResult) -> Scale {
        Scale::all(result).pop().unwrap_or(Scale::Percent)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Scale::Points => "points",
            Scale::Percent => "%",
            Scale::Money => "money",
        }
    }

    /// Whichever of a loss's three forms is on this scale.
    pub(crate) fn show(self, points: Option<f64>, fraction: Option<f64>, amount: Option<f64>) -> String {
        match self {
            Scale::Points => figure(points, 3),
            Scale::Percent => share(fraction),
            Scale::Money => money(amount),
        }
    }

    pub(crate) fn var(self, risk: &PositionRisk) -> String {
        self.show(Some(risk.var), risk.var_fraction, risk.var_money)
    }

    pub(crate) fn es(self, risk: &PositionRisk) -> String {
        self.show(risk.es, risk.es_fraction, risk.es_money)
    }
}

pub(crate) fn sheets(result: &RiskResult) -> Vec<Sheet> {
    let mut sheets = vec![facts(result), losses(result, "", result.risk.iter())];
    sheets.extend(contributions(result));
    let meaning = "VaR is the loss that is exceeded with the chance shown, and ES the mean loss when it is.";
    sheets.push(paragraph(&format!("{meaning} {}", result.verdict)));
    sheets.extend(result.portfolio.as_deref().map(paragraph));
    sheets
}

/// The first position's VaR and ES, at each horizon and level, on the plainest scale.
pub(crate) fn brief(result: &RiskResult) -> Vec<(String, String)> {
    let date = result.basis.as_of.map_or("-".into(), |date| date.to_string());
    let mut brief = vec![
        ("as of".into(), date),
        ("volatility".into(), volatility(result, result.annualised_volatility)),
        ("long run".into(), volatility(result, result.long_run_volatility)),
    ];
    brief.extend(result.value.map(|value| ("worth".into(), money(value))));
    let first = &result.risk[0];
    let rows: Vec<&PositionRisk> =
        result.risk.iter().filter(|risk| risk.position == first.position).collect();
    let scale = Scale::plainest(result);
    for by_level in rows.chunk_by(|a, b| a.horizon == b.horizon) {
        // Regulators set VaR at the first of the usual levels, and ES at the last.
        let (for_var, for_es) = (by_level[0], by_level[by_level.len() - 1]);
        let span = format!("{}-{}", for_var.horizon, result.basis.period.noun());
        brief.push((format!("{span} VaR {}", percent(for_var.level)), scale.var(for_var)));
        brief.push((format!("{span} ES {}", percent(for_es.level)), scale.es(for_es)));
    }
    brief.push(("backtest".into(), backtest_word(result).into()));
    brief
}

pub(crate) fn brief_title(result: &RiskResult) -> String {
    let scale = Scale::plainest(result);
    format!(
        "A {} position in each, by the model {}. Volatilities are annual, and losses are in {}.",
        result.risk[0].position,
        result.model.parts.name,
        if scale == Scale::Percent { "percent" } else { scale.name() }
    )
}

/// The verdict in a word. It is `mixed` if the first VaR passed, and another of the same position failed.
pub(crate) fn backtest_word(result: &RiskResult) -> &'static str {
    let mut tests = result.backtest.iter().flat_map(|backtest| &backtest.coverage);
    match result.passed {
        Some(true) if tests.any(|own| !own.passed && own.position == result.risk[0].position) => "mixed",
        Some(true) => "passed",
        Some(false) => "failed",
        None => "none",
    }
}

/// An annual volatility, with a percent sign if it is one.
pub(crate) fn volatility(result: &RiskResult, value: Option<f64>) -> String {
    let sign = if result.basis.units.is_relative() && value.is_some() { "%" } else { "" };
    format!("{}{sign}", figure(value, 3))
}

fn facts(result: &RiskResult) -> Sheet {
    let mut rows = vec![row!["series", result.series]];
    rows.extend(result.basis.as_of.map(|date| row!["as of", date]));
    rows.extend(result.value.map(|value| row!["worth", money(value)]));
    if let Some(periods) = result.periods_per_year {
        let [now, long_run] =
            [result.annualised_volatility, result.long_run_volatility].map(|own| volatility(result, own));
        let year = result.basis.period.count(periods.round() as usize);
        rows.push(row![
            "volatility",
            format!("{now} a year now, against {long_run} in the long run (a year is {year})")
        ]);
    }
    rows.push(row!["model", format!("{}, on {}", result.model.parts.name, result.basis.description())]);
    Sheet::new("", &[], rows)
}

/// A line for each of these rows of the result, with a column for each scale.
pub(crate) fn losses<'a>(
    result: &RiskResult,
    title: &str,
    rows: impl Iterator<Item = &'a PositionRisk>,
) -> Sheet {
    let scales = Scale::all(result);
    let mut sheet = Sheet::new(title, &["position", "over", "chance"], []);
    for measure in ["VaR", "ES"] {
        sheet.header.extend(scales.iter().map(|scale| format!("{measure}, {}", scale.name())));
    }
    for risk in rows {
        let mut cells = row![risk.position, result.basis.period.count(risk.horizon), percent(risk.level)];
        cells.extend(scales.iter().map(|scale| scale.var(risk)));
        cells.extend(scales.iter().map(|scale| scale.es(risk)));
        sheet.rows.push(cells);
    }
    sheet
}

/// Each holding's part of the first ES, if the series is a portfolio.
pub(crate) fn contributions(result: &RiskResult) -> Option<Sheet> {
    result.contributions.first()?;
    let first = &result.risk[0];
    let span = result.basis.period.count(first.horizon);
    let title = format!("Contributions to the {} ES over {span}", risk_name(first.position, first.level));
    let scales = Scale::all(result);
    let mut sheet = Sheet::new(title, &["holding", "weight", "share of ES"], []);
    sheet.header.extend(scales.iter().map(|scale| format!("ES, {}", scale.name())));
    for part in &result.contributions {
        let weight =
            if result.basis.units.is_relative() { share(part.weight) } else { figure(part.weight, 3) };
        let mut cells = row![part.series, weight, share(part.share)];
        let points = first.es.map(|es| part.share * es);
        cells.extend(scales.iter().map(|scale| scale.show(points, part.es_fraction, part.es_money)));
        sheet.rows.push(cells);
    }
    Some(sheet)
}

fn paragraph(text: &str) -> Sheet {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < LINE_WIDTH => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.into()),
        }
    }
    Sheet::new("", &[], lines.into_iter().map(|line| vec![line]))
}
