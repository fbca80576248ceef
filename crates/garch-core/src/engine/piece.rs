//! One formula for one series over a span of days: its values, tangents and share of the Hessian.

use std::mem::{replace, take};
use std::ops::Range;

use simd_math::dot;
use simd_math::internal::{add_product, add_scaled, gram, set_product, set_scaled};

use super::columns::ColumnTape;
use super::expr::{Id, Node, Nodes, ZERO};
use super::program::Store;
use super::tape::Tape;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Input {
    Scalar(usize),
    /// A series that is complete before this one starts.
    Series {
        index: usize,
        lag: usize,
    },
    /// A series that is being built along with this one.
    Link {
        index: usize,
        lag: usize,
    },
}

/// How the values are computed.
#[derive(Clone, Debug)]
pub(crate) enum Route {
    /// The tape gives the intercept and the slope of each link, and a linear recurrence does the rest.
    Affine(ColumnTape),
    DayByDay(Tape),
}

#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub(crate) target: usize,
    pub(crate) days: Range<usize>,
    pub(crate) route: Route,
    /// The inputs that depend on the coordinates or are links. Links come first.
    inputs: Vec<Input>,
    links: usize,
    /// The pairs of inputs that have a second derivative.
    pairs: Vec<(usize, usize)>,
    /// Gives the value if there is no link, then the derivatives by `inputs` and by `pairs`.
    derivatives: ColumnTape,
    partials: Vec<Vec<f64>>,
}

impl Piece {
    /// `group` lists the series that are built together with `target`.
    pub(crate) fn compile(
        nodes: &mut Nodes,
        store: &Store,
        group: &[usize],
        target: usize,
        days: Range<usize>,
        formula: Id,
    ) -> Piece {
        let mut leaves: Vec<(Id, Input)> = (nodes.reach(&[formula]).into_iter())
            .filter_map(|(id, _)| match nodes.node(id) {
                Node::Series { index, lag } if group.contains(&index) => {
                    Some((id, Input::Link { index, lag }))
                }
                Node::Series { index, lag } if !store.columns[index].coordinates.is_empty() => {
                    Some((id, Input::Series { index, lag }))
                }
                Node::Scalar(index) if !store.gradients[index].is_empty() => Some((id, Input::Scalar(index))),
                _ => None,
            })
            .collect();
        leaves.sort_by_key(|(_, input)| match input {
            Input::Link { .. } => 0,
            Input::Series { .. } => 1,
            Input::Scalar(_) => 2,
        });
        let links = leaves.iter().filter(|(_, input)| matches!(input, Input::Link { .. })).count();
        let (ids, inputs): (Vec<Id>, Vec<Input>) = leaves.into_iter().unzip();

        let firsts: Vec<Id> = ids.iter().map(|&leaf| nodes.derivative(formula, leaf)).collect();
        let mut outputs = if links == 0 { vec![formula] } else { Vec::new() };
        outputs.extend(&firsts);
        let mut pairs = Vec::new();
        for a in 0..ids.len() {
            for b in a..ids.len() {
                let second = nodes.derivative(firsts[a], ids[b]);
                if second != ZERO {
                    pairs.push((a, b));
                    outputs.push(second);
                }
            }
        }
        let route = match nodes.intercept(formula, &ids[..links]).filter(|_| group.len() == 1) {
            Some(intercept) => {
                Route::Affine(ColumnTape::compile(nodes, &[&[intercept], &firsts[..links]].concat()))
            }
            None => Route::DayByDay(Tape::compile(nodes, &[formula])),
        };
        let derivatives = ColumnTape::compile(nodes, &outputs);
        let partials = vec![Vec::new(); inputs.len() + pairs.len()];
        Piece { target, days, route, inputs, links, pairs, derivatives, partials }
    }

    /// Each link's series, lag and daily slope.
    pub(crate) fn links(&self) -> impl Iterator<Item = (usize, usize, &[f64])> {
        self.inputs.iter().zip(&self.partials).map_while(|(input, slopes)| match *input {
            Input::Link { index, lag } => Some((index, lag, slopes.as_slice())),
            _ => None,
        })
    }

    pub(crate) fn has_links(&self) -> bool {
        self.links > 0
    }

    /// Writes the intercepts into the target, and the slopes of the links.
    pub(crate) fn intercepts(&mut self, store: &mut Store) {
        if let Route::Affine(tape) = &mut self.route {
            fill(tape, store, Some(self.target), &self.days, &mut self.partials[..self.links]);
        }
    }

    /// Computes the partial derivatives, and the tangents but for what the links add. Without
    /// links it computes the values too.
    pub(crate) fn differentiate(&mut self, store: &mut Store) {
        let value = (self.links == 0).then_some(self.target);
        fill(&mut self.derivatives, store, value, &self.days, &mut self.partials);
        let mut tangents = take(&mut store.columns[self.target].tangents);
        let own = &store.columns[self.target].coordinates;
        let place = |coordinate: &usize| own.partition_point(|other| other < coordinate);
        // The first term of each tangent overwrites it, which spares a pass to clear it.
        let mut written = vec![false; tangents.len()];
        for (input, partial) in self.inputs.iter().zip(&self.partials) {
            match *input {
                Input::Scalar(index) => {
                    for (coordinate, slope) in &store.gradients[index] {
                        let target = &mut tangents[place(coordinate)][self.days.clone()];
                        match replace(&mut written[place(coordinate)], true) {
                            true => add_scaled(target, *slope, partial),
                            false => set_scaled(target, *slope, partial),
                        }
                    }
                }
                Input::Series { index, lag } => {
                    let source = &store.columns[index];
                    for (coordinate, tangent) in source.coordinates.iter().zip(&source.tangents) {
                        let target = &mut tangents[place(coordinate)][self.days.clone()];
                        let tangent = &tangent[self.days.start - lag..];
                        match replace(&mut written[place(coordinate)], true) {
                            true => add_product(target, 1.0, partial, tangent),
                            false => set_product(target, 1.0, partial, tangent),
                        }
                    }
                }
                Input::Link { .. } => {}
            }
        }
        tangents
            .iter_mut()
            .zip(written)
            .filter(|entry| !entry.1)
            .for_each(|(column, _)| column[self.days.clone()].fill(0.0));
        store.columns[self.target].tangents = tangents;
    }

    /// Passes the target's adjoint on to the inputs, and adds to `half`, which with its transpose
    /// sums to the Hessian: `Σₜ adjoint · Jₐᵀ (∂²f/∂a∂b) J_b` over the pairs of inputs.
    pub(crate) fn pull_back(&self, store: &mut Store, half: &mut [f64], weights: &mut Vec<f64>) {
        let whole = take(&mut store.columns[self.target].adjoint);
        let adjoint = &whole[self.days.clone()];
        for (input, partial) in self.inputs.iter().zip(&self.partials) {
            match *input {
                Input::Scalar(index) if index >= store.free => store.adjoints[index] += dot(adjoint, partial),
                Input::Series { index, lag } => {
                    add_product(
                        &mut store.columns[index].adjoint[self.days.start - lag..],
                        1.0,
                        adjoint,
                        partial,
                    );
                }
                _ => {}
            }
        }
        let seconds = &self.partials[self.inputs.len()..];
        let mut add = |i: usize, j: usize, value: f64| half[i * store.free + j] += value;
        let tangents = |input: Input| match input {
            Input::Series { index, lag } | Input::Link { index, lag } => {
                let column = &store.columns[index];
                let tangents: Vec<&[f64]> =
                    column.tangents.iter().map(|x| &x[self.days.start - lag..]).collect();
                (column.coordinates.as_slice(), tangents)
            }
            Input::Scalar(_) => (&[][..], Vec::new()),
        };
        let mut first = 0;
        for run in self.pairs.chunk_by(|x, y| x.0 == y.0) {
            let a = run[0].0;
            let (rows, left) = tangents(self.inputs[a]);
            // The scalar partners of a series share one sweep over its tangents.
            let (mut partners, mut partner_columns) = (Vec::new(), Vec::new());
            for (&(_, b), second) in run.iter().zip(&seconds[first..]) {
                let share = if a == b { 0.5 } else { 1.0 };
                match (self.inputs[a], self.inputs[b]) {
                    (Input::Scalar(x), Input::Scalar(y)) => {
                        let total = share * dot(adjoint, second);
                        for &(i, u) in &store.gradients[x] {
                            store.gradients[y].iter().for_each(|&(j, v)| add(i, j, total * u * v));
                        }
                    }
                    (_, Input::Scalar(y)) => {
                        partners.push(y);
                        partner_columns.push(second.as_slice());
                    }
                    (_, other) => {
                        weights.resize(weights.len().max(adjoint.len()), 0.0);
                        let weights = &mut weights[..adjoint.len()];
                        set_product(weights, share, adjoint, second);
                        let (columns, right) = tangents(other);
                        let sums = gram(weights, &left, (a != b).then_some(&right));
                        for (k, &sum) in sums.iter().enumerate() {
                            add(rows[k / columns.len()], columns[k % columns.len()], sum);
                        }
                    }
                }
            }
            for (k, &sum) in gram(adjoint, &left, Some(&partner_columns)).iter().enumerate() {
                let (i, partner) = (rows[k / partners.len()], partners[k % partners.len()]);
                store.gradients[partner].iter().for_each(|&(j, v)| add(i, j, sum * v));
            }
            first += run.len();
        }
        store.columns[self.target].adjoint = whole;
    }
}

/// Runs a tape whose outputs are the series `value`, if any, and then `rest`.
fn fill(
    tape: &mut ColumnTape,
    store: &mut Store,
    value: Option<usize>,
    days: &Range<usize>,
    rest: &mut [Vec<f64>],
) {
    let mut values = value.map(|index| take(&mut store.series[index]));
    let mut outputs: Vec<&mut [f64]> = values.iter_mut().map(|values| &mut values[days.clone()]).collect();
    outputs.extend(rest.iter_mut().map(|column| {
        column.resize(days.len(), 0.0);
        column.as_mut_slice()
    }));
    tape.run(&store.scalars, &store.series, days.clone(), &mut outputs, &mut store.registers);
    if let (Some(index), Some(values)) = (value, values) {
        store.series[index] = values;
    }
}
