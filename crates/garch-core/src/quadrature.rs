//! Double-exponential quadrature, which copes with infinite ranges and with poles at the ends.

use std::f64::consts::FRAC_PI_2;

/// `∫ f` from `lower` to `upper`, split at each of `breaks` between them. Either end may be
/// infinite. `f` should be smooth inside each part, and vary on a scale not far from 1.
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
        let (u, slope) = (FRAC_PI_2 * t.sinh(), FRAC_PI_2 * t.cosh());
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
    let mut step = 0.25;
    let mut sum = term(0.0);
    let mut size = sum.abs();
    let [left, right] = [-1.0, 1.0].map(|side| {
        let mut t = 0.0;
        while t < 5.5 {
            t += step;
            let value = term(side * t);
            (sum, size) = (sum + value, size + value.abs());
            if value.abs() < 1e-18 * size && (t >= 3.0 || side > 0.0 && t >= 1.5) {
                break;
            }
        }
        t
    });
    for _ in 0..8 {
        let coarse = sum * step;
        for i in 0..((left + right) / step).round() as usize {
            let value = term((i as f64 + 0.5) * step - left);
            (sum, size) = (sum + value, size + value.abs());
        }
        step /= 2.0;
        // Halving the step about squares the error.
        if !((sum * step - coarse).abs() > 1e-9 * size * step) {
            break;
        }
    }
    sum * step
}
