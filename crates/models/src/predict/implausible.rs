//! Finding what is implausible in a forecast, and why.

use super::filter::Filter;
use super::outlook::ForecastStep;
use crate::warning::kinds::{VolatilityCause, Warning};

/// A volatility this many times the sample's, or as many times smaller, is far from it.
const FAR: f64 = 4.0;
/// Nearer to the median than this level, a VaR can rightly be a gain.
const TAIL: f64 = 0.1;

/// Gives each warning to the first day that it concerns. `residuals` counts those of a historical
/// simulation.
pub(super) fn add_warnings(steps: &mut [ForecastStep], filter: &Filter, residuals: Option<usize>) {
    for warning in filter.assumed_regressors(steps.len()) {
        if let Warning::RegressorAssumed { from_day, .. } = warning {
            steps[from_day - 1].warnings.push(warning);
        }
    }
    if let Some(residuals) = residuals {
        let ForecastStep { day, warnings, .. } = &mut steps[0];
        let mut levels: Vec<f64> = day.risk.iter().map(|risk| risk.level.probability()).collect();
        levels.dedup();
        levels.retain(|level| level * ((residuals + 1) as f64) < 1.0);
        warnings.extend(levels.into_iter().map(|level| Warning::BeyondSample { level, residuals }));
    }
    if let Some(index) = first_day_on_floor(filter, steps.len()) {
        steps[index].warnings.push(Warning::VarianceOnFloor { day: index + 1 });
    }
    warn_on_first(steps, |step| far_volatility(step, filter));
    warn_on_first(steps, negative_var);
}

/// Adds the warning that `check` gives to the first day for which it gives one.
fn warn_on_first(steps: &mut [ForecastStep], check: impl Fn(&ForecastStep) -> Option<Warning>) {
    for step in steps {
        if let Some(warning) = check(step) {
            step.warnings.push(warning);
            return;
        }
    }
}

/// The first of the coming days, from 0, on which a run of calm days leaves a variance on its floor.
fn first_day_on_floor(filter: &Filter, days: usize) -> Option<usize> {
    /// In volatilities: near the median size of a shock.
    const CALM: f64 = 0.6;
    let is_on_floor = |filter: &Filter| filter.members.active().any(|(_, member)| member.is_on_floor());
    // After the first day, only a regressor can take a variance there.
    if filter.members.lead().member.regressor_means.is_empty() {
        return is_on_floor(filter).then_some(0);
    }
    let mut filter = filter.clone();
    for day in 0..days {
        if is_on_floor(&filter) {
            return Some(day);
        }
        let value = filter.mean() + CALM * filter.volatility();
        filter.step(value, filter.expected_measure(value));
    }
    None
}

fn far_volatility(step: &ForecastStep, filter: &Filter) -> Option<Warning> {
    let volatility = step.day.volatility;
    let sample = filter.members.lead().member.sample_variance.sqrt();
    // A scale that stands in for a volatility cannot be compared with a standard deviation.
    if !filter.has_moments() || (1.0 / FAR..=FAR).contains(&(volatility / sample)) {
        return None;
    }
    let cause = cause(step, filter, volatility > sample);
    Some(Warning::FarVolatility { day: step.horizon, volatility, sample, cause })
}

fn cause(step: &ForecastStep, filter: &Filter, is_high: bool) -> VolatilityCause {
    let members = || filter.members.active().map(|(_, own)| &own.member);
    let has_warning =
        |wanted: fn(&Warning) -> bool| members().any(|member| member.warnings().iter().any(wanted));
    let is_next_day = step.horizon == 1;

    if regressors_explain(filter, step.horizon) {
        return VolatilityCause::Regressors;
    }
    // A log variance can also fall after a large shock of one sign.
    if let Some(outlier) = members().find_map(|member| member.outlier)
        && is_next_day
        && (is_high || outlier.days_ago == 0)
    {
        return VolatilityCause::Shock { size: outlier.shock, days_ago: outlier.days_ago };
    }
    if !is_high && has_warning(|warning| matches!(warning, Warning::Jump { .. })) {
        VolatilityCause::JumpInSample
    } else if !is_next_day {
        VolatilityCause::Horizon
    } else if !is_high {
        VolatilityCause::Calm
    } else if has_warning(|warning| matches!(warning, Warning::InflatedVolatility { .. })) {
        VolatilityCause::Tails
    } else {
        VolatilityCause::Turbulence
    }
}

/// Whether that day's regressors, against their means, at least double or halve the volatility.
fn regressors_explain(filter: &Filter, day: usize) -> bool {
    let lead = &filter.members.lead().member;
    let with = |values: &[f64]| {
        let mut filter = filter.clone();
        filter.set_regressors(values).map_or(f64::NAN, |()| filter.volatility())
    };
    let values: Vec<f64> = lead.regressors.iter().map(|regressor| regressor.value(day - 1)).collect();
    let means = [&values[..values.len() - lead.regressor_means.len()], &lead.regressor_means].concat();
    (with(&values) / with(&means)).ln().abs() > 2f64.ln()
}

fn negative_var(step: &ForecastStep) -> Option<Warning> {
    for (outlook, is_sum) in [(&step.day, false), (&step.cumulative, true)] {
        if let Some(risk) =
            outlook.risk.iter().find(|risk| risk.level.probability() <= TAIL && risk.var < 0.0)
        {
            return Some(Warning::NegativeVar {
                day: step.horizon,
                is_sum,
                level: risk.level,
                position: risk.position,
                mean: outlook.mean,
                volatility: outlook.volatility,
            });
        }
    }
    None
}
