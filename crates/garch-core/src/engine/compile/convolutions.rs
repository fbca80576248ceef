//! The steps for a convolution's values, tangents and adjoints.

use std::collections::BTreeMap;

use super::draft::Draft;
use super::plan::Plan;
use crate::engine::graph::nodes::{Node, Nodes};
use crate::engine::run::convolution::{Convolution, Direction};
use crate::engine::run::program::{Program, Step, Tangent};

/// A column, and the column of its tangent by each coordinate that moves it.
struct Operand {
    column: usize,
    tangents: Vec<(usize, usize)>,
}

impl Draft {
    /// Adds the column `Σⱼ weights[j] · values[t − 1 − j]`.
    pub(super) fn convolve(&mut self, nodes: &mut Nodes, weights: usize, values: usize) -> usize {
        let result = self.add_column_like(values);
        let step = self.convolution(Direction::Forward, result, weights, values);
        self.program.series.extend([Step::ClearColumn(result), step]);

        let weights = self.operand(weights);
        let values = self.operand(values);
        self.add_product_rule(result, &weights, &values);
        if !self.program.column_tangents[result].is_empty() {
            let adjoint = self.add_adjoint(result);
            self.add_convolution_adjoints(nodes, adjoint, &weights, &values);
        }
        result
    }

    fn convolution(&self, direction: Direction, target: usize, weights: usize, values: usize) -> Step {
        Step::Convolve(Box::new(Convolution::new(&self.program.store, direction, target, weights, values)))
    }

    /// A convolution reads only columns, so this gives a constant tangent one.
    fn operand(&mut self, column: usize) -> Operand {
        let mut tangents = Vec::new();
        for (coordinate, tangent) in self.program.column_tangents[column].clone() {
            let own = match tangent {
                Tangent::Column(own) => own,
                Tangent::Constant(value) => {
                    let own = self.add_column_like(column);
                    self.data.push((own, vec![value; self.program.store.span(own).len()]));
                    own
                }
            };
            tangents.push((coordinate, own));
        }
        Operand { column, tangents }
    }

    /// The result's tangents: `∂(w ∗ x) = ∂w ∗ x + w ∗ ∂x`.
    fn add_product_rule(&mut self, result: usize, weights: &Operand, values: &Operand) {
        let mut terms: BTreeMap<usize, Vec<(usize, usize)>> = BTreeMap::new();
        for &(coordinate, tangent) in &weights.tangents {
            terms.entry(coordinate).or_default().push((tangent, values.column));
        }
        for &(coordinate, tangent) in &values.tangents {
            terms.entry(coordinate).or_default().push((weights.column, tangent));
        }
        for (coordinate, pairs) in terms {
            let tangent = self.add_column_like(result);
            self.program.column_tangents[result].push((coordinate, Tangent::Column(tangent)));
            self.program.tangents.push(Step::ClearColumn(tangent));
            for (weights, values) in pairs {
                let step = self.convolution(Direction::Forward, tangent, weights, values);
                self.program.tangents.push(step);
            }
        }
    }

    /// Passes the result's adjoint to both operands, and adds the product's own second derivative to the Hessian.
    fn add_convolution_adjoints(
        &mut self,
        nodes: &mut Nodes,
        adjoint: usize,
        weights: &Operand,
        values: &Operand,
    ) {
        let mut steps = Vec::new();
        for (own, other) in [(weights, values), (values, weights)] {
            if let Some(target) = self.column_adjoints[own.column] {
                steps.push(self.convolution(Direction::Backward, target, other.column, adjoint));
            }
        }

        let mut plan = Plan::default();
        for &(i, of_values) in &values.tangents {
            // How each weight's adjoint moves with this coordinate.
            let moved = self.add_column_like(weights.column);
            steps.push(Step::ClearColumn(moved));
            steps.push(self.convolution(Direction::Backward, moved, of_values, adjoint));
            let moved = nodes.insert(Node::Series { index: moved, lag: 0 });
            for &(j, of_weights) in &weights.tangents {
                let tangent = nodes.insert(Node::Series { index: of_weights, lag: 0 });
                // The term and its transpose meet on the diagonal.
                let tangent = nodes.scaled(if i == j { 2.0 } else { 1.0 }, tangent);
                plan.dot(nodes, Program::entry(self.program.coordinates, i.min(j), i.max(j)), moved, tangent);
            }
        }
        let lags = self.program.store.span(weights.column).len();
        steps.extend(self.sweep(nodes, 0..lags, &plan));
        self.backward.extend(steps.into_iter().rev());
    }
}
