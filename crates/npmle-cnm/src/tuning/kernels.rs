//! The thresholds of kernels: their grids, blocks and bins.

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
/// A sample with fewer distinct observations than this is solved as fast as it could be binned.
pub(crate) const LEAST_BINNED: usize = 200;
/// Rows with covariates cannot be binned, so this many stand for a large sample. They show every peak of the profile
/// that its search could tell apart.
pub(crate) const SUBSAMPLE: f64 = 4000.0;
/// Binning pays only if it makes the sample this many times smaller.
pub(crate) const LEAST_REDUCTION: f64 = 2.0;
/// A binned sample is solved only to this, since its gradient function is further than that from the true one.
pub(crate) const BINNED_TOLERANCE: f64 = 1e-2;
