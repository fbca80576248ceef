//! Distances between two continuous laws, by quadrature.

use std::f64::consts::LN_2;

use garch_core::numeric::integrate;

use crate::Predictive;

/// The quantiles at this probability and its complement lie one standard deviation from a normal law's mean.
const ONE_DEVIATION: f64 = 0.16;
/// Quadrature is cut where this much of each law lies beyond, so that it cannot step over either.
const TAIL_PROBABILITY: f64 = 0.001;
/// At this point, only the tails' rates of decay still matter.
const FAR: f64 = 1e9;
/// An integrand's decay is measured from [`FAR`] to this point.
const FARTHER: f64 = 1e11;
/// An integral diverges if `x` times its integrand keeps more than this share between those two points.
const SHARE_KEPT_IF_DIVERGENT: f64 = 0.99;

/// `∫ term(ln f, ln g)`, on the first law's own scale.
fn compare(f: &dyn Predictive, g: &dyn Predictive, term: impl Fn(f64, f64) -> f64) -> f64 {
    let centre = f.quantile(0.5);
    let scale = f.quantile(1.0 - ONE_DEVIATION) - f.quantile(ONE_DEVIATION);
    let mut points = Vec::new();
    for law in [f, g] {
        let (lower, upper) = law.support();
        points.extend(law.breakpoints());
        points.extend([lower, upper, law.quantile(TAIL_PROBABILITY), law.quantile(1.0 - TAIL_PROBABILITY)]);
    }
    let breakpoints: Vec<f64> = points.iter().map(|x| (x - centre) / scale).collect();
    let integrand = |y: f64| scale * term(f.ln_pdf(centre + scale * y), g.ln_pdf(centre + scale * y));
    integrate(&integrand, f64::NEG_INFINITY, f64::INFINITY, &breakpoints).max(0.0)
}

/// `f·ln(f/g)`, which is 0 where `f` is.
fn relative_entropy(ln_f: f64, ln_g: f64) -> f64 {
    let f = ln_f.exp();
    if f == 0.0 { 0.0 } else { f * (ln_f - ln_g) }
}

/// Whether `∫ f·ln(f/g)` diverges in the tail with this sign.
fn tail_diverges(f: &dyn Predictive, g: &dyn Predictive, sign: f64) -> bool {
    let weighted = |size: f64| size * relative_entropy(f.ln_pdf(sign * size), g.ln_pdf(sign * size));
    let farther = weighted(FARTHER);
    farther > 0.0 && farther > SHARE_KEPT_IF_DIVERGENT * weighted(FAR)
}

/// The Hellinger distance `H`, from 0 to 1, where `H² = ½∫(√f − √g)²`.
///
/// ```
/// use dists::{Normal, StudentT, hellinger};
///
/// assert!(hellinger(&StudentT::new(30.0)?, &Normal) < hellinger(&StudentT::new(5.0)?, &Normal));
/// assert_eq!(hellinger(&Normal, &Normal), 0.0);
/// # Ok::<(), dists::Error>(())
/// ```
pub fn hellinger(f: &dyn Predictive, g: &dyn Predictive) -> f64 {
    compare(f, g, |ln_f, ln_g| 0.5 * ((0.5 * ln_f).exp() - (0.5 * ln_g).exp()).powi(2)).sqrt()
}

/// The Kullback–Leibler divergence `∫ f·ln(f/g)`. It is infinite if `f` has mass where `g` has
/// none, or tails too heavy for those of `g`.
///
/// ```
/// use dists::{Cauchy, Normal, kullback_leibler};
///
/// assert!(kullback_leibler(&Normal, &Cauchy) < 0.3);
/// assert_eq!(kullback_leibler(&Cauchy, &Normal), f64::INFINITY);
/// ```
pub fn kullback_leibler(f: &dyn Predictive, g: &dyn Predictive) -> f64 {
    let (f_lower, f_upper) = f.support();
    let (g_lower, g_upper) = g.support();
    let has_mass_outside = f_lower < g_lower || f_upper > g_upper;
    if has_mass_outside || tail_diverges(f, g, 1.0) || tail_diverges(f, g, -1.0) {
        return f64::INFINITY;
    }
    // A law that gives up on its own far tail has not ended its support there.
    compare(f, g, |ln_f, ln_g| if ln_g.is_finite() { relative_entropy(ln_f, ln_g) } else { 0.0 })
}

/// The Jensen–Shannon divergence, from 0 to ln 2: the mean divergence from the even mixture.
///
/// ```
/// use dists::{Cauchy, Normal, jensen_shannon};
///
/// let divergence = jensen_shannon(&Cauchy, &Normal);
/// assert!(0.0 < divergence && divergence < 2f64.ln());
/// assert!((divergence - jensen_shannon(&Normal, &Cauchy)).abs() < 1e-8);
/// ```
pub fn jensen_shannon(f: &dyn Predictive, g: &dyn Predictive) -> f64 {
    compare(f, g, |ln_f, ln_g| {
        let ln_mixture = ln_f.max(ln_g) + (-(ln_f - ln_g).abs()).exp().ln_1p() - LN_2;
        0.5 * (relative_entropy(ln_f, ln_mixture) + relative_entropy(ln_g, ln_mixture))
    })
}

/// The integrated squared difference `∫(f − g)²`.
///
/// ```
/// use dists::{Normal, StudentT, integrated_squared};
///
/// let distance = |shape| StudentT::new(shape).map(|law| integrated_squared(&law, &Normal));
/// assert!(distance(30.0)? < 0.1 * distance(5.0)?);
/// # Ok::<(), dists::Error>(())
/// ```
pub fn integrated_squared(f: &dyn Predictive, g: &dyn Predictive) -> f64 {
    compare(f, g, |ln_f, ln_g| (ln_f.exp() - ln_g.exp()).powi(2))
}
