//! Each warning in words.

use std::fmt;

use super::kinds::{VolatilityCause, Warning};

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
Warning::WrongMass { mass } => write!(
                f,
                "the law's density integrates to {mass:.4}, not 1, so the likelihood and the risk figures are wrong: \
                 check its constants, its support and its breakpoints"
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
Warning::MeasureLeftOut { name } => {
                write!(f, "fewer than half of the days have the measure {name}, so it is left out")
            }
            Warning::AtomAdded => f.write_str(
                "over a quarter of the returns are zero, so the model has an atom there; its likelihood and log score \
                 can be compared only with those of another model that has one",
            ),
            Warning::PlainMemberLeads => f.write_str(
                "this series is unlike those that the priors come from, and plain GARCH fits it better: that model leads \
                 the pool, with no prior and no measure",
            ),
            Warning::MeasureUnusual { name, times, .. } => {
                let size = if *times > 1.0 { format!("{times:.0} times") } else { format!("only 1/{:.0} of", times.recip()) };
                write!(
                    f,
                    "the measure {name} is {size} what the recent days imply, and moves the forecast: check it in the \
                     file, or use --measure none"
                )
            }
            Warning::MeasureWild { name, index, times, earlier } => {
                let others = if *earlier > 0 { format!(", as on {earlier} earlier days") } else { String::new() };
                write!(
                    f,
                    "the measure {name} of return {} is {} times the sample's variance, with no return to match; \
                     it is taken for a bad tick, and the squared return stands in{others}",
                    index + 1,
                    rounded(*times)
                )
            }
            Warning::MeasureMissing { name, missing, days } => write!(
                f,
                "the measure {name} is missing, zero or faulty on {missing} of the {days} days, where the squared return \
                 stands in"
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
                let first = rounded(*first);
let last = rounded(*last);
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
