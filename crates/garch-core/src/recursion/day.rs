//! What a recursion sees of a past day.

use crate::{Expr, Real, Score};

/// The most numbers that a recursion may carry beside its state.
pub const MAX_EXTRAS: usize = 4;

/// A past day, as a recursion sees it.
///
/// ```
/// use std::sync::Arc;
///
/// use garch_core::engine::Graph;
/// use garch_core::recursion::{Frame, Structure};
/// use garch_core::{Garch, Mean, StartRule, Variance};
///
/// let structure = Structure::new(Mean::zero(), Arc::new(Garch::default()), StartRule::Sample);
/// let (_, places) = structure.parameters();
/// let graph = Graph::default();
/// let parameters = graph.constants(&[0.25, 0.25, 0.5]); // omega, alpha1, beta1
/// let frame = Frame::new(&graph, &structure, &places, &parameters);
///
/// let day = frame.day(0, graph.constant(-3.0), graph.constant(4.0));
/// assert_eq!(day.shock.known(), Some(-1.5));
/// assert_eq!(Garch::default().news(&parameters, 1, day).known(), Some(0.25 * 9.0));
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Day<'g> {
    /// The return less its location.
    pub residual: Expr<'g>,
    /// The residual over the day's volatility.
    pub shock: Expr<'g>,
    /// The recursion's state on that day.
    pub state: Expr<'g>,
    /// How the model's law reads the shock. Where there is no law, as in a [`Process`](crate::Process), it is the
    /// normal law's.
    pub score: Score<'g>,
    /// A measure of the day's variance, such as its realised variance, on the scale of the squared residual.
    /// Where there is none, it is the squared residual.
    pub measure: Expr<'g>,
    extras: [Expr<'g>; MAX_EXTRAS],
    extra_count: usize,
}

impl<'g> Day<'g> {
    /// A day with the normal law's score and no measure.
    pub(crate) fn new(residual: Expr<'g>, shock: Expr<'g>, state: Expr<'g>, extras: &[Expr<'g>]) -> Self {
        let mut padded = [state; MAX_EXTRAS];
        for (slot, &extra) in padded.iter_mut().zip(extras) {
            *slot = extra;
        }
        Day {
            residual,
            shock,
            state,
            score: Score::normal(shock),
            measure: residual.square(),
            extras: padded,
            extra_count: extras.len().min(MAX_EXTRAS),
        }
    }

    /// The numbers that the recursion carried on that day beside its state. See
    /// [`Variance::first_extras`](crate::Variance::first_extras).
    pub fn extras(&self) -> &[Expr<'g>] {
        &self.extras[..self.extra_count]
    }
}
