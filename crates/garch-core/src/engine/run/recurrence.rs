//! Linear recurrences: the serial heart of a pass.

use std::ops::Range;

use simd_math::{Lanes, vectorize};

use super::coupled::{Coupled, multiply_add};
use super::store::Store;

/// Member `target` of a group of series gains `slopes[t]` times member `source`, `lag` days ago.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub(crate) target: usize,
    pub(crate) source: usize,
    pub(crate) lag: usize,
    /// The column of the slopes.
    pub(crate) slopes: usize,
}

/// A link, by the cells at which its three columns start.
struct PlacedLink {
    slopes: usize,
    target: usize,
    source: usize,
    lag: usize,
}

/// Links over a span of days, and the groups of columns to run them on.
#[derive(Clone, Debug)]
pub(crate) struct Recurrence {
    pub(crate) days: Range<usize>,
    pub(crate) links: Vec<Link>,
    pub(crate) groups: Vec<Vec<usize>>,
}

impl Recurrence {
    /// Where the slopes stand, if there is one series that looks only at its own yesterday.
    fn first_order(&self, store: &Store) -> Option<Range<usize>> {
        let [Link { target: 0, source: 0, lag: 1, slopes }] = self.links[..] else { return None };
        Some(store.span(slopes).start + self.days.start..store.span(slopes).start + self.days.end)
    }

    /// Where a column's days stand, with the day before them.
    fn stretch(&self, store: &Store, column: usize) -> Range<usize> {
        store.span(column).start + self.days.start - 1..store.span(column).start + self.days.end
    }

    /// The links as a square matrix, if there are `S` series and each looks at the yesterday of all.
    fn coupled<const S: usize>(&self) -> Option<Coupled<S>> {
        let is_in_matrix = |link: &Link| link.lag == 1 && link.target < S && link.source < S;
        if self.links.len() != S * S || !self.links.iter().all(is_in_matrix) {
            return None;
        }
        let mut slopes = [[0; S]; S];
        for link in &self.links {
            slopes[link.target][link.source] = link.slopes;
        }
        Some(Coupled { days: self.days.clone(), slopes })
    }

    /// Each link on each group of columns.
    fn placed_links(&self, store: &Store) -> Vec<PlacedLink> {
        let start = |column: usize| store.span(column).start;
        let place = |link: &Link, group: &[usize]| PlacedLink {
            slopes: start(link.slopes),
            target: start(group[link.target]),
            source: start(group[link.source]),
            lag: link.lag,
        };
        self.links.iter().flat_map(|link| self.groups.iter().map(move |group| place(link, group))).collect()
    }

    /// Applies the links from the first day on.
    pub(crate) fn forward(&self, store: &mut Store) {
        if let Some(coupled) = self.coupled::<2>() {
            return coupled.forward(store, &self.groups);
        }
        if let Some(coupled) = self.coupled::<3>() {
            return coupled.forward(store, &self.groups);
        }

        let Some(slopes) = self.first_order(store) else {
            let links = self.placed_links(store);
            for t in self.days.clone() {
                for &PlacedLink { slopes, target, source, lag } in &links {
                    store.cells[target + t] += store.cells[slopes + t] * store.cells[source + t - lag];
                }
            }
            return;
        };
        // Each step waits for the last, so several columns cost little more than one.
        for groups in self.groups.chunks(4) {
            let at = |i: usize| self.stretch(store, groups[i.min(groups.len() - 1)][0]);
            let slopes = slopes.clone();
            let [a, b, c, d] = [0, 1, 2, 3].map(at);
            macro_rules! run {
                ($($column:ident),*) => {{
                    let [slopes, $($column),*] = disjoint(store, [slopes, $($column),*]);
                    vectorize!(|zero| run_forward(zero, slopes, [$($column),*]))
                }};
            }
            match groups.len() {
                1 => run!(a),
                2 => run!(a, b),
                3 => run!(a, b, c),
                _ => run!(a, b, c, d),
            }
        }
    }

    /// Applies their transposes, from the last day back.
    pub(crate) fn backward(&self, store: &mut Store) {
        if let Some(coupled) = self.coupled::<2>() {
            return coupled.backward(store, &self.groups);
        }
        if let Some(coupled) = self.coupled::<3>() {
            return coupled.backward(store, &self.groups);
        }

        if let Some(slopes) = self.first_order(store) {
            for group in &self.groups {
                let [slopes, column] = disjoint(store, [slopes.clone(), self.stretch(store, group[0])]);
                vectorize!(|zero| run_backward(zero, slopes, column));
            }
            return;
        }
        let links = self.placed_links(store);
        for t in self.days.clone().rev() {
            for &PlacedLink { slopes, target, source, lag } in links.iter().rev() {
                store.cells[source + t - lag] += store.cells[slopes + t] * store.cells[target + t];
            }
        }
    }
}

fn disjoint<const N: usize>(store: &mut Store, spans: [Range<usize>; N]) -> [&mut [f64]; N] {
    store.cells.get_disjoint_mut(spans).expect("columns do not overlap")
}

/// `x[t + 1] += slopes[t] · x[t]` for each column, which has one more value than `slopes`. What a
/// closure captures stays in memory, so the loops have functions of their own.
#[inline(always)]
fn run_forward<V: Lanes, const N: usize>(zero: V, slopes: &[f64], columns: [&mut [f64]; N]) {
    let (pairs, rest) = slopes.as_chunks::<2>();
    let mut last = columns.each_ref().map(|column| column[0]);
    let days = columns.map(|column| column[1..=slopes.len()].as_chunks_mut::<2>());
    assert!(days.iter().all(|days| days.0.len() == pairs.len()));
    for (t, &[first, second]) in pairs.iter().enumerate() {
        for i in 0..N {
            let pair = &mut days[i].0[t];
            (pair[0], last[i]) = two_steps(zero, last[i], (first, pair[0]), (second, pair[1]));
            pair[1] = last[i];
        }
    }
    for i in 0..N {
        for (x, slope) in days[i].1.iter_mut().zip(rest) {
            *x += slope * last[i];
        }
    }
}

/// `x[t] += slopes[t] · x[t + 1]`, from the end.
#[inline(always)]
fn run_backward<V: Lanes>(zero: V, slopes: &[f64], column: &mut [f64]) {
    let (rest, pairs) = slopes.as_rchunks::<2>();
    let mut last = column[slopes.len()];
    let (head, values) = column[..slopes.len()].as_rchunks_mut::<2>();
    for t in (0..pairs.len().min(values.len())).rev() {
        let [second, first] = pairs[t];
        let pair = &mut values[t];
        (pair[1], last) = two_steps(zero, last, (first, pair[1]), (second, pair[0]));
        pair[0] = last;
    }
    for (x, slope) in head.iter_mut().zip(rest) {
        *x += slope * last;
    }
}

/// Two steps of `x → slope · x + term`, arranged so that only one operation waits for `x`.
#[inline(always)]
fn two_steps<V: Lanes>(zero: V, x: f64, first: (f64, f64), second: (f64, f64)) -> (f64, f64) {
    let fma = |a: f64, b: f64, c: f64| multiply_add(zero, a, b, c);
    (fma(first.0, x, first.1), fma(second.0 * first.0, x, fma(second.0, first.1, second.1)))
}
