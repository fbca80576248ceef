//! The chain rule, through the stages of one formula.

use std::collections::BTreeMap;

use super::nodes::{Id, Node, Nodes, ONE, Unary, ZERO};
use super::orders::Orders;

/// The derivative by each coordinate that something depends on, in order.
pub(crate) type Tangents = Vec<(usize, Id)>;

/// A formula as a function of its leaves and of earlier stages.
#[derive(Debug)]
struct Stage {
    /// What later stages know it as.
    name: Id,
    /// Each input that matters, and the derivative by it.
    inputs: Vec<(Id, Id)>,
    /// The second derivatives that are not zero, each pair once.
    pairs: Vec<(usize, usize, Id)>,
}

/// A formula's stages, with the formula itself last.
#[derive(Debug)]
pub(crate) struct Chain(Vec<Stage>);

/// Adds `factor` times `terms` to `sum`.
fn add_scaled(nodes: &mut Nodes, sum: &mut Tangents, factor: Id, terms: &[(usize, Id)]) {
    for &(coordinate, tangent) in terms {
        let term = nodes.mul(factor, tangent);
        match sum.binary_search_by_key(&coordinate, |entry| entry.0) {
            Ok(at) => sum[at].1 = nodes.add(sum[at].1, term),
            Err(at) => sum.insert(at, (coordinate, term)),
        }
    }
}

impl Chain {
    /// `moves` says which leaves depend on the coordinates.
    pub(crate) fn new(nodes: &mut Nodes, formula: Id, moves: impl Fn(Node) -> bool) -> Chain {
        let (mut candidates, mut parts) = (Vec::new(), Vec::new());
        for (id, _) in nodes.reach(&[formula]) {
            match nodes.node(id) {
                Node::Unary(Unary::Stage, inner) => parts.push((id, inner)),
                leaf @ (Node::Scalar(_) | Node::Series { .. }) if moves(leaf) => candidates.push(id),
                _ => {}
            }
        }
        let stage = |(name, formula): (Id, Id)| {
            let mut inputs: Vec<_> =
                candidates.iter().map(|&id| (id, nodes.derivative(formula, id))).collect();
            inputs.retain(|input| input.1 != ZERO);
            let mut pairs = Vec::new();
            for a in 0..inputs.len() {
                pairs.extend((a..inputs.len()).map(|b| (a, b, nodes.derivative(inputs[a].1, inputs[b].0))));
            }
            pairs.retain(|pair| pair.2 != ZERO);
            candidates.extend((!inputs.is_empty()).then_some(name));
            Stage { name, inputs, pairs }
        };
        Chain(parts.into_iter().chain([(ZERO, formula)]).map(stage).collect())
    }

    /// The leaves that it depends on, some perhaps more than once.
    pub(crate) fn leaves(&self) -> impl Iterator<Item = Id> {
        let inputs = self.0.iter().flat_map(|stage| &stage.inputs).map(|input| input.0);
        inputs.filter(|&id| self.0.iter().all(|stage| stage.name != id))
    }

    /// Whether it has any second derivative.
    pub(crate) fn bends(&self) -> bool {
        self.0.iter().any(|stage| !stage.pairs.is_empty())
    }

    /// The tangents of each input of each stage, from those of the leaves.
    fn inputs(
        &self,
        nodes: &mut Nodes,
        mut of_leaf: impl FnMut(&mut Nodes, Id) -> Tangents,
    ) -> BTreeMap<Id, Tangents> {
        let mut known = BTreeMap::new();
        for stage in &self.0 {
            let mut own = Tangents::new();
            for &(input, slope) in &stage.inputs {
                let tangents = known.entry(input).or_insert_with(|| of_leaf(nodes, input));
                if stage.name != ZERO {
                    add_scaled(nodes, &mut own, slope, tangents);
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
    pub(crate) fn tangents(
        &self,
        nodes: &mut Nodes,
        of_leaf: impl FnMut(&mut Nodes, Id) -> Tangents,
    ) -> Tangents {
        let (known, mut own) = (self.inputs(nodes, of_leaf), Tangents::new());
        self.last()
            .inputs
            .iter()
            .for_each(|&(input, slope)| add_scaled(nodes, &mut own, slope, &known[&input]));
        own
    }

    /// Orders the sum of each of the formula's tangents, into the scalar that `place` gives.
    pub(crate) fn sum_tangents(
        &self,
        nodes: &mut Nodes,
        of_leaf: impl FnMut(&mut Nodes, Id) -> Tangents,
        orders: &mut Orders,
        place: impl Fn(usize) -> usize,
    ) {
        let known = self.inputs(nodes, of_leaf);
        for &(input, slope) in &self.last().inputs {
            known[&input].iter().for_each(|&(i, tangent)| orders.dot(nodes, place(i), slope, tangent));
        }
    }

    /// Orders the formula's share of the Hessian, `Σₜ adjoint · Jₐᵀ (∂²f/∂a∂b) J_b` over the pairs of
    /// inputs, on and above the diagonal. Returns what each leaf's adjoint gains.
    pub(crate) fn pull_back(
        &self,
        nodes: &mut Nodes,
        adjoint: Id,
        of_leaf: impl FnMut(&mut Nodes, Id) -> Tangents,
        orders: &mut Orders,
        place: impl Fn(usize, usize) -> usize,
    ) -> BTreeMap<Id, Id> {
        let (known, mut adjoints) = (self.inputs(nodes, of_leaf), BTreeMap::from([(ZERO, adjoint)]));
        for stage in self.0.iter().rev() {
            let Some(adjoint) = adjoints.remove(&stage.name) else { continue };
            for (a, &(input, slope)) in stage.inputs.iter().enumerate() {
                let (gain, sum) = (nodes.mul(adjoint, slope), adjoints.entry(input).or_insert(ZERO));
                *sum = nodes.add(*sum, gain);
                let (left, mut images) = (&known[&input], Tangents::new());
                let daily = left.iter().any(|entry| nodes.varies(entry.1));
                for &(first, second, bend) in stage.pairs.iter().filter(|pair| pair.0 == a || pair.1 == a) {
                    let right = &known[&stage.inputs[first + second - a].0];
                    let weight = nodes.mul(adjoint, bend);
                    if daily {
                        add_scaled(nodes, &mut images, weight, right);
                        continue;
                    }
                    for &(i, x) in left {
                        for &(j, y) in right.iter().filter(|entry| entry.0 >= i) {
                            let both = nodes.mul(x, y);
                            match nodes.factors(both) {
                                (_, ONE) => {
                                    let weight = nodes.mul(both, adjoint);
                                    orders.sum(nodes, place(i, j), weight, bend);
                                }
                                _ => orders.dot(nodes, place(i, j), weight, both),
                            }
                        }
                    }
                }
                for &(j, image) in &images {
                    for &(i, x) in left.iter().filter(|entry| entry.0 <= j) {
                        orders.dot(nodes, place(i, j), x, image);
                    }
                }
            }
        }
        adjoints
    }
}
