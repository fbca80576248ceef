//! A large sample, reduced to a small one with nearly the same likelihood.

use rustc_hash::FxHashMap;

/// Values that are close together, and the sums of the powers of their distance from the first.
#[derive(Clone, Copy, Debug)]
struct Bin {
    first: f64,
    sums: [f64; 4],
    /// The sum of a companion value, such as a precision.
    companion: f64,
}

/// The points of a reduced sample, their companions, and their frequencies.
pub(super) type Reduced = [Vec<f64>; 3];

/// Replaces the values that share a key by the two-point law with their first three moments. That
/// is Gaussian quadrature, so a smooth function's sum changes only by the fourth power of the bin's
/// width. Each item is a key, a value, a companion and a frequency. `None` if little is gained.
pub(super) fn reduce(items: impl ExactSizeIterator<Item = ((u64, i64), [f64; 3])>) -> Option<Reduced> {
    let len = items.len();
    let mut bins = FxHashMap::default();
    for (key, [value, companion, frequency]) in items.filter(|item| item.1[2] > 0.0) {
        let bin = bins.entry(key).or_insert(Bin { first: value, sums: [0.0; 4], companion: 0.0 });
        let gap = value - bin.first;
        for (x, sum) in [1.0, gap, gap * gap, gap * gap * gap].iter().zip(&mut bin.sums) {
            *sum += frequency * x;
        }
        bin.companion += frequency * companion;
    }
    let mut bins: Vec<_> = bins.into_iter().collect();
    bins.sort_unstable_by_key(|bin| bin.0);
    let mut reduced = Reduced::default();
    for (_, Bin { first, sums: [count, a, b, c], companion }) in bins {
        let mut push = |value: f64, share: f64| {
            for (list, x) in reduced.iter_mut().zip([first + value, companion / count, share * count]) {
                list.push(x);
            }
        };
        let mean = a / count;
        let square = b / count;
        let variance = square - mean * mean;
        let tilt = 0.5 * (c / count - mean * (3.0 * variance + mean * mean)) / variance;
        if variance > 1e-6 * square && tilt.is_finite() {
            let half = (tilt * tilt + variance).sqrt();
            push(mean + tilt - half, 0.5 + 0.5 * tilt / half);
            push(mean + tilt + half, 0.5 - 0.5 * tilt / half);
        } else {
            push(mean, 1.0);
        }
    }
    (2 * reduced[0].len() < len).then_some(reduced)
}
