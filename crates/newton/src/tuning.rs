//! Every threshold of the method, with its reason. Lengths are in standard errors, and gains are in the
//! objective's units.

// The trust region.

/// Wide enough that the first step from an ordinary start is a whole Newton step.
pub(crate) const FIRST_RADIUS: f64 = 30.0;
/// A step is kept if it earns this share of its promise, as in Armijo's rule.
pub(crate) const LEAST_EARNED: f64 = 1e-4;
/// The model is poor if a step earns less than this share, and the radius then shrinks.
pub(crate) const POOR_MODEL: f64 = 0.25;
/// The model is good if a step earns this share, and the radius then grows.
pub(crate) const GOOD_MODEL: f64 = 0.6;
/// The radius after a rejected step, as a multiple of that step's length.
pub(crate) const AFTER_REJECTION: f64 = 0.25;
/// The radius after a step on a poor model, as a multiple of that step's length.
pub(crate) const AFTER_POOR_STEP: f64 = 0.5;
/// The least radius after a step on a good model, as a multiple of that step's length.
pub(crate) const AFTER_GOOD_STEP: f64 = 3.0;
/// A step may pass the radius by this factor, since an exact length is worth no more iterations.
pub(crate) const RADIUS_OVERSHOOT: f64 = 1.05;
/// The shift that brings a step to the radius takes a handful of iterations. This only bounds the loop.
pub(crate) const MOST_SHIFTS: usize = 50;

// When to stop.

/// The default gain at which to stop. It leaves an estimate about a millionth of a standard error from the optimum.
pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-12;
/// The default budget of steps. A smooth problem takes a few tens.
pub(crate) const DEFAULT_STEPS: usize = 200;
/// A change in the objective is lost in rounding if it is under this, plus the share below of its size.
pub(crate) const ABSOLUTE_NOISE: f64 = 1e-9;
/// A sum of thousands of terms is good to about this share of its size.
pub(crate) const RELATIVE_NOISE: f64 = 1e-12;
/// Near an optimum the gain falls quadratically. One that keeps this share of the last is rounding error.
pub(crate) const GAIN_NOT_FALLING: f64 = 0.25;
/// A gain that is small only because the radius is under this shows no convergence.
pub(crate) const CRAMPED_RADIUS: f64 = 1e-3;
/// Under this radius no step is worth trying.
pub(crate) const LEAST_RADIUS: f64 = 1e-6;
/// Rejections may outnumber steps by this many, which is enough to shrink any radius to nothing.
pub(crate) const SPARE_REJECTIONS: usize = 60;

// Constraints.

/// How far a feasible point may miss a constraint: a little above the rounding of a sum near 1.
pub(crate) const CONSTRAINT_SLACK: f64 = 1e-11;
/// An inequality this near to zero is active. It is above the slack, so a projected point counts.
pub(crate) const ACTIVE: f64 = 1e-10;
/// A projection converges quadratically. One that takes this many steps has no feasible point near.
pub(crate) const MOST_PROJECTIONS: usize = 30;
/// A restriction is released only if the gradient pulls away by more than this, so rounding cannot cycle.
pub(crate) const LEAST_PULL: f64 = 1e-10;
/// A constraint whose free slopes are all under this share of its largest only repeats other restrictions.
pub(crate) const REDUNDANT_SLOPE: f64 = 1e-11;
/// The active set may change this many times for each coordinate in one step, which bounds any cycle.
pub(crate) const CHANGES_PER_COORDINATE: usize = 4;

// Curvature, on a diagonal scaled to at most 1.

/// Under this a curvature is rounding error, and a step must not be divided by it.
pub(crate) const LEAST_CURVATURE: f64 = 1e-11;
/// Under this a direction is flat for a covariance: its standard error is 30,000 times a usual one.
pub(crate) const FLAT: f64 = 1e-9;
/// A function is undetermined if more than this share of its gradient lies along a flat direction.
pub(crate) const SHARE_ALONG_FLAT: f64 = 1e-3;
