//! From formulas to fast, exact derivatives.
//!
//! A formula is a graph of [`expr::Expr`] nodes. A [`builder::Builder`] differentiates each one
//! symbolically, and compiles the results to [`sweep::Sweep`]s over the days. The
//! [`program::Program`] that it makes carries tangents forward in time and adjoints backward, which
//! gives the exact Hessian without any recursion for second derivatives.

pub(crate) mod builder;
mod calculus;
mod chain;
mod draft;
pub(crate) mod expr;
pub(crate) mod formula;
mod kernels;
pub(crate) mod nodes;
mod orders;
pub(crate) mod program;
mod recurrence;
mod store;
mod sweep;
mod tape;
