//! The table of VaR tests.

use analysis::{Basis, VarTests, Violation};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure, probability};

use crate::tables::cells::{labelled_row, loss_units, p_value, risk_name};

/// A list has no more violations than this, which would fill a page. JSON has them all.
const MOST_LISTED: usize = 100;

/// The tests of each VaR, and the violations of the first.
pub(crate) fn sheets(all: &[VarTests], basis: &Basis) -> Vec<Sheet> {
    let mut sheets = vec![tests(all, basis, true)];
    sheets.extend(all.first().and_then(|first| violations(first, basis)));
    sheets
}

/// A column for each VaR. A test that none of them has is left out. The losses serve only to compare models.
pub(crate) fn tests(all: &[VarTests], basis: &Basis, with_losses: bool) -> Sheet {
    let recent = basis.period.count(all.iter().map(|tests| tests.basel.days).max().unwrap_or(0));
    let mut rows = vec![
        labelled_row("violations", all, |tests| tests.violations.to_string()),
        labelled_row("expected", all, |tests| format!("{:.1}", tests.expected)),
        labelled_row("p: right rate", all, |tests| probability(tests.p_rate())),
        labelled_row("p: independent", all, |tests| probability(tests.p_independence())),
        labelled_row("p: both", all, |tests| probability(tests.p_both())),
        labelled_row("p: dynamic quantile", all, |tests| p_value(tests.dynamic_quantile)),
        labelled_row("p: duration", all, |tests| p_value(tests.duration)),
        labelled_row("p: ES", all, |tests| p_value(tests.es_test)),
        labelled_row("quantile loss", all, |tests| figure(with_losses.then_some(tests.quantile_loss), 4)),
        labelled_row("VaR-ES loss", all, |tests| figure(tests.joint_loss.filter(|_| with_losses), 4)),
        labelled_row(&format!("violations, last {recent}"), all, |tests| tests.basel.violations.to_string()),
        labelled_row("Basel light, on those", all, |tests| tests.basel.zone.to_string()),
        labelled_row(&format!("traffic light, all {}s", basis.period.noun()), all, |tests| {
            tests.traffic_light.to_string()
        }),
        labelled_row("verdict at 5%", all, |tests| verdict(tests).into()),
    ];
    rows.retain(|row| row[1..].iter().any(|cell| cell != "-"));
    let (title, heading) = match all.first().map_or(1, |tests| tests.horizon) {
        1 => (String::new(), "VaR".into()),
        horizon => (
            "the forecasts overlap, and the tests allow for it".into(),
            format!("{horizon}-{} VaR", basis.period.noun()),
        ),
    };
    Sheet { title, header: labelled_row(&heading, all, name), rows }
}

/// The latest violations, if there are any, and the words that say which they are.
pub(crate) fn listed_violations(tests: &VarTests) -> Option<(String, &[Violation])> {
    let all = &tests.violation_days;
    all.first()?;
    let which =
        if all.len() > MOST_LISTED { format!("last {MOST_LISTED} violations") } else { "violations".into() };
    Some((which, &all[all.len().saturating_sub(MOST_LISTED)..]))
}

/// Its date or, with none, its place from 1.
pub(crate) fn violation_day(violation: &Violation) -> String {
    violation.date.map_or(violation.index.to_string(), |date| date.to_string())
}

fn violations(tests: &VarTests, basis: &Basis) -> Option<Sheet> {
    let (which, listed) = listed_violations(tests)?;
    let title = format!("the {which} of the {} VaR, in {}", name(tests), loss_units(basis.units));
    let rows = listed.iter().map(|day| row![violation_day(day), figure(day.loss, 4), figure(day.var, 4)]);
    Some(Sheet::new(title, &[if basis.as_of.is_some() { "date" } else { "index" }, "loss", "VaR"], rows))
}

pub(crate) fn brief(all: &[VarTests]) -> Vec<(String, String)> {
    all.iter().map(|tests| (name(tests), format!("{} {}", tests.violations, verdict(tests)))).collect()
}

fn name(tests: &VarTests) -> String {
    risk_name(tests.position, tests.level)
}

fn verdict(tests: &VarTests) -> &'static str {
    if tests.passed { "passed" } else { "rejected" }
}
