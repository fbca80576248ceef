//! Finite differences, for a kernel that gives no derivatives of its own.

/// Turns three columns of a function, a `step` apart, into derivatives at `offset` from the middle one. `above`
/// becomes the first derivative, and `below` the second. Where the function is not finite, both are zero.
pub(crate) fn by_point(middle: &[f64], above: &mut [f64], below: &mut [f64], step: f64, offset: f64) {
    for i in 0..middle.len() {
        let curvature = (above[i] + below[i] - 2.0 * middle[i]) / (step * step);
        let slope = (above[i] - below[i]) / (2.0 * step) + curvature * offset;
        if slope.is_finite() {
            above[i] = slope;
            below[i] = curvature;
        } else {
            above[i] = 0.0;
            below[i] = 0.0;
        }
    }
}

/// Each observation's log density, and its derivative by the point.
pub(crate) struct Columns {
    pub(crate) values: Vec<f64>,
    pub(crate) slopes: Vec<f64>,
}

/// Fills `out` with the columns of [`Kernel::structural_derivatives`](crate::Kernel::structural_derivatives), by
/// central differences of `evaluate` around `structural`, with a step for each parameter.
pub(crate) fn by_structural(
    evaluate: &dyn Fn(&[f64]) -> Columns,
    structural: &[f64],
    steps: &[f64],
    out: &mut [&mut [f64]],
) {
    // Each move is a parameter's place, and how many of its steps to take.
    let after = |moves: &[(usize, f64)]| {
        let mut moved = structural.to_vec();
        for &(i, count) in moves {
            moved[i] += count * steps[i];
        }
        evaluate(&moved)
    };
    let mut columns = out.iter_mut();
    let mut fill_next = |derivative: &dyn Fn(usize) -> f64| {
        let Some(column) = columns.next() else { return };
        for (t, slot) in column.iter_mut().enumerate() {
            let value = derivative(t);
            *slot = if value.is_finite() { value } else { 0.0 };
        }
    };
    for i in 0..steps.len() {
        let up = after(&[(i, 1.0)]);
        let down = after(&[(i, -1.0)]);
        fill_next(&|t| (up.values[t] - down.values[t]) / (2.0 * steps[i]));
        fill_next(&|t| (up.slopes[t] - down.slopes[t]) / (2.0 * steps[i]));
        for j in 0..=i {
            let up_up = after(&[(i, 1.0), (j, 1.0)]).values;
            let up_down = after(&[(i, 1.0), (j, -1.0)]).values;
            let down_up = after(&[(i, -1.0), (j, 1.0)]).values;
            let down_down = after(&[(i, -1.0), (j, -1.0)]).values;
            fill_next(&|t| (up_up[t] - up_down[t] - down_up[t] + down_down[t]) / (4.0 * steps[i] * steps[j]));
        }
    }
}
