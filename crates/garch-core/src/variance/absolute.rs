//! Positivity by an absolute value instead of by bounds.

use super::inherit::inherit;
use crate::{Dynamics, Expr, Garch, Parameter, Real, Variance};

/// [`Garch`] with `h = |omega + Σ alphaᵢ·e² + Σ betaⱼ·h|`, so that its weights may be negative.
/// This is the link of Nikolaev, Boshnakov and Zimmer.
///
/// ```
/// use garch_core::{AbsoluteLink, Garch, Mean, Process, StartRule};
///
/// let process = Process::new(Mean::zero(), AbsoluteLink::new(Garch::default()), StartRule::Sample)?;
/// let [omega, alpha, beta] = [0.1, -0.9, 0.5];
/// // The first day has a variance of 1 and a residual of −1.
/// let paths = process.paths(&[omega, alpha, beta], &[-1.0, 1.0])?;
/// let expected = f64::abs(omega + alpha + beta);
/// assert!((paths.variances()[1] - expected).abs() < 1e-12);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AbsoluteLink {
    base: Garch,
}

impl AbsoluteLink {
    /// Puts a recursion through the link.
    pub fn new(garch: Garch) -> AbsoluteLink {
        AbsoluteLink { base: garch }
    }
}

impl Variance for AbsoluteLink {
    inherit!(order, news, rescale, expected_news, start_like, multiply_variance);

    fn name(&self) -> &str {
        "abs-garch"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let mirror = |parameter: Parameter| {
            let upper = parameter.bounds().1;
            parameter.between(-upper, upper)
        };
        self.base.parameters().into_iter().map(mirror).collect()
    }

    fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g> {
        self.base.step(parameters, news, states).abs()
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::General
    }
}
