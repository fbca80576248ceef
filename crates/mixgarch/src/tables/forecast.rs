//! The tables of a forecast.

use analysis::{ForecastResult, Intervals, Outlook, RiskForecast, Step};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};
use models::Interval;

use crate::tables::cells::risk_name;
use crate::tables::model::model_sheets;

pub(crate) fn sheets(result: &ForecastResult) -> Vec<Sheet> {
    let mut sheets = model_sheets(&result.model, "the forecast pools these models");
    if result.historical {
        let shocks = row!["VaR and ES", "from the model's past residuals (filtered historical simulation)"];
        sheets.push(Sheet::new("", &[], [shocks]));
    }
    sheets.extend(step_sheets(&result.steps));
    if let Some(intervals) = &result.bootstrap {
        sheets.push(bootstrap(intervals));
    }
    sheets
}

/// The next day and, over a longer horizon, the sum of the days and each of them.
pub(crate) fn step_sheets(steps: &[Step]) -> Vec<Sheet> {
    let mut sheets = vec![next_day(&steps[0].day)];
    if let [_, .., last] = steps {
        sheets.push(sum_of_days(last));
        sheets.push(each_day(steps));
    }
    sheets
}

/// The row shows the sum of all the days.
pub(crate) fn brief(steps: &[Step]) -> Vec<(String, String)> {
    let sum = &steps[steps.len() - 1].cumulative;
    let mut brief =
        vec![("days".into(), steps.len().to_string()), ("volatility".into(), figure(sum.volatility, 4))];
    for risk in &sum.risk {
        brief.push((format!("VaR {}", name(risk)), figure(risk.var, 4)));
        brief.push((format!("ES {}", name(risk)), figure(risk.es, 4)));
    }
    brief
}

fn name(risk: &RiskForecast) -> String {
    risk_name(risk.position, risk.level)
}

fn title(period: &str, outlook: &Outlook) -> String {
    format!("{period}: mean {}, volatility {}", figure(outlook.mean, 4), figure(outlook.volatility, 4))
}

fn next_day(day: &Outlook) -> Sheet {
    let rows = day.risk.iter().map(|risk| row![name(risk), figure(risk.var, 4), figure(risk.es, 4)]);
    Sheet::new(title("next day", day), &["loss", "VaR", "ES"], rows)
}

fn sum_of_days(last: &Step) -> Sheet {
    let sum = &last.cumulative;
    let rows = sum.risk.iter().map(|risk| {
        row![
            name(risk),
            figure(risk.var, 4),
            figure(risk.var_std_error, 2),
            figure(risk.es, 4),
            figure(risk.es_std_error, 2)
        ]
    });
    let period = format!("sum of {} days", last.horizon);
    Sheet::new(title(&period, sum), &["loss", "VaR", "MC error", "ES", "MC error"], rows)
}

fn each_day(steps: &[Step]) -> Sheet {
    let mut sheet = Sheet::new("each day, with its VaR", &["day", "mean", "volatility"], []);
    sheet.header.extend(steps[0].day.risk.iter().map(name));
    for Step { horizon, day, .. } in steps {
        let mut cells = row![horizon, figure(day.mean, 4), figure(day.volatility, 4)];
        cells.extend(day.risk.iter().map(|risk| figure(risk.var, 4)));
        sheet.rows.push(cells);
    }
    sheet
}

/// The interval of each day's volatility, and those of the risk over all the days.
fn bootstrap(intervals: &Intervals) -> Sheet {
    let cells = |name: String, interval: Interval| {
        row![name, figure(interval.lower, 4), figure(interval.median, 4), figure(interval.upper, 4)]
    };
    let mut rows = Vec::new();
    for step in &intervals.steps {
        rows.push(cells(format!("volatility, day {}", step.horizon), step.volatility));
    }
    let last = &intervals.steps[intervals.steps.len() - 1];
    for risk in &last.cumulative_risk {
        let name = risk_name(risk.position, risk.level);
        rows.push(cells(format!("{}-day VaR, {name}", last.horizon), risk.var));
        if let Some(es) = risk.es {
            rows.push(cells(format!("{}-day ES, {name}", last.horizon), es));
        }
    }
    Sheet::new("", &["bootstrap", "5%", "median", "95%"], rows)
}
