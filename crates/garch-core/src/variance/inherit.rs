//! For a recursion that is another one with a few changes.

/// Hands these methods of `Variance` to the recursion in field 0.
macro_rules! inherit {
    (@order) => {
        fn order(&self) -> (usize, usize) {
            self.0.order()
        }
    };
    (@parameters) => {
        fn parameters(&self) -> Vec<Parameter> {
            self.0.parameters()
        }
    };
    (@news) => {
        fn news<'g>(&self, parameters: &[Expr<'g>], lag: usize, day: Day<'g>) -> Expr<'g> {
            self.0.news(parameters, lag, day)
        }
    };
    (@step) => {
        fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g> {
            self.0.step(parameters, news, states)
        }
    };
    (@rescale) => {
        fn rescale<'g>(&self, parameters: &mut [Expr<'g>], factor: f64) {
            self.0.rescale(parameters, factor)
        }
    };
    (@expected_news) => {
        fn expected_news<'g>(
            &self,
            parameters: &[Expr<'g>],
            lag: usize,
            state: Expr<'g>,
            shocks: $crate::Shocks<'_, 'g>,
        ) -> Expr<'g> {
            self.0.expected_news(parameters, lag, state, shocks)
        }
    };
    (@constraints) => {
        fn constraints<'g>(&self, parameters: &[Expr<'g>]) -> Vec<$crate::Constraint<'g>> {
            self.0.constraints(parameters)
        }
    };
    (@start_like) => {
        fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
            self.0.start_like(alpha, beta)
        }
    };
    (@multiply_variance) => {
        fn multiply_variance(&self, parameters: &mut [f64], factor: f64) -> bool {
            self.0.multiply_variance(parameters, factor)
        }
    };
    ($($method:ident),+) => {
        $(inherit!(@$method);)+
    };
}
pub(super) use inherit;
