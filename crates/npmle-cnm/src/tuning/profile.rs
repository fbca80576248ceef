//! The thresholds of the search of the profile likelihood, and of its intervals.

use super::laws::PRICE_OF_NARROWNESS;

/// The budget of steps for each of the many fits in a search. One takes tens.
pub(crate) const SIBLING_ITERATIONS: usize = 200;
/// The default step along a parameter, in its unit.
pub(crate) const STRIDE_PER_UNIT: f64 = 0.25;
/// The search goes this many units to each side. For a slope, that takes a chance from 0.2% to 99.8%.
pub(crate) const SEARCH_UNITS: f64 = 12.0;
/// The profile is measured to this, which is enough to choose where to climb from.
pub(crate) const PROFILE_ACCURACY: f64 = 0.05;
/// A point far under the best is measured only to this share of its drop.
pub(crate) const ERROR_PER_DROP: f64 = 0.02;
/// Under this share of the sample's size, the gradient function shows no observation that the law misses.
pub(crate) const ROUGHLY_FITTED: f64 = 0.25;
/// The steps stay short while the profile is within this of its best, plus [`NEAR_DROP_PER_ROOT`].
pub(crate) const NEAR_DROP: f64 = 5.0;
/// The profile's chance ups and downs are up to this times the root of the sample's size.
pub(crate) const NEAR_DROP_PER_ROOT: f64 = 2.0;
/// Further down, each step is this many times the last.
pub(crate) const STRIDE_GROWTH: f64 = 1.5;
/// After this many short steps, each is the distance so far over this. That bounds the walk over a plateau.
pub(crate) const EVEN_STRIDES: f64 = 40.0;
/// The most steps to each side. This only bounds the loop.
pub(crate) const MOST_STRIDES: usize = 400;
/// The walk ends when the profile is this far under its best, plus [`DEEP_DROP_PER_OBSERVATION`].
pub(crate) const DEEP_DROP: f64 = 10.0;
/// A peak that stands this high for each observation has far tighter clusters than chance could give elsewhere.
pub(crate) const DEEP_DROP_PER_OBSERVATION: f64 = 1.0;
/// Between two steps the profile may rise by this for each observation: three times the cost of a kernel that is a
/// quarter of its width out of place.
pub(crate) const RISE_BETWEEN_STRIDES: f64 = 0.1;
/// The most peaks that are climbed on one line.
pub(crate) const CLIMBS_PER_LINE: usize = 10;
/// A climb may go this many units from its start, which is further than the longest step of the walk.
pub(crate) const CLIMB_UNITS: f64 = 6.0;
/// A peak must be higher by this to count as another. Two climbs of one peak differ by less.
pub(crate) const LEAST_BETTER_PEAK: f64 = 1e-4;
/// The most turns that each parameter gets.
pub(crate) const MOST_SEARCH_ROUNDS: usize = 4;
/// The profile is measured to this near the end of an interval, which is then right to about 1e-4 of its length.
pub(crate) const INTERVAL_ACCURACY: f64 = 1e-4;
/// The end of an interval is sought up to this many units from the estimate. Beyond, it counts as infinite.
pub(crate) const INTERVAL_UNITS: f64 = 3.0 * SEARCH_UNITS;
/// The most doublings of the step to the end of an interval. This only bounds the approach to a bound.
pub(crate) const MOST_DOUBLINGS: usize = 30;

/// The finite-difference step under a smooth law, in strides. The likelihood is a parabola over far more.
pub(crate) const SMOOTH_DIFFERENCE: f64 = 1e-2;
/// The price of narrow bumps in that law. The search chose the parameters that make the rows seem most clustered, so the
/// clusters need more evidence than usual. At twice this, real clusters of ten rows would be smoothed away.
pub(crate) const PRICE_AFTER_SEARCH: f64 = 2.0 * PRICE_OF_NARROWNESS;
/// The profile's chance peaks are strides apart, so they cannot matter to a standard error under this many.
pub(crate) const ROUGH_STRIDES: f64 = 0.15;
/// The profile counts as rough if the interval under a smooth law reaches past its own by this many standard errors.
/// Where it is smooth, the two differ by less.
pub(crate) const ROUGH_EXCESS: f64 = 0.3;
