//! Every threshold of the method, with its reason. Gains and losses are in units of log-likelihood.

// When to stop.

/// The default tolerance on the gradient function: far under any gain that matters to an inference.
const LEAST_TOLERANCE: f64 = 1e-6;
/// The gradient function is a sum over the sample, so its rounding, and the tolerance, grow with the sample.
const TOLERANCE_PER_OBSERVATION: f64 = 1e-10;
/// An error or a loss of this share of the tolerance cannot change whether a fit has converged.
pub(crate) const NEGLIGIBLE_SHARE: f64 = 0.01;
/// The default budget of steps. A fit takes tens, but one that alternates between its parts can take thousands.
pub(crate) const DEFAULT_ITERATIONS: usize = 5000;
/// After this many steps in a row that set no new low for the gradient function, only rounding is left.
pub(crate) const MOST_IDLE_STEPS: usize = 50;
/// A fit of the weights alone may take this many steps, and one more for each column that may have to enter.
pub(crate) const SPARE_WEIGHT_STEPS: usize = 500;
/// Alternation converges only linearly, so it goes on until a round gains under this share of the tolerance.
pub(crate) const LEAST_ALTERNATION_GAIN: f64 = 1e-5;

/// The default tolerance for a sample with this total frequency.
pub(crate) fn default_tolerance(total: f64) -> f64 {
    (TOLERANCE_PER_OBSERVATION * total).max(LEAST_TOLERANCE)
}

/// The frequency that counts as one observation: 1, or the mean of the positive frequencies if that is less. Every
/// threshold takes a log-likelihood to be that of a real sample, and tiny weights would pass them all at once.
pub(crate) fn frequency_unit(frequencies: &[f64]) -> f64 {
    let count = frequencies.iter().filter(|&&frequency| frequency > 0.0).count();
    (simd_math::sum(frequencies) / count as f64).min(1.0)
}

// The size of a problem.

/// The most support points that a fit may need. Time grows as their square, and faster.
pub const MAX_SUPPORT: usize = 1000;
/// A step holds the old points and the new peaks, of which about half are then dropped or merged.
pub(crate) const MOST_POINTS_IN_STEP: usize = 2 * MAX_SUPPORT;
/// A lone observation brings about a dozen grid points, so a longer grid than this needs too many support points.
pub(crate) const MOST_GRID_POINTS: usize = 20 * MAX_SUPPORT;

// Blocks of observations.

/// A kernel's density counts as zero where its log is this far under the mixture's. The gradient function is then
/// off by at most 1e-13 for each observation, a thousandth of its tolerance.
pub(crate) const NEGLIGIBLE_LOG_RATIO: f64 = -30.0;
/// The most observations in a block. A hundred of its columns then fit in the processor's second cache.
pub(crate) const LONGEST_BLOCK: usize = 512;
/// A block with fewer observations than this costs more to call than to evaluate.
pub(crate) const SHORTEST_BLOCK: usize = 64;
/// The widths in a block span at most this many octaves. With more, the widest would set the reach of the narrowest.
/// With fewer, a block would have to look further for its members.
pub(crate) const OCTAVES_PER_CLASS: u64 = 2;
/// A block ends once it spans this many kernel widths. Each observation reaches about 8 to either side, so a
/// narrower block would be evaluated at hardly fewer points.
pub(crate) const WIDTHS_PER_BLOCK: f64 = 8.0;

// An atom at a null value.

/// The likelihood cannot tell the null from points beside it, so it is joined by this many made-up observations
/// that are known to be null. The atom then takes all the weight that the data allow, and false discovery rates err
/// on the safe side. It is Stephens's (2017) choice.
pub(crate) const NULL_OBSERVATIONS: f64 = 9.0;

// The first mixing law.

/// About how many of the grid's points it has: enough to cover most samples, and few enough for a cheap step.
pub(crate) const FIRST_POINTS: usize = 25;
/// Its points are at least this many grid steps apart, or two kernel widths. Closer ones would only be merged.
pub(crate) const LEAST_FIRST_STRIDE: usize = 4;
/// Newton steps from the answer for a binned sample, which is so near that a few reach rounding error.
pub(crate) const STEPS_AFTER_BINS: usize = 8;

// Joint Newton steps, on weights, points and structural parameters together.

/// The trust region is measured in standard errors, which in a huge sample are far too short for the first steps. So
/// a larger sample than this counts as one of this size.
pub(crate) const LARGEST_JOINT_SAMPLE: f64 = 1e4;
/// Joint steps pay once the gradient function is under this share of the sample's size. Before that, the support
/// still lacks points.
pub(crate) const NEARLY_FITTED: f64 = 0.003;
/// Joint steps after each CNM step. More would be wasted on a support that is about to change.
pub(crate) const JOINT_STEPS: usize = 6;
/// Newton steps on the structural parameters in each round of alternation: enough to reach their optimum.
pub(crate) const ALTERNATION_STEPS: usize = 20;
/// Newton steps where nothing follows to make up for an early stop. This only bounds the loop.
pub(crate) const STEPS_TO_OPTIMUM: usize = 200;
/// The gradient function is of the order of the root of the gain that is left, so joint steps go on to rounding.
pub(crate) const JOINT_TOLERANCE: f64 = 1e-20;
/// The structural parameters have settled when a step promises under this: a millionth of a standard error.
pub(crate) const SETTLED_GAIN: f64 = 1e-12;
/// Under this pivot the mixing law's Hessian is singular, and cannot say how the law follows the parameters.
pub(crate) const LEAST_PIVOT: f64 = 1e-12;

// Damped Newton steps, on a large law.

/// With more points than this, a damped step is so much cheaper than one in a trust region that it wins.
pub(crate) const MANY_POINTS: usize = 20;
/// With more points than this, a step in a trust region costs more than the CNM steps that it saves.
pub(crate) const MOST_TRUST_REGION_POINTS: usize = 60;
/// The first damping to try, as a share of the Hessian's diagonal.
pub(crate) const LEAST_DAMPING: f64 = 1e-4;
/// Beyond this damping, a step is too short to be worth its cost.
pub(crate) const MOST_DAMPING: f64 = 10.0;
/// The damping rises by this factor after a step that fails, and falls by it after one that gains.
pub(crate) const DAMPING_FACTOR: f64 = 10.0;
/// A step leaves each weight at least this share of itself.
pub(crate) const LEAST_WEIGHT_KEPT: f64 = 0.1;
/// The rounding error of a log-likelihood, as a share of its size. A step that promises less cannot be checked.
pub(crate) const VALUE_NOISE: f64 = 1e-14;

// The search of the profile likelihood, and its intervals.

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
pub(crate) const CLIMBS_PER_LINE: usize = 6;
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

// Merging points.

/// A merge may give back this share of what its step earned, so that the likelihood still rises.
pub(crate) const SHARE_GIVEN_BACK: f64 = 0.5;
/// A loss this small is rounding error, and never stands in the way of a merge.
pub(crate) const MERGE_NOISE: f64 = 1e-11;
/// A converged law is simplified at most this many times, since a step may bring a merged point back.
pub(crate) const MOST_SIMPLIFICATIONS: usize = 3;
/// Within this many points of a cap, each candidate merge is refitted before it is judged. Earlier merges are too
/// cheap for the choice to matter.
pub(crate) const NEAR_CAP: usize = 2;

// The step on the weights.

/// While the gradient function is above this share of the sample's size, some weights are far too small. A Newton
/// step can only double them, so steps of the EM algorithm follow it, which have no such limit.
pub(crate) const FAR_FROM_FITTED: f64 = 0.1;
/// How many EM steps follow. Each costs a small part of a CNM step.
pub(crate) const EM_STEPS: usize = 2;
/// An observation whose frequency times its ratio passes this many sample sizes is so badly fitted
/// that Newton steps, which can only double a weight, would crawl. At the optimum none passes 1.
pub(crate) const UNCOVERED: f64 = 10.0;
/// Such an observation's point gets this part of the observation's share of the sample: one doubling short of all.
pub(crate) const FIRST_COVER: f64 = 0.5;
/// Each further point that would cover the observation gets this part, which only keeps it in the support.
pub(crate) const FURTHER_COVER: f64 = 0.01;
/// A step must earn a third of what its slope promises, or it could wipe out the small component that covers one
/// far observation.
pub(crate) const PROMISE_OVER_LEAST_GAIN: f64 = 3.0;
/// A step may fall short by this much for each observation, so that rounding cannot reject the last, tiny one.
pub(crate) const GAIN_NOISE: f64 = 1e-24;
/// After this many halvings a step is 1e-12 of its length, and changes nothing.
pub(crate) const MOST_HALVINGS: i32 = 40;
/// Keeps the factor sound when many columns repeat others. It is just above rounding error.
pub(crate) const RIDGE: f64 = 2e-15;
/// A pivot is kept above this share of its diagonal entry, under which it would be rounding error.
pub(crate) const LEAST_FACTOR_PIVOT: f64 = 1e-14;
/// The neighbouring columns that are solved together, before a large problem is solved whole. It is several times as
/// many as overlap.
pub(crate) const WINDOW: usize = 32;
/// A column enters the least-squares solution only if its scaled gradient is above this, which is rounding error.
pub(crate) const LEAST_PULL: f64 = 1e-15;
/// A column may enter this many times, so that rounding cannot make it enter and leave for ever.
pub(crate) const MOST_ENTRIES: usize = 3;
/// Least-squares steps for each column: more than all its entries and exits. This only bounds the loop.
pub(crate) const STEPS_PER_COLUMN: usize = 10;

// The search for peaks of the gradient function, whose values are here shares of the sample's size.

/// A cubic between two grid points may miss a peak's height by this share of the slopes at its ends.
pub(crate) const CUBIC_ERROR_PER_SLOPE: f64 = 0.25;
/// A cubic between two flat grid points may still miss a peak's height by this.
pub(crate) const LEAST_CUBIC_ERROR: f64 = 1e-3;
/// A peak far from zero is needed only to this share of its height, since the next step moves it anyway.
pub(crate) const RELATIVE_PEAK_ERROR: f64 = 1e-3;
/// A peak within this share of a grid step of a known point may be that point, which saves a pass over the sample.
pub(crate) const BESIDE_KNOWN_POINT: f64 = 0.05;
/// Even if each is a bisection, this many steps find a peak to a billionth of a grid step.
pub(crate) const MOST_PEAK_STEPS: usize = 30;

// The range of `f64`. Subnormal numbers are slow, and terms as small as these count for nothing.

/// The greatest size of a log ratio of densities. Its exponential leaves room for a frequency and a slope.
pub(crate) const LOG_RATIO_LIMIT: f64 = 600.0;
/// The least log ratio of densities where two ratios are multiplied.
pub(crate) const LEAST_LOG_FACTOR: f64 = -0.5 * LOG_RATIO_LIMIT;
/// A sum of ratios above this is taken again on a smaller scale, or its derivatives could overflow.
pub(crate) const GREATEST_SUM: f64 = 1e200;
/// A sum of ratios starts from this, which counts for nothing but has a logarithm.
pub(crate) const LEAST_SUM: f64 = 1e-280;
/// A likelihood under this share of its row's largest counts as zero.
pub(crate) const LEAST_LIKELIHOOD: f64 = 1e-100;

// The provided methods of `Kernel`.

/// The finite-difference step for a point, as a share of the range. For a kernel a fifth as wide as its range, it
/// is the fourth root of rounding error, which is best for a second derivative.
pub(crate) const POINT_STEP: f64 = 2e-5;
/// A positive range is taken to be that of a scale, and counts for a step as at most this many times the point.
pub(crate) const RANGE_PER_SCALE: f64 = 10.0;
/// The finite-difference step for a structural parameter, in its unit: the fourth root of rounding error.
pub(crate) const STRUCTURAL_STEP: f64 = 1e-4;
/// The steps of the default grid, which suits a range of up to a hundred kernel widths.
pub(crate) const DEFAULT_GRID_STEPS: i32 = 200;

// The ready-made kernels' grids and limits.

/// The greatest grid step, in kernel widths. Two peaks of the gradient function are seldom closer.
pub(crate) const STEP_PER_WIDTH: f64 = 0.5;
/// The grid reaches this many steps to each side of an observation's cell. That is over one width, beyond which a
/// normal kernel is convex.
pub(crate) const GRID_REACH: i32 = 5;
/// The width of a count's kernel, over the root of its size, on the scale that evens it out. It is half the
/// standard error there, because small counts have skewed kernels.
pub(crate) const COUNT_WIDTH: f64 = 0.25;
/// The grid step for the log of a normal scale, whose kernel is about 0.7 wide but steep on one side.
pub(crate) const LOG_SCALE_STEP: f64 = 0.2;
/// The greatest width of a kernel in log odds: the logistic curve itself turns over about this distance.
pub(crate) const LOG_ODDS_WIDTH: f64 = 1.0;
/// The even part of a grid in log odds has this many centres after the first, which bounds it in a wide range.
pub(crate) const EVEN_CENTRES: i32 = 100;
/// A group's own intercept only chooses a cell of the grid, so it is needed to no more than this.
pub(crate) const INTERCEPT_TOLERANCE: f64 = 1e-5;
/// Log odds this far out are as good as certain.
pub(crate) const CERTAIN_LOG_ODDS: f64 = 25.0;
/// With more trials than this, the log odds must be further out by the log of the excess to be as certain.
pub(crate) const MANY_TRIALS: f64 = 1e3;
/// On its edge a rate or a probability has no log density with a slope. It is taken to be so near that the largest
/// exposure or number of trials expects this many events.
pub(crate) const EDGE: f64 = 1e-12;
/// From this count on, `count · ln θ` has a rounding error of over 1e-12, and a slower form without it is used.
pub(crate) const HUGE_COUNT: f64 = 1e3;
/// A range or a spread under this counts as zero, since its inverse square would be near to overflow.
pub(crate) const LEAST_SPREAD: f64 = 1e-100;
/// A normal scale under this counts as zero, since the derivatives divide by its fourth power.
pub(crate) const LEAST_SCALE: f64 = 1e-60;
/// A common standard deviation stays above this share of the one within groups, which is far under its estimate.
pub(crate) const LEAST_SHARE_OF_WITHIN: f64 = 1e-3;

// Meshes, on which a continuous law is laid out and integrated.

/// A cell is wider than a finer one by at most this share of the distance between them. Three widths from its peak,
/// a kernel then lies in cells under one width wide, where three-point quadrature is right to 1e-5.
pub(crate) const MESH_GROWTH: f64 = 0.2;
/// No cell is narrower than this share of its position, which leaves `f64` room to divide it.
pub(crate) const LEAST_RELATIVE_CELL: f64 = 1e-13;
/// The width of the first cell around a lone point at zero, which tells nothing of the scale.
pub(crate) const LEAST_CELL: f64 = 1e-100;
/// A cell with a posterior probability under this changes no summary.
pub(crate) const NEGLIGIBLE_PROBABILITY: f64 = 1e-30;
/// This many bisections place a quantile to a millionth of its cell.
pub(crate) const QUANTILE_BISECTIONS: usize = 20;

// Laws with a shape.

/// The data's spread is the shift of the law that costs this for each observation: for a normal sample, one standard
/// deviation.
pub(crate) const COST_OF_SPREAD: f64 = 0.5;
/// A bump as wide as this many spreads, and half the span of the law's middle, is flat over most of the data.
pub(crate) const SPREADS_PER_FLAT_BUMP: f64 = 2.0;
/// The law's middle leaves out this share at each end.
pub(crate) const TAIL_SHARE: f64 = 0.05;
/// For a few far observations, bumps go on to this many times the flat one's width.
pub(crate) const WIDEST_BUMP: f64 = 8.0;
/// Each size of bump is this many times the next, which a pair of them can bridge.
pub(crate) const BUMP_RATIO: f64 = std::f64::consts::SQRT_2;
/// The narrowest bump, in cells. It all but fits in one.
pub(crate) const NARROWEST_BUMP: f64 = 0.4;
/// Bumps of one size are this many standard deviations apart, so that together they can be flat.
pub(crate) const BUMP_SPACING: f64 = 0.7;
/// A bump stands only within this many standard deviations of a support point, and is judged by the points that are.
pub(crate) const BUMP_NEIGHBOURHOOD: f64 = 1.5;
/// A bump is cut off at this many standard deviations, which leaves out 6e-7 of it.
pub(crate) const BUMP_REACH: f64 = 5.0;
/// The log-likelihood that a bump must gain for each factor of e by which it is narrower than a flat one. One
/// observation gains at most 1, so it takes several to make a bump. In `cargo xtask mixtures`, less makes intervals
/// too narrow, and more makes the means less accurate.
pub(crate) const PRICE_OF_NARROWNESS: f64 = 3.0;
/// Each step of a unimodal law is at least this many times as far from the mode as the last.
pub(crate) const STEP_RATIO: f64 = 1.1;
/// The mode is first tried at this many of the heaviest support points.
pub(crate) const FIRST_MODES: usize = 4;
/// The mode then moves by this many cells, or two kernel widths, and by halves of that.
pub(crate) const FIRST_MODE_STEP: usize = 8;
/// About how many modes are tried in all, for the report of progress.
pub(crate) const USUAL_MODES: f64 = 16.0;

// Progress.

/// The share of a fit's time that its first climb takes, if the search of the profile follows.
pub(crate) const SHARE_BEFORE_SEARCH: f64 = 0.1;
/// The share of a climb's time that the fit to a binned sample takes.
pub(crate) const SHARE_OF_BINS: f64 = 0.5;

// Binning a large sample.

/// A size of bins for a normal mean.
#[derive(Clone, Copy)]
pub(crate) struct LocationBins {
    /// Bins for each standard error. The error falls as the fourth power of a bin's width.
    pub(crate) per_error: f64,
    /// Precisions share a bin if they agree in this many bits of the mantissa.
    pub(crate) precision_bits: u32,
    /// They pay only if they make the sample this many times smaller.
    pub(crate) least_reduction: f64,
}

/// Fine bins leave little for the whole sample to do, and rough ones take the many early steps. Those pay even if they
/// remove few observations: they remove the imprecise ones, which reach every point and so cost most.
pub(crate) const LOCATION_BINS: [LocationBins; 2] = [
    LocationBins { per_error: 4.0, precision_bits: 3, least_reduction: LEAST_REDUCTION },
    LocationBins { per_error: 1.5, precision_bits: 0, least_reduction: 1.2 },
];
/// Squares share a bin if they agree in this many bits of the mantissa: a quarter of an octave.
pub(crate) const SQUARE_BITS: u32 = 2;
/// From this many observations on, the likelihood is sharp enough that the bins of squares take one more bit.
pub(crate) const LARGE_SAMPLE: usize = 20_000;
/// A bin's variance under this share of its mean square is lost in cancellation, and the bin is one point.
pub(crate) const LEAST_BIN_VARIANCE: f64 = 1e-6;
/// Binning pays only if it makes the sample this many times smaller.
pub(crate) const LEAST_REDUCTION: f64 = 2.0;
/// A binned sample is solved only to this, since its gradient function is further than that from the true one.
pub(crate) const BINNED_TOLERANCE: f64 = 1e-2;
