//! A program under construction: each definition's values, tangents and adjoints, as steps.

use std::collections::BTreeSet;
use std::ops::Range;

use super::chain::{Chain, Tangents};
use super::nodes::{Id, Node, Nodes, ONE, ZERO};
use super::orders::Orders;
use super::program::{Nonlinear, Program, Step, Tangent};
use super::recurrence::{Link, Recurrence};
use super::sweep::Sweep;
use super::tape::Tape;

/// A nonlinear recursion over fewer days than this is not worth solving in vector lanes.
const SHORT: usize = 64;

#[derive(Debug, Default)]
pub(super) struct Draft {
    program: Program,
    pub(super) data: Vec<(usize, Vec<f64>)>,
    /// Each scalar's tangents.
    slopes: Vec<Tangents>,
    /// Where the adjoint of a scalar, or of a column, is gathered. Only one that has a second
    /// derivative somewhere behind it needs any.
    scalar_adjoints: Vec<Option<usize>>,
    column_adjoints: Vec<Option<usize>>,
    /// The steps that clear the adjoints, and those that pull them back, the last to run first.
    clear: Vec<Step>,
    backward: Vec<Step>,
    /// The most cells that any sweep's registers take.
    room: usize,
}

/// A span of days in the definition of a group of series.
pub(super) struct Span {
    pub(super) days: Range<usize>,
    pub(super) formulas: Vec<Id>,
    pub(super) chains: Vec<Chain>,
}

fn series(nodes: &mut Nodes, index: usize) -> Id {
    nodes.insert(Node::Series { index, lag: 0 })
}

impl Draft {
    pub(super) fn new(coordinates: usize) -> Draft {
        let mut draft = Draft { program: Program { coordinates, ..Program::default() }, ..Draft::default() };
        draft.add_scalars(Program::entry(coordinates, coordinates, 0));
        (0..coordinates).for_each(|i| draft.slopes[i] = vec![(i, ONE)]);
        draft
    }

    /// A column that is filled only on demand. Gives its place among the views.
    pub(super) fn view(&mut self, nodes: &Nodes, len: usize, formula: Id) -> usize {
        let (column, mut orders) = (self.add_column(len), Orders::default());
        orders.set(nodes, column, formula);
        let steps = Vec::from_iter(self.sweep(nodes, 0..len, &orders));
        self.program.views.push((column, steps));
        self.program.views.len() - 1
    }

    pub(super) fn finish(self) -> Program {
        let Draft { mut program, data, room, .. } = self;
        program.store.allocate(room);
        data.iter().for_each(|(column, values)| program.store.column_mut(*column).copy_from_slice(values));
        program
    }

    fn add_scalars(&mut self, count: usize) -> Range<usize> {
        let added = self.program.store.add_scalars(count);
        self.slopes.resize(added.end, Tangents::new());
        self.scalar_adjoints.resize(added.end, None);
        added
    }

    pub(super) fn add_column(&mut self, len: usize) -> usize {
        self.program.slopes.push(Vec::new());
        self.column_adjoints.push(None);
        self.program.store.add_column(len)
    }

    fn sweep(&mut self, nodes: &Nodes, days: Range<usize>, orders: &Orders) -> Option<Step> {
        let sweep = Sweep::compile(nodes, days, orders)?;
        self.room = self.room.max(sweep.room());
        Some(Step::Sweep(Box::new(sweep)))
    }

    /// `group` lists the series that are being defined.
    pub(super) fn chain(&self, nodes: &mut Nodes, formula: Id, group: &[usize]) -> Chain {
        Chain::new(nodes, formula, |leaf| match leaf {
            Node::Series { index, .. } => group.contains(&index) || !self.program.slopes[index].is_empty(),
            Node::Scalar(index) => !self.slopes[index].is_empty(),
            _ => false,
        })
    }

    fn tangents_of(&self, nodes: &mut Nodes, leaf: Id) -> Tangents {
        match nodes.node(leaf) {
            Node::Series { index, lag } => (self.program.slopes[index].iter())
                .map(|&(i, tangent)| match tangent {
                    Tangent::Constant(value) => (i, nodes.constant(value)),
                    Tangent::Column(index) => (i, nodes.insert(Node::Series { index, lag })),
                })
                .collect(),
            Node::Scalar(index) => self.slopes[index].clone(),
            _ => Tangents::new(),
        }
    }

    fn needs_adjoint(&self, nodes: &Nodes, chain: &Chain) -> bool {
        chain.bends()
            || chain.leaves().any(|leaf| match nodes.node(leaf) {
                Node::Series { index, .. } => self.column_adjoints[index].is_some(),
                Node::Scalar(index) => self.scalar_adjoints[index].is_some(),
                _ => false,
            })
    }

    /// Orders a formula's share of the Hessian, and passes its adjoint to what lies outside `group`.
    fn pull_back(&self, nodes: &mut Nodes, chain: &Chain, adjoint: Id, group: &[usize], orders: &mut Orders) {
        let entry = |i, j| Program::entry(self.program.coordinates, i, j);
        for (leaf, gain) in
            chain.pull_back(nodes, adjoint, |nodes, leaf| self.tangents_of(nodes, leaf), orders, entry)
        {
            match nodes.node(leaf) {
                Node::Series { index, lag } if !group.contains(&index) => {
                    self.column_adjoints[index]
                        .into_iter()
                        .for_each(|column| orders.add(nodes, column, lag, gain));
                }
                Node::Scalar(index) => {
                    self.scalar_adjoints[index]
                        .into_iter()
                        .for_each(|scalar| orders.sum(nodes, scalar, ONE, gain));
                }
                _ => {}
            }
        }
    }

    /// The links of a span, each with its leaf and the formula of its slope. `columns` holds the
    /// columns for slopes, which the spans share.
    fn links(
        &mut self,
        nodes: &mut Nodes,
        span: &Span,
        group: &[usize],
        columns: &mut Vec<usize>,
    ) -> Vec<(Link, Id, Id)> {
        let (mut links, len) = (Vec::new(), self.program.store.span(group[0]).len());
        let member = |nodes: &Nodes, leaf: Id| match nodes.node(leaf) {
            Node::Series { index, lag } => Some((group.iter().position(|&other| other == index)?, lag)),
            _ => None,
        };
        for (target, chain) in span.chains.iter().enumerate() {
            let own = |nodes: &mut Nodes, leaf: Id| {
                member(nodes, leaf).map(|_| (leaf as usize, ONE)).into_iter().collect()
            };
            for (leaf, slope) in chain.tangents(nodes, own) {
                let Some((source, lag)) = member(nodes, leaf as Id) else { continue };
                if columns.len() == links.len() {
                    columns.push(self.add_column(len));
                }
                links.push((Link { target, source, lag, slopes: columns[links.len()] }, leaf as Id, slope));
            }
        }
        links
    }

    /// Adds the steps that give a span's values. Returns whether they leave the links' slopes exact.
    fn define_values(
        &mut self,
        nodes: &mut Nodes,
        span: &Span,
        group: &[usize],
        links: &[(Link, Id, Id)],
    ) -> bool {
        let (days, mut orders) = (span.days.clone(), Orders::default());
        let recurrence = |columns: &[usize]| {
            let links = links.iter().map(|link| link.0).collect();
            Step::Forward(Recurrence { days: days.clone(), links, groups: vec![columns.to_vec()] })
        };
        links.iter().for_each(|&(link, _, slope)| orders.set(nodes, link.slopes, slope));
        let leaves: Vec<Id> = links.iter().map(|link| link.1).collect();
        if let Some(intercept) = nodes.intercept(span.formulas[0], &leaves).filter(|_| group.len() == 1) {
            orders.set(nodes, group[0], intercept);
            let steps = self.sweep(nodes, days.clone(), &orders).into_iter();
            self.program.series.extend(steps.chain((!links.is_empty()).then(|| recurrence(group))));
            return true;
        }
        let (lengths, mut newton) = (self.add_scalars(2), Vec::new());
        if days.len() >= SHORT {
            // Each day's gap from its formula, carried through the links, is the Newton step.
            let changes: Vec<usize> = group.iter().map(|_| self.add_column(days.end)).collect();
            let mut update = Orders::default();
            for ((&column, &change), &formula) in group.iter().zip(&changes).zip(&span.formulas) {
                let (value, step) = (series(nodes, column), series(nodes, change));
                let negative = nodes.scaled(-1.0, value);
                let gap = nodes.add(formula, negative);
                orders.set(nodes, change, gap);
                update.add(nodes, column, 0, step);
                update.dot(nodes, lengths.start, step, step);
                update.dot(nodes, lengths.start + 1, value, value);
            }
            newton.extend(self.sweep(nodes, days.clone(), &orders));
            newton.extend([recurrence(&changes), Step::ClearScalars(lengths.clone())]);
            newton.extend(self.sweep(nodes, days.clone(), &update));
        }
        let tapes =
            group.iter().zip(&span.formulas).map(|(&i, &f)| (i, Tape::compile(nodes, &[f]))).collect();
        let recursion = Nonlinear { days, tapes, newton, lengths: lengths.start, has_path: false };
        self.program.series.push(Step::Solve(Box::new(recursion)));
        false
    }

    /// Gives each series of a group its tangents. `sources` has, for each span and series, what the
    /// tangents are but for the links.
    fn place_tangents(
        &mut self,
        nodes: &Nodes,
        group: &[usize],
        sources: &[Vec<Tangents>],
        linked: bool,
    ) -> Vec<usize> {
        let coordinates: BTreeSet<usize> = sources.iter().flatten().flatten().map(|entry| entry.0).collect();
        for (member, &index) in group.iter().enumerate() {
            for &i in &coordinates {
                let mut formulas = sources.iter().map(|span| source(&span[member], i));
                let first = formulas.next().filter(|&first| !linked && formulas.all(|other| other == first));
                let tangent = match first.and_then(|first| nodes.value(first)) {
                    Some(value) => Tangent::Constant(value),
                    None => Tangent::Column(self.add_column(self.program.store.span(index).len())),
                };
                self.program.slopes[index].push((i, tangent));
            }
        }
        coordinates.into_iter().collect()
    }

    pub(super) fn define(&mut self, nodes: &mut Nodes, group: &[usize], spans: &[Span]) {
        let mut columns = Vec::new();
        let links: Vec<_> = spans.iter().map(|span| self.links(nodes, span, group, &mut columns)).collect();
        // The group has no tangents yet, so these leave out what the links add.
        let mut tangents = |chain: &Chain| chain.tangents(nodes, |nodes, leaf| self.tangents_of(nodes, leaf));
        let sources: Vec<Vec<Tangents>> =
            spans.iter().map(|span| span.chains.iter().map(&mut tangents).collect()).collect();
        let count = self.place_tangents(nodes, group, &sources, !columns.is_empty()).len();
        let mut adjoints = Vec::new();
        if count > 0
            && spans.iter().flat_map(|span| &span.chains).any(|chain| self.needs_adjoint(nodes, chain))
        {
            for &index in group {
                adjoints.push(self.add_column(self.program.store.span(index).len()));
                self.column_adjoints[index] = adjoints.last().copied();
            }
            self.clear.extend(adjoints.iter().copied().map(Step::ClearColumn));
        }
        for ((span, links), sources) in spans.iter().zip(&links).zip(&sources) {
            let has_slopes = self.define_values(nodes, span, group, links);
            let (mut orders, mut groups) = (Orders::default(), vec![Vec::new(); count]);
            if !has_slopes && count > 0 {
                links.iter().for_each(|&(link, _, slope)| orders.set(nodes, link.slopes, slope));
            }
            for (&index, sources) in group.iter().zip(sources) {
                for (&(i, tangent), columns) in self.program.slopes[index].iter().zip(&mut groups) {
                    if let Tangent::Column(column) = tangent {
                        orders.set(nodes, column, source(sources, i));
                        columns.push(column);
                    }
                }
            }
            let recurrence = |groups: Vec<Vec<usize>>| {
                let links: Vec<Link> = links.iter().map(|link| link.0).collect();
                (!links.is_empty()).then(|| Recurrence { days: span.days.clone(), links, groups })
            };
            let sweep = self.sweep(nodes, span.days.clone(), &orders);
            self.program.tangents.extend(sweep.into_iter().chain(recurrence(groups).map(Step::Forward)));
            if !adjoints.is_empty() {
                let mut orders = Orders::default();
                for (chain, &adjoint) in span.chains.iter().zip(&adjoints) {
                    let adjoint = series(nodes, adjoint);
                    self.pull_back(nodes, chain, adjoint, group, &mut orders);
                }
                let sweep = self.sweep(nodes, span.days.clone(), &orders);
                self.backward
                    .extend(sweep.into_iter().chain(recurrence(vec![adjoints.clone()]).map(Step::Backward)));
            }
        }
    }

    pub(super) fn sum(&mut self, nodes: &mut Nodes, len: usize, formula: Id) -> usize {
        let (k, chain) = (self.program.coordinates, self.chain(nodes, formula, &[]));
        let scalar = self.add_scalars(k + 2).start;
        let (gradient, adjoint) = (scalar + 1..scalar + 1 + k, scalar + 1 + k);
        let [mut value, mut tangents, mut backward] = Default::default();
        Orders::sum(&mut value, nodes, scalar, ONE, formula);
        let of_leaf = |nodes: &mut Nodes, leaf| self.tangents_of(nodes, leaf);
        chain.sum_tangents(nodes, of_leaf, &mut tangents, |i| gradient.start + i);
        let used: BTreeSet<usize> = tangents.terms.iter().map(|term| term.scalar).collect();
        self.slopes[scalar] =
            used.into_iter().map(|at| (at - gradient.start, nodes.insert(Node::Scalar(at)))).collect();
        if self.needs_adjoint(nodes, &chain) {
            self.scalar_adjoints[scalar] = Some(adjoint);
            self.clear.push(Step::ClearScalars(adjoint..adjoint + 1));
            let adjoint = nodes.insert(Node::Scalar(adjoint));
            self.pull_back(nodes, &chain, adjoint, &[], &mut backward);
        }
        let [value, tangents, backward] =
            [value, tangents, backward].map(|orders| self.sweep(nodes, 0..len, &orders));
        self.program.series.extend([Step::ClearScalars(scalar..scalar + 1)].into_iter().chain(value));
        self.program.tangents.extend([Step::ClearScalars(gradient)].into_iter().chain(tangents));
        self.backward.extend(backward);
        scalar
    }

    /// Makes `Σ term` the program's result. Its stages live in registers, and never in columns.
    pub(super) fn set_result(&mut self, nodes: &mut Nodes, len: usize, term: Id) {
        let (k, chain) = (self.program.coordinates, self.chain(nodes, term, &[]));
        let of_leaf = |nodes: &mut Nodes, leaf| self.tangents_of(nodes, leaf);
        let [mut value, mut all, mut outer]: [Orders; 3] = Default::default();
        value.sum(nodes, k, ONE, term);
        all.sum(nodes, k, ONE, term);
        chain.sum_tangents(nodes, of_leaf, &mut all, |i| k + 1 + i);
        self.pull_back(nodes, &chain, ONE, &[], &mut all);
        let scores = chain.tangents(nodes, of_leaf);
        for (at, &(j, right)) in scores.iter().enumerate() {
            scores[..=at]
                .iter()
                .for_each(|&(i, left)| outer.dot(nodes, Program::entry(k, i, j), left, right));
        }
        let [value, all, outer] = [value, all, outer].map(|orders| self.sweep(nodes, 0..len, &orders));
        (self.program.sum, self.program.outer_product) = (Vec::from_iter(value), Vec::from_iter(outer));
        self.program.derivatives =
            self.clear.drain(..).chain(all).chain(self.backward.drain(..).rev()).collect();
    }
}

/// The tangent by one coordinate.
fn source(tangents: &Tangents, coordinate: usize) -> Id {
    tangents.iter().find(|entry| entry.0 == coordinate).map_or(ZERO, |entry| entry.1)
}
