//! The serialised form of the other crates' types, for `#[serde(serialize_with)]`.
//!
//! Everything is written straight to the serialiser, so keys keep their order whatever features `serde_json` has.

use std::fmt::Display;

use backtest::{Test, VolatilityLosses};
use models::mcmc::Posterior;
use models::nln::{MeanEffects, MixtureTest};
use models::{BootstrapRisk, BootstrapStep, Estimate, Interval, Level};
use serde::{Serialize, Serializer};

/// A value as it displays.
pub(crate) fn text<S: Serializer>(value: &impl Display, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(value)
}

/// A value as it displays, if there is one.
pub(crate) fn optional_text<S: Serializer>(
    value: &Option<impl Display>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    value.as_ref().map(ToString::to_string).serialize(serializer)
}

/// A level as its tail probability.
pub(crate) fn level<S: Serializer>(level: &Level, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_f64(level.probability())
}

/// Named numbers as a map. A name that repeats keeps its first place and its last value, since keys are unique.
pub(crate) fn named_numbers<S: Serializer>(
    numbers: &[(String, f64)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut unique: Vec<(&str, f64)> = Vec::new();
    for (name, value) in numbers {
        match unique.iter_mut().find(|(earlier, _)| earlier == name) {
            Some((_, earlier_value)) => *earlier_value = *value,
            None => unique.push((name, *value)),
        }
    }
    serializer.collect_map(unique)
}

#[derive(Serialize)]
pub(crate) struct TestFields {
    statistic: f64,
    p_value: f64,
}

impl From<Test> for TestFields {
    fn from(test: Test) -> TestFields {
        TestFields { statistic: test.statistic, p_value: test.p_value }
    }
}

pub(crate) fn test<S: Serializer>(test: &Option<Test>, serializer: S) -> Result<S::Ok, S::Error> {
    test.map(TestFields::from).serialize(serializer)
}

#[derive(Serialize)]
struct EstimateFields<'a> {
    estimate: f64,
    std_error: Option<f64>,
    std_error_opg: Option<f64>,
    std_error_robust: Option<f64>,
    fixed: bool,
    z: Option<f64>,
    p_value: Option<f64>,
    note: Option<&'a str>,
}

fn estimate_entry(estimate: &Estimate) -> (&str, EstimateFields<'_>) {
    let fields = EstimateFields {
        estimate: estimate.value,
        std_error: estimate.std_error,
        std_error_opg: estimate.std_error_opg,
        std_error_robust: estimate.std_error_robust,
        fixed: estimate.fixed,
        z: estimate.z,
        p_value: estimate.p_value,
        note: estimate.note.as_deref(),
    };
    (&estimate.name, fields)
}

/// Estimates as a map from each one's name.
pub(crate) fn estimates<S: Serializer>(estimates: &[Estimate], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(estimates.iter().map(estimate_entry))
}

pub(crate) fn mean_effects<S: Serializer>(
    effects: &Option<MeanEffects>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match effects {
        Some(effects) => {
            serializer.collect_map([&effects.risk_premium, &effects.leverage].map(estimate_entry))
        }
        None => serializer.serialize_none(),
    }
}

#[derive(Serialize)]
struct IntervalFields {
    lower: f64,
    median: f64,
    upper: f64,
}

impl From<Interval> for IntervalFields {
    fn from(interval: Interval) -> IntervalFields {
        IntervalFields { lower: interval.lower, median: interval.median, upper: interval.upper }
    }
}

#[derive(Serialize)]
struct PosteriorFields {
    mean: f64,
    std_dev: f64,
    #[serde(flatten)]
    interval: IntervalFields,
    r_hat: Option<f64>,
    effective_size: f64,
}

/// Posteriors as a map from each parameter's name, without their draws.
pub(crate) fn posteriors<S: Serializer>(
    posteriors: &Option<Vec<Posterior>>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let fields = |posterior: &Posterior| PosteriorFields {
        mean: posterior.mean,
        std_dev: posterior.std_dev,
        interval: posterior.interval.into(),
        r_hat: posterior.r_hat,
        effective_size: posterior.effective_size,
    };
    serializer.collect_map(posteriors.iter().flatten().map(|posterior| (&posterior.name, fields(posterior))))
}

#[derive(Serialize)]
struct MixtureTestFields {
    lr_symmetric: f64,
    p_symmetric: f64,
    lr: f64,
    p_simulated: Option<f64>,
    critical_values: Option<[f64; 3]>,
    rejected: bool,
}

pub(crate) fn mixture_test<S: Serializer>(
    test: &Option<MixtureTest>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let fields = |test: &MixtureTest| MixtureTestFields {
        lr_symmetric: test.symmetric.statistic,
        p_symmetric: test.symmetric.p_value,
        lr: test.statistic,
        p_simulated: test.simulated.as_ref().map(|null| null.p_value),
        critical_values: test.simulated.as_ref().map(|null| null.critical_values),
        rejected: test.rejected,
    };
    test.as_ref().map(fields).serialize(serializer)
}

#[derive(Serialize)]
struct BootstrapRiskFields {
    level: f64,
    position: String,
    var: IntervalFields,
    es: Option<IntervalFields>,
}

#[derive(Serialize)]
struct BootstrapStepFields {
    horizon: usize,
    r#return: IntervalFields,
    volatility: IntervalFields,
    risk: Vec<BootstrapRiskFields>,
    cumulative_risk: Vec<BootstrapRiskFields>,
}

pub(crate) fn bootstrap_steps<S: Serializer>(
    steps: &[BootstrapStep],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let risk_fields = |risk: &BootstrapRisk| BootstrapRiskFields {
        level: risk.level.probability(),
        position: risk.position.to_string(),
        var: risk.var.into(),
        es: risk.es.map(IntervalFields::from),
    };
    serializer.collect_seq(steps.iter().map(|step| BootstrapStepFields {
        horizon: step.horizon,
        r#return: step.value.into(),
        volatility: step.volatility.into(),
        risk: step.risk.iter().map(risk_fields).collect(),
        cumulative_risk: step.cumulative_risk.iter().map(risk_fields).collect(),
    }))
}

#[derive(Serialize)]
struct VolatilityLossFields {
    nmse: f64,
    nmae: f64,
    hit_rate: f64,
    llos: f64,
    gmle: f64,
}

pub(crate) fn volatility_losses<S: Serializer>(
    losses: &Option<VolatilityLosses>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let fields = |VolatilityLosses { nmse, nmae, hit_rate, llos, gmle, .. }| VolatilityLossFields {
        nmse,
        nmae,
        hit_rate,
        llos,
        gmle,
    };
    losses.map(fields).serialize(serializer)
}
