//! The constraints on a model's parameters, compiled for the optimiser.

use std::cell::RefCell;

use garch_core::internal::{Formula, Frame, Graph, shocks};
use garch_core::{Constraint, Expr, Real};
use npmle_cnm::internal::Row;

use super::window::Window;
use crate::persistence::{components, load};

#[derive(Clone, Debug)]
pub(crate) struct Constraints {
    /// Each constraint's value and gradient.
    rows: Formula,
    /// The gradient of each entry of each gradient, unless all constraints are linear.
    bends: Option<Formula>,
    equalities: Vec<bool>,
    /// The cap on persistence uses moments of the law. Each is the normal law's times a ratio, which
    /// is held during a climb. This gives each one's power and normal value.
    moments: Formula,
    below: Vec<bool>,
    /// The coordinates, then the ratios.
    arguments: Vec<f64>,
    /// A plane, as its normal and offset, that takes the place of the first constraint.
    pub(crate) plane: Option<(Vec<f64>, f64)>,
}

impl Constraints {
    /// `own` are an estimator's constraints, and come first.
    pub(crate) fn new<'g>(
        graph: &'g Graph,
        frame: Frame<'_, 'g>,
        window: &Window<'_>,
        cap: Option<f64>,
        own: Vec<Constraint<'g>>,
        k: usize,
    ) -> Constraints {
        let (mut all, count) = (own, frame.structure.components);
        all.extend((0..count).flat_map(|k| frame.structure.variance.constraints(frame.recursion(k))));
        if count > 1 {
            all.push(Constraint::Zero(graph.sum((0..count).map(|k| frame.weight(k))) - 1.0));
        }
        let asked = RefCell::new((Vec::new(), Vec::new()));
        if let Some(cap) = cap {
            let moment = |power: Expr<'g>, below: bool| {
                let normal =
                    if below { shocks(None).moment_below(power) } else { shocks(None).moment(power) };
                let (moments, sides) = &mut *asked.borrow_mut();
                moments.extend([power, normal]);
                sides.push(below);
                normal * graph.argument(k + sides.len() - 1)
            };
            // A hair under the cap, so that rounding never takes the reported figure over it.
            let cap = graph.constant(cap - 1e-10);
            let parts = components(
                frame,
                window.variance(),
                &graph.constants(&window.levels()),
                shocks(Some(&moment)),
            );
            if let [part] = &parts[..] {
                all.push(Constraint::NonNegative(cap - part.news - part.memory));
            } else {
                all.extend(parts.iter().map(|part| Constraint::NonNegative(cap - 1e-6 - part.memory)));
                let terms =
                    parts.iter().map(|part| [part.weight, part.news, -(-part.memory).max(1e-7 - cap)]);
                all.push(Constraint::NonNegative(1.0 - load(terms, cap)));
            }
        }
        let split = |constraint: Constraint<'g>| match constraint {
            Constraint::Zero(value) => Some((value, true)),
            Constraint::NonNegative(value) => Some((value, false)),
            _ => None,
        };
        let (values, equalities): (Vec<_>, Vec<_>) = all.into_iter().filter_map(split).unzip();
        let slopes: Vec<_> =
            values.iter().flat_map(|value| (0..k).map(|i| value.derivative(graph.argument(i)))).collect();
        let bends =
            slopes.iter().any(|slope| slope.known().is_none()).then(|| Formula::with_gradients(&slopes, k));
        let (moments, below) = asked.into_inner();
        let arguments = vec![1.0; k + below.len()];
        Constraints {
            rows: Formula::with_gradients(&values, k),
            bends,
            equalities,
            moments: Formula::new(&moments),
            below,
            arguments,
            plane: None,
        }
    }

    pub(crate) fn rows(&mut self, x: &[f64]) -> Vec<Row> {
        self.arguments[..x.len()].copy_from_slice(x);
        let mut values = self.rows.evaluate(&self.arguments);
        let row = |&equality: &bool| {
            let value = values.next().unwrap_or(f64::NAN);
            Row { value, gradient: values.by_ref().take(x.len()).collect(), equality }
        };
        let mut rows: Vec<Row> = self.equalities.iter().map(row).collect();
        if let Some((normal, offset)) = &self.plane {
            rows[0] = Row::linear(normal.clone(), x, *offset);
        }
        rows
    }

    pub(crate) fn bend(&mut self, x: &[f64], multipliers: &[f64], hessian: &mut [f64]) {
        let (Some(bends), k) = (&mut self.bends, x.len()) else { return };
        self.arguments[..k].copy_from_slice(x);
        let entries = bends.evaluate(&self.arguments).enumerate().filter(|(at, _)| at % (k + 1) != 0);
        let first = if self.plane.is_some() { k * k } else { 0 };
        for (at, (_, entry)) in
            entries.enumerate().skip(first).filter(|(at, _)| multipliers[at / (k * k)] != 0.0)
        {
            hessian[at % (k * k)] += multipliers[at / (k * k)] * entry;
        }
    }

    /// Brings the held ratios up to date. Returns whether any changed.
    pub(crate) fn update(&mut self, x: &[f64], moment: &dyn Fn(f64, bool) -> Option<f64>) -> bool {
        self.arguments[..x.len()].copy_from_slice(x);
        let (values, mut changed) = (self.moments.evaluate(&self.arguments).collect::<Vec<f64>>(), false);
        for ((pair, &below), ratio) in values.chunks(2).zip(&self.below).zip(&mut self.arguments[x.len()..]) {
            let new = moment(pair[0], below).map_or(1.0, |moment| moment / pair[1]);
            changed |= (new - *ratio).abs() > 1e-10;
            *ratio = new;
        }
        changed
    }
}
