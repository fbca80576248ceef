//! The top of the report, as HTML: all that most readers will read.

use analysis::{PositionRisk, RiskResult, percent};
use mixgarch::sheet::escape;
use models::Position;

use crate::tables::cells::money;
use crate::tables::risk::{Scale, backtest_word, volatility};

/// The ES has a tile at the VaR's level, and one at the next, which is the regulators' unless others were asked for.
const MOST_SHORTFALL_TILES: usize = 2;

/// The answer in a sentence, the verdict in another, and a tile for each main figure. `horizon` is the longer one to show.
pub(super) fn summary(result: &RiskResult, horizon: usize) -> String {
    let verdict = format!("<p class=\"verdict {}\">{}</p>", backtest_word(result), escape(&result.verdict));
    format!(
        "<div class=\"summary\"><p class=\"answer\">{}</p>{verdict}</div>\n{}",
        answer(result),
        tiles(result, horizon)
    )
}

/// A loss on the plainest scale, and on the next plainest if there is one.
fn on_scales(result: &RiskResult, show: impl Fn(Scale) -> String) -> (String, Option<String>) {
    let with_unit =
        |scale: Scale| if scale == Scale::Points { format!("{} points", show(scale)) } else { show(scale) };
    let mut shown = Scale::all(result).into_iter().rev().map(with_unit);
    (shown.next().unwrap_or_default(), shown.next())
}

fn answer(result: &RiskResult) -> String {
    let amount = |show: &dyn Fn(Scale) -> String| match on_scales(result, show) {
        (main, Some(other)) => format!("<b>{main}</b> ({other})"),
        (main, None) => format!("<b>{main}</b>"),
    };
    let first = &result.risk[0];
    let opening =
        result.basis.as_of.map_or("After the file's last row".into(), |date| format!("As of <b>{date}</b>"));
    let worth = result.value.map(|value| format!(" worth {}", money(value))).unwrap_or_default();
    let is_portfolio = result.portfolio.is_some() && first.position == Position::Long;
    let holder =
        if is_portfolio { "this portfolio".into() } else { format!("a {} position", first.position) };
    let mut text = format!(
        "{opening}, {holder}{worth} has a {} chance of losing more than {} in the next {}: its value at risk (VaR).",
        percent(first.level),
        amount(&|scale| scale.var(first)),
        result.basis.period.noun()
    );
    if first.es.is_some() {
        text += &format!(
            " When it does, the loss averages {}: its expected shortfall (ES).",
            amount(&|scale| scale.es(first))
        );
    }
    text
}

fn tiles(result: &RiskResult, horizon: usize) -> String {
    let tile = |label: String, (main, other): (String, Option<String>)| {
        format!("<div><span>{label}</span><b>{main}</b><span>{}</span></div>", other.unwrap_or_default())
    };
    let label = |risk: &PositionRisk, measure: &str| {
        format!("{}-{} {measure}, {}", risk.horizon, result.basis.period.noun(), percent(risk.level))
    };
    let first = &result.risk[0];
    let at = |horizon: usize| {
        result.risk.iter().filter(move |risk| risk.position == first.position && risk.horizon == horizon)
    };

    let mut tiles = tile(label(first, "VaR"), on_scales(result, |scale| scale.var(first)));
    for risk in at(1).take(MOST_SHORTFALL_TILES) {
        tiles += &tile(label(risk, "ES"), on_scales(result, |scale| scale.es(risk)));
    }
    if let Some(risk) = at(horizon).next().filter(|_| horizon > 1) {
        tiles += &tile(label(risk, "VaR"), on_scales(result, |scale| scale.var(risk)));
    }
    if result.annualised_volatility.is_some() {
        let long_run = format!("{} in the long run", volatility(result, result.long_run_volatility));
        tiles += &tile(
            "Annual volatility".into(),
            (volatility(result, result.annualised_volatility), Some(long_run)),
        );
    }
    format!("<div class=\"tiles\">{tiles}</div>")
}
