//! Positivity by an absolute value instead of by bounds.

use super::{Day, Garch, Shocks, Variance};
use crate::{Expr, Parameter, Real};

/// [`Garch`] with `h = |omega + Σ alphaᵢ·e² + Σ betaⱼ·h|`, so that its weights may be negative.
/// This is the link of Nikolaev, Boshnakov and Zimmer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AbsoluteLink(Garch);

impl AbsoluteLink {
    /// Puts a recursion through the link.
    pub fn new(garch: Garch) -> AbsoluteLink {
        AbsoluteLink(garch)
    }
}

impl Variance for AbsoluteLink {
    fn name(&self) -> &str {
        "abs-garch"
    }

    fn order(&self) -> (usize, usize) {
        self.0.order()
    }

    fn parameters(&self) -> Vec<Parameter> {
        let mirror = |parameter: Parameter| {
            let upper = parameter.bounds().1;
            parameter.between(-upper, upper)
        };
        self.0.parameters().into_iter().map(mirror).collect()
    }

    fn news<'g>(&self, parameters: &[Expr<'g>], lag: usize, day: Day<'g>) -> Expr<'g> {
        self.0.news(parameters, lag, day)
    }

    fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g> {
        self.0.step(parameters, news, states).abs()
    }

    fn rescale<'g>(&self, parameters: &mut [Expr<'g>], factor: f64) {
        self.0.rescale(parameters, factor);
    }

    fn expected_news<'g>(
        &self,
        parameters: &[Expr<'g>],
        lag: usize,
        h: Expr<'g>,
        shocks: Shocks<'_, 'g>,
    ) -> Expr<'g> {
        self.0.expected_news(parameters, lag, h, shocks)
    }

    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        self.0.start_like(alpha, beta)
    }

    fn multiply_variance(&self, parameters: &mut [f64], factor: f64) -> bool {
        self.0.multiply_variance(parameters, factor)
    }
}
