//! A program under construction: its columns and scalars, its sums, and its result.

use std::collections::BTreeSet;
use std::ops::Range;

use super::chain::{Chain, Tangents};
use super::plan::Plan;
use super::schedule::compile_sweep;
use crate::engine::graph::nodes::{Id, Node, Nodes, ONE};
use crate::engine::run::program::{Program, Step, Tangent};

#[derive(Debug, Default)]
pub(super) struct Draft {
    pub(super) program: Program,
    /// Each column of given values, and those values.
    pub(super) data: Vec<(usize, Vec<f64>)>,
    scalar_tangents: Vec<Tangents>,
    /// Where the adjoint of a scalar, or of a column, is gathered. Only one that has a second
    /// derivative somewhere behind it needs any.
    scalar_adjoints: Vec<Option<usize>>,
    pub(super) column_adjoints: Vec<Option<usize>>,
    /// The steps that clear the adjoints, and those that pull them back, the last to run first.
    pub(super) clear: Vec<Step>,
    pub(super) backward: Vec<Step>,
    /// The most cells that any sweep's registers take.
    register_cells: usize,
}

impl Draft {
    pub(super) fn new(coordinates: usize) -> Draft {
        let mut draft = Draft { program: Program { coordinates, ..Program::default() }, ..Draft::default() };
        draft.add_scalars(Program::entry(coordinates, coordinates, 0));
        for i in 0..coordinates {
            draft.scalar_tangents[i] = vec![(i, ONE)];
        }
        draft
    }

    /// A column that is filled only on demand. Gives its place among the views.
    pub(super) fn view(&mut self, nodes: &Nodes, len: usize, formula: Id) -> usize {
        let column = self.add_column(len);
        let mut plan = Plan::default();
        plan.set(nodes, column, formula);
        let steps = Vec::from_iter(self.sweep(nodes, 0..len, &plan));
        self.program.views.push((column, steps));
        self.program.views.len() - 1
    }

    pub(super) fn finish(self) -> Program {
        let Draft { mut program, data, register_cells, .. } = self;
        program.store.allocate(register_cells);
        for (column, values) in data {
            program.store.column_mut(column).copy_from_slice(&values);
        }
        program
    }

    pub(super) fn add_scalars(&mut self, count: usize) -> Range<usize> {
        let added = self.program.store.add_scalars(count);
        self.scalar_tangents.resize(added.end, Tangents::new());
        self.scalar_adjoints.resize(added.end, None);
        added
    }

    pub(super) fn add_column(&mut self, len: usize) -> usize {
        self.program.column_tangents.push(Vec::new());
        self.column_adjoints.push(None);
        self.program.store.add_column(len)
    }

    /// A new column as long as this one.
    pub(super) fn add_column_like(&mut self, column: usize) -> usize {
        self.add_column(self.program.store.span(column).len())
    }

    /// Gives a column an adjoint, which each pass with derivatives starts at zero.
    pub(super) fn add_adjoint(&mut self, column: usize) -> usize {
        let adjoint = self.add_column_like(column);
        self.column_adjoints[column] = Some(adjoint);
        self.clear.push(Step::ClearColumn(adjoint));
        adjoint
    }

    /// The step that carries out a plan. `None` if it is empty.
    pub(super) fn sweep(&mut self, nodes: &Nodes, days: Range<usize>, plan: &Plan) -> Option<Step> {
        let sweep = compile_sweep(nodes, days, plan)?;
        self.register_cells = self.register_cells.max(sweep.register_cells());
        Some(Step::Sweep(Box::new(sweep)))
    }

    /// `group` lists the series that are being defined.
    pub(super) fn chain(&self, nodes: &mut Nodes, formula: Id, group: &[usize]) -> Chain {
        Chain::new(nodes, formula, |leaf| match leaf {
            Node::Series { index, .. } => {
                let is_watched = self.column_adjoints[index].is_some();
                group.contains(&index) || is_watched || !self.program.column_tangents[index].is_empty()
            }
            Node::Scalar(index) => !self.scalar_tangents[index].is_empty(),
            _ => false,
        })
    }

    pub(super) fn tangents_of(&self, nodes: &mut Nodes, leaf: Id) -> Tangents {
        match nodes.node(leaf) {
            Node::Series { index, lag } => {
                let as_node = |&(coordinate, tangent): &(usize, Tangent)| match tangent {
                    Tangent::Constant(value) => (coordinate, nodes.constant(value)),
                    Tangent::Column(index) => (coordinate, nodes.insert(Node::Series { index, lag })),
                };
                self.program.column_tangents[index].iter().map(as_node).collect()
            }
            Node::Scalar(index) => self.scalar_tangents[index].clone(),
            _ => Tangents::new(),
        }
    }

    /// Whether a second derivative lies in the formula, or anywhere behind it.
    pub(super) fn needs_adjoint(&self, nodes: &Nodes, chain: &Chain) -> bool {
        let has_adjoint = |leaf: Id| match nodes.node(leaf) {
            Node::Series { index, .. } => self.column_adjoints[index].is_some(),
            Node::Scalar(index) => self.scalar_adjoints[index].is_some(),
            _ => false,
        };
        chain.has_second_derivatives() || chain.leaves().any(has_adjoint)
    }

    /// Plans a formula's share of the Hessian, and passes its adjoint to what lies outside `group`.
    pub(super) fn pull_back(
        &self,
        nodes: &mut Nodes,
        chain: &Chain,
        adjoint: Id,
        group: &[usize],
        plan: &mut Plan,
    ) {
        let entry = |i, j| Program::entry(self.program.coordinates, i, j);
        let gains = chain.pull_back(nodes, adjoint, |nodes, leaf| self.tangents_of(nodes, leaf), plan, entry);
        for (leaf, gain) in gains {
            match nodes.node(leaf) {
                Node::Series { index, lag } if !group.contains(&index) => {
                    if let Some(column) = self.column_adjoints[index] {
                        plan.add(nodes, column, lag, gain);
                    }
                }
                Node::Scalar(index) => {
                    if let Some(scalar) = self.scalar_adjoints[index] {
                        plan.sum(nodes, scalar, ONE, gain);
                    }
                }
                _ => {}
            }
        }
    }

    /// Adds a scalar that is the sum of `formula` over the first `len` days, and gives its place.
    pub(super) fn sum(&mut self, nodes: &mut Nodes, len: usize, formula: Id) -> usize {
        let chain = self.chain(nodes, formula, &[]);
        let scalar = self.add_scalars(1).start;
        let gradient = self.add_scalars(self.program.coordinates);
        let adjoint = self.add_scalars(1).start;

        let mut value = Plan::default();
        value.sum(nodes, scalar, ONE, formula);

        let mut tangents = Plan::default();
        let of_leaf = |nodes: &mut Nodes, leaf| self.tangents_of(nodes, leaf);
        chain.sum_tangents(nodes, of_leaf, &mut tangents, |i| gradient.start + i);
        let used: BTreeSet<usize> = tangents.terms.iter().map(|term| term.scalar).collect();
        self.scalar_tangents[scalar] =
            used.into_iter().map(|at| (at - gradient.start, nodes.insert(Node::Scalar(at)))).collect();

        let mut backward = Plan::default();
        if self.needs_adjoint(nodes, &chain) {
            self.scalar_adjoints[scalar] = Some(adjoint);
            self.clear.push(Step::ClearScalars(adjoint..adjoint + 1));
            let adjoint = nodes.insert(Node::Scalar(adjoint));
            self.pull_back(nodes, &chain, adjoint, &[], &mut backward);
        }

        let [value, tangents, backward] =
            [value, tangents, backward].map(|plan| self.sweep(nodes, 0..len, &plan));
        self.program.series.push(Step::ClearScalars(scalar..scalar + 1));
        self.program.series.extend(value);
        self.program.tangents.push(Step::ClearScalars(gradient));
        self.program.tangents.extend(tangents);
        self.backward.extend(backward);
        scalar
    }

    /// Makes `Σ term` the program's result. Its stages live in registers, and never in columns.
    pub(super) fn set_result(&mut self, nodes: &mut Nodes, len: usize, term: Id) {
        let coordinates = self.program.coordinates;
        // The result's scalar follows the coordinates, and its gradient follows it.
        let result = coordinates;
        let chain = self.chain(nodes, term, &[]);
        let of_leaf = |nodes: &mut Nodes, leaf| self.tangents_of(nodes, leaf);

        let mut value = Plan::default();
        value.sum(nodes, result, ONE, term);

        let mut derivatives = Plan::default();
        derivatives.sum(nodes, result, ONE, term);
        chain.sum_tangents(nodes, of_leaf, &mut derivatives, |i| result + 1 + i);
        self.pull_back(nodes, &chain, ONE, &[], &mut derivatives);

        let mut outer_product = Plan::default();
        let scores = chain.tangents(nodes, of_leaf);
        for (at, &(j, right)) in scores.iter().enumerate() {
            for &(i, left) in &scores[..=at] {
                outer_product.dot(nodes, Program::entry(coordinates, i, j), left, right);
            }
        }

        let [value, derivatives, outer_product] =
            [value, derivatives, outer_product].map(|plan| self.sweep(nodes, 0..len, &plan));
        self.program.sum = Vec::from_iter(value);
        self.program.outer_product = Vec::from_iter(outer_product);
        self.program.derivatives =
            self.clear.drain(..).chain(derivatives).chain(self.backward.drain(..).rev()).collect();
    }
}
