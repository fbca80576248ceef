//! Judging a long column by some of its rows.

/// This many rows show what a column holds, and are quick to look at however long the file is.
pub(crate) const SAMPLE_ROWS: usize = 200;
/// The samples of all of a table's columns hold about this many cells, so that a wide table is quick too.
const SAMPLE_CELLS: usize = 2000;
/// However wide the table is, a column's sample has this many rows.
const FEWEST_SAMPLE_ROWS: usize = 12;

/// How many rows to look at in each column of a table that is this wide.
pub(crate) fn rows_for_width(width: usize) -> usize {
    (SAMPLE_CELLS / width.max(1)).clamp(FEWEST_SAMPLE_ROWS, SAMPLE_ROWS)
}

/// About `count` places, spread evenly over a list of this length.
pub(crate) fn spread(len: usize, count: usize) -> impl Iterator<Item = usize> + Clone {
    // An odd step sees both kinds of row where two alternate.
    (0..len).step_by((len / count) | 1)
}

/// Whether more than half of the items pass the test.
pub(crate) fn mostly<T>(items: impl IntoIterator<Item = T>, test: impl Fn(T) -> bool) -> bool {
    let mut total = 0usize;
    let mut passed = 0usize;
    for item in items {
        total += 1;
        passed += usize::from(test(item));
    }
    2 * passed > total
}

/// The middle value, or the upper of the two. That of no values is zero.
pub(crate) fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    if values.is_empty() {
        return 0.0;
    }
    let middle = values.len() / 2;
    let (_, &mut median, _) = values.select_nth_unstable_by(middle, f64::total_cmp);
    median
}
