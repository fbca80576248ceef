//! The thresholds of the constrained Newton method itself.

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

// Progress.

/// The share of a fit's time that its first climb takes, if the search of the profile follows.
pub(crate) const SHARE_BEFORE_SEARCH: f64 = 0.1;
/// The share of a climb's time that the fit to a binned sample takes.
pub(crate) const SHARE_OF_BINS: f64 = 0.5;
