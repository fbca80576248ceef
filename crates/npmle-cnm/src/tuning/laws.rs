//! The thresholds of atoms, of laws with a density, and of posteriors.

// An atom at a null value.

/// The likelihood cannot tell the null from points beside it, so it is joined by this many made-up observations
/// that are known to be null. The atom then takes all the weight that the data allow, and false discovery rates err
/// on the safe side. It is Stephens's (2017) choice.
pub(crate) const NULL_OBSERVATIONS: f64 = 9.0;
/// A smooth law's narrow bumps pay a price and its atom none, so it needs fewer of them. In `cargo xtask mixtures`,
/// these still hold the false sign rate, and more would keep the intervals from covering.
pub(crate) const NULL_OBSERVATIONS_IF_SMOOTH: f64 = 2.0;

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
/// Each size of flank of a smooth unimodal law is this many times the last.
pub(crate) const FLANK_RATIO: f64 = 1.5;
/// A hump's two flanks differ by at most this many sizes. A steeper one would be a cliff, under which no interval reaches.
pub(crate) const MOST_SKEW: usize = 3;
/// Up to this many components are tried all at once, which is fastest. A unimodal law seldom has more.
pub(crate) const MOST_COMPONENTS_AT_ONCE: usize = 400;
/// Of more components, each round adds at most this many.
pub(crate) const ENTERING_COMPONENTS: usize = 150;
/// The most such rounds. It takes about ten, so this only bounds the loop.
pub(crate) const MOST_COMPONENT_ROUNDS: usize = 200;
/// The mode is first tried at this many of the heaviest support points.
pub(crate) const FIRST_MODES: usize = 4;
/// The mode then moves by this many cells, or two kernel widths, and by halves of that.
pub(crate) const FIRST_MODE_STEP: usize = 8;
/// About how many modes are tried in all, for the report of progress.
pub(crate) const USUAL_MODES: f64 = 16.0;
