//! The guard for an SNM forecast's tails.
//!
//! Past the largest residual seen, an NPMLE has a normal tail. Forecasts therefore blend it with a
//! Student-t that is fitted to the same residuals and has the same mean and variance.

use std::sync::Arc;

use garch_core::Innovation;
use garch_core::internal::{Builder, Graph, Program};
use npmle_cnm::internal::{Objective, Settings, maximize};

#[derive(Clone, Debug)]
pub(crate) struct Guard {
    pub(crate) share: f64,
    pub(crate) law: Arc<dyn Innovation>,
    /// The mixture's mean.
    pub(crate) shift: f64,
}

struct Independent(Program);

impl Objective for Independent {
    fn value(&mut self, x: &[f64]) -> f64 {
        self.0.value(x)
    }

    fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        self.0.derivatives(x, gradient, hessian)
    }
}

/// A calm window must not be able to take the guard's tails away.
const LIGHTEST: f64 = 30.0;

pub(crate) fn fit(residuals: &[f64], share: f64, shift: f64, skewed: bool) -> Option<Guard> {
    let family = dists::by_name(if skewed { "skew-t" } else { "t" }).filter(|_| share > 0.0)?;
    let (parameters, graph) = (family.parameters(), Graph::default());
    let builder = Builder::new(&graph, parameters.len());
    let formulas: Vec<_> =
        parameters.iter().enumerate().map(|(i, p)| p.scale().value(graph.argument(i))).collect();
    let terms = builder.series(
        residuals.len(),
        family.log_density(builder.at(builder.data(residuals.to_vec()), 0), &formulas),
    );
    let (start, bounds) = ([0.15, 0.0], [(1.0 / LIGHTEST, 1.0 / 2.5), (-1.0, 1.0)]);
    let settings =
        Settings { bounds: &bounds[..parameters.len()], tolerance: 1e-10, steps: 50, shortest: 0.0 };
    let peak = maximize(&mut Independent(builder.finish(terms)), &start[..parameters.len()], settings);
    let values: Vec<f64> = parameters.iter().zip(peak.x).map(|(p, x)| p.scale().value(x)).collect();
    Some(Guard { share, law: family.with_values(&values).ok()?, shift })
}
