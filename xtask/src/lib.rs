//! The manual's Rust examples, as doc tests.

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/models.md")]
#[doc = include_str!("../../docs/risk.md")]
#[doc = include_str!("../../docs/solver.md")]
pub struct Manual;
