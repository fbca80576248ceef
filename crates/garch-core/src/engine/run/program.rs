//! A compiled pass over a sample, with all the memory that it needs.

use std::ops::Range;

use super::convolution::Convolution;
use super::filter::Filter;
use super::recurrence::Recurrence;
use super::store::Store;
use super::sweep::Sweep;
use super::tape::Tape;

/// A column with one value per day.
///
/// ```
/// use garch_core::engine::{Builder, Graph};
///
/// let graph = Graph::default();
/// let builder = Builder::new(&graph, 1);
/// let scaled = builder.series(2, builder.at(builder.data(vec![1.0, 2.0]), 0) * graph.argument(0));
/// let mut program = builder.finish_series();
/// program.move_to(&[3.0]);
/// assert_eq!(program.values(scaled), [3.0, 6.0]);
/// assert_eq!(program.tangents(&[3.0], scaled), [[1.0, 2.0]]);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Series(pub(crate) usize);

/// A column that is computed only when it is asked for.
///
/// ```
/// use garch_core::engine::{Builder, Graph};
///
/// let graph = Graph::default();
/// let builder = Builder::new(&graph, 1);
/// let scaled = builder.view(2, builder.at(builder.data(vec![1.0, 2.0]), 0) * graph.argument(0));
/// let mut program = builder.finish_series();
/// assert_eq!(program.view(&[3.0], scaled), [3.0, 6.0]);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct View(pub(crate) usize);

/// The derivative of a series by one coordinate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tangent {
    Constant(f64),
    Column(usize),
}

#[derive(Clone, Debug)]
pub(crate) enum Step {
    Sweep(Box<Sweep>),
    Forward(Recurrence),
    Backward(Recurrence),
    Solve(Box<Nonlinear>),
    Filter(Box<Filter>),
    Convolve(Box<Convolution>),
    ClearScalars(Range<usize>),
    ClearColumn(usize),
}

/// A recursion that is not linear in its past.
#[derive(Clone, Debug)]
pub(crate) struct Nonlinear {
    pub(crate) days: Range<usize>,
    /// Each series, and its formula.
    pub(crate) tapes: Vec<(usize, Tape)>,
    /// One Newton step on the whole path. There is none for a short span.
    pub(crate) newton: Vec<Step>,
    /// The scalars in which that leaves the sums of squares of the step and of the path.
    pub(crate) squared_step: usize,
    pub(crate) squared_path: usize,
    /// Whether the columns hold a path.
    pub(crate) has_path: bool,
}

impl Nonlinear {
    /// Day by day, each step waits for an exponential or the like. From the last pass's path, a few
    /// Newton steps in vector lanes are faster.
    fn solve(&mut self, store: &mut Store) {
        if !self.newton.is_empty() {
            if !self.has_path {
                self.level_path(store);
            }
            self.has_path = self.refine_path(store);
            if self.has_path {
                return;
            }
        }
        for (_, tape) in &mut self.tapes {
            tape.prepare(&store.scalars);
        }
        for t in self.days.clone() {
            for (target, tape) in &mut self.tapes {
                store.column_mut(*target)[t] = tape.on_day(store, t);
            }
        }
        self.has_path = store.column(self.tapes[0].0)[self.days.end - 1].is_finite();
    }

    /// A first guess: each series stays where it stood on the day before the span.
    fn level_path(&self, store: &mut Store) {
        for &(series, _) in &self.tapes {
            let column = store.column_mut(series);
            let level = self.days.start.checked_sub(1).map_or(0.0, |day| column[day]);
            column[self.days.clone()].fill(level);
        }
    }

    /// Takes Newton steps on the whole path. Returns whether they settled.
    fn refine_path(&mut self, store: &mut Store) -> bool {
        /// More steps than this cost as much as going day by day.
        const MOST_STEPS: usize = 12;
        /// The error that a step leaves is about its square. Summed over the days, this much is lost in the result's rounding.
        const SETTLED: f64 = 1e-11;
        /// Far from the path, this many first steps may grow before they shrink.
        const ROUGH_STEPS: usize = 3;
        let mut last_size = f64::INFINITY;
        for step in 0..MOST_STEPS {
            run(&mut self.newton, store);
            // The step's sum of squares, over the path's mean square.
            let size =
                store.scalars[self.squared_step] * self.days.len() as f64 / store.scalars[self.squared_path];
            if size < SETTLED {
                return true;
            }
            if !size.is_finite() || (step >= ROUGH_STEPS && size > last_size) {
                return false;
            }
            last_size = size;
        }
        false
    }
}

fn run(steps: &mut [Step], store: &mut Store) {
    for step in steps {
        match step {
            Step::Sweep(sweep) => sweep.run(store),
            Step::Forward(recurrence) => recurrence.forward(store),
            Step::Backward(recurrence) => recurrence.backward(store),
            Step::Solve(recursion) => recursion.solve(store),
            Step::Filter(filter) => filter.run(store),
            Step::Convolve(convolution) => convolution.run(store),
            Step::ClearScalars(scalars) => store.scalars[scalars.clone()].fill(0.0),
            Step::ClearColumn(column) => store.column_mut(*column).fill(0.0),
        }
    }
}

/// A sum over the days, as a function of the coordinates.
///
/// It allocates all its memory when it is built.
///
/// ```
/// use garch_core::Real;
/// use garch_core::engine::{Builder, Graph};
///
/// let graph = Graph::default();
/// let builder = Builder::new(&graph, 1);
/// let gap = builder.at(builder.data(vec![1.0, 3.0]), 0) - graph.argument(0);
/// let mut program = builder.finish(2, gap.square());
///
/// let (mut gradient, mut hessian) = ([0.0], [0.0]);
/// assert_eq!(program.derivatives(&[0.0], &mut gradient, &mut hessian), 10.0);
/// assert_eq!((gradient, hessian), ([-8.0], [4.0]));
/// assert_eq!(program.outer_product(&[0.0]), [40.0]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Its scalars are the coordinates, the sum, its gradient, a square matrix, and then the rest.
    pub(crate) store: Store,
    pub(crate) coordinates: usize,
    /// The steps that give the series, the sum alone, the series' tangents, the sum with its
    /// derivatives, and the outer product.
    pub(crate) series: Vec<Step>,
    pub(crate) sum: Vec<Step>,
    pub(crate) tangents: Vec<Step>,
    pub(crate) derivatives: Vec<Step>,
    pub(crate) outer_product: Vec<Step>,
    pub(crate) views: Vec<(usize, Vec<Step>)>,
    /// Each column's tangents, by coordinate.
    pub(crate) column_tangents: Vec<Vec<(usize, Tangent)>>,
    /// Whether the series, and their tangents, are those at the present coordinates.
    pub(crate) has_series: bool,
    pub(crate) has_tangents: bool,
}

impl Program {
    /// The scalar that holds the matrix's entry.
    pub(crate) fn entry(k: usize, row: usize, column: usize) -> usize {
        2 * k + 1 + row * k + column
    }

    /// Runs the recursions at these coordinates.
    pub fn move_to(&mut self, coordinates: &[f64]) {
        if !self.has_series || &self.store.scalars[..self.coordinates] != coordinates {
            if self.has_series && self.has_tangents {
                self.extrapolate_paths(coordinates);
            }
            self.store.scalars[..self.coordinates].copy_from_slice(coordinates);
            run(&mut self.series, &mut self.store);
            self.has_series = true;
            self.has_tangents = false;
        }
    }

    /// Moves each nonlinear recursion's path along its tangents, which is as good as a first Newton step on it.
    fn extrapolate_paths(&mut self, coordinates: &[f64]) {
        let Program { series, store, column_tangents, .. } = self;
        for step in series {
            let Step::Solve(recursion) = step else { continue };
            for &(column, _) in recursion.tapes.iter().filter(|_| !recursion.newton.is_empty()) {
                for &(i, tangent) in &column_tangents[column] {
                    let Tangent::Column(tangent) = tangent else { continue };
                    let change = coordinates[i] - store.scalars[i];
                    let [path, slopes] = store.columns_mut([column, tangent]);
                    simd_math::add_scaled(path, change, slopes);
                }
            }
        }
    }

    /// Runs the recursions of the tangents too, and clears the results.
    fn differentiate_at(&mut self, coordinates: &[f64]) {
        self.move_to(coordinates);
        if !self.has_tangents {
            self.has_tangents = true;
            run(&mut self.tangents, &mut self.store);
        }
        let k = self.coordinates;
        self.store.scalars[k..Program::entry(k, k, 0)].fill(0.0);
    }

    fn matrix(&self) -> impl Iterator<Item = f64> {
        let k = self.coordinates;
        (0..k)
            .flat_map(move |i| (0..k).map(move |j| self.store.scalars[Program::entry(k, i.min(j), i.max(j))]))
    }

    /// The sum at these coordinates.
    pub fn value(&mut self, coordinates: &[f64]) -> f64 {
        self.move_to(coordinates);
        self.store.scalars[self.coordinates] = 0.0;
        run(&mut self.sum, &mut self.store);
        self.store.scalars[self.coordinates]
    }

    /// The sum, with its gradient and its Hessian by rows.
    pub fn derivatives(&mut self, coordinates: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        self.differentiate_at(coordinates);
        run(&mut self.derivatives, &mut self.store);
        gradient.copy_from_slice(&self.store.scalars[self.coordinates + 1..][..self.coordinates]);
        for (slot, entry) in hessian.iter_mut().zip(self.matrix()) {
            *slot = entry;
        }
        self.store.scalars[self.coordinates]
    }

    /// The sum over the days of the outer product of each day's gradient, by rows.
    pub fn outer_product(&mut self, coordinates: &[f64]) -> Vec<f64> {
        self.differentiate_at(coordinates);
        run(&mut self.outer_product, &mut self.store);
        self.matrix().collect()
    }

    /// A series' derivative by each coordinate.
    pub fn tangents(&mut self, coordinates: &[f64], series: Series) -> Vec<Vec<f64>> {
        self.differentiate_at(coordinates);
        let mut all = vec![vec![0.0; self.values(series).len()]; self.coordinates];
        for &(i, tangent) in &self.column_tangents[series.0] {
            match tangent {
                Tangent::Constant(value) => all[i].fill(value),
                Tangent::Column(column) => all[i].copy_from_slice(self.store.column(column)),
            }
        }
        all
    }

    /// The coordinates and totals of the last pass, as arguments for a formula on the same graph.
    pub fn scalars(&self) -> &[f64] {
        &self.store.scalars
    }

    /// A series, as of the last pass.
    pub fn values(&self, series: Series) -> &[f64] {
        self.store.column(series.0)
    }

    /// A view's values at these coordinates.
    pub fn view(&mut self, coordinates: &[f64], view: View) -> &[f64] {
        self.move_to(coordinates);
        let (column, steps) = &mut self.views[view.0];
        run(steps, &mut self.store);
        self.store.column(*column)
    }

    /// Replaces the values of a data series.
    pub fn data_mut(&mut self, series: Series) -> &mut [f64] {
        self.has_series = false;
        self.store.column_mut(series.0)
    }
}
