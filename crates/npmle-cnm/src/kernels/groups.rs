//! Rows that share a support point.

use std::collections::BTreeMap;

/// The rows of each group, in the order of the groups' labels.
pub(super) fn group_rows(labels: &[usize]) -> Vec<Vec<usize>> {
    let mut rows = BTreeMap::<usize, Vec<usize>>::new();
    for (i, &label) in labels.iter().enumerate() {
        rows.entry(label).or_default().push(i);
    }
    rows.into_values().collect()
}
