//! Every threshold of the search for a likelihood's highest peak, with its reason.
//!
//! Gains, gaps and margins are in log points: units of the log-likelihood. Half a log point is what moving a
//! parameter by one standard error costs. Values of parameters are in standard units, in which the returns
//! have variance 1.
//!
//! These trade time against the chance of missing a peak. After changing one, run
//! `cargo xtask reliability` and the benchmarks.

use std::ops::{Range, RangeInclusive};

/// The weights of a GARCH(1,1). Every recursion can give a start that behaves like them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub(crate) alpha: f64,
    pub(crate) beta: f64,
}

/// A component to add to a mixture of recursions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NewComponent {
    pub(crate) weight: f64,
    /// As a multiple of the sample's.
    pub(crate) variance: f64,
    pub(crate) shape: Shape,
}

/// When a climb that is one step of a longer iteration ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    /// The least gain that is worth another step.
    pub(crate) tolerance: f64,
    pub(crate) steps: usize,
}

// ---- Starts

/// The usual fit to daily returns, and the start where nothing better is known.
pub(crate) const USUAL_SHAPE: Shape = Shape { alpha: 0.08, beta: 0.9 };
/// The usual fit to a long series of exchange rates or single shares.
pub(crate) const SLOW_SHAPE: Shape = Shape { alpha: 0.035, beta: 0.96 };
/// Far from both of those, so that it leads to another peak if there is one.
pub(crate) const QUICK_SHAPE: Shape = Shape { alpha: 0.15, beta: 0.65 };
/// Starts near the further peaks that outliers and short samples make: long memories, and none.
pub(crate) const OTHER_SHAPES: [Shape; 7] = [
    QUICK_SHAPE,
    Shape { alpha: 0.01, beta: 0.988 },
    Shape { alpha: 0.3, beta: 0.05 },
    Shape { alpha: 0.0, beta: 0.999 },
    Shape { alpha: 0.02, beta: 0.85 },
    Shape { alpha: 0.5, beta: 0.45 },
    Shape { alpha: 0.04, beta: 0.0 },
];
/// A variance that never moves, against which a GARCH effect is measured.
pub(crate) const CONSTANT_SHAPE: Shape = Shape { alpha: 0.0, beta: 0.0 };
/// With an alpha of zero only the memory tells peaks apart, so it is tried short, long and endless.
pub(crate) const BETAS_WITHOUT_NEWS: [f64; 3] = [0.2, 0.95, 0.999];
/// Slopes of the mean on volatility. Under a steep one, a volatility that hardly moves acts as a lagged
/// return, and on a short sample that is often a peak of its own.
pub(crate) const IN_MEAN_SLOPES: [f64; 4] = [-8.0, 8.0, -20.0, 20.0];
/// Each slope is tried with a short memory and a long one, which act as different lags.
pub(crate) const IN_MEAN_SHAPES: [Shape; 2] =
    [Shape { alpha: 0.04, beta: 0.2 }, Shape { alpha: 0.04, beta: 0.9 }];
/// A free first variance starts at the variance of this many first days: a trading month.
pub(crate) const OPENING_DAYS: usize = 20;
/// It starts within this range, since a month of stale prices or one crash would put it on its bound.
pub(crate) const OPENING_VARIANCE: (f64, f64) = (0.02, 50.0);
/// A random start's `ln(1 − persistence)`, which gives persistences from 0 to 0.999.
pub(crate) const RANDOM_LOG_DECAY: Range<f64> = -7.0..0.0;
/// The log of alpha's share in that persistence, which gives shares from under 1% to all.
pub(crate) const RANDOM_LOG_NEWS_SHARE: Range<f64> = -5.0..0.0;
/// A random slope on volatility reaches as far as the steepest fixed one.
pub(crate) const RANDOM_SLOPE: f64 = 20.0;
/// It is a uniform draw to this odd power, so that most are near zero, as most fitted ones are.
pub(crate) const RANDOM_SLOPE_POWER: i32 = 5;

// ---- One climb

/// A climb ends when a step promises less than this, which leaves each estimate within about a millionth of
/// a standard error.
pub(crate) const TOLERANCE: f64 = 1e-12;
/// A member of the automatic pool is wanted for its forecasts, so it may end half a hundredth of a standard error from
/// its peak. That spares a step in five.
pub(crate) const FORECAST_TOLERANCE: f64 = 1e-5;
/// A regular peak takes a few dozen steps at most. More show a curved valley or no peak at all.
pub(crate) const MOST_STEPS: usize = 200;
/// A point that is only to be described, and not improved, counts as a peak within this gain.
pub(crate) const INSPECTION_TOLERANCE: f64 = 1e-6;
/// Newton's method makes its large gains in its first few steps, which is all that a loose climb wants.
pub(crate) const APPROACH_STEPS: usize = 10;
/// A loose climb ends at a trust region this small, rather than feel its way along a kink.
pub(crate) const APPROACH_SHORTEST_STEP: f64 = 0.1;
/// The cap on persistence needs the law's moments, which a climb holds still. They and the peak are brought
/// up to date in turn at most this often. A few turns are usual.
pub(crate) const MOMENT_UPDATES: usize = 20;
/// A moment has settled when it moves by less than this, which is the margin under the cap.
pub(crate) const MOMENT_TOLERANCE: f64 = 1e-10;
/// A start that leaves a return outside the law's support moves this share of the way to the neutral law.
pub(crate) const RETREAT_SHARE: f64 = 0.7;
/// What is left of the way after one such move.
pub(crate) const RETREAT_REST: f64 = 0.3;
/// After this many moves it is within a ten-thousandth of the neutral law, and more cannot help.
pub(crate) const MOST_RETREATS: usize = 8;

// ---- Kinks in the mean

/// A trust region this small, while the mean is free, is the first sign of a kink.
pub(crate) const KINK_SUSPECTED_STEP: f64 = 0.03;
/// Once the other parameters have finished, the trust region may shrink this far before the kink is blamed.
pub(crate) const KINK_CONFIRMED_STEP: f64 = 2e-3;
/// At a kink, a promise this small is as near to the peak as Newton's method gets: a sixteenth of a standard
/// error.
pub(crate) const KINK_GAIN: f64 = 2e-3;
/// Among kinks in every parameter, a stalled climb may still promise this much: a step of one standard error.
pub(crate) const ROUGH_KINK_GAIN: f64 = 0.5;
/// A neural recursion's units can trade off along a valley so flat that its end is never reached. A climb that
/// runs out of steps with a promise this small has arrived.
pub(crate) const VALLEY_GAIN: f64 = 0.05 * KINK_GAIN;
/// Freeing the mean again must gain this much, or the climb is on the kink that it was on.
pub(crate) const KINK_PROGRESS: f64 = 1e-4;
/// The climb with the mean held is preferred unless it is lower by more than rounding could make it.
pub(crate) const KINK_TIE: f64 = 1e-6;
/// The mean is held and freed at most this often. Each round passes a kink, and the gains soon vanish.
pub(crate) const KINK_ROUNDS: usize = 8;
/// A kink is worth a warning if the mean's slope on one side of it still promises this gain.
pub(crate) const SHARP_KINK_GAIN: f64 = 0.01;
/// With more than this share of returns exactly zero, the likelihood can have a spike at a zero mean.
pub(crate) const MANY_ZEROS: f64 = 0.25;

// ---- Giving a climb up

/// Once a step promises less than this, the quadratic model is good enough to say where the climb will end.
pub(crate) const NEAR_PEAK_GAIN: f64 = 0.02;
/// The true gain is taken to be at most this multiple of the promise.
pub(crate) const GAIN_SAFETY: f64 = 1.5;
/// A climb that cannot pass the best peak by this much is most likely on its way to that peak.
pub(crate) const WINNING_MARGIN: f64 = 0.005;
/// A climb that comes this near to a known peak's value may be inside its bowl: two standard errors away.
pub(crate) const BOWL_DEPTH: f64 = 2.0;
/// It is, if it lies below the peak by this multiple of what the peak's own curvature says.
pub(crate) const BOWL_AGREEMENT: Range<f64> = 0.4..2.5;
/// A log-variance filter that merely remembers all n days has a curvature in omega of about n³/6. One with
/// more than this multiple of n³ magnifies its past: it is chaotic, with ridges that rise without end.
pub(crate) const CHAOTIC_CURVATURE: f64 = 10.0;

// ---- Choosing among peaks

/// A climb that was cut short is ranked this much lower, so that it displaces a true peak only by a clear gap.
pub(crate) const UNFINISHED_PENALTY: f64 = 0.01;
/// Peaks this close are a tie, which goes to the earlier start, so that rounding never chooses.
pub(crate) const TIE: f64 = 1e-7;
/// With a GARCH effect worth less than this over a constant variance, the surface may have several peaks.
pub(crate) const CLEAR_EFFECT: f64 = 60.0;
/// A peak on a bound must show this multiple of that effect, since bounds trap climbs.
pub(crate) const ON_BOUND_FACTOR: f64 = 2.0;
/// A day whose log density is this far below zero is an outlier: a normal shock of over four deviations.
pub(crate) const OUTLIER_LOSS: f64 = 10.0;
/// An outlier can hold a peak of its own, so each log point beyond that adds this many to the effect needed.
pub(crate) const OUTLIER_FACTOR: f64 = 2.0;
/// APARCH(1,1) has this many parameters. A recursion with more, such as the neural one, often has several peaks.
pub(crate) const SIMPLE_RECURSION: usize = 5;
/// The best climb, if it ran out of steps in a long curved valley, is continued at most this often.
pub(crate) const CONTINUATIONS: usize = 6;
/// A continuation that gains less than this is stuck, and another would be too.
pub(crate) const CONTINUATION_GAIN: f64 = 1e-3;
/// A peak this far below the best under one law is unlikely to be the best under a similar law.
pub(crate) const NEAR_BEST: f64 = 4.0;
/// Climbs that end closer than this are taken to have found the same peak.
pub(crate) const SAME_PEAK: f64 = 0.05;
/// A search that kept more climbs than this had a doubt about its first peak.
pub(crate) const CLIMBS_WITHOUT_DOUBT: usize = 2;

// ---- The profile of one parameter, such as a damping

/// Such a parameter is held until a step promises less than this, since it can be thrown onto a plateau while
/// the rest are far off.
pub(crate) const PROFILE_RELEASE_GAIN: f64 = 2.0;
/// The profile's grid, as multiples of the parameter's start. It is finest where a damping begins to bite.
pub(crate) const PROFILE_GRID: [f64; 9] = [0.4, 0.52, 0.66, 0.82, 1.0, 1.35, 2.0, 3.5, 7.0];
/// A sample shorter than this has a flatter profile, in which smaller bumps matter, so its grid is twice as fine.
pub(crate) const PROFILE_SHORT_SAMPLE: usize = 1500;
/// A point whose value is this near the peak's lies on a plateau, where the parameter has no effect.
pub(crate) const PROFILE_PLATEAU: f64 = 1e-9;
/// Within this of the peak's value, refitting the other parameters would change too little to pay.
pub(crate) const PROFILE_REFIT_GAP: f64 = 0.02;
/// Each other point is brought this near to the profile, which is enough to show a bump.
pub(crate) const PROFILE_TOLERANCE: f64 = 0.3;
/// The walk turns back once the profile has fallen this far: beyond a 98% confidence interval.
pub(crate) const PROFILE_DEPTH: f64 = 3.0;
/// A bump is climbed if it is within this of the peak, which allows for the grid's gaps and the tolerance.
pub(crate) const PROFILE_BUMP_MARGIN: f64 = 1.0;

// ---- The back-filter start

/// The rule settles in a few refits or not at all, so this many show that it does not.
pub(crate) const BACK_FILTER_REFITS: usize = 30;
/// The secant method is exact at once for a linear recursion, and this many steps serve the others.
pub(crate) const SECANT_STEPS: usize = 6;
/// The secant's relative step: small beside the curvature, and large beside rounding.
pub(crate) const SECANT_STEP: f64 = 0.001;
/// The first variance has settled when it moves by less than this share, far below its standard error.
pub(crate) const BACK_FILTER_TOLERANCE: f64 = 1e-6;
/// The bounds on a first variance. An iterate beyond them is diverging.
pub(crate) const BACK_FILTER_RANGE: RangeInclusive<f64> = 1e-3..=1e3;
/// The rule is not monotone. An iterate that loses more than this is on its way down.
pub(crate) const BACK_FILTER_LOSS: f64 = 1e-3;

// ---- Mixtures of recursions

/// Volatile and quick; calm and slow; rare and wide; and so on, most fruitful first.
pub(crate) const NEW_COMPONENTS: [NewComponent; 10] = [
    NewComponent { weight: 0.2, variance: 2.0, shape: Shape { alpha: 0.3, beta: 0.55 } },
    NewComponent { weight: 0.4, variance: 0.6, shape: Shape { alpha: 0.012, beta: 0.986 } },
    NewComponent { weight: 0.04, variance: 5.0, shape: Shape { alpha: 0.05, beta: 0.93 } },
    NewComponent { weight: 0.15, variance: 0.2, shape: Shape { alpha: 0.1, beta: 0.5 } },
    NewComponent { weight: 0.4, variance: 1.0, shape: Shape { alpha: 0.2, beta: 0.1 } },
    NewComponent { weight: 0.1, variance: 0.3, shape: Shape { alpha: 0.003, beta: 0.996 } },
    NewComponent { weight: 0.02, variance: 8.0, shape: Shape { alpha: 0.3, beta: 0.1 } },
    NewComponent { weight: 0.5, variance: 1.2, shape: Shape { alpha: 0.1, beta: 0.85 } },
    NewComponent { weight: 0.1, variance: 3.0, shape: Shape { alpha: 0.005, beta: 0.99 } },
    NewComponent { weight: 0.2, variance: 0.3, shape: Shape { alpha: 0.05, beta: 0.92 } },
];
/// This many are always tried, one of each kind. The rest wait until two starts fail to agree on the best peak.
pub(crate) const COLD_NEW_COMPONENTS: usize = 4;
/// A warm start is most likely right, so one other start serves to confirm it.
pub(crate) const WARM_NEW_COMPONENTS: usize = 1;
/// A random weight is in proportion to the square of a draw from this range, so that rare components occur.
pub(crate) const RANDOM_WEIGHT_ROOT: Range<f64> = 0.02..1.0;
/// The log of a random component's variance: from a fifth of the sample's to over four times it.
pub(crate) const RANDOM_LOG_VARIANCE: Range<f64> = -1.5..1.5;
/// A component whose variance ever falls below this share of the sample's has collapsed onto a few returns,
/// where the likelihood has no bound.
pub(crate) const COLLAPSE: f64 = 1e-3;
/// Data so uneven that a single recursion falls that low have not collapsed, so the share is lowered by this
/// factor until it does not.
pub(crate) const COLLAPSE_LOWERING: f64 = 0.1;
/// After this many tries the share is 1e-8, the floor on omega, and the check is dropped.
pub(crate) const COLLAPSE_TRIES: i32 = 6;
/// A climb may dip below that share and recover, so it is given up only at this fraction of it.
pub(crate) const HOPELESS_COLLAPSE: f64 = 0.1;
/// An EM step takes one Newton step, unless that promises less than this. Newton's method does the finishing.
pub(crate) const EM_STEP: Budget = Budget { tolerance: 1e-9, steps: 1 };
/// Fixed values keep a split component from being the smaller model's peak, so it is climbed, with steps to spare.
pub(crate) const SPLIT_STEPS: usize = 300;
/// A component that accounts for fewer days than this has none.
pub(crate) const EMPTY_COMPONENT_DAYS: f64 = 0.5;
/// Two components coincide if their parameters differ by at most this share, well within sampling error.
pub(crate) const SAME_COMPONENT_SHARE: f64 = 0.01;
/// A gap this small also counts as none, for parameters near zero.
pub(crate) const SAME_COMPONENT_GAP: f64 = 1e-4;

// ---- Components that switch

/// The fit with fixed weights is given a chain that stays put on this share of the days: regimes of a day or two.
pub(crate) const STICKINESS: f64 = 0.3;
/// Regimes to add to a smaller model, each with its stickiness, most fruitful first: nervous years, wild weeks, calm
/// weeks, and a crisis of months.
pub(crate) const NEW_REGIMES: [(NewComponent, f64); 4] = [
    (NewComponent { weight: 0.3, variance: 1.5, shape: Shape { alpha: 0.2, beta: 0.68 } }, 0.996),
    (NewComponent { weight: 0.2, variance: 2.0, shape: Shape { alpha: 0.02, beta: 0.97 } }, 0.85),
    (NewComponent { weight: 0.3, variance: 0.4, shape: Shape { alpha: 0.1, beta: 0.4 } }, 0.95),
    (NewComponent { weight: 0.2, variance: 3.0, shape: Shape { alpha: 0.1, beta: 0.8 } }, 0.98),
];
/// This many of those starts are always tried. The rest wait until two fail to agree on the best peak.
pub(crate) const COLD_CHAINS: usize = 2;

// ---- A recursion that holds a simpler one

/// The simpler model's climbs end at this gain, which spares each its last two steps.
pub(crate) const ROUGH_TOLERANCE: f64 = 2e-3;
/// A first peak that gains less than this over the simpler model rests on a weak effect, which may take other forms.
pub(crate) const CLEAR_GROWTH: f64 = 6.0;

// ---- A posterior mode

/// A mode this many spreads from the prior's centre, in root mean square, shows a sample at odds with the prior. Heavy
/// tails can then leave one peak near each.
pub(crate) const PRIOR_SURPRISE: f64 = 3.0;
/// The likeliest shapes, this many, are then tried for the sample's own peak: usual, slow and quick.
pub(crate) const SHAPES_AGAINST_PRIOR: usize = 3;

// ---- SNM: the CNM step

/// A fit has converged when its gradient function is nowhere above this. That bounds what any other mixing law
/// could gain.
pub(crate) const GRADIENT_TOLERANCE: f64 = 2e-4;
/// The gradient function is scanned at this spacing in the log of the scale, a third of the kernel's width.
pub(crate) const SCALE_GRID_STEP: f64 = 0.25;
/// Early on, points this many grid steps apart are joined, since the data barely tell them apart.
pub(crate) const THINNING_STEPS: usize = 3;
/// Joining points may lose this much while the joint steps are loose, since those regain it.
pub(crate) const LOOSE_THINNING_LOSS: f64 = 0.5;
/// A law whose gradient function is below this is nearly final, and is not thinned.
pub(crate) const THINNING_GRADIENT: f64 = 0.05;
/// Points that can be joined for less than this are one point, and would make the joint Hessian singular.
pub(crate) const TWIN_LOSS: f64 = 1e-7;
/// The gradient function of a binned sample may be this far from the true one.
pub(crate) const BINNING_ERROR: f64 = 0.02;
/// Each day adds this much to that error.
pub(crate) const BINNING_ERROR_PER_DAY: f64 = 1e-6;
/// CNM steps are cheap beside a joint step, so they go on until the gradient function is below this.
pub(crate) const CNM_ENOUGH: f64 = 3.0;
/// A guard against CNM steps that stall. A handful is usual.
pub(crate) const MOST_CNM_STEPS: usize = 30;
/// Between joint steps, only peaks of the gradient function above this are worth a new point.
pub(crate) const LOOSE_GRADIENT: f64 = 1.0;
/// This many CNM steps give most of a law's gain, which is enough to rank nearby starts.
pub(crate) const RANKING_CNM_STEPS: usize = 3;
/// A peak of the gradient function within this of a support point, in the log of the scale, is that point.
pub(crate) const SAME_SCALE: f64 = 0.01;
/// Under a score with a unit root, a small shift of the mean can send the variances far adrift. The shocks then want a
/// law with dozens of points, which is no peak and takes minutes to compile. A real bump needs no more new points than this.
pub(crate) const MOST_NEW_POINTS: usize = 4;
/// A point that is added without a CNM step gets this many days' weight: too few to disturb the variance.
pub(crate) const SEED_DAYS: f64 = 0.1;

// ---- SNM: the rounds

/// A fit usually takes under ten rounds. This many show that it is cycling.
pub(crate) const MOST_ROUNDS: usize = 80;
/// In this many first rounds, a binned sample may stand in for the CNM step. Later ones need the true gradient.
pub(crate) const BINNED_ROUNDS: usize = 5;
/// In this many first rounds the law is still far off, and a joint step may be loose.
pub(crate) const EARLY_ROUNDS: usize = 2;
/// The law is far off if its gradient function is above this.
pub(crate) const FAR_GRADIENT: f64 = 20.0;
/// The gradient function is a sum over days, so each day adds this much to that limit.
pub(crate) const FAR_GRADIENT_PER_DAY: f64 = 0.002;
/// A loose joint step. Precision would be wasted, since the next CNM step changes the support.
pub(crate) const LOOSE_JOINT_STEP: Budget = Budget { tolerance: 0.05, steps: 5 };
/// A tight one. The gradient function is first-order in the error, so it needs the peak to rounding.
pub(crate) const TIGHT_JOINT_STEP: Budget = Budget { tolerance: 1e-14, steps: 12 };
/// The rounds have settled if rescaling to variance 1 changed the likelihood by less than this.
pub(crate) const RESCALING_CHANGE: f64 = 1e-7;
/// With scales on the floor it always does, so they have also settled if a whole round changed it by less than this.
pub(crate) const ROUND_CHANGE: f64 = 1e-9;
/// A scale within this share of the floor is on it, but for rounding in the logarithm.
pub(crate) const ON_FLOOR: f64 = 1e-9;
/// With more weight than this on the floor, the floor shapes the fit, and the user is told.
pub(crate) const MUCH_ON_FLOOR: f64 = 0.02;
/// The widest scale, which only keeps a climb finite. One day in a hundred million would give it variance 1.
pub(crate) const WIDEST_SCALE: f64 = 1e4;
/// Under a constraint on the variance, scales stop at the largest shock, but may always reach this.
pub(crate) const LEAST_WIDEST_SCALE: f64 = 2.0;
/// Any factor but 1 shows whether a recursion can take up a rescaling.
pub(crate) const TRIAL_RESCALING: f64 = 1.5;
/// A rescaling that moves a fixed parameter by more than this, which is rounding, is not allowed.
pub(crate) const FIXED_TOLERANCE: f64 = 1e-12;
/// A fit that breaks the cap on persistence by less than this, a tenth of the margin under the cap, keeps to it.
pub(crate) const CAP_TOLERANCE: f64 = 1e-11;

// ---- SNM: choosing among peaks

/// Rounds that did not converge are ranked this much lower, since their value may rest on a spike.
pub(crate) const UNCONVERGED_PENALTY: f64 = 1.0;
/// Fits this close are a tie, which goes to the earlier start.
pub(crate) const SNM_TIE: f64 = 1e-6;
/// The normal law is a scale mixture, so a fit more than this below the normal fit is on a poor peak.
pub(crate) const NESTING_TOLERANCE: f64 = 1e-4;
/// Two peaks differ if their memories (GARCH's beta) differ by this share of the larger one's distance from 1.
pub(crate) const MEMORY_GAP_SHARE: f64 = 0.3;
/// They must differ by this much besides, since near 1 that distance vanishes.
pub(crate) const MEMORY_GAP: f64 = 0.002;
/// The step of the scan along `mu`: less than half the width of the narrowest bump, which the floor sets.
pub(crate) const MODE_STEP: f64 = 0.04;
/// That scan reaches this many standard errors of a mean to each side.
pub(crate) const MODE_REACH: f64 = 3.0;
/// A free skew about doubles the standard error.
pub(crate) const SKEWED_MODE_REACH: f64 = 6.5;
/// Along the ridge that keeps the mean in place, the log of the skew falls by about this much per unit of `mu`.
pub(crate) const SKEW_PER_MODE: f64 = 0.7;
/// A bump in that scan is climbed if it is within this of the best, since its law was only roughly fitted.
pub(crate) const MODE_BUMP_MARGIN: f64 = 1.5;
