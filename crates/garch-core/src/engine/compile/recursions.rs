//! Defining a group of series: the steps for its values, its tangents and its adjoints.

use std::collections::BTreeSet;
use std::ops::Range;

use super::chain::{Chain, Tangents};
use super::draft::Draft;
use super::plan::Plan;
use crate::engine::graph::nodes::{Id, Node, Nodes, ONE, ZERO};
use crate::engine::run::program::{Nonlinear, Step, Tangent};
use crate::engine::run::recurrence::{Link, Recurrence};
use crate::engine::run::tape::Tape;

/// A nonlinear recursion over fewer days than this is not worth solving in vector lanes.
const SHORT: usize = 64;

/// A span of days in the definition of a group, with a formula and its chain for each series.
pub(super) struct Span {
    pub(super) days: Range<usize>,
    pub(super) formulas: Vec<Id>,
    pub(super) chains: Vec<Chain>,
}

/// A link, with the leaf that it reads and the formula of its slope.
#[derive(Clone, Copy)]
struct LinkFormula {
    link: Link,
    leaf: Id,
    slope: Id,
}

/// The slope of member `target` of a group on member `source`, `lag` days ago.
struct Dependence {
    target: usize,
    source: usize,
    lag: usize,
    slope: Id,
}

/// Gives a group of three that reads only yesterday a slope of zero wherever it has none, since a full matrix has a
/// fast loop.
fn fill_matrix(found: &mut Vec<Dependence>, members: usize) {
    if members != 3 || found.len() <= members || found.iter().any(|known| known.lag != 1) {
        return;
    }
    for target in 0..members {
        for source in 0..members {
            if !found.iter().any(|known| known.target == target && known.source == source) {
                found.push(Dependence { target, source, lag: 1, slope: ZERO });
            }
        }
    }
}

/// A span, and how its series depend on their own group.
struct LinkedSpan<'a> {
    span: &'a Span,
    links: Vec<LinkFormula>,
}

impl LinkedSpan<'_> {
    /// The links, run on each of these sets of columns. `None` if there are no links.
    fn recurrence(&self, groups: Vec<Vec<usize>>) -> Option<Recurrence> {
        if self.links.is_empty() {
            return None;
        }
        let links = self.links.iter().map(|formula| formula.link).collect();
        Some(Recurrence { days: self.span.days.clone(), links, groups })
    }

    fn plan_slopes(&self, nodes: &Nodes, plan: &mut Plan) {
        for formula in &self.links {
            plan.set(nodes, formula.link.slopes, formula.slope);
        }
    }
}

fn today(nodes: &mut Nodes, index: usize) -> Id {
    nodes.insert(Node::Series { index, lag: 0 })
}

fn tangent_by(tangents: &Tangents, coordinate: usize) -> Id {
    tangents.iter().find(|entry| entry.0 == coordinate).map_or(ZERO, |entry| entry.1)
}

impl Draft {
    /// Adds all the steps of the series in `group`.
    pub(super) fn define(&mut self, nodes: &mut Nodes, group: &[usize], spans: &[Span]) {
        let mut slope_columns = Vec::new();
        let linked: Vec<LinkedSpan<'_>> =
            spans.iter().map(|span| self.link(nodes, span, group, &mut slope_columns)).collect();

        // For each span and series. The group has no tangents yet, so these leave out what the links add.
        let mut own_tangents: Vec<Vec<Tangents>> = Vec::new();
        for span in spans {
            let of_chain = |chain: &Chain| chain.tangents(nodes, |nodes, leaf| self.tangents_of(nodes, leaf));
            own_tangents.push(span.chains.iter().map(of_chain).collect());
        }
        let moves = self.place_tangents(nodes, group, &own_tangents, !slope_columns.is_empty());

        let mut adjoints = Vec::new();
        if moves && spans.iter().flat_map(|span| &span.chains).any(|chain| self.needs_adjoint(nodes, chain)) {
            for &series in group {
                adjoints.push(self.add_adjoint(series));
            }
        }

        for (span, own) in linked.iter().zip(&own_tangents) {
            let is_affine = self.add_affine_values(nodes, span, group);
            if !is_affine {
                self.add_nonlinear_values(nodes, span, group);
            }
            // Newton's method leaves the slopes of its last path but one, and the tape leaves none.
            self.add_tangent_steps(nodes, span, group, own, moves && !is_affine);
            if !adjoints.is_empty() {
                self.add_adjoint_steps(nodes, span, group, &adjoints);
            }
        }
    }

    /// Finds a span's links. The spans share the columns for slopes, and this adds any that are missing.
    fn link<'a>(
        &mut self,
        nodes: &mut Nodes,
        span: &'a Span,
        group: &[usize],
        slope_columns: &mut Vec<usize>,
    ) -> LinkedSpan<'a> {
        let place_and_lag = |nodes: &Nodes, leaf: Id| match nodes.node(leaf) {
            Node::Series { index, lag } => Some((group.iter().position(|&other| other == index)?, lag)),
            _ => None,
        };
        // Each leaf of the group poses as a coordinate, numbered by its node. Its tangent is then the slope.
        let as_coordinate = |nodes: &mut Nodes, leaf: Id| match place_and_lag(nodes, leaf) {
            Some(_) => vec![(leaf as usize, ONE)],
            None => Tangents::new(),
        };
        let mut found = Vec::new();
        for (target, chain) in span.chains.iter().enumerate() {
            for (leaf, slope) in chain.tangents(nodes, as_coordinate) {
                if let Some((source, lag)) = place_and_lag(nodes, leaf as Id) {
                    found.push(Dependence { target, source, lag, slope });
                }
            }
        }
        fill_matrix(&mut found, group.len());

        let mut links = Vec::new();
        for Dependence { target, source, lag, slope } in found {
            if slope_columns.len() == links.len() {
                slope_columns.push(self.add_column_like(group[0]));
            }
            let link = Link { target, source, lag, slopes: slope_columns[links.len()] };
            links.push(LinkFormula {
                link,
                leaf: nodes.insert(Node::Series { index: group[source], lag }),
                slope,
            });
        }
        LinkedSpan { span, links }
    }

    /// Gives each series of a group a tangent by every coordinate that moves the group: a constant if it is
    /// the same on every day, and otherwise a column. Returns whether there is any such coordinate.
    fn place_tangents(
        &mut self,
        nodes: &Nodes,
        group: &[usize],
        own: &[Vec<Tangents>],
        is_linked: bool,
    ) -> bool {
        let coordinates: BTreeSet<usize> = own.iter().flatten().flatten().map(|entry| entry.0).collect();
        for (member, &series) in group.iter().enumerate() {
            for &coordinate in &coordinates {
                let first = tangent_by(&own[0][member], coordinate);
                let is_uniform =
                    !is_linked && own.iter().all(|span| tangent_by(&span[member], coordinate) == first);
                let tangent = match nodes.value(first) {
                    Some(value) if is_uniform => Tangent::Constant(value),
                    _ => Tangent::Column(self.add_column_like(series)),
                };
                self.program.column_tangents[series].push((coordinate, tangent));
            }
        }
        !coordinates.is_empty()
    }

    /// For a group that is affine in its past: a sweep for the part with no past, and a recurrence for the rest.
    /// Returns `false`, and adds nothing, for any other group.
    fn add_affine_values(&mut self, nodes: &mut Nodes, linked: &LinkedSpan<'_>, group: &[usize]) -> bool {
        let leaves: Vec<Id> = linked.links.iter().map(|formula| formula.leaf).collect();
        let mut plan = Plan::default();
        linked.plan_slopes(nodes, &mut plan);
        for (&series, &formula) in group.iter().zip(&linked.span.formulas) {
            let Some(intercept) = nodes.intercept(formula, &leaves) else { return false };
            plan.set(nodes, series, intercept);
        }
        let sweep = self.sweep(nodes, linked.span.days.clone(), &plan);
        self.program.series.extend(sweep);
        self.program.series.extend(linked.recurrence(vec![group.to_vec()]).map(Step::Forward));
        true
    }

    fn add_nonlinear_values(&mut self, nodes: &mut Nodes, linked: &LinkedSpan<'_>, group: &[usize]) {
        let Span { days, formulas, .. } = linked.span;
        let squared_step = self.add_scalars(1).start;
        let squared_path = self.add_scalars(1).start;
        let mut newton = Vec::new();
        if days.len() >= SHORT {
            // Each day's gap from its formula, carried through the links, is the Newton step.
            let changes: Vec<usize> = group.iter().map(|_| self.add_column(days.end)).collect();
            let mut gaps = Plan::default();
            let mut update = Plan::default();
            linked.plan_slopes(nodes, &mut gaps);
            for ((&series, &change), &formula) in group.iter().zip(&changes).zip(formulas) {
                let value = today(nodes, series);
                let step = today(nodes, change);
                let negative = nodes.scaled(-1.0, value);
                let gap = nodes.add(formula, negative);
                gaps.set(nodes, change, gap);
                update.add(nodes, series, 0, step);
                update.dot(nodes, squared_step, step, step);
                update.dot(nodes, squared_path, value, value);
            }
            newton.extend(self.sweep(nodes, days.clone(), &gaps));
            newton.extend(linked.recurrence(vec![changes]).map(Step::Forward));
            newton.push(Step::ClearScalars(squared_step..squared_path + 1));
            newton.extend(self.sweep(nodes, days.clone(), &update));
        }
        let tapes =
            group.iter().zip(formulas).map(|(&series, &formula)| (series, Tape::compile(nodes, &[formula])));
        let recursion = Nonlinear {
            days: days.clone(),
            tapes: tapes.collect(),
            newton,
            squared_step,
            squared_path,
            has_path: false,
        };
        self.program.series.push(Step::Solve(Box::new(recursion)));
    }

    /// A sweep for each tangent's `own` part, and a recurrence for what the links add.
    fn add_tangent_steps(
        &mut self,
        nodes: &Nodes,
        linked: &LinkedSpan<'_>,
        group: &[usize],
        own: &[Tangents],
        needs_slopes: bool,
    ) {
        let mut plan = Plan::default();
        if needs_slopes {
            linked.plan_slopes(nodes, &mut plan);
        }
        // For each coordinate, the column of each series' tangent.
        let mut by_coordinate = vec![Vec::new(); self.program.column_tangents[group[0]].len()];
        for (&series, own) in group.iter().zip(own) {
            for (&(coordinate, tangent), columns) in
                self.program.column_tangents[series].iter().zip(&mut by_coordinate)
            {
                if let Tangent::Column(column) = tangent {
                    plan.set(nodes, column, tangent_by(own, coordinate));
                    columns.push(column);
                }
            }
        }
        let sweep = self.sweep(nodes, linked.span.days.clone(), &plan);
        self.program.tangents.extend(sweep);
        self.program.tangents.extend(linked.recurrence(by_coordinate).map(Step::Forward));
    }

    /// A recurrence that completes the adjoints, and a sweep for the span's share of the Hessian. They are
    /// listed in reverse, as all the backward steps are.
    fn add_adjoint_steps(
        &mut self,
        nodes: &mut Nodes,
        linked: &LinkedSpan<'_>,
        group: &[usize],
        adjoints: &[usize],
    ) {
        let mut plan = Plan::default();
        if let ([chain], &[column]) = (&linked.span.chains[..], adjoints) {
            let adjoint = today(nodes, column);
            self.pull_back(nodes, chain, adjoint, group, &mut plan);
        } else {
            // The formulas share their inputs, so one weighted sum of them needs far fewer dot products.
            let mut weighted = ZERO;
            for (&formula, &column) in linked.span.formulas.iter().zip(adjoints) {
                let adjoint = today(nodes, column);
                let term = nodes.mul(adjoint, formula);
                weighted = nodes.add(weighted, term);
            }
            let chain = self.chain(nodes, weighted, group);
            self.pull_back(nodes, &chain, ONE, group, &mut plan);
        }
        let sweep = self.sweep(nodes, linked.span.days.clone(), &plan);
        self.backward.extend(sweep);
        self.backward.extend(linked.recurrence(vec![adjoints.to_vec()]).map(Step::Backward));
    }
}
