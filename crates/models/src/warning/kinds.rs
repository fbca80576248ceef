//! The kinds of warning, and how a pool gathers those of its members.

use garch_core::{Level, Position};

use crate::pool::Pool;

/// A caveat on a fit or a forecast. Its text says what it means. Components and days ahead count from 1.
///
/// ```
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
/// // `returns` are 2,000 draws from GARCH(1,1) with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
/// let fit = models::Spec::garch().max_persistence(0.5).build()?.fit(&returns)?;
/// assert!(fit.warnings().contains(&models::Warning::OnConstraint));
/// for warning in fit.warnings() {
///     eprintln!("warning: {warning}");
/// }
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// A parameter sits on a bound.
    #[non_exhaustive]
    OnBound {
        /// The parameter.
        name: String,
        /// The bound.
        bound: f64,
    },
    /// A constraint on several parameters binds, such as the cap on persistence.
    OnConstraint,
    /// The likelihood is flat in some parameters.
    #[non_exhaustive]
    Undetermined {
        /// The parameters.
        names: Vec<String>,
    },
    /// The peak is a kink in the mean parameters.
    Kink,
    /// The optimiser stopped short of a peak.
    Unfinished,
    /// The likelihood is higher in a region that has no peak.
    Irregular,
    /// Shocks to the variance do not die away.
    #[non_exhaustive]
    NotStationary {
        /// The persistence, which is 1 or more.
        persistence: f64,
    },
    /// The law has no variance.
    NoVariance,
    /// The density of a user's own law does not integrate to 1.
    #[non_exhaustive]
    WrongMass {
        /// What it integrates to.
        mass: f64,
    },
    /// The gamma law's shape ran to its normal limit.
    InEffectNormal,
    /// The back-filter start did not settle.
    BackFilterUnsettled,
    /// Part of the mixing law sits on the floor.
    #[non_exhaustive]
    OnFloor {
        /// Its share.
        weight: f64,
    },
    /// The recursion cannot take up a change in the mixing law's scale.
    VarianceConstrained,
    /// A component has almost no weight.
    #[non_exhaustive]
    EmptyComponent {
        /// Which one.
        component: usize,
    },
    /// Two components are all but equal.
    #[non_exhaustive]
    SameComponents {
        /// The earlier one.
        first: usize,
        /// The later one.
        second: usize,
    },
    /// A higher peak, on which a component collapses, was set aside.
    Collapse,
    /// Shocks have no effect on the variance, so its memory has no meaning.
    #[non_exhaustive]
    NoGarchEffect {
        /// The parameters that are not identified.
        names: Vec<String>,
    },
    /// A constant variance fits about as well, so the memory is barely identified.
    #[non_exhaustive]
    WeakGarchEffect {
        /// The parameters that have no standard errors for that reason.
        names: Vec<String>,
    },
    /// Outliers so inflate the sample's variance that the floor on the recursion's constant distorts the fit.
    ConstantOnFloor,
    /// An AR root and an MA root all but cancel.
    RootsCancel,
    /// A regressor is constant, or a combination of the terms before it. Its slope is held at zero.
    #[non_exhaustive]
    RedundantRegressor {
        /// The regressor.
        name: String,
    },
    /// Some days have no measure, so their squared returns stand in.
    #[non_exhaustive]
    MeasureMissing {
        /// The measure.
        name: String,
        /// How many days have none.
        missing: usize,
        /// How many days there are.
        days: usize,
    },
    /// Fewer than half of the days have a measure, so [`Auto`](crate::Auto) does without it.
    #[non_exhaustive]
    MeasureLeftOut {
        /// The measure.
        name: String,
    },
    /// Over a quarter of the returns are zero, so [`Auto`](crate::Auto) gives them an atom.
    AtomAdded,
    /// Plain GARCH fits the sample better than the members with priors, so [`Auto`](crate::Auto) gives it the largest share.
    PlainMemberLeads,
    /// The measure of the last days is out of keeping with the days before or with the returns. It is used all the same.
    #[non_exhaustive]
    MeasureUnusual {
        /// The measure.
        name: String,
        /// The place among the returns, from 0, of the last such day.
        index: usize,
        /// How many times its usual size it is.
        times: f64,
    },
    /// A day's measure is too large to be believed, so its squared return stands in.
    #[non_exhaustive]
    MeasureWild {
        /// The measure.
        name: String,
        /// The place of the last such day among the returns given, from 0.
        index: usize,
        /// Its measure, over the variance of the sample.
        times: f64,
        /// How many earlier days are like it.
        earlier: usize,
    },
    /// One jump, or a few, hold most of the variance of the shocks.
    #[non_exhaustive]
    Jump {
        /// The place of the largest among the returns given, from 0.
        index: usize,
        /// Its return.
        value: f64,
    },
    /// An SNM model has no share in the forecasts, since a jump inflates its volatility.
    GuardAlone,
    /// The volatility is far above the size of the residuals.
    #[non_exhaustive]
    InflatedVolatility {
        /// The standard deviation of the standardised residuals, which should be 1.
        spread: f64,
    },
    /// A warning about a member of a pool other than its lead.
    #[non_exhaustive]
    OfMember {
        /// The member's parts, in words.
        member: String,
        /// The warning.
        warning: Box<Warning>,
    },
    /// A member of a pool could not be fitted, and the others took its share.
    #[non_exhaustive]
    MemberLeftOut {
        /// The member's parts, in words.
        member: String,
        /// Why.
        reason: String,
    },
    /// A warning of the fit that a saved model came from.
    #[non_exhaustive]
    Saved {
        /// Its text.
        text: String,
    },
    /// A regressor's future values ran out, and a guess stands in for them.
    #[non_exhaustive]
    RegressorAssumed {
        /// The regressor.
        name: String,
        /// The first day that has no value.
        from_day: usize,
        /// The guess for that day.
        first: f64,
        /// The guess for the last day.
        last: f64,
    },
    /// A historical simulation has too few residuals to reach a level.
    #[non_exhaustive]
    BeyondSample {
        /// The tail probability.
        level: f64,
        /// How many residuals there are.
        residuals: usize,
    },
    /// The recursion gives no positive variance.
    #[non_exhaustive]
    VarianceOnFloor {
        /// The first such day.
        day: usize,
    },
    /// A forecast's volatility is far from the sample's standard deviation.
    #[non_exhaustive]
    FarVolatility {
        /// The first such day.
        day: usize,
        /// Its volatility.
        volatility: f64,
        /// The sample's standard deviation.
        sample: f64,
        /// The likeliest reason.
        cause: VolatilityCause,
    },
    /// A VaR in the tail is a gain.
    #[non_exhaustive]
    NegativeVar {
        /// The first such day.
        day: usize,
        /// Whether it is the VaR of the sum of the returns up to that day.
        is_sum: bool,
        /// The tail probability.
        level: Level,
        /// The side held.
        position: Position,
        /// The forecast's mean.
        mean: f64,
        /// Its volatility.
        volatility: f64,
    },
}

/// Why a forecast's volatility is far from the sample's.
///
/// ```
/// use models::{Forecast, VolatilityCause, Warning};
///
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// // `model` is GARCH(1,1) with omega 0.1, alpha1 0.1 and beta1 0.8, at its long-run variance of 1.
/// let mut filter = model.filter();
/// filter.advance(-25.0)?;
/// let steps = Forecast::new(1).run(&filter)?;
/// let Warning::FarVolatility { cause, .. } = steps[0].warnings[0] else { unreachable!() };
/// assert!(matches!(cause, VolatilityCause::Shock { days_ago: 0, .. }));
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum VolatilityCause {
    /// One recent return was far beyond its forecast.
    #[non_exhaustive]
    Shock {
        /// The residual over its volatility.
        size: f64,
        /// 0 for the last return.
        days_ago: usize,
    },
    /// The variance regressors are far from their means.
    Regressors,
    /// The sample's standard deviation is mostly that of a jump.
    JumpInSample,
    /// The fitted law puts most of its variance beyond the sample.
    Tails,
    /// The expected variance drifts away over the horizon.
    Horizon,
    /// Recent returns were that large.
    Turbulence,
    /// Recent returns were that small.
    Calm,
}

/// The lead's warnings, then what each other member adds, under its name. A lead with no share gets its
/// name too.
pub(crate) fn pool_warnings(members: &Pool<(String, Vec<Warning>)>) -> Vec<Warning> {
    let mut all = Vec::new();
    for (place, (share, (member, warnings))) in members.iter().enumerate() {
        for warning in warnings.iter().cloned() {
            if warning.is_of_measure() {
                if !all.contains(&warning) {
                    all.push(warning);
                }
            } else if place == 0 && (share > 0.0 || warning.is_shared()) {
                all.push(warning);
            } else if !(warning.is_shared() && all.contains(&warning)) {
                all.push(Warning::OfMember { member: member.clone(), warning: Box::new(warning) });
            }
        }
    }
    all
}

impl Warning {
    /// The place among the returns, from 0, of the day that the warning is about, if it is about one.
    pub fn day_index(&self) -> Option<usize> {
        match self {
            Warning::Jump { index, .. }
            | Warning::MeasureWild { index, .. }
            | Warning::MeasureUnusual { index, .. } => Some(*index),
            Warning::OfMember { warning, .. } => warning.day_index(),
            _ => None,
        }
    }

    /// Whether it is about a measure, and so about no one member of a pool.
    fn is_of_measure(&self) -> bool {
        matches!(
            self,
            Warning::MeasureMissing { .. } | Warning::MeasureWild { .. } | Warning::MeasureUnusual { .. }
        )
    }

    /// Whether it need be said only once for a whole pool.
    fn is_shared(&self) -> bool {
        matches!(
            self,
            Warning::Jump { .. }
                | Warning::GuardAlone
                | Warning::RedundantRegressor { .. }
                | Warning::RootsCancel
                | Warning::Saved { .. }
        )
    }
}
