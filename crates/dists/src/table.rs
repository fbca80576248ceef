//! A costly primitive of the formula engine, interpolated on panels that double in width.

use std::f64::consts::PI;
use std::sync::LazyLock;

use simd_math::vectorize;

/// Chebyshev nodes per panel.
const NODES: usize = 16;
/// Panels on each side of zero.
const PANELS: usize = 16;
/// A panel serves if the last two terms of its value's series are under this.
const TOLERANCE: f64 = 1e-9;
/// Fewer points than this are cheaper without a table.
const FEW: usize = 200;
/// The memo opens with the place of each panel's coefficients. This stands for a panel not yet fitted.
const UNKNOWN: f64 = 0.0;
/// In the place of a panel's coefficients, this says that its series did not converge.
const TOO_ROUGH: f64 = -1.0;
/// A primitive with derivatives has ten columns. Twelve fill whole vectors.
const PADDED_COLUMNS: usize = 12;
/// The bits of an `f64` below its exponent.
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// What the exponent's bits hold for a number from 1 to 2.
const EXPONENT_BIAS: usize = 1023;

type Square = [[f64; NODES]; NODES];

/// The Chebyshev polynomials `Tₖ`, one in each row.
struct Chebyshev {
    /// The value at each node.
    at_nodes: Square,
    /// The coefficient of each power.
    powers: Square,
}

static CHEBYSHEV: LazyLock<Chebyshev> = LazyLock::new(|| {
    let at = |k: usize| std::array::from_fn(|j| (PI * k as f64 * (j as f64 + 0.5) / NODES as f64).cos());
    let mut powers = Square::default();
    powers[0][0] = 1.0;
    powers[1][1] = 1.0;
    // Tₖ = 2·s·Tₖ₋₁ − Tₖ₋₂.
    for k in 2..NODES {
        for j in 0..=k {
            let raised = if j > 0 { 2.0 * powers[k - 1][j - 1] } else { 0.0 };
            powers[k][j] = raised - powers[k - 2][j];
        }
    }
    Chebyshev { at_nodes: std::array::from_fn(at), powers }
});

/// The costly function: it fills a column for each output, with a value for each point.
type Exact<'a> = &'a dyn Fn(&[f64], &mut [&mut [f64]]);

/// Fills `out` as `exact` would. The function must be smooth on the scale of `unit` near zero, and
/// on that of `x` beyond. Where it proves not to be, `exact` is used.
pub(crate) fn interpolate(
    exact: Exact<'_>,
    unit: f64,
    x: &[f64],
    out: &mut [&mut [f64]],
    memo: &mut Vec<f64>,
) {
    if memo.is_empty() && x.len() < FEW {
        return exact(x, out);
    }
    memo.resize(memo.len().max(2 * PANELS), UNKNOWN);
    let unserved = if out.len() == 1 {
        vectorize!(|_zero| from_panels::<1>(exact, unit, x, out, memo))
    } else {
        vectorize!(|_zero| from_panels::<PADDED_COLUMNS>(exact, unit, x, out, memo))
    };
    if unserved.is_empty() {
        return;
    }
    let points: Vec<f64> = unserved.iter().map(|&t| x[t]).collect();
    let columns = evaluate(exact, &points, out.len());
    for (out, column) in out.iter_mut().zip(columns.chunks(points.len())) {
        for (&t, &value) in unserved.iter().zip(column) {
            out[t] = value;
        }
    }
}

/// The outputs at some points, one column after another.
fn evaluate(exact: Exact<'_>, x: &[f64], outputs: usize) -> Vec<f64> {
    let mut values = vec![0.0; outputs * x.len()];
    exact(x, &mut values.chunks_mut(x.len()).collect::<Vec<_>>());
    values
}

/// Fills `out` from the panels, fitting each when it is first needed. Returns the places that none serves.
#[inline(always)]
fn from_panels<const N: usize>(
    exact: Exact<'_>,
    unit: f64,
    x: &[f64],
    out: &mut [&mut [f64]],
    memo: &mut Vec<f64>,
) -> Vec<usize> {
    let mut unserved = Vec::new();
    let inverse = unit.recip();
    for (t, &x) in x.iter().enumerate() {
        // Panel k holds the sizes at which 1 + |x|/unit is from 2ᵏ to 2ᵏ⁺¹.
        let bits = (1.0 + x.abs() * inverse).to_bits();
        let octave = (bits >> FRACTION_BITS) as usize - EXPONENT_BIAS;
        let fraction = bits & ((1 << FRACTION_BITS) - 1);
        let mantissa = f64::from_bits(fraction | 1f64.to_bits());
        let panel = 2 * octave + usize::from(x < 0.0);
        if octave < PANELS && memo[panel] == UNKNOWN {
            memo[panel] = fit::<N>(exact, octave, if x < 0.0 { -unit } else { unit }, out.len(), memo);
        }
        if octave >= PANELS || memo[panel] == TOO_ROUGH {
            unserved.push(t);
            continue;
        }
        // The place in the panel, from −1 to 1. Horner's rule runs on the even and the odd powers side by
        // side.
        let s = 2.0 * mantissa - 3.0;
        let rows = &memo[memo[panel] as usize..].as_chunks::<N>().0[..NODES];
        let square = s * s;
        let mut even = rows[NODES - 2];
        let mut odd = rows[NODES - 1];
        for k in (0..NODES / 2 - 1).rev() {
            for i in 0..N {
                even[i] = even[i] * square + rows[2 * k][i];
                odd[i] = odd[i] * square + rows[2 * k + 1][i];
            }
        }
        for i in 0..N {
            even[i] += s * odd[i];
        }
        for (out, value) in out.iter_mut().zip(even) {
            out[t] = value;
        }
    }
    unserved
}

/// Adds a panel's coefficients to the memo, and returns their place, or [`TOO_ROUGH`].
#[inline(always)]
fn fit<const N: usize>(
    exact: Exact<'_>,
    octave: usize,
    unit: f64,
    outputs: usize,
    memo: &mut Vec<f64>,
) -> f64 {
    let Chebyshev { at_nodes, powers } = &*CHEBYSHEV;
    // T₁ is the identity, so its values are the nodes.
    let points = at_nodes[1].map(|s| unit * ((1 << octave) as f64 * 0.5 * (s + 3.0) - 1.0));
    let values = evaluate(exact, &points, outputs);
    let mut series = [[0.0; N]; NODES];
    for j in 0..NODES {
        let mut node = [0.0; N];
        for i in 0..outputs.min(N) {
            node[i] = values[i * NODES + j];
        }
        for k in 0..NODES {
            let weight = at_nodes[k][j] * if k == 0 { 1.0 } else { 2.0 } / NODES as f64;
            for i in 0..N {
                series[k][i] += weight * node[i];
            }
        }
    }
    if !(series[NODES - 2][0].abs() + series[NODES - 1][0].abs() < TOLERANCE) {
        return TOO_ROUGH;
    }
    // From the Chebyshev series to the coefficient of each power.
    let mut rows = [[0.0; N]; NODES];
    for k in 0..NODES {
        for j in (k % 2..=k).step_by(2) {
            for i in 0..N {
                rows[j][i] += powers[k][j] * series[k][i];
            }
        }
    }
    memo.extend(rows.as_flattened());
    (memo.len() - NODES * N) as f64
}
