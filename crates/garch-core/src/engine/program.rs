//! A compiled pass over a sample, with all the memory that it needs.

use std::ops::Range;

use super::recurrence::Recurrence;
use super::store::Store;
use super::sweep::Sweep;
use super::tape::Tape;

/// A column with one value per day.
#[derive(Clone, Copy, Debug)]
pub struct Series(pub(crate) usize);

/// A column that is computed only when it is asked for.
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
    ClearScalars(Range<usize>),
    ClearColumn(usize),
}

/// A recursion that is not linear in its past.
#[derive(Clone, Debug)]
pub(crate) struct Nonlinear {
    pub(crate) days: Range<usize>,
    /// Each series, and its formula.
    pub(crate) tapes: Vec<(usize, Tape)>,
    /// One Newton step on the whole path. It leaves the squared lengths of the step and of the path
    /// in the scalar `lengths` and the next.
    pub(crate) newton: Vec<Step>,
    pub(crate) lengths: usize,
    /// Whether the columns hold a path.
    pub(crate) has_path: bool,
}

impl Nonlinear {
    /// Day by day, each step waits for an exponential or the like. From the last pass's path, a few
    /// Newton steps in vector lanes are faster. They stop where the next would be lost in rounding.
    fn solve(&mut self, store: &mut Store) {
        let mut last = f64::INFINITY;
        for _ in 0..if self.has_path && !self.newton.is_empty() { 6 } else { 0 } {
            run(&mut self.newton, store);
            let step = store.scalars[self.lengths] * self.days.len() as f64 / store.scalars[self.lengths + 1];
            if step < 1e-15 {
                return;
            } else if !(step < 0.25 * last) {
                break;
            }
            last = step;
        }
        self.tapes.iter_mut().for_each(|(_, tape)| tape.prepare(&store.scalars));
        for t in self.days.clone() {
            for (target, tape) in &mut self.tapes {
                store.column_mut(*target)[t] = tape.on_day(store, t);
            }
        }
        self.has_path = store.column(self.tapes[0].0)[self.days.end - 1].is_finite();
    }
}

fn run(steps: &mut [Step], store: &mut Store) {
    for step in steps {
        match step {
            Step::Sweep(sweep) => sweep.run(store),
            Step::Forward(recurrence) => recurrence.forward(store),
            Step::Backward(recurrence) => recurrence.backward(store),
            Step::Solve(recursion) => recursion.solve(store),
            Step::ClearScalars(scalars) => store.scalars[scalars.clone()].fill(0.0),
            Step::ClearColumn(column) => store.column_mut(*column).fill(0.0),
        }
    }
}

/// A sum over the days, as a function of the coordinates.
///
/// Its scalars are the coordinates, the sum, its gradient, a square matrix, and then the rest.
#[derive(Clone, Debug, Default)]
pub struct Program {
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
    pub(crate) slopes: Vec<Vec<(usize, Tangent)>>,
    /// Whether the series, and their tangents, are those at the present coordinates.
    pub(crate) current: (bool, bool),
}

impl Program {
    /// The scalar that holds the matrix's entry.
    pub(crate) fn entry(k: usize, row: usize, column: usize) -> usize {
        2 * k + 1 + row * k + column
    }

    /// Runs the recursions at these coordinates.
    pub fn move_to(&mut self, coordinates: &[f64]) {
        let own = &mut self.store.scalars[..self.coordinates];
        if !self.current.0 || own != coordinates {
            own.copy_from_slice(coordinates);
            run(&mut self.series, &mut self.store);
            self.current = (true, false);
        }
    }

    /// Runs the recursions of the tangents too, and clears the results.
    fn differentiate_at(&mut self, coordinates: &[f64]) {
        self.move_to(coordinates);
        if !std::mem::replace(&mut self.current.1, true) {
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
        hessian.iter_mut().zip(self.matrix()).for_each(|(slot, entry)| *slot = entry);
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
        for &(i, tangent) in &self.slopes[series.0] {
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

    pub fn view(&mut self, coordinates: &[f64], view: View) -> &[f64] {
        self.move_to(coordinates);
        let (column, steps) = &mut self.views[view.0];
        run(steps, &mut self.store);
        self.store.column(*column)
    }

    /// Replaces the values of a data series.
    pub fn data_mut(&mut self, series: Series) -> &mut [f64] {
        self.current = (false, false);
        self.store.column_mut(series.0)
    }
}
