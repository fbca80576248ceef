//! A recursion's formulas alone.

use crate::{Constraint, Day, Expr, Parameter};

/// What the provided methods of [`Variance`](crate::Variance) may ask of a recursion to work out their own
/// answers. Each method is the one of that name there.
pub(super) trait Formulas {
    fn order(&self) -> (usize, usize);
    fn parameters(&self) -> Vec<Parameter>;
    fn news<'g>(&self, parameters: &[Expr<'g>], lag: usize, day: Day<'g>) -> Expr<'g>;
    fn step<'g>(&self, parameters: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g>;
    fn variance<'g>(&self, parameters: &[Expr<'g>], state: Expr<'g>) -> Expr<'g>;
    fn state<'g>(&self, parameters: &[Expr<'g>], variance: Expr<'g>) -> Expr<'g>;
    fn constraints<'g>(&self, parameters: &[Expr<'g>]) -> Vec<Constraint<'g>>;
    fn first_extras<'g>(&self, parameters: &[Expr<'g>], state: Expr<'g>) -> Vec<Expr<'g>>;
    fn next_extras<'g>(&self, parameters: &[Expr<'g>], day: Day<'g>) -> Vec<Expr<'g>>;
    fn long_lags(&self) -> usize;
}
