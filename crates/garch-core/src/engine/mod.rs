//! From formulas to fast, exact derivatives.
//!
//! A formula is a graph of [`expr::Expr`] nodes, differentiated symbolically and compiled to a
//! [`tape::Tape`]. A [`program::Program`] chains tapes over a whole sample, carrying tangents
//! forward in time and adjoints backward, which gives the exact Hessian without any recursion for
//! second derivatives.

mod calculus;
mod columns;
pub(crate) mod expr;
pub(crate) mod formula;
mod piece;
pub(crate) mod program;
mod recurrence;
mod tape;
