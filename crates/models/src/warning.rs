//! What a user should know about a fit.

use std::fmt;

/// A caveat on a fit. Its text says what it means. Components count from 1.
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
        }
    }
}
