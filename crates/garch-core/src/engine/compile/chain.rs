//! The chain rule, through the stages of one formula.

use std::collections::BTreeMap;

use super::plan::Plan;
use crate::engine::graph::nodes::{Id, Node, Nodes, Unary, ZERO};

/// The derivative by each coordinate that something depends on, in the coordinates' order.
pub(super) type Tangents = Vec<(usize, Id)>;

/// Later stages know each stage by its node. The last is known to none, and takes this name.
const LAST_STAGE: Id = ZERO;

/// A formula as a function of its leaves and of earlier stages.
#[derive(Debug)]
struct Stage {
    name: Id,
    inputs: Vec<Input>,
    /// Those that are not zero, each pair of inputs once.
    second_derivatives: Vec<SecondDerivative>,
}

/// A leaf or an earlier stage that a stage depends on, and the derivative by it.
#[derive(Clone, Copy, Debug)]
struct Input {
    node: Id,
    slope: Id,
}

#[derive(Clone, Copy, Debug)]
struct SecondDerivative {
    /// The places of two of a stage's inputs.
    first: usize,
    second: usize,
    value: Id,
}

/// A formula's stages, with the formula itself last.
#[derive(Debug)]
pub(super) struct Chain(Vec<Stage>);

/// Adds `factor` times `terms` to `sum`.
fn add_tangents(nodes: &mut Nodes, sum: &mut Tangents, factor: Id, terms: &[(usize, Id)]) {
    for &(coordinate, tangent) in terms {
        let term = nodes.mul(factor, tangent);
        match sum.binary_search_by_key(&coordinate, |entry| entry.0) {
            Ok(at) => sum[at].1 = nodes.add(sum[at].1, term),
            Err(at) => sum.insert(at, (coordinate, term)),
        }
    }
}

impl Stage {
    /// Differentiates `formula` twice, by each of `candidates` that it depends on.
    fn new(nodes: &mut Nodes, name: Id, formula: Id, candidates: &[Id]) -> Stage {
        let mut inputs = Vec::new();
        for &node in candidates {
            let slope = nodes.total_derivative(formula, node);
            if slope != ZERO {
                inputs.push(Input { node, slope });
            }
        }
        let mut second_derivatives = Vec::new();
        for first in 0..inputs.len() {
            for second in first..inputs.len() {
                let value = nodes.total_derivative(inputs[first].slope, inputs[second].node);
                if value != ZERO {
                    second_derivatives.push(SecondDerivative { first, second, value });
                }
            }
        }
        Stage { name, inputs, second_derivatives }
    }

    /// Each input whose second derivative with the input at `place` is not zero, and that derivative.
    fn partners(&self, place: usize) -> impl Iterator<Item = (Id, Id)> {
        let pairs =
            self.second_derivatives.iter().filter(move |pair| pair.first == place || pair.second == place);
        pairs.map(move |pair| {
            let other = if pair.first == place { pair.second } else { pair.first };
            (self.inputs[other].node, pair.value)
        })
    }
}

impl Chain {
    /// `moves` says which leaves depend on the coordinates.
    pub(super) fn new(nodes: &mut Nodes, formula: Id, moves: impl Fn(Node) -> bool) -> Chain {
        let mut candidates = Vec::new();
        let mut named_formulas = Vec::new();
        for (id, _) in nodes.reach(&[formula]) {
            match nodes.node(id) {
                Node::Unary(Unary::Stage, inner) => named_formulas.push((id, inner)),
                leaf @ (Node::Scalar(_) | Node::Series { .. }) if moves(leaf) => candidates.push(id),
                _ => {}
            }
        }
        named_formulas.push((LAST_STAGE, formula));
        let mut stages = Vec::new();
        for (name, formula) in named_formulas {
            let stage = Stage::new(nodes, name, formula, &candidates);
            if !stage.inputs.is_empty() {
                candidates.push(name);
            }
            stages.push(stage);
        }
        Chain(stages)
    }

    /// The leaves that it depends on, some perhaps more than once.
    pub(super) fn leaves(&self) -> impl Iterator<Item = Id> {
        let inputs = self.0.iter().flat_map(|stage| &stage.inputs).map(|input| input.node);
        inputs.filter(|&id| self.0.iter().all(|stage| stage.name != id))
    }

    pub(super) fn has_second_derivatives(&self) -> bool {
        self.0.iter().any(|stage| !stage.second_derivatives.is_empty())
    }

    /// The tangents of each input of each stage, from those of the leaves.
    fn input_tangents(
        &self,
        nodes: &mut Nodes,
        mut of_leaf: impl FnMut(&mut Nodes, Id) -> Tangents,
    ) -> BTreeMap<Id, Tangents> {
        let mut known = BTreeMap::new();
        for stage in &self.0 {
            let mut own = Tangents::new();
            for input in &stage.inputs {
                let tangents = known.entry(input.node).or_insert_with(|| of_leaf(nodes, input.node));
                if stage.name != LAST_STAGE {
                    add_tangents(nodes, &mut own, input.slope, tangents);
                }
            }
            known.insert(stage.name, own);
        }
        known
    }

    fn last(&self) -> &Stage {
        &self.0[self.0.len() - 1]
    }

    /// The formula's tangents.
    pub(super) fn tangents(
        &self,
        nodes: &mut Nodes,
        of_leaf: impl FnMut(&mut Nodes, Id) -> Tangents,
    ) -> Tangents {
        let known = self.input_tangents(nodes, of_leaf);
        let mut own = Tangents::new();
        for input in &self.last().inputs {
            add_tangents(nodes, &mut own, input.slope, &known[&input.node]);
        }
        own
    }

    /// Plans the sum over the days of each of the formula's tangents, into the scalar that `place` gives.
    pub(super) fn sum_tangents(
        &self,
        nodes: &mut Nodes,
        of_leaf: impl FnMut(&mut Nodes, Id) -> Tangents,
        plan: &mut Plan,
        place: impl Fn(usize) -> usize,
    ) {
        let known = self.input_tangents(nodes, of_leaf);
        for input in &self.last().inputs {
            for &(coordinate, tangent) in &known[&input.node] {
                plan.dot(nodes, place(coordinate), input.slope, tangent);
            }
        }
    }

    /// Plans the formula's share of the Hessian, `Σₜ adjoint · Jₐᵀ (∂²f/∂a∂b) J_b` over the pairs of inputs,
    /// where `Jₐ` is the tangents of `a`. Only entries on and above the diagonal are planned, each into the
    /// scalar that `place` gives. Returns what each leaf's adjoint gains.
    pub(super) fn pull_back(
        &self,
        nodes: &mut Nodes,
        adjoint: Id,
        of_leaf: impl FnMut(&mut Nodes, Id) -> Tangents,
        plan: &mut Plan,
        place: impl Fn(usize, usize) -> usize,
    ) -> BTreeMap<Id, Id> {
        let known = self.input_tangents(nodes, of_leaf);
        let mut adjoints = BTreeMap::from([(LAST_STAGE, adjoint)]);
        for stage in self.0.iter().rev() {
            let Some(adjoint) = adjoints.remove(&stage.name) else { continue };
            for (a, input) in stage.inputs.iter().enumerate() {
                let gain = nodes.mul(adjoint, input.slope);
                let total = adjoints.entry(input.node).or_insert(ZERO);
                *total = nodes.add(*total, gain);

                let left = &known[&input.node];
                let partners = stage.partners(a).map(|(other, curvature)| (&known[&other], curvature));
                if left.iter().any(|&(_, tangent)| nodes.varies(tangent)) {
                    plan_daily_rows(nodes, plan, &place, adjoint, left, partners);
                } else {
                    plan_steady_rows(nodes, plan, &place, adjoint, left, partners);
                }
            }
        }
        adjoints
    }
}

/// One input's share of the Hessian, where its tangents, `left`, change by day. Its partners' terms are added
/// up first, so that each entry takes one dot product.
fn plan_daily_rows<'a>(
    nodes: &mut Nodes,
    plan: &mut Plan,
    place: &impl Fn(usize, usize) -> usize,
    adjoint: Id,
    left: &Tangents,
    partners: impl Iterator<Item = (&'a Tangents, Id)>,
) {
    let mut images = Tangents::new();
    for (right, curvature) in partners {
        let weight = nodes.mul(adjoint, curvature);
        add_tangents(nodes, &mut images, weight, right);
    }
    for &(j, image) in &images {
        for &(i, tangent) in left.iter().filter(|&&(i, _)| i <= j) {
            plan.dot(nodes, place(i, j), tangent, image);
        }
    }
}

/// One input's share of the Hessian, where its tangents are steady. They factor out of the sums over the
/// days, so that many entries share each sum.
fn plan_steady_rows<'a>(
    nodes: &mut Nodes,
    plan: &mut Plan,
    place: &impl Fn(usize, usize) -> usize,
    adjoint: Id,
    left: &Tangents,
    partners: impl Iterator<Item = (&'a Tangents, Id)>,
) {
    for (right, curvature) in partners {
        let weight = nodes.mul(adjoint, curvature);
        for &(i, left_tangent) in left {
            for &(j, right_tangent) in right.iter().filter(|&&(j, _)| j >= i) {
                let both = nodes.mul(left_tangent, right_tangent);
                if nodes.varies(both) {
                    plan.dot(nodes, place(i, j), weight, both);
                } else {
                    let factor = nodes.mul(both, adjoint);
                    plan.sum(nodes, place(i, j), factor, curvature);
                }
            }
        }
    }
}
