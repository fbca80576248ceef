//! What a law makes of one shock.

use crate::engine::graph::nodes::Node;
use crate::{Expr, Real};

/// How a law reads a shock `z`: the input of a score-driven recursion.
///
/// ```
/// use garch_core::engine::{Formula, Graph};
/// use garch_core::{Real, Score};
///
/// // Under the normal law, a shock of 3 says that the variance was too low by 3² − 1.
/// let graph = Graph::default();
/// let score = Score::of_log_density(graph.constant(3.0), |z| z.square() * -0.5);
/// assert_eq!(Formula::once(&[score.size, score.weight], &[]), [8.0, 1.0]);
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Score<'g> {
    /// Twice the derivative of the day's log density by the log variance: `−z·f′(z)/f(z) − 1`. Its mean is zero.
    /// It is `z² − 1` under the normal law, and bounded under Student's t.
    pub size: Expr<'g>,
    /// How much the law trusts a shock this far out: 1 under the normal law, and `(ν + 1)/(ν − 2 + z²)` under
    /// Student's t. So `z·√weight` is the shock with its outliers tamed.
    pub weight: Expr<'g>,
}

impl<'g> Score<'g> {
    /// A score with these closed forms.
    pub fn new(size: Expr<'g>, weight: Expr<'g>) -> Self {
        Score { size, weight }
    }

    /// The score of any smooth density, by differentiating it. The weight is `|size + 2|/(1 + z²)`, which is 1 under
    /// the normal law and falls in the tails of a heavier one.
    pub fn of_log_density(z: Expr<'g>, log_density: impl FnOnce(Expr<'g>) -> Expr<'g>) -> Self {
        let probe = z.graph.make(|nodes| nodes.insert(Node::Probe));
        Score::of_slope(z, log_density(z + probe).derivative(probe))
    }

    /// As [`Score::of_log_density`], from the log density's derivative at `z`.
    pub fn of_slope(z: Expr<'g>, slope: Expr<'g>) -> Self {
        let size = -(z * slope) - 1.0;
        Score { size, weight: (size + 2.0).abs() / (z.square() + 1.0) }
    }

    /// The normal law's.
    pub fn normal(z: Expr<'g>) -> Self {
        Score { size: z.square() - 1.0, weight: z.constant(1.0) }
    }
}
