//! Assembling a program from series that formulas and recursions define, and sums of them.

use std::cell::RefCell;
use std::ops::Range;

use super::draft::Draft;
use super::recursions::Span;
use crate::Expr;
use crate::engine::graph::expr::Graph;
use crate::engine::graph::nodes::{Node, Unary};
use crate::engine::run::filter::Filter;
use crate::engine::run::program::{Program, Series, Step, View};
use crate::engine::run::tape::Tape;

/// Assembles a [`Program`]. Each definition may use all that was defined before it.
///
/// The [module's example](crate::engine) builds a likelihood. This one gives `Σ (x − mean)²`:
///
/// ```
/// use garch_core::Real;
/// use garch_core::engine::{Builder, Graph};
///
/// let graph = Graph::default();
/// let builder = Builder::new(&graph, 0);
/// let x = builder.at(builder.data(vec![1.0, 2.0, 6.0]), 0);
/// let mean = builder.sum(3, x) / 3.0;
/// assert!((builder.finish(3, (x - mean).square()).value(&[]) - 14.0).abs() < 1e-12);
/// ```
#[derive(Debug)]
pub struct Builder<'g> {
    graph: &'g Graph,
    draft: RefCell<Draft>,
}

impl<'g> Builder<'g> {
    /// The graph's first `coordinates` arguments are the program's.
    pub fn new(graph: &'g Graph, coordinates: usize) -> Self {
        Builder { graph, draft: RefCell::new(Draft::new(coordinates)) }
    }

    /// The graph that its formulas belong to.
    pub fn graph(&self) -> &'g Graph {
        self.graph
    }

    /// A series of given values.
    pub fn data(&self, values: Vec<f64>) -> Series {
        let series = self.declare(values.len());
        self.draft.borrow_mut().data.push((series.0, values));
        series
    }

    /// A series for [`Builder::define`] to fill.
    pub fn declare(&self, len: usize) -> Series {
        Series(self.draft.borrow_mut().add_column(len))
    }

    /// The value of a series `lag` days ago.
    pub fn at(&self, series: Series, lag: usize) -> Expr<'g> {
        self.graph.make(|nodes| nodes.insert(Node::Series { index: series.0, lag }))
    }

    /// The same value, marked as a stage: what follows is differentiated by it, and not by all that
    /// went into it. That pays where many inputs meet in one value.
    pub fn stage(&self, formula: Expr<'g>) -> Expr<'g> {
        formula.unary(Unary::Stage)
    }

    /// Defines series together. Each span of days, in order, has a formula for each series, which
    /// may use the past of all of them and the present of those before it.
    ///
    /// ```
    /// use garch_core::engine::{Builder, Graph};
    ///
    /// let graph = Graph::default();
    /// let builder = Builder::new(&graph, 1);
    /// let powers = builder.declare(4);
    /// let step = graph.argument(0) * builder.at(powers, 1);
    /// builder.define(&[powers], &[(0..1, vec![graph.constant(1.0)]), (1..4, vec![step])]);
    /// let mut program = builder.finish_series();
    /// assert_eq!(program.tangents(&[2.0], powers), [[0.0, 1.0, 4.0, 12.0]]);
    /// assert_eq!(program.values(powers), [1.0, 2.0, 4.0, 8.0]);
    /// ```
    pub fn define(&self, group: &[Series], spans: &[(Range<usize>, Vec<Expr<'g>>)]) {
        let mut draft = self.draft.borrow_mut();
        let nodes = &mut *self.graph.0.borrow_mut();
        let group: Vec<usize> = group.iter().map(|series| series.0).collect();
        let mut differentiated = Vec::new();
        for (days, formulas) in spans.iter().filter(|(days, _)| !days.is_empty()) {
            differentiated.push(Span {
                days: days.clone(),
                formulas: formulas.iter().map(|formula| formula.id).collect(),
                chains: formulas.iter().map(|formula| draft.chain(nodes, formula.id, &group)).collect(),
            });
        }
        draft.define(nodes, &group, &differentiated);
    }

    /// As [`Builder::define`], but each series that reads no other of the group is first defined alone. Its
    /// recurrence is then of one number, and only its own parameters move it.
    pub(crate) fn define_apart(&self, group: &[Series], spans: &[(Range<usize>, Vec<Expr<'g>>)]) {
        let reads_others = |member: usize| {
            let nodes = self.graph.0.borrow();
            let formulas: Vec<_> = spans.iter().map(|(_, formulas)| formulas[member].id).collect();
            nodes.reach(&formulas).into_iter().any(|(id, _)| match nodes.node(id) {
                Node::Series { index, .. } => {
                    index != group[member].0 && group.iter().any(|series| series.0 == index)
                }
                _ => false,
            })
        };
        let (together, alone): (Vec<usize>, Vec<usize>) =
            (0..group.len()).partition(|&member| reads_others(member));
        for members in alone.chunks(1).chain([&together[..]]).filter(|members| !members.is_empty()) {
            let series: Vec<Series> = members.iter().map(|&member| group[member]).collect();
            let of_span = |(days, formulas): &(Range<usize>, Vec<Expr<'g>>)| {
                (days.clone(), members.iter().map(|&member| formulas[member]).collect())
            };
            self.define(&series, &spans.iter().map(of_span).collect::<Vec<_>>());
        }
    }

    /// Says that the last definition's last span is Hamilton's filter, with this evidence and this transition matrix.
    /// Its values then take a loop of their own, and its formulas serve only for derivatives.
    pub(crate) fn solve_last_as_filter(&self, evidence: &[Series], matrix: &[Vec<Expr<'g>>]) {
        let mut draft = self.draft.borrow_mut();
        let Some(last) = draft.program.series.last_mut() else { return };
        let Step::Solve(recursion) = last else { return };
        let entries: Vec<_> = matrix.iter().flatten().map(|entry| entry.id).collect();
        *last = Step::Filter(Box::new(Filter {
            days: recursion.days.clone(),
            probabilities: recursion.tapes.iter().map(|(column, _)| *column).collect(),
            evidence: evidence.iter().map(|series| series.0).collect(),
            matrix: Tape::compile(&self.graph.0.borrow(), &entries),
        }));
    }

    /// The series that `formula` gives on the first `len` days.
    pub fn series(&self, len: usize, formula: Expr<'g>) -> Series {
        let series = self.declare(len);
        self.define(&[series], &[(0..len, vec![formula])]);
        series
    }

    /// The series `Σⱼ weights[j] · values[t − 1 − j]`, over the days that there are. It is as long as `values`.
    pub fn convolve(&self, weights: Series, values: Series) -> Series {
        Series(self.draft.borrow_mut().convolve(&mut self.graph.0.borrow_mut(), weights.0, values.0))
    }

    /// A series of zeros, and a second one that [`Program::derivatives`] fills with the result's derivative by
    /// each of those zeros. Added to a daily value, the first shows that value's whole effect.
    pub fn watched_zeros(&self, len: usize) -> (Series, Series) {
        let zeros = self.declare(len);
        (zeros, Series(self.draft.borrow_mut().add_adjoint(zeros.0)))
    }

    /// A column of `formula` that has no derivatives, and is filled only when [`Program::view`] asks.
    pub fn view(&self, len: usize, formula: Expr<'g>) -> View {
        View(self.draft.borrow_mut().view(&self.graph.0.borrow(), len, formula.id))
    }

    /// The sum of `formula` over the first `len` days.
    pub fn sum(&self, len: usize, formula: Expr<'g>) -> Expr<'g> {
        let scalar = self.draft.borrow_mut().sum(&mut self.graph.0.borrow_mut(), len, formula.id);
        self.graph.argument(scalar)
    }

    /// The program whose result is the sum of `term` over the first `len` days.
    pub fn finish(self, len: usize, term: Expr<'g>) -> Program {
        self.draft.borrow_mut().set_result(&mut self.graph.0.borrow_mut(), len, term.id);
        self.finish_series()
    }

    /// A program that is run only for its series.
    pub fn finish_series(self) -> Program {
        self.draft.into_inner().finish()
    }
}
