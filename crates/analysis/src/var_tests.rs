//! The verdicts on one series of VaR figures.

use backtest::{Level, Position, Test, VarSummary, Zone};
use serde::Serialize;

use crate::data::Data;
use crate::error::Error;
use crate::levels::SIGNIFICANCE;
use crate::serialize;
use crate::violations::{BaselLight, VarRecord, Violation};

/// The tests of one series of value at risk (VaR) figures. A violation is a day whose loss passed its VaR.
///
/// Christoffersen's three likelihood ratios test the rate of the violations (`uc`, unconditional coverage), their
/// independence (`ind`), and both together (`cc`, conditional coverage). A test that the days are too few for is
/// `None`.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{BacktestRequest, ModelOptions};
///
/// let backtest = BacktestRequest::new(ModelOptions::new().dist("t")).window(300).refit_every(50).run(&data)?;
/// let tests = &backtest.coverage[0];
/// assert_eq!(tests.expected, 3.0);
/// assert!(tests.passed && tests.p_rate() > 0.05);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct VarTests {
    /// The tail probability.
    #[serde(serialize_with = "serialize::level")]
    pub level: Level,
    /// The side held.
    #[serde(serialize_with = "serialize::text")]
    pub position: Position,
    /// How many periods each VaR covers. Beyond one they overlap, and the tests
    /// [allow for that](backtest::summarize_overlapping_var).
    pub horizon: usize,
    /// How many days were forecast.
    pub days: usize,
    /// How many were violations.
    pub violations: usize,
    /// How many violations a right VaR has on average.
    pub expected: f64,
    /// The mean quantile loss. Lower is better.
    pub quantile_loss: f64,
    /// The likelihood ratio for the rate.
    pub lr_uc: f64,
    /// The asymptotic p-value of `lr_uc`.
    pub p_uc: f64,
    /// The likelihood ratio for independence.
    pub lr_ind: f64,
    /// The asymptotic p-value of `lr_ind`.
    pub p_ind: f64,
    /// The likelihood ratio for the rate and independence together.
    pub lr_cc: f64,
    /// The asymptotic p-value of `lr_cc`.
    pub p_cc: f64,
    /// The exact p-value of `lr_uc`.
    pub p_uc_exact: Option<f64>,
    /// The exact p-value of `lr_ind`.
    pub p_ind_exact: Option<f64>,
    /// The exact p-value of `lr_cc`.
    pub p_cc_exact: Option<f64>,
    /// The test of whether earlier violations, or the VaR itself, predict a violation.
    #[serde(serialize_with = "serialize::test")]
    pub dynamic_quantile: Option<Test>,
    /// The test of whether the waits between violations have a memory.
    #[serde(serialize_with = "serialize::test")]
    pub duration: Option<Test>,
    /// The test of the expected shortfall (ES), where whole forecast laws are known.
    #[serde(serialize_with = "serialize::test")]
    pub es_test: Option<Test>,
    /// The mean joint loss of VaR and ES, where the ES is known. Lower is better.
    pub joint_loss: Option<f64>,
    /// The zone of all the days, by the Basel Committee's probabilities.
    #[serde(serialize_with = "serialize::text")]
    pub traffic_light: Zone,
    /// The light as the Committee sets it, from the last 250 days.
    pub basel: BaselLight,
    /// Whether neither the rate, nor the rate and independence together, is rejected at 5%.
    pub passed: bool,
    /// Each violation, oldest first.
    pub violation_days: Vec<Violation>,
    #[serde(skip)]
    repeats: usize,
}

/// Why a series of VaR figures did not pass, by the tests of the rate and of independence, each alone.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{BacktestRequest, ModelOptions, Rejection};
///
/// // This constant variance is far too small.
/// let timid = ModelOptions::new().model("garch").fix("omega", 0.2).fix("alpha1", 0.0).fix("beta1", 0.0);
/// let backtest = BacktestRequest::new(timid).window(300).refit_every(300).run(&data)?;
/// let rejection = backtest.coverage[0].rejection();
/// assert!(matches!(rejection, Some(Rejection::WrongRate | Rejection::WrongRateAndClustered)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rejection {
    /// The violations are too many or too few.
    WrongRate,
    /// Their number is plausible, but they come too close together.
    Clustered,
    /// They are too many or too few, and come too close together.
    WrongRateAndClustered,
    /// Their number is plausible, but they come more evenly than by chance.
    TooEven,
    /// Neither their number nor their spacing is rejected alone, but together they are.
    OnlyJointly,
}

impl VarTests {
    /// The p-value for the rate of violations: the exact one, if there is one.
    pub fn p_rate(&self) -> f64 {
        self.p_uc_exact.unwrap_or(self.p_uc)
    }

    /// The p-value for the independence of violations: the exact one, if there is one.
    pub fn p_independence(&self) -> f64 {
        self.p_ind_exact.unwrap_or(self.p_ind)
    }

    /// The p-value for the rate and independence together: the exact one, if there is one.
    pub fn p_both(&self) -> f64 {
        self.p_cc_exact.unwrap_or(self.p_cc)
    }

    /// What is at fault, unless the VaR passed. The example on [`Rejection`] shows it.
    pub fn rejection(&self) -> Option<Rejection> {
        if self.passed {
            return None;
        }
        let wrong_rate = self.p_rate() < SIGNIFICANCE;
        let dependent = self.p_independence() < SIGNIFICANCE;
        let repeats_by_chance = (self.violations as f64).powi(2) / self.days as f64;
        let clustered = dependent && self.repeats as f64 > repeats_by_chance;
        Some(match (wrong_rate, clustered) {
            (true, true) => Rejection::WrongRateAndClustered,
            (true, false) => Rejection::WrongRate,
            (false, true) => Rejection::Clustered,
            (false, false) if dependent => Rejection::TooEven,
            (false, false) => Rejection::OnlyJointly,
        })
    }

    /// The tests of a record, from their summary.
    pub(crate) fn of(summary: &VarSummary, record: &VarRecord, data: &Data<'_>) -> Result<VarTests, Error> {
        let VarSummary { asymptotic, exact, level, position, .. } = summary;
        let hits = backtest::violations(&record.returns, &record.var, *position)?;
        Ok(VarTests {
            horizon: record.horizon,
            basel: BaselLight::of(&hits, *level, record.horizon)?,
            violation_days: record.violations(&hits, *position, data),
            level: summary.level,
            position: summary.position,
            days: summary.days,
            violations: summary.violations,
            expected: summary.days as f64 * summary.level.probability(),
            quantile_loss: summary.quantile_loss,
            lr_uc: asymptotic.unconditional.statistic,
            p_uc: asymptotic.unconditional.p_value,
            lr_ind: asymptotic.independence.statistic,
            p_ind: asymptotic.independence.p_value,
            lr_cc: asymptotic.conditional.statistic,
            p_cc: asymptotic.conditional.p_value,
            p_uc_exact: exact.map(|tests| tests.unconditional.p_value),
            p_ind_exact: exact.map(|tests| tests.independence.p_value),
            p_cc_exact: exact.map(|tests| tests.conditional.p_value),
            dynamic_quantile: summary.dynamic_quantile,
            duration: summary.duration,
            es_test: summary.shortfall,
            joint_loss: summary.joint_loss,
            traffic_light: summary.traffic_light.zone,
            passed: summary.passed(),
            repeats: summary.repeats,
        })
    }
}
