//! The values of Hamilton's filter. Newton steps on its path settle badly, since a probability has poles beyond 0
//! and 1, but each day of it is only a few products.

use std::ops::Range;

use super::store::Store;
use super::tape::Tape;

/// `p[t] = Pᵀ·(p ∘ e)[t − 1] / (p · e)[t − 1]`. Both `p` and `e` sum to 1, and their last numbers have no column.
#[derive(Clone, Debug)]
pub(crate) struct Filter {
    pub(crate) days: Range<usize>,
    pub(crate) probabilities: Vec<usize>,
    pub(crate) evidence: Vec<usize>,
    /// Gives `P` by rows.
    pub(crate) matrix: Tape,
}

impl Filter {
    pub(crate) fn run(&mut self, store: &mut Store) {
        self.matrix.prepare(&store.scalars);
        let entry = |i: usize| self.matrix.slots[self.matrix.outputs[i]];
        let start = |column: usize| store.span(column).start;
        if let ([probability], [evidence]) = (&self.probabilities[..], &self.evidence[..]) {
            let [from_first, from_second] = [entry(0), entry(2)];
            let [probability, evidence] = [start(*probability), start(*evidence)];
            let mut p = store.cells[probability + self.days.start - 1];
            for t in self.days.clone() {
                let e = store.cells[evidence + t - 1];
                let first = p * e;
                p = from_second + (from_first - from_second) * first / (first + (1.0 - p) * (1.0 - e));
                store.cells[probability + t] = p;
            }
            return;
        }

        let free = self.probabilities.len();
        let mut joint = vec![0.0; free + 1];
        for t in self.days.clone() {
            let mut last = [1.0; 2];
            for k in 0..free {
                let [p, e] =
                    [self.probabilities[k], self.evidence[k]].map(|column| store.column(column)[t - 1]);
                joint[k] = p * e;
                last = [last[0] - p, last[1] - e];
            }
            joint[free] = last[0] * last[1];
            let total: f64 = joint.iter().sum();
            for (to, &column) in self.probabilities.iter().enumerate() {
                let moved: f64 = (0..=free).map(|from| joint[from] * entry(from * (free + 1) + to)).sum();
                store.column_mut(column)[t] = moved / total;
            }
        }
    }
}
