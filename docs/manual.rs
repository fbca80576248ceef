//! The Rust examples of the manual and of each README, as doc tests.

#![cfg(doctest)]

#[doc = include_str!("../README.md")]
mod readme {}

#[doc = include_str!("auto.md")]
mod auto {}

#[doc = include_str!("empirical-bayes.md")]
mod empirical_bayes {}

#[doc = include_str!("extending.md")]
mod extending {}

#[doc = include_str!("families.md")]
mod families {}

#[doc = include_str!("getting-started.md")]
mod getting_started {}

#[doc = include_str!("models.md")]
mod models {}

#[doc = include_str!("priors.md")]
mod priors {}

#[doc = include_str!("risk.md")]
mod risk {}

#[doc = include_str!("solver.md")]
mod solver {}

#[doc = include_str!("../crates/backtest/README.md")]
mod backtest_readme {}

#[doc = include_str!("../crates/dists/README.md")]
mod dists_readme {}

#[doc = include_str!("../crates/garch-core/README.md")]
mod garch_core_readme {}

#[doc = include_str!("../crates/models/README.md")]
mod models_readme {}

#[doc = include_str!("../crates/newton/README.md")]
mod newton_readme {}

#[doc = include_str!("../crates/npmle-cnm/README.md")]
mod npmle_cnm_readme {}

#[doc = include_str!("../crates/series-io/README.md")]
mod series_io_readme {}

#[doc = include_str!("../crates/simd-math/README.md")]
mod simd_math_readme {}
