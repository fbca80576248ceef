//! Expected variances of the coming days, where they have a closed form.

use garch_core::Dynamics;
use garch_core::numeric::{midpoint_rule, three_point_rule};
use garch_core::recursion::Inspector;

use super::filter::Filter;
use crate::likelihood::linear_form::absolute_moment;
use crate::likelihood::measured_days::NO_MEASURE;
use crate::model::member::{Member, VARIANCE_RANGE};

/// `E h` for each of the next `horizon` days, where `h` is the whole pool's variance on that day.
pub(super) fn expected_variances(filter: &Filter, horizon: usize) -> Option<Vec<f64>> {
    let lead = &filter.members.lead().member;
    let all_linear = filter.members.active().all(|(_, own)| own.member.layout.dynamics == Dynamics::Linear);
    let one_law = filter.members.is_single() && lead.laws.len() == 1 && lead.zero_mass.unwrap_or(0.0) == 0.0;
    let switches = filter.members.members().any(|own| own.member.layout.structure.switching);
    let variances = if all_linear && means_move_together(filter, horizon) {
        match (switches, filter.members.is_single()) {
            (false, _) => linear(filter, horizon)?,
            (true, true) if !filter.has_measure() && lead.zero_mass.is_none() => {
                linear_switching(filter, horizon)?
            }
            (true, _) => return None,
        }
    } else if one_law && lead.layout.dynamics == Dynamics::LogLinear && !filter.has_measure() {
        log_linear(filter, horizon)?
    } else {
        return None;
    };
    // The filter's upper limit stands for a variance that is not finite.
    variances.iter().all(|&h| h < 0.5 * VARIANCE_RANGE * lead.sample_variance).then_some(variances)
}

/// How a surprise of 1 moves the return on its own day and on each later one.
pub(super) fn impulse_response(member: &Member, days: usize) -> Vec<f64> {
    let (ar, ma) = member.arma();
    let mut response = vec![1.0];
    for day in 1..days {
        let carried: f64 = ar.iter().zip(response.iter().rev()).map(|(weight, past)| weight * past).sum();
        response.push(carried + ma.get(day - 1).copied().unwrap_or(0.0));
    }
    response
}

/// Whether the coming returns are no more than the lead's ARMA response to surprises, plus constants.
pub(super) fn is_response_alone(filter: &Filter) -> bool {
    let is_mixed = |member: &Member| !filter.members.is_single() || member.zero_mass.is_some();
    filter.members.members().map(|own| &own.member).all(|member| {
        let mean = member.layout.structure.mean;
        !mean.has_in_mean() && member.mean_shock() == 0.0 && (mean.order() == (0, 0) || !is_mixed(member))
    })
}

/// The closed form takes the gaps between the members' means, and an atom's zero, at their expected
/// values. This tells whether the variance that those gaps have besides is too small to matter.
fn means_move_together(filter: &Filter, horizon: usize) -> bool {
    /// As a share of the variance: a tenth of a percent of the volatility.
    const NEGLIGIBLE: f64 = 2e-3;
    let mut first = vec![0.0; horizon];
    let mut second = vec![0.0; horizon];
    for (share, own) in filter.members.active() {
        let weight = share * (1.0 - own.member.zero_mass.unwrap_or(0.0));
        for (day, response) in impulse_response(&own.member, horizon).into_iter().enumerate().skip(1) {
            first[day] += weight * response;
            second[day] += weight * response * response;
        }
    }
    second.iter().zip(first).map(|(second, first)| second - first * first).sum::<f64>() < NEGLIGIBLE
}

/// Three shocks that stand for each component of each active member.
fn shock_rules(filter: &Filter) -> Option<Vec<[(f64, f64); 3]>> {
    let mut rules = Vec::new();
    for (_, own) in filter.members.active() {
        for law in &own.member.laws {
            let moments =
                |below| Some([absolute_moment(&**law, 1.0, below)?, absolute_moment(&**law, 2.0, below)?]);
            rules.push(three_point_rule(moments(false)?, moments(true)?));
        }
    }
    Some(rules)
}

/// Each member's next memory is linear in its present one and in the square of its residual. So the
/// expected memory takes a step of its own: the mean of the steps after three shocks from each law.
fn linear(filter: &Filter, horizon: usize) -> Option<Vec<f64>> {
    let rules = shock_rules(filter)?;
    let mut filter = filter.clone();
    let mut variances = Vec::with_capacity(horizon);
    let mut memory = filter.memory();
    let mut after = memory.clone();
    for _ in 0..horizon {
        filter.recall(&memory);
        variances.push(filter.volatility().powi(2));
        let mut expected = vec![0.0; memory.len()];
        for (value, probability) in stand_in_returns(&filter, &rules) {
            filter.recall(&memory);
            filter.memory_after(value, filter.expected_measure(value), &mut after);
            simd_math::add_scaled(&mut expected, probability, &after);
        }
        memory = expected;
        filter.next_regressors();
    }
    Some(variances)
}

/// Under a chain, the memory and the regime are dependent. So each regime keeps the memory that is expected given
/// that regime, which takes a step under that regime's law, and is then passed on as the chain moves.
fn linear_switching(filter: &Filter, horizon: usize) -> Option<Vec<f64>> {
    let rules = shock_rules(filter)?;
    let lead = filter.members.lead();
    let transitions = lead.member.layout.places.transition_matrix(&lead.member.values);
    let mut chances = lead.weights().to_vec();
    let mut filter = filter.clone();
    let mut memories = vec![filter.memory(); chances.len()];
    let mut after = filter.memory();
    let mut variances = Vec::with_capacity(horizon);
    for _ in 0..horizon {
        let mut variance = 0.0;
        let next_chances: Vec<f64> = (0..chances.len())
            .map(|to| chances.iter().zip(&transitions).map(|(chance, row)| chance * row[to]).sum())
            .collect();
        let mut next_memories = vec![vec![0.0; after.len()]; chances.len()];
        for (from, memory) in memories.iter().enumerate() {
            for (shock, probability) in rules[from] {
                filter.recall(memory);
                let stepper = &filter.members.lead().stepper;
                let own_variance = stepper.variances()[from];
                variance += chances[from] * probability * own_variance;
                filter.memory_after(stepper.location() + own_variance.sqrt() * shock, NO_MEASURE, &mut after);
                for (to, next) in next_memories.iter_mut().enumerate() {
                    let share = chances[from] * transitions[from][to] / next_chances[to];
                    simd_math::add_scaled(next, share * probability, &after);
                }
            }
        }
        variances.push(variance);
        chances = next_chances;
        memories = next_memories;
        filter.next_regressors();
    }
    Some(variances)
}

/// A few returns, with their probabilities, that stand for the next one's law. `rules` has the shocks
/// that stand for each component of each active member.
fn stand_in_returns(filter: &Filter, rules: &[[(f64, f64); 3]]) -> Vec<(f64, f64)> {
    let mut rules = rules.iter();
    let mut returns = Vec::new();
    for (share, own) in filter.members.active() {
        let atom = own.member.zero_mass.unwrap_or(0.0);
        returns.push((0.0, share * atom));
        for ((weight, h), rule) in own.weights().iter().zip(own.stepper.variances()).zip(rules.by_ref()) {
            for (shock, probability) in rule {
                let value = own.stepper.location() + h.sqrt() * shock;
                returns.push((value, share * (1.0 - atom) * weight * probability));
            }
        }
    }
    returns.retain(|&(_, probability)| probability != 0.0);
    returns
}

/// The variances when the first shock is `shock` and the rest are zero.
fn path(filter: &Filter, shock: f64, horizon: usize) -> Vec<f64> {
    let mut filter = filter.members.lead().clone();
    let mut variances = Vec::with_capacity(horizon);
    for day in 0..horizon {
        let variance = filter.stepper.variances()[0];
        let residual = if day == 0 { shock * variance.sqrt() } else { 0.0 };
        filter.step(filter.stepper.location() + residual, NO_MEASURE);
        variances.push(variance);
    }
    variances
}

/// Each shock multiplies each later variance by its own factor, and the shocks are independent. The
/// factors' means come from the midpoint rule. Under heavy tails they are infinite.
fn log_linear(filter: &Filter, horizon: usize) -> Option<Vec<f64>> {
    /// The rule's step. Its error is of the order of the square of this.
    const STEP: f64 = 0.005;
    /// If a shock this large still adds to a mean, the integral does not settle.
    const FAR: f64 = 200.0;
    /// A term smaller than this adds nothing.
    const NEGLIGIBLE_TERM: f64 = 1e-7;
    /// A filter's variance is bounded, so a shock with less mass than this cannot matter.
    const NEGLIGIBLE_MASS: f64 = 1e-60;
    let lead = filter.members.lead();
    let law = &lead.member.laws[0];
    let calm = path(filter, 0.0, horizon);
    let is_still_held = lead.stepper.is_held();
    let growth = Inspector::new(lead.member.variance()).growth_of_news(lead.member.recursion(0));
    // A score grows no faster than its own law allows.
    let outgrows_law = growth >= law.tail_index() && !lead.member.layout.reads_score;
    if is_still_held || outgrows_law {
        return None;
    }
    let mut excess = vec![0.0; horizon];
    for (shock, mass) in midpoint_rule(&**law, STEP).filter(|&(_, mass)| mass > NEGLIGIBLE_MASS) {
        for (day, h) in path(filter, shock, horizon).into_iter().enumerate() {
            let term = mass * (h / calm[day] - 1.0);
            if shock.abs() > FAR && !(term.abs() < NEGLIGIBLE_TERM) {
                return None;
            }
            excess[day] += term;
        }
    }
    let mut expected = calm;
    let mut factor = lead.member.shock_variance();
    for (variance, excess) in expected.iter_mut().zip(excess) {
        factor *= 1.0 + excess;
        *variance *= factor;
    }
    Some(expected)
}
