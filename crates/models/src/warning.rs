//! What a user should know about a fit or a forecast.

use std::fmt;

use garch_core::{Level, Position};

use crate::Pool;

/// A caveat on a fit or a forecast. Its text says what it means. Components and days ahead count from 1.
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
            if place == 0 && (share > 0.0 || warning.is_shared()) {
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
            Warning::Jump { index, .. } => Some(*index),
            Warning::OfMember { warning, .. } => warning.day_index(),
            _ => None,
        }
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

/// A number to three significant figures.
fn rounded(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

impl fmt::Display for VolatilityCause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            VolatilityCause::Shock { size, days_ago } => {
                let day = match days_ago {
                    0 => "the last day's return".into(),
                    1 => "the return of the day before the last".into(),
                    _ => format!("the return {days_ago} days before the last"),
                };
                write!(f, "{day} was a shock of {} standard deviations; check it", rounded(*size))
            }
            VolatilityCause::Regressors => {
                f.write_str("the variance regressors' values on that day drive it")
            }
            VolatilityCause::JumpInSample => f.write_str("the sample's is mostly that of a jump"),
            VolatilityCause::Tails => f.write_str("the fitted law's tails inflate it, so go by the VaR"),
            VolatilityCause::Horizon => f.write_str(
                "the model's variance does not settle near the sample's, so trust only a shorter horizon",
            ),
            VolatilityCause::Turbulence => {
                f.write_str("recent returns were that large, as in a crisis or after a change of units")
            }
            VolatilityCause::Calm => f.write_str(
                "recent returns were that small, as under a peg, stale prices or a change of units",
            ),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Warning::OnBound { name, bound } => {
                let bound: f64 = format!("{bound:.4e}").parse().unwrap_or(*bound);
                write!(f, "{name} sits on its bound, {bound:?}, so it has no standard error")
            }
            Warning::OnConstraint => f.write_str(
                "a constraint on the recursion's weights binds; the standard errors take it as given",
            ),
            Warning::Undetermined { names } => {
                write!(f, "the likelihood is flat in {}, so there is no standard error", names.join(", "))
            }
            Warning::Kink => f.write_str(
                "the peak is a kink in the mean, where a residual is exactly zero; the mean's standard errors are rough",
            ),
            Warning::Unfinished => f.write_str(
                "the optimiser stopped short of a peak: do not use these estimates, and try a simpler model",
            ),
            Warning::Irregular => f.write_str(
                "the likelihood is higher in a region too irregular to have a peak; this is the best true peak, \
                 and the model may not suit the data",
            ),
            Warning::NotStationary { persistence } => write!(
                f,
                "persistence is {persistence:.4}, not below 1, so there is no long-run variance and no half-life"
            ),
            Warning::NoVariance => f.write_str(
                "the law has no mean or variance: location and scale stand in for them, and ES is undefined",
            ),
            Warning::InEffectNormal => f.write_str(
                "the gamma shape is so large that the fit is in effect normal; the returns are skewed the \
                 other way, so try the other of gamma and mirrored-gamma",
            ),
            Warning::BackFilterUnsettled => f.write_str(
                "the back-filter start did not settle; this is its best iterate, and local:5 is steadier",
            ),
            Warning::OnFloor { weight } => write!(
                f,
                "{:.1}% of the mixing law sits on the floor for scales; tied returns do this, and a zero mass models them",
                100.0 * weight
            ),
            Warning::VarianceConstrained => f.write_str(
                "this recursion cannot rescale freely, so the mixing law was held to variance 1, and its \
                 gradient function includes the price of that constraint",
            ),
            Warning::EmptyComponent { component } => {
                write!(f, "component {component} is empty: use fewer components")
            }
            Warning::SameComponents { first, second } => {
                write!(f, "components {first} and {second} coincide: use fewer components")
            }
            Warning::Collapse => f.write_str(
                "the likelihood rises further as one component's variance collapses, as tied returns make \
                 it do; this is the best other peak",
            ),
            Warning::NoGarchEffect { names } => write!(
                f,
                "shocks have no effect on the variance (alpha is zero), so {} is not identified, and persistence, \
                 half-life and long-run variance mean nothing",
                names.join(", ")
            ),
            Warning::WeakGarchEffect { names } => write!(
                f,
                "a constant variance fits about as well, so the persistence is barely identified, and there is \
                 no standard error for {}",
                names.join(", ")
            ),
            Warning::ConstantOnFloor => f.write_str(
                "the largest returns so dwarf the rest that the variance of an ordinary day is on its floor: the fit \
                 is distorted and has no standard errors, so check those returns",
            ),
            Warning::RootsCancel => f.write_str(
                "an AR root and an MA root nearly cancel, so the mean's terms are not identified and have no \
                 standard errors: use one fewer of each",
            ),
            Warning::RedundantRegressor { name } => write!(
                f,
                "the regressor {name} is constant or a combination of the other terms, so it is left out"
            ),
            Warning::Jump { index, value } => write!(
                f,
                "return {} is a jump of {}, which holds most of the sample's variance; the model takes it for a \
                 rare event, so correct it if it is a bad tick, or start after it if the regime changed",
                index + 1,
                rounded(*value)
            ),
            Warning::GuardAlone => {
                f.write_str("a jump inflates the SNM model's volatility, so the forecast is its tail guard's alone")
            }
            Warning::InflatedVolatility { spread } => write!(
                f,
                "the standardised residuals have a standard deviation of {spread:.2}, not 1: the law puts most of \
                 its variance in tails beyond the sample, as many tiny or zero returns make it do, so the \
                 volatility and the persistence are inflated"
            ),
            Warning::OfMember { member, warning } => write!(f, "in the pool's member {member}: {warning}"),
            Warning::MemberLeftOut { member, reason } => {
                write!(f, "the pool's member {member} is left out, and the others take its share: {reason}")
            }
            Warning::Saved { text } => f.write_str(text),
            Warning::RegressorAssumed { name, from_day, first, last } => {
                let (first, last) = (rounded(*first), rounded(*last));
                let later = if first == last { String::new() } else { format!(", moving to {last}") };
                write!(
                    f,
                    "the regressor {name} has no value from day {from_day} ahead, so {first} was assumed{later}; \
                     the result may be far off: add a row after the last return for each coming day, with its value"
                )
            }
            Warning::BeyondSample { level, residuals } => write!(
                f,
                "a sample of {residuals} residuals cannot reach the level {level}, which needs {:.0}: that VaR and \
                 ES are only the worst day's, and unreliable; use the model's law",
                1.0 / level
            ),
            Warning::VarianceOnFloor { day } => write!(
                f,
                "the recursion gives no positive variance for day {day} ahead, so the variance is on its floor and \
                 the forecast is too low; a regressor with a negative slope does this, and egarch cannot"
            ),
            Warning::FarVolatility { day, volatility, sample, cause } => write!(
                f,
                "the volatility for day {day} ahead, {}, is far from the sample's {}: {cause}",
                rounded(*volatility),
                rounded(*sample)
            ),
            Warning::NegativeVar { day, is_sum, level, position, mean, volatility } => write!(
                f,
                "the {position} VaR at level {level} for {} is negative, which is a gain: the mean, {}, outweighs \
                 the volatility, {}; check that the series holds returns, and the mean's terms",
                if *is_sum { format!("the sum of {day} days") } else { format!("day {day} ahead") },
                rounded(*mean),
                rounded(*volatility)
            ),
        }
    }
}
