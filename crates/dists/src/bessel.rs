//! The Bessel function K₁, in the form that the NIG density needs.

use std::sync::LazyLock;

const STEP: f64 = 0.33;

/// `u²` and the weight, for the trapezoid rule on `∫₀^∞ 2·exp(−u²)·… du`.
static NODES: LazyLock<[(f64, f64); 20]> = LazyLock::new(|| {
    std::array::from_fn(|k| {
        let square = (k as f64 * STEP).powi(2);
        (square, if k == 0 { STEP } else { 2.0 * STEP * (-square).exp() })
    })
});

/// `ln(√x·eˣ·K₁(x))` as a primitive of the formula engine. It has no shape.
pub(crate) fn ln_scaled_k1(x: &[f64], _: [f64; 2], out: &mut [&mut [f64]], _: &mut Vec<f64>) {
    for column in out.iter_mut() {
        column.fill(0.0);
    }
    for (t, &x) in x.iter().enumerate() {
        let [value, slope, curvature] = if x < 2.0 { by_series(x) } else { by_quadrature(x) };
        out[0][t] = value;
        if out.len() > 1 {
            out[1][t] = slope;
            out[4][t] = curvature;
        }
    }
}

/// Abramowitz and Stegun 9.6.11 and 9.6.13.
fn by_series(x: f64) -> [f64; 3] {
    let log = (0.5 * x).ln() + statrs::consts::EULER_MASCHERONI;
    let mut k0 = 0.0;
    let mut k1 = 1.0 / x;
    let mut term = 1.0;
    let mut harmonic = 0.0;
    for k in 1..=14 {
        let inverse = 1.0 / f64::from(k);
        k0 += term * (harmonic - log);
        k1 += 0.5 * x * term * inverse * (log - harmonic - 0.5 * inverse);
        term *= 0.25 * x * x * inverse * inverse;
        harmonic += inverse;
    }
    let ratio = k0 / k1;
    [(x.sqrt() * k1).ln() + x, 1.0 - ratio - 0.5 / x, 1.0 - ratio * (ratio + 1.0 / x) + 0.5 / (x * x)]
}

/// `√x·eˣ·K₁(x) = ∫₀^∞ 2·exp(−u²)·(1 + w)/√(2 + w) du` with `w = u²/x`, differentiated under the sign.
fn by_quadrature(x: f64) -> [f64; 3] {
    let mut value = 0.0;
    let mut slope = 0.0;
    let mut curvature = 0.0;
    let inverse = 1.0 / x;
    for &(square, weight) in &*NODES {
        let w = square * inverse;
        let shrink = 1.0 / (2.0 + w);
        let factor = weight * shrink.sqrt();
        value += factor * (1.0 + w);
        slope -= factor * shrink * w * 0.5 * (3.0 + w);
        curvature += factor * shrink * w * (3.0 + w - 0.25 * shrink * w * (5.0 + w));
    }
    let slope = slope * inverse / value;
    [value.ln(), slope, curvature * inverse * inverse / value - slope * slope]
}
