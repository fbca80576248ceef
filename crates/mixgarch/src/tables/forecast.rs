//! The tables of a forecast.

use analysis::{Basis, ForecastResult, Intervals, Outlook, RiskForecast, Step};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};
use models::Interval;

use crate::tables::cells::{basis_brief, basis_sheet, loss_units, risk_name};
use crate::tables::model::model_sheets;

pub(crate) fn sheets(result: &ForecastResult) -> Vec<Sheet> {
    let mut sheets = vec![basis_sheet(&result.basis)];
    sheets.extend(model_sheets(&result.model, "the forecast pools these models"));
    if result.historical {
        let shocks = row!["VaR and ES", "from the model's past residuals (filtered historical simulation)"];
        sheets.push(Sheet::new("", &[], [shocks]));
    }
    sheets.extend(step_sheets(&result.steps, &result.basis));
    if let Some(intervals) = &result.bootstrap {
        sheets.push(bootstrap(intervals, result.basis.period.noun()));
    }
    sheets
}

/// The next period and, over a longer horizon, the sum of the periods and each of them.
pub(crate) fn step_sheets(steps: &[Step], basis: &Basis) -> Vec<Sheet> {
    let mut sheets = vec![next_period(&steps[0].day, basis)];
    if let [_, .., last] = steps {
        sheets.push(sum_of_periods(last, basis));
        sheets.push(each_period(steps, basis.period.noun()));
    }
    sheets
}

/// The row shows the sum of all the periods.
pub(crate) fn brief(result: &ForecastResult) -> Vec<(String, String)> {
    let sum = &result.steps[result.steps.len() - 1].cumulative;
    let mut brief = basis_brief(&result.basis);
    brief.push((format!("{}s", result.basis.period.noun()), result.steps.len().to_string()));
    brief.push(("units".into(), loss_units(result.basis.units).into()));
    brief.push(("volatility".into(), figure(sum.volatility, 4)));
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

fn loss_heading(basis: &Basis) -> String {
    format!("loss, in {}", loss_units(basis.units))
}

fn next_period(day: &Outlook, basis: &Basis) -> Sheet {
    let rows = day.risk.iter().map(|risk| row![name(risk), figure(risk.var, 4), figure(risk.es, 4)]);
    Sheet::new(
        title(&format!("next {}", basis.period.noun()), day),
        &[&loss_heading(basis), "VaR", "ES"],
        rows,
    )
}

fn sum_of_periods(last: &Step, basis: &Basis) -> Sheet {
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
    let period = format!("sum of {}", basis.period.count(last.horizon));
    Sheet::new(title(&period, sum), &[&loss_heading(basis), "VaR", "MC error", "ES", "MC error"], rows)
}

fn each_period(steps: &[Step], period: &str) -> Sheet {
    let mut sheet = Sheet::new(format!("each {period}, with its VaR"), &[period, "mean", "volatility"], []);
    sheet.header.extend(steps[0].day.risk.iter().map(name));
    for Step { horizon, day, .. } in steps {
        let mut cells = row![horizon, figure(day.mean, 4), figure(day.volatility, 4)];
        cells.extend(day.risk.iter().map(|risk| figure(risk.var, 4)));
        sheet.rows.push(cells);
    }
    sheet
}

/// The interval of each day's volatility, and those of the risk over all the days.
fn bootstrap(intervals: &Intervals, period: &str) -> Sheet {
    let cells = |name: String, interval: Interval| {
        row![name, figure(interval.lower, 4), figure(interval.median, 4), figure(interval.upper, 4)]
    };
    let mut rows = Vec::new();
    for step in &intervals.steps {
        rows.push(cells(format!("volatility, {period} {}", step.horizon), step.volatility));
    }
    let last = &intervals.steps[intervals.steps.len() - 1];
    for risk in &last.cumulative_risk {
        let name = risk_name(risk.position, risk.level);
        rows.push(cells(format!("{}-{period} VaR, {name}", last.horizon), risk.var));
        if let Some(es) = risk.es {
            rows.push(cells(format!("{}-{period} ES, {name}", last.horizon), es));
        }
    }
    Sheet::new("", &["bootstrap", "5%", "median", "95%"], rows)
}
