//! Expected variances of the coming days, where they have a closed form.

use garch_core::Dynamics;
use garch_core::internal::Stepper;

use crate::Filter;

/// `E h` for each of the next `horizon` days.
pub(crate) fn expected_variances(filter: &Filter, horizon: usize) -> Option<Vec<f64>> {
    let model = &filter.model;
    let one_law = model.laws.len() == 1 || !model.layout.separate_laws;
    let variances = match model.variance().dynamics() {
        _ if model.zero_mass.is_some_and(|share| share > 0.0) || !one_law || filter.pool().count() > 1 => {
            return None;
        }
        Dynamics::Linear => {
            let mut stepper = model.stepper(true);
            stepper.memory_mut().copy_from_slice(filter.stepper.memory());
            stepper.regressors_mut().copy_from_slice(&model.regressors);
            path(stepper, &model.weights(), 0.0, horizon)
        }
        Dynamics::LogLinear if model.laws.len() == 1 => log_linear(filter, horizon)?,
        _ => return None,
    };
    // The filter's upper limit stands for a variance that is not finite.
    variances.iter().all(|&h| h < 0.5e12 * model.level).then_some(variances)
}

/// The mixed variances when the first shock is `shock` and the rest are zero.
fn path(mut stepper: Stepper, weights: &[f64], shock: f64, horizon: usize) -> Vec<f64> {
    let day = |t: usize| {
        stepper.predict();
        let variance: f64 = weights.iter().zip(stepper.variances()).map(|(weight, h)| weight * h).sum();
        stepper.advance(stepper.location() + if t == 0 { shock * variance.sqrt() } else { 0.0 });
        variance
    };
    (0..horizon).map(day).collect()
}

/// Each shock multiplies each later variance by its own factor, and the shocks are independent. The
/// factors' means come from the midpoint rule in `asinh z`. Under heavy tails they are infinite.
fn log_linear(filter: &Filter, horizon: usize) -> Option<Vec<f64>> {
    const STEP: f64 = 0.005;
    let (law, calm) = (&filter.model.laws[0], path(filter.stepper.clone(), &[1.0], 0.0, horizon));
    if filter.stepper.memory()[0] > 0.0
        || law.tail_index().is_finite() && filter.model.variance().name() == "egarch"
    {
        return None;
    }
    let mut excess = vec![0.0; horizon];
    for k in -1400..1400 {
        let t = (f64::from(k) + 0.5) * STEP;
        let mass = STEP * t.cosh() * law.pdf(t.sinh());
        if mass > 1e-60 {
            for (j, h) in path(filter.stepper.clone(), &[1.0], t.sinh(), horizon).into_iter().enumerate() {
                let term = mass * (h / calm[j] - 1.0);
                (t.abs() < 6.0 || term.abs() < 1e-7).then_some(())?;
                excess[j] += term;
            }
        }
    }
    let mut product = 1.0;
    let day = |(calm, excess): (&f64, f64)| {
        product *= 1.0 + excess;
        calm * product
    };
    Some(calm.iter().zip(excess).map(day).collect())
}
