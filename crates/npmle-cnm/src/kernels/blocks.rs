//! A sample in blocks of neighbours, with its ties collapsed.

use std::cmp::Ordering;

use super::bins::class_of;
use super::grid::Peak;
use crate::kernel::{Kernel, Weighted};
use crate::tuning::{LONGEST_BLOCK, OCTAVES_PER_CLASS, SHORTEST_BLOCK, WIDTHS_PER_BLOCK};

/// An observation, with what decides its block.
struct Entry<Data> {
    /// Widths in one class are within a factor of `2^OCTAVES_PER_CLASS`.
    class: u64,
    peak: Peak,
    data: Data,
    row: usize,
    frequency: f64,
}

/// The parts of [`Kernel::partition`]. `describe` gives an observation's peak and all its data, and `select` the
/// kernel of some observations.
pub(super) fn partition<Data: PartialOrd, K: Kernel + 'static>(
    frequencies: &[f64],
    describe: impl Fn(usize) -> (Peak, Data),
    select: impl Fn(&[usize]) -> K,
) -> Option<Vec<Weighted>> {
    let entries = distinct(frequencies, describe);
    let mut parts: Vec<Weighted> = Vec::new();
    // A small sample is one class, whatever its widths.
    let is_small = entries.len() <= SHORTEST_BLOCK;
    for class in entries.chunk_by(|a, b| is_small || a.class == b.class) {
        let mut rest = class;
        while let Some(first) = rest.first() {
            let end = first.peak.centre + WIDTHS_PER_BLOCK * first.peak.width;
            let near = rest.iter().take(LONGEST_BLOCK).take_while(|entry| entry.peak.centre < end).count();
            let (block, later) = rest.split_at(near.max(SHORTEST_BLOCK).min(rest.len()));
            let rows: Vec<usize> = block.iter().map(|entry| entry.row).collect();
            parts.push((Box::new(select(&rows)), block.iter().map(|entry| entry.frequency).collect()));
            rest = later;
        }
    }
    Some(parts)
}

/// The observations that count, in order of width and then of place. Equal ones become one.
fn distinct<Data: PartialOrd>(
    frequencies: &[f64],
    describe: impl Fn(usize) -> (Peak, Data),
) -> Vec<Entry<Data>> {
    let mut entries = Vec::new();
    for (row, &frequency) in frequencies.iter().enumerate() {
        if frequency > 0.0 {
            let (peak, data) = describe(row);
            entries.push(Entry {
                class: class_of(peak.width, 0) / OCTAVES_PER_CLASS,
                peak,
                data,
                row,
                frequency,
            });
        }
    }
    entries.sort_unstable_by(|a, b| {
        let by_place = a.class.cmp(&b.class).then(a.peak.centre.total_cmp(&b.peak.centre));
        by_place.then_with(|| a.data.partial_cmp(&b.data).unwrap_or(Ordering::Equal))
    });
    entries.dedup_by(|later, earlier| {
        let is_tie = later.data == earlier.data;
        if is_tie {
            earlier.frequency += later.frequency;
        }
        is_tie
    });
    entries
}

/// The values at these rows.
pub(super) fn pick<T: Clone>(values: &[T], rows: &[usize]) -> Vec<T> {
    rows.iter().map(|&row| values[row].clone()).collect()
}
