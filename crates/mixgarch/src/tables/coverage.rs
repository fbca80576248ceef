//! The table of VaR tests.

use analysis::VarTests;
use mixgarch::sheet::{Sheet, figure, probability};

use crate::tables::cells::{labelled_row, p_value, risk_name};

/// A column for each VaR. A test that none of them has is left out.
pub(crate) fn sheet(all: &[VarTests]) -> Sheet {
    let mut rows = vec![
        labelled_row("violations", all, |tests| tests.violations.to_string()),
        labelled_row("expected", all, |tests| format!("{:.1}", tests.expected)),
        labelled_row("p: right rate", all, |tests| probability(tests.p_rate())),
        labelled_row("p: independent", all, |tests| probability(tests.p_independence())),
        labelled_row("p: both", all, |tests| probability(tests.p_both())),
        labelled_row("p: dynamic quantile", all, |tests| p_value(tests.dynamic_quantile)),
        labelled_row("p: duration", all, |tests| p_value(tests.duration)),
        labelled_row("p: ES", all, |tests| p_value(tests.es_test)),
        labelled_row("quantile loss", all, |tests| figure(tests.quantile_loss, 4)),
        labelled_row("VaR-ES loss", all, |tests| figure(tests.joint_loss, 4)),
        labelled_row("traffic light", all, |tests| tests.traffic_light.to_string()),
        labelled_row("verdict at 5%", all, |tests| verdict(tests).into()),
    ];
    rows.retain(|row| row[1..].iter().any(|cell| cell != "-"));
    Sheet { title: String::new(), header: labelled_row("VaR", all, name), rows }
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
