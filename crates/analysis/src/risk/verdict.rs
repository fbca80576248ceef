//! One sentence on a backtest.

use backtest::Zone;
use models::{Level, Position};

use crate::rolling::result::BacktestResult;
use crate::text::percent;
use crate::var_tests::{Rejection, VarTests};
use crate::violations::BaselLight;

/// With fewer violations to expect than this, the tests would pass a VaR that is far off.
const FEWEST_TELLING: f64 = 5.0;

/// Whether the one-period VaR of this position and level passed, and the sentence that says so.
pub(crate) fn verdict(
    backtest: Option<&BacktestResult>,
    position: Position,
    level: Level,
) -> (Option<bool>, String) {
    let is_main = |own_position: Position, own_level: Level| own_position == position && own_level == level;
    let main =
        backtest.and_then(|backtest| backtest.coverage.iter().find(|own| is_main(own.position, own.level)));
    let (Some(backtest), Some(main)) = (backtest, main) else {
        return (
            None,
            "There is no backtest: the series is too short to check these figures against.".into(),
        );
    };
    let period = &backtest.basis.period;
    let failed: Vec<&VarTests> =
        backtest.coverage.iter().filter(|own| !own.passed && !is_main(own.position, own.level)).collect();
    let outcome = if !main.passed {
        "failed its backtest on this series".into()
    } else if failed.iter().any(|own| own.position == position) {
        "passed its backtest on this series only in part".into()
    } else if !failed.is_empty() {
        format!("passed its backtest on this series for a {position} position")
    } else {
        "passed its backtest on this series".to_owned()
    };
    let mut text = format!(
        "This model {outcome}: its one-{} {position} {} VaR was exceeded on {} of {}, against {:.1} expected",
        period.noun(),
        percent(level),
        main.violations,
        period.count(main.days),
        main.expected
    );
    match main.rejection() {
        Some(rejection) => text += &format!(", and {}", fault(main, rejection)),
        None if main.expected < FEWEST_TELLING => text += ", though so short a test can show little",
        None => {}
    }
    if main.basel.zone != Zone::Green && main.basel.days < main.days {
        let BaselLight { days, violations, zone, .. } = main.basel;
        text += &format!(
            "; {violations} of those were in the last {}, which is a {zone} Basel light",
            period.count(days)
        );
    }
    for own in failed {
        let fault = own.rejection().map(|rejection| fault(own, rejection)).unwrap_or_default();
        text += &format!("; its {} {} VaR {fault}", own.position, percent(own.level));
    }
    (Some(main.passed), text + ".")
}

/// What a VaR did wrong, as words that follow its name.
fn fault(tests: &VarTests, rejection: Rejection) -> String {
    let bias =
        if tests.violations as f64 > tests.expected { "understated the risk" } else { "overstated the risk" };
    let clustered = "was exceeded at times too close together";
    match rejection {
        Rejection::WrongRate => bias.into(),
        Rejection::WrongRateAndClustered => format!("{bias}, and {clustered}"),
        Rejection::Clustered => clustered.into(),
        Rejection::TooEven => "was exceeded more evenly than by chance".into(),
        Rejection::OnlyJointly => "was exceeded in a number and a pattern that are unlikely together".into(),
    }
}
