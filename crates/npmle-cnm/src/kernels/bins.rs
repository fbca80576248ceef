//! A large sample, reduced to a small one with nearly the same likelihood.

use rustc_hash::FxHashMap;

use super::grid::Peak;
use crate::tuning::{LEAST_BIN_VARIANCE, LOCATION_BINS, LocationBins};

/// An observation, with the bin that it belongs to.
pub(super) struct Binned {
    /// The bin's class on a log scale, and its place within that class.
    pub(super) bin: (u64, i64),
    pub(super) value: f64,
    /// Other numbers, such as a precision, of which a bin keeps only the means.
    pub(super) companions: [f64; 2],
    pub(super) frequency: f64,
}

/// A reduced sample. Each list has an entry for each of its observations.
#[derive(Default)]
pub(super) struct Reduced {
    pub(super) values: Vec<f64>,
    pub(super) companions: [Vec<f64>; 2],
    pub(super) frequencies: Vec<f64>,
}

/// Values that are close together, as sums that are weighted by their frequencies.
#[derive(Default)]
struct Bin {
    /// The first value. The others' gaps from it are small, so that their powers lose no digits.
    origin: f64,
    count: f64,
    gaps: f64,
    squared_gaps: f64,
    cubed_gaps: f64,
    companions: [f64; 2],
}

impl Bin {
    fn add(&mut self, observation: &Binned) {
        let Binned { value, companions, frequency, .. } = *observation;
        let gap = value - self.origin;
        self.count += frequency;
        self.gaps += frequency * gap;
        self.squared_gaps += frequency * (gap * gap);
        self.cubed_gaps += frequency * (gap * gap * gap);
        for (sum, companion) in self.companions.iter_mut().zip(companions) {
            *sum += frequency * companion;
        }
    }

    /// Appends the two-point law with the bin's first three moments, or one point if the bin has no spread.
    fn append_to(&self, reduced: &mut Reduced) {
        let mut push = |gap: f64, share: f64| {
            reduced.values.push(self.origin + gap);
            for (column, sum) in reduced.companions.iter_mut().zip(self.companions) {
                column.push(sum / self.count);
            }
            reduced.frequencies.push(share * self.count);
        };
        let mean = self.gaps / self.count;
        let mean_square = self.squared_gaps / self.count;
        let variance = mean_square - mean * mean;
        let third_moment = self.cubed_gaps / self.count - mean * (3.0 * variance + mean * mean);
        // The middle of the two points lies this far from the mean.
        let shift = 0.5 * third_moment / variance;
        if variance > LEAST_BIN_VARIANCE * mean_square && shift.is_finite() {
            let half_distance = (shift * shift + variance).sqrt();
            push(mean + shift - half_distance, 0.5 + 0.5 * shift / half_distance);
            push(mean + shift + half_distance, 0.5 - 0.5 * shift / half_distance);
        } else {
            push(mean, 1.0);
        }
    }
}

/// A positive number with only the first `bits` bits of its mantissa. Numbers that agree in this are within a
/// `2^bits`th of an octave.
pub(super) fn leading_bits(x: f64, bits: u32) -> f64 {
    let dropped = f64::MANTISSA_DIGITS - 1 - bits;
    f64::from_bits((x.to_bits() >> dropped) << dropped)
}

/// The class of the numbers that have the same [`leading_bits`], as a key that rises with them. The bits that vary
/// are its lowest, or the keys would collide in a hash table.
pub(super) fn class_of(x: f64, bits: u32) -> u64 {
    x.to_bits() >> (f64::MANTISSA_DIGITS - 1 - bits)
}

/// The fine bin of an observation with this peak, among those whose kernels have nearly the same size and shape.
pub(super) fn fine_bin(peak: Peak, origin: f64, shape: f64) -> (u64, i64) {
    let LocationBins { per_error, precision_bits, .. } = LOCATION_BINS[0];
    let precision = leading_bits(peak.width.powi(-2), precision_bits);
    // A class takes under 32 bits, so the two make one key.
    let class = class_of(precision, precision_bits) << 32 | class_of(shape, precision_bits);
    (class, ((peak.centre - origin) * per_error * precision.sqrt()) as i64)
}

/// Replaces the values in each bin by the two-point law with their first three moments. That is Gaussian
/// quadrature, so a smooth function's sum changes only by the fourth power of the bin's width. `None` unless the
/// sample becomes `least_reduction` times smaller.
pub(super) fn reduce(
    observations: impl ExactSizeIterator<Item = Binned>,
    least_reduction: f64,
) -> Option<Reduced> {
    let len = observations.len();
    let mut bins = FxHashMap::default();
    for observation in observations {
        if observation.frequency > 0.0 {
            let empty = || Bin { origin: observation.value, ..Bin::default() };
            bins.entry(observation.bin).or_insert_with(empty).add(&observation);
        }
    }
    let mut bins: Vec<_> = bins.into_iter().collect();
    bins.sort_unstable_by_key(|(key, _)| *key);
    let mut reduced = Reduced::default();
    for (_, bin) in bins {
        bin.append_to(&mut reduced);
    }
    if least_reduction * (reduced.values.len() as f64) < len as f64 { Some(reduced) } else { None }
}
