//! Double-exponential quadrature, which copes with infinite ranges and with poles at the ends.

use std::f64::consts::FRAC_PI_2;

/// The first grid's step in the transformed variable `t`.
const FIRST_STEP: f64 = 0.25;
/// At this `t` a point is about 1e-83 from its end, or 1e83 out.
const FARTHEST: f64 = 5.5;
/// Each side is followed at least this far, in case the mass lies away from the middle.
const LEAST_LEFT: f64 = 3.0;
const LEAST_RIGHT: f64 = 1.5;
/// A term of this share of the sum is lost in its rounding.
const NEGLIGIBLE: f64 = 1e-18;
/// After a halving that changes the sum by this share, the error is about its square.
const SETTLED: f64 = 1e-9;
/// An integrand that needs a finer grid than this has a kink that was not named.
const MOST_HALVINGS: usize = 8;

/// `∫ f` from `lower` to `upper`, split at each of `breaks` between them. Either end may be
/// infinite. `f` should be smooth inside each part, and vary on a scale not far from 1.
///
/// ```
/// let kink = 1.0;
/// let area = garch_core::numeric::integrate(&|x| (x - kink).abs(), 0.0, 3.0, &[kink]);
/// assert!((area - 2.5).abs() < 1e-12);
/// ```
pub fn integrate(f: &dyn Fn(f64) -> f64, lower: f64, upper: f64, breaks: &[f64]) -> f64 {
    if !(lower < upper) {
        return 0.0;
    }
    let mut ends: Vec<f64> = breaks.iter().copied().filter(|&x| lower < x && x < upper).collect();
    if ends.is_empty() && lower.is_infinite() && upper.is_infinite() {
        ends.push(0.0);
    }
    ends.extend([lower, upper]);
    ends.sort_by(f64::total_cmp);
    ends.dedup();
    ends.windows(2).map(|ends| part(f, ends[0], ends[1])).sum()
}

fn part(f: &dyn Fn(f64) -> f64, lower: f64, upper: f64) -> f64 {
    let term = |t: f64| {
        let u = FRAC_PI_2 * t.sinh();
        let slope = FRAC_PI_2 * t.cosh();
        let (x, weight) = match (lower.is_finite(), upper.is_finite()) {
            (true, true) => {
                // The distance to the nearer end, computed without cancellation.
                let gap = (upper - lower) / (1.0 + (2.0 * u.abs()).exp());
                (if t < 0.0 { lower + gap } else { upper - gap }, 0.5 * (upper - lower) / u.cosh().powi(2))
            }
            (true, false) => (lower + u.exp(), u.exp()),
            (false, _) => (upper - u.exp(), u.exp()),
        };
        if lower < x && x < upper { f(x) * weight * slope } else { 0.0 }
    };
    // Each side is followed until its terms are negligible, and no further on finer grids.
    let mut step = FIRST_STEP;
    let mut sum = term(0.0);
    let mut size = sum.abs();
    let [left, right] = [-1.0, 1.0].map(|side| {
        let mut t = 0.0;
        while t < FARTHEST {
            t += step;
            let value = term(side * t);
            sum = sum + value;
            size = size + value.abs();
            if value.abs() < NEGLIGIBLE * size && t >= if side > 0.0 { LEAST_RIGHT } else { LEAST_LEFT } {
                break;
            }
        }
        t
    });
    for _ in 0..MOST_HALVINGS {
        let coarse = sum * step;
        for i in 0..((left + right) / step).round() as usize {
            let value = term((i as f64 + 0.5) * step - left);
            sum = sum + value;
            size = size + value.abs();
        }
        step /= 2.0;
        // Halving the step about squares the error.
        if !((sum * step - coarse).abs() > SETTLED * size * step) {
            break;
        }
    }
    sum * step
}
