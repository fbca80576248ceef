//! For a recursion that is another one with a few changes.

/// Hands these methods of `Variance` to the recursion in the field `base`.
macro_rules! inherit {
    (@order) => {
        fn order(&self) -> (usize, usize) {
            self.base.order()
        }
    };
    (@parameters) => {
        fn parameters(&self) -> Vec<$crate::Parameter> {
            self.base.parameters()
        }
    };
    (@news) => {
        fn news<'g>(&self, parameters: &[$crate::Expr<'g>], lag: usize, day: $crate::Day<'g>) -> $crate::Expr<'g> {
            self.base.news(parameters, lag, day)
        }
    };
    (@step) => {
        fn step<'g>(&self, parameters: &[$crate::Expr<'g>], news: $crate::Expr<'g>, states: &[$crate::Expr<'g>]) -> $crate::Expr<'g> {
            self.base.step(parameters, news, states)
        }
    };
    (@rescale) => {
        fn rescale<'g>(&self, parameters: &mut [$crate::Expr<'g>], factor: f64) {
            self.base.rescale(parameters, factor)
        }
    };
    (@expected_news) => {
        fn expected_news<'g>(
            &self,
            parameters: &[$crate::Expr<'g>],
            lag: usize,
            state: $crate::Expr<'g>,
            shocks: $crate::Shocks<'_, 'g>,
        ) -> $crate::Expr<'g> {
            self.base.expected_news(parameters, lag, state, shocks)
        }
    };
    (@variance) => {
        fn variance<'g>(&self, parameters: &[$crate::Expr<'g>], state: $crate::Expr<'g>) -> $crate::Expr<'g> {
            self.base.variance(parameters, state)
        }
    };
    (@state) => {
        fn state<'g>(&self, parameters: &[$crate::Expr<'g>], variance: $crate::Expr<'g>) -> $crate::Expr<'g> {
            self.base.state(parameters, variance)
        }
    };
    (@constraints) => {
        fn constraints<'g>(&self, parameters: &[$crate::Expr<'g>]) -> Vec<$crate::Constraint<'g>> {
            self.base.constraints(parameters)
        }
    };
    (@start_like) => {
        fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
            self.base.start_like(alpha, beta)
        }
    };
    (@multiply_variance) => {
        fn multiply_variance(&self, parameters: &mut [f64], factor: f64) -> bool {
            self.base.multiply_variance(parameters, factor)
        }
    };
    ($($method:ident),+) => {
        $(inherit!(@$method);)+
    };
}
pub(super) use inherit;
