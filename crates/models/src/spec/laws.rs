//! The laws of a model's components, as a recursion's step asks for them.

use std::ops::Range;
use std::sync::Arc;

use garch_core::engine::{Formula, Graph};
use garch_core::recursion::Laws;
use garch_core::{Expr, Innovation, Score};

/// A family of laws, and where each component finds its parameters.
#[derive(Clone, Debug)]
pub(crate) struct ComponentLaws {
    pub(crate) family: Arc<dyn Innovation>,
    pub(crate) places: Vec<Range<usize>>,
    /// A score is worked out only for a recursion that reads it.
    pub(crate) gives_score: bool,
}

impl<'g> Laws<'g> for ComponentLaws {
    fn log_density(&self, k: usize, shock: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g> {
        self.family.log_density(shock, &parameters[self.places[k].clone()])
    }

    fn score(&self, k: usize, _: usize, shock: Expr<'g>, parameters: &[Expr<'g>]) -> Option<Score<'g>> {
        if self.gives_score { self.family.score(shock, &parameters[self.places[k].clone()]) } else { None }
    }
}

/// Whether a law gives a score with the two derivatives that an estimator needs.
pub(crate) fn has_usable_score(law: &dyn Innovation) -> bool {
    /// An ordinary shock, at no special point.
    const SHOCK: f64 = 0.7;
    let graph = Graph::default();
    let shock = graph.argument(0);
    let Some(score) = law.score(shock, &graph.constants(&law.values())) else { return false };
    let curvature = score.size.derivative(shock).derivative(shock);
    Formula::once(&[curvature], &[SHOCK])[0].is_finite()
}
