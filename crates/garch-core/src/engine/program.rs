//! A whole pass over a sample: series defined by formulas and recursions, and sums of them.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::Range;

use super::columns::Register;
use super::expr::{Expr, Graph, Node};
use super::piece::{Piece, Route};
use super::recurrence;

/// A column with one value per day.
#[derive(Clone, Copy, Debug)]
pub struct Series(usize);

/// The derivatives of a series.
#[derive(Clone, Debug, Default)]
pub(crate) struct Column {
    /// The coordinates that it depends on, in order, and its tangent by each.
    pub(crate) coordinates: Vec<usize>,
    pub(crate) tangents: Vec<Vec<f64>>,
    pub(crate) adjoint: Vec<f64>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Store {
    /// How many scalars are coordinates. They come first.
    pub(crate) free: usize,
    pub(crate) scalars: Vec<f64>,
    pub(crate) gradients: Vec<Vec<(usize, f64)>>,
    pub(crate) adjoints: Vec<f64>,
    pub(crate) series: Vec<Vec<f64>>,
    pub(crate) columns: Vec<Column>,
    pub(crate) registers: Vec<Register>,
}

#[derive(Clone, Debug)]
enum Stage {
    /// Pieces over the same days, which may refer to each other.
    Span(Vec<Piece>),
    Total {
        series: usize,
        scalar: usize,
    },
}

/// Assembles a [`Program`]. Each definition may use all that was defined before it.
#[derive(Debug)]
pub struct Builder<'g> {
    graph: &'g Graph,
    program: RefCell<Program>,
}

impl<'g> Builder<'g> {
    /// The graph's first `coordinates` arguments are the program's.
    pub fn new(graph: &'g Graph, coordinates: usize) -> Self {
        let store = Store {
            free: coordinates,
            scalars: vec![0.0; coordinates],
            gradients: (0..coordinates).map(|i| vec![(i, 1.0)]).collect(),
            ..Store::default()
        };
        Builder { graph, program: RefCell::new(Program { store, stages: Vec::new(), weights: Vec::new() }) }
    }

    pub fn graph(&self) -> &'g Graph {
        self.graph
    }

    pub fn data(&self, values: Vec<f64>) -> Series {
        let store = &mut self.program.borrow_mut().store;
        store.series.push(values);
        store.columns.push(Column::default());
        Series(store.series.len() - 1)
    }

    /// A series for [`Builder::define`] to fill.
    pub fn declare(&self, len: usize) -> Series {
        self.data(vec![0.0; len])
    }

    /// The value of a series `lag` days ago.
    pub fn at(&self, series: Series, lag: usize) -> Expr<'g> {
        self.graph.make(|nodes| nodes.insert(Node::Series { index: series.0, lag }))
    }

    /// Defines series together. Each span of days, in order, has a formula for each series, which
    /// may use the past of all of them and the present of those before it.
    pub fn define(&self, group: &[Series], spans: &[(Range<usize>, Vec<Expr<'g>>)]) {
        let Program { store, stages, .. } = &mut *self.program.borrow_mut();
        let nodes = &mut *self.graph.0.borrow_mut();
        let group: Vec<usize> = group.iter().map(|series| series.0).collect();
        let roots: Vec<_> = spans.iter().flat_map(|(_, formulas)| formulas.iter().map(|f| f.id)).collect();
        let mut coordinates = BTreeSet::new();
        for (id, _) in nodes.reach(&roots) {
            match nodes.node(id) {
                Node::Scalar(index) => coordinates.extend(store.gradients[index].iter().map(|entry| entry.0)),
                Node::Series { index, .. } => coordinates.extend(&store.columns[index].coordinates),
                _ => {}
            }
        }
        for &index in &group {
            let zeros = || vec![0.0; store.series[index].len()];
            store.columns[index] = Column {
                coordinates: coordinates.iter().copied().collect(),
                tangents: coordinates.iter().map(|_| zeros()).collect(),
                adjoint: zeros(),
            };
        }
        for (days, formulas) in spans.iter().filter(|(days, _)| !days.is_empty()) {
            let pieces = (group.iter().zip(formulas)).map(|(&target, formula)| {
                Piece::compile(nodes, store, &group, target, days.clone(), formula.id)
            });
            stages.push(Stage::Span(pieces.collect()));
        }
    }

    /// The series that `formula` gives on the first `len` days.
    pub fn series(&self, len: usize, formula: Expr<'g>) -> Series {
        let series = self.declare(len);
        self.define(&[series], &[(0..len, vec![formula])]);
        series
    }

    pub fn total(&self, series: Series) -> Expr<'g> {
        let Program { store, stages, .. } = &mut *self.program.borrow_mut();
        let scalar = store.scalars.len();
        store.scalars.push(0.0);
        store.gradients.push(store.columns[series.0].coordinates.iter().map(|&i| (i, 0.0)).collect());
        stages.push(Stage::Total { series: series.0, scalar });
        self.graph.argument(scalar)
    }

    /// The sum of `formula` over the first `len` days.
    pub fn sum(&self, len: usize, formula: Expr<'g>) -> Expr<'g> {
        self.total(self.series(len, formula))
    }

    /// The program whose result is the total of `objective`.
    pub fn finish(self, objective: Series) -> Program {
        self.total(objective);
        self.program.into_inner()
    }
}

/// A compiled pass, with all the memory that it needs.
#[derive(Clone, Debug)]
pub struct Program {
    store: Store,
    stages: Vec<Stage>,
    weights: Vec<f64>,
}

impl Program {
    pub fn value(&mut self, coordinates: &[f64]) -> f64 {
        self.forward(coordinates, false)
    }

    /// The result, with its gradient and its Hessian by rows.
    pub fn derivatives(&mut self, coordinates: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        let value = self.forward(coordinates, true);
        gradient.fill(0.0);
        self.store.gradients.last().into_iter().flatten().for_each(|&(i, slope)| gradient[i] = slope);
        hessian.fill(0.0);
        self.backward(hessian);
        let k = self.store.free;
        for i in 0..k {
            for j in 0..=i {
                let sum = hessian[i * k + j] + hessian[j * k + i];
                (hessian[i * k + j], hessian[j * k + i]) = (sum, sum);
            }
        }
        value
    }

    /// The coordinates and totals of the last pass, as arguments for a formula on the same graph.
    pub fn scalars(&self) -> &[f64] {
        &self.store.scalars
    }

    pub fn values(&self, series: Series) -> &[f64] {
        &self.store.series[series.0]
    }

    /// Replaces the values of a data series.
    pub fn data_mut(&mut self, series: Series) -> &mut [f64] {
        &mut self.store.series[series.0]
    }

    /// Each coordinate that a series depends on, with its daily derivative from the last
    /// [`Program::derivatives`].
    pub fn tangents(&self, series: Series) -> impl Iterator<Item = (usize, &[f64])> {
        let column = &self.store.columns[series.0];
        column.coordinates.iter().copied().zip(column.tangents.iter().map(Vec::as_slice))
    }

    fn forward(&mut self, coordinates: &[f64], derivatives: bool) -> f64 {
        let store = &mut self.store;
        store.scalars[..store.free].copy_from_slice(coordinates);
        for stage in &mut self.stages {
            match stage {
                Stage::Span(pieces) => {
                    if !derivatives || pieces.iter().any(Piece::has_links) {
                        span_values(pieces, store);
                    }
                    if derivatives {
                        pieces.iter_mut().for_each(|piece| piece.differentiate(store));
                        span_tangents(pieces, store);
                    }
                }
                &mut Stage::Total { series, scalar } => {
                    store.scalars[scalar] = simd_math::sum(&store.series[series]);
                    let tangents = store.columns[series].tangents.iter().filter(|_| derivatives);
                    for (entry, tangent) in store.gradients[scalar].iter_mut().zip(tangents) {
                        entry.1 = simd_math::sum(tangent);
                    }
                }
            }
        }
        store.scalars[store.scalars.len() - 1]
    }

    fn backward(&mut self, half: &mut [f64]) {
        let store = &mut self.store;
        store.columns.iter_mut().for_each(|column| column.adjoint.fill(0.0));
        store.adjoints.clear();
        store.adjoints.resize(store.scalars.len() - 1, 0.0);
        store.adjoints.push(1.0);
        for stage in self.stages.iter().rev() {
            match *stage {
                Stage::Span(ref pieces) => {
                    span_adjoints(pieces, store);
                    pieces.iter().for_each(|piece| piece.pull_back(store, half, &mut self.weights));
                }
                Stage::Total { series, scalar } => {
                    let adjoint = store.adjoints[scalar];
                    store.columns[series].adjoint.iter_mut().for_each(|x| *x += adjoint);
                }
            }
        }
    }
}

/// The piece and its slopes, if the span is one series that looks only at its own yesterday.
fn first_order(pieces: &[Piece]) -> Option<(&Piece, &[f64])> {
    let [piece] = pieces else { return None };
    let mut links = piece.links();
    match (links.next(), links.next()) {
        (Some((_, 1, slopes)), None) => Some((piece, slopes)),
        _ => None,
    }
}

/// `series[target][t]` gains `slope[t - start] · series[source][t - lag]`.
struct Link<'a> {
    target: usize,
    source: usize,
    lag: usize,
    slopes: &'a [f64],
}

fn links(pieces: &[Piece]) -> Vec<Link<'_>> {
    let of = |piece| {
        Piece::links(piece).map(|(source, lag, slopes)| Link { target: piece.target, source, lag, slopes })
    };
    pieces.iter().flat_map(of).collect()
}

/// The days of a span, or none if it has no links.
fn linked_days(pieces: &[Piece]) -> Range<usize> {
    pieces.iter().find(|piece| piece.has_links()).map_or(0..0, |piece| piece.days.clone())
}

fn span_values(pieces: &mut [Piece], store: &mut Store) {
    if let [piece @ Piece { route: Route::Affine(_), .. }] = pieces {
        piece.intercepts(store);
        if let Some((piece, slopes)) = first_order(pieces) {
            return recurrence::forward(
                slopes,
                &mut [&mut store.series[piece.target][piece.days.start - 1..]],
            );
        }
        let (links, values) = (links(pieces), &mut store.series[pieces[0].target]);
        for (i, t) in linked_days(pieces).enumerate() {
            values[t] += links.iter().map(|link| link.slopes[i] * values[t - link.lag]).sum::<f64>();
        }
        return;
    }
    let days = pieces[0].days.clone();
    let mut tapes = Vec::new();
    for piece in pieces {
        if let Route::DayByDay(tape) = &mut piece.route {
            tape.prepare(&store.scalars);
            tapes.push((piece.target, tape));
        }
    }
    for t in days {
        for (target, tape) in &mut tapes {
            store.series[*target][t] = tape.on_day(&store.series, t);
        }
    }
}

fn span_tangents(pieces: &[Piece], store: &mut Store) {
    if let Some((piece, slopes)) = first_order(pieces) {
        let tangents = store.columns[piece.target].tangents.iter_mut();
        let mut tangents: Vec<_> = tangents.map(|column| &mut column[piece.days.start - 1..]).collect();
        return recurrence::forward(slopes, &mut tangents);
    }
    // The series of a group share their coordinates, and the inner loop over them hides the wait.
    let (links, width) = (links(pieces), store.columns[pieces[0].target].tangents.len());
    for (i, t) in linked_days(pieces).enumerate() {
        for link in &links {
            for k in 0..width {
                let term = link.slopes[i] * store.columns[link.source].tangents[k][t - link.lag];
                store.columns[link.target].tangents[k][t] += term;
            }
        }
    }
}

fn span_adjoints(pieces: &[Piece], store: &mut Store) {
    if let Some((piece, slopes)) = first_order(pieces) {
        return recurrence::backward(
            slopes,
            &mut store.columns[piece.target].adjoint[piece.days.start - 1..],
        );
    }
    let links = links(pieces);
    for (i, t) in linked_days(pieces).enumerate().rev() {
        for link in links.iter().rev() {
            let term = link.slopes[i] * store.columns[link.target].adjoint[t];
            store.columns[link.source].adjoint[t - link.lag] += term;
        }
    }
}
