//! Distances between two continuous laws, by quadrature.

use std::f64::consts::LN_2;

use garch_core::numeric::integrate;

use crate::Predictive;

/// `∫ term(ln f, ln g)`, on the first law's own scale.
fn compare(f: &dyn Predictive, g: &dyn Predictive, term: impl Fn(f64, f64) -> f64) -> f64 {
    let centre = f.quantile(0.5);
    let scale = f.quantile(0.84) - f.quantile(0.16);
    let marks = |law: &dyn Predictive| {
        let ends = law.support();
        [law.breakpoints(), vec![ends.0, ends.1, law.quantile(0.001), law.quantile(0.999)]].concat()
    };
    let breaks: Vec<f64> = [marks(f), marks(g)].concat().iter().map(|x| (x - centre) / scale).collect();
    let integrand = |y: f64| scale * term(f.ln_pdf(centre + scale * y), g.ln_pdf(centre + scale * y));
    integrate(&integrand, f64::NEG_INFINITY, f64::INFINITY, &breaks).max(0.0)
}

/// `f·ln(f/g)`, which is 0 where `f` is.
fn surprise(ln_f: f64, ln_g: f64) -> f64 {
    match ln_f.exp() {
        0.0 => 0.0,
        f => f * (ln_f - ln_g),
    }
}

/// The Hellinger distance `H`, from 0 to 1, where `H² = ½∫(√f − √g)²`.
pub fn hellinger(f: &dyn Predictive, g: &dyn Predictive) -> f64 {
    compare(f, g, |f, g| 0.5 * ((0.5 * f).exp() - (0.5 * g).exp()).powi(2)).sqrt()
}

/// The Kullback–Leibler divergence `∫ f·ln(f/g)`. It is infinite if `f` has mass where `g` has
/// none, or tails too heavy for those of `g`.
pub fn kullback_leibler(f: &dyn Predictive, g: &dyn Predictive) -> f64 {
    let inner = f.support();
    let outer = g.support();
    // Far out, x times the integrand must be falling.
    let far = |x: f64| x.abs() * surprise(f.ln_pdf(x), g.ln_pdf(x));
    let diverges = |side: f64| far(side * 1e11) > 0.0 && far(side * 1e11) > 0.99 * far(side * 1e9);
    match inner.0 < outer.0 || inner.1 > outer.1 || diverges(1.0) || diverges(-1.0) {
        true => f64::INFINITY,
        // A law that gives up on its own far tail has not ended its support there.
        false => compare(f, g, |f, g| if g.is_finite() { surprise(f, g) } else { 0.0 }),
    }
}

/// The Jensen–Shannon divergence, from 0 to ln 2: the mean divergence from the even mixture.
pub fn jensen_shannon(f: &dyn Predictive, g: &dyn Predictive) -> f64 {
    compare(f, g, |f, g| {
        let middle = f.max(g) + (-(f - g).abs()).exp().ln_1p() - LN_2;
        0.5 * (surprise(f, middle) + surprise(g, middle))
    })
}

/// The integrated squared difference `∫(f − g)²`.
pub fn integrated_squared(f: &dyn Predictive, g: &dyn Predictive) -> f64 {
    compare(f, g, |f, g| (f.exp() - g.exp()).powi(2))
}
