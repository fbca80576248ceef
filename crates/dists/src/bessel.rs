//! The Bessel function K₁, in the form that the NIG density needs.

use std::sync::LazyLock;

/// With this step the trapezoid rule reaches rounding error, for `x` from 2.
const STEP: f64 = 0.33;
/// Beyond this many nodes, `exp(−u²)` is under 1e-18.
const NODE_COUNT: usize = 20;
/// The power series serves below this `x`. Above it, its terms cancel.
const SERIES_BELOW: f64 = 2.0;
/// Below `x = 2`, later terms of the series are under 1e-20.
const SERIES_TERMS: i32 = 14;

/// A node of the trapezoid rule on `∫₀^∞ 2·exp(−u²)·… du`.
struct Node {
    /// `u²`.
    square: f64,
    weight: f64,
}

static NODES: LazyLock<[Node; NODE_COUNT]> = LazyLock::new(|| {
    std::array::from_fn(|k| {
        let square = (k as f64 * STEP).powi(2);
        let weight = if k == 0 { STEP } else { 2.0 * STEP * (-square).exp() };
        Node { square, weight }
    })
});

/// `ln(√x·eˣ·K₁(x))`, and its first two derivatives.
struct Bessel {
    value: f64,
    slope: f64,
    curvature: f64,
}

/// `ln(√x·eˣ·K₁(x))` as a primitive of the formula engine. It has no shape.
pub(crate) fn ln_scaled_k1(x: &[f64], _: [f64; 2], out: &mut [&mut [f64]], _: &mut Vec<f64>) {
    fill(x, out, |_, bessel| bessel);
}

/// The derivative of [`ln_scaled_k1`], as a primitive too.
pub(crate) fn ln_scaled_k1_slope(x: &[f64], _: [f64; 2], out: &mut [&mut [f64]], _: &mut Vec<f64>) {
    fill(x, out, |x, Bessel { slope, curvature, .. }| {
        // Bessel's equation makes the slope r follow r′ + r² − 2r = 3/(4x²), whose derivative this is.
        let third = 2.0 * curvature * (1.0 - slope) - 1.5 / x.powi(3);
        Bessel { value: slope, slope: curvature, curvature: third }
    });
}

/// Fills a primitive's outputs with what `derive` makes of the function at each point.
fn fill(x: &[f64], out: &mut [&mut [f64]], derive: impl Fn(f64, Bessel) -> Bessel) {
    for column in out.iter_mut() {
        column.fill(0.0);
    }
    for (t, &x) in x.iter().enumerate() {
        let Bessel { value, slope, curvature } =
            derive(x, if x < SERIES_BELOW { by_series(x) } else { by_quadrature(x) });
        out[0][t] = value;
        if out.len() > 1 {
            // The engine keeps the first derivative by `x` in column 1, and the second in column 4.
            out[1][t] = slope;
            out[4][t] = curvature;
        }
    }
}

/// The power series of K₀ and K₁: Abramowitz and Stegun 9.6.11 and 9.6.13.
fn by_series(x: f64) -> Bessel {
    let log = (0.5 * x).ln() + statrs::consts::EULER_MASCHERONI;
    let mut k0 = 0.0;
    let mut k1 = 1.0 / x;
    let mut term = 1.0;
    let mut harmonic = 0.0;
    for k in 1..=SERIES_TERMS {
        let inverse = 1.0 / f64::from(k);
        k0 += term * (harmonic - log);
        k1 += 0.5 * x * term * inverse * (log - harmonic - 0.5 * inverse);
        term *= 0.25 * x * x * inverse * inverse;
        harmonic += inverse;
    }
    let ratio = k0 / k1;
    Bessel {
        value: (x.sqrt() * k1).ln() + x,
        slope: 1.0 - ratio - 0.5 / x,
        curvature: 1.0 - ratio * (ratio + 1.0 / x) + 0.5 / (x * x),
    }
}

/// `√x·eˣ·K₁(x) = ∫₀^∞ 2·exp(−u²)·(1 + w)/√(2 + w) du` with `w = u²/x`, differentiated under the sign.
fn by_quadrature(x: f64) -> Bessel {
    let mut value = 0.0;
    let mut slope = 0.0;
    let mut curvature = 0.0;
    let inverse = 1.0 / x;
    for &Node { square, weight } in &*NODES {
        let w = square * inverse;
        let shrink = 1.0 / (2.0 + w);
        let factor = weight * shrink.sqrt();
        value += factor * (1.0 + w);
        slope -= factor * shrink * w * 0.5 * (3.0 + w);
        curvature += factor * shrink * w * (3.0 + w - 0.25 * shrink * w * (5.0 + w));
    }
    let slope = slope * inverse / value;
    Bessel { value: value.ln(), slope, curvature: curvature * inverse * inverse / value - slope * slope }
}
