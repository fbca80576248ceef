//! What a sweep over the days is to do: columns to write, and sums to add to scalars.

use rustc_hash::FxHashMap;

use crate::engine::graph::nodes::{Id, Node, Nodes, ONE, Unary, ZERO};

/// `column[t − lag]` becomes, or gains, `factor · daily`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Write {
    pub(crate) column: usize,
    pub(crate) lag: usize,
    pub(crate) add: bool,
    pub(crate) factor: Id,
    pub(crate) daily: Id,
}

/// A sum over the days.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reduction {
    Count,
    Sum(Id),
    /// The later node comes first.
    Dot(Id, Id),
    /// The sum of `ln x`, or of `ln(1 + x)`.
    Logs {
        of: Id,
        one_plus: bool,
    },
}

/// A scalar gains a steady factor times a reduction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub(crate) scalar: usize,
    pub(crate) factor: Id,
    pub(crate) reduction: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Plan {
    pub(crate) writes: Vec<Write>,
    pub(crate) reductions: Vec<Reduction>,
    pub(crate) terms: Vec<Term>,
    known: FxHashMap<Reduction, usize>,
}

impl Plan {
    /// `column[t] = value`.
    pub(crate) fn set(&mut self, nodes: &Nodes, column: usize, value: Id) {
        let (factor, daily) = if nodes.is_computed(value) { (ONE, value) } else { nodes.factors(value) };
        self.writes.push(Write { column, lag: 0, add: false, factor, daily });
    }

    /// `column[t − lag] += value`.
    pub(crate) fn add(&mut self, nodes: &Nodes, column: usize, lag: usize, value: Id) {
        let (factor, daily) = nodes.factors(value);
        self.writes.push(Write { column, lag, add: true, factor, daily });
    }

    /// `scalar += Σ left · right`.
    pub(crate) fn dot(&mut self, nodes: &mut Nodes, scalar: usize, left: Id, right: Id) {
        let (first, x) = nodes.factors(left);
        let (second, y) = nodes.factors(right);
        let factor = nodes.mul(first, second);
        match (x, y) {
            (ONE, other) | (other, ONE) => self.sum(nodes, scalar, factor, other),
            _ => self.push(scalar, factor, Reduction::Dot(x.max(y), x.min(y))),
        }
    }

    /// `scalar += Σ weight · value`. Each term of `value` is summed on its own, which is cheaper than
    /// adding them day by day, and lets formulas share their terms.
    pub(crate) fn sum(&mut self, nodes: &mut Nodes, scalar: usize, weight: Id, value: Id) {
        let (own, daily) = nodes.factors(value);
        let weight = nodes.mul(weight, own);
        let (factor, varying) = nodes.factors(weight);
        let reduction = match nodes.node(daily) {
            Node::Add(a, b) => {
                self.sum(nodes, scalar, weight, a);
                self.sum(nodes, scalar, weight, b);
                return;
            }
            _ if varying != ONE => return self.dot(nodes, scalar, weight, daily),
            _ if daily == ONE => Reduction::Count,
            Node::Mul(a, b) => Reduction::Dot(a.max(b), a.min(b)),
            Node::Unary(Unary::Ln, x) => Reduction::Logs { of: x, one_plus: false },
            Node::Unary(Unary::Ln1p, x) => Reduction::Logs { of: x, one_plus: true },
            _ => Reduction::Sum(daily),
        };
        self.push(scalar, factor, reduction);
    }

    fn push(&mut self, scalar: usize, factor: Id, reduction: Reduction) {
        if factor != ZERO {
            let reduction = *self.known.entry(reduction).or_insert_with(|| {
                self.reductions.push(reduction);
                self.reductions.len() - 1
            });
            self.terms.push(Term { scalar, factor, reduction });
        }
    }
}
