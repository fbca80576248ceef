//! Formulas: their nodes, the [`Expr`](crate::Expr) that records them, and their symbolic derivatives.

mod calculus;
pub(crate) mod expr;
pub(crate) mod nodes;
