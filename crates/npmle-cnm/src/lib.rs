//! The nonparametric maximum likelihood estimate (NPMLE) of a mixing law, by Wang's (2007, 2010)
//! constrained Newton method (CNM).
//!
//! Each observation comes from a [`Kernel`] at its own unknown point, and the points come from a law
//! of any shape. The estimate of that law is discrete, and comes with a proof: the largest value of
//! its gradient function bounds how far its log-likelihood is below the maximum.
//!
//! ```
//! use npmle_cnm::{Solver, Status, kernels};
//!
//! let claims = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
//! let policies = [7840.0, 1317.0, 239.0, 42.0, 14.0, 4.0, 4.0, 1.0];
//! let kernel = kernels::poisson(&claims, None)?;
//! let fit = Solver::new().frequencies(&policies).solve(&kernel)?;
//! assert_eq!(fit.status(), Status::Converged);
//! assert!((fit.log_likelihood() + 5340.703464).abs() < 1e-5);
//! let rates = fit.posterior_means(&kernel)?; // the claim rate to expect after each count
//! assert!(rates[0] < 0.2 && rates[7] > 2.0);
//! # Ok::<(), npmle_cnm::Error>(())
//! ```
//!
//! | For | See |
//! |---|---|
//! | each observation's estimate, interval and false sign rate | [`Solution::prior`] and [`Prior::posteriors`] |
//! | a smooth law, whose intervals cover, or a unimodal one | [`Solution::reshape`] |
//! | a null value, for false discovery rates | [`Solver::atom`] |
//! | standard errors and intervals of shared parameters | [`Solution::uncertainty`] |
//! | a law that was stored | [`Prior::new`] |

mod damped;
mod derivatives;
mod differences;
mod domain;
mod error;
mod factor;
mod gradient;
mod joint;
mod kernel;
pub mod kernels;
mod least_squares;
mod matrix;
mod mesh;
mod mixture;
mod parts;
mod peaks;
mod piece;
mod posterior;
mod prior;
mod progress;
mod run;
mod sample;
mod scan;
mod semiparametric;
mod shapes;
mod smoothed;
mod solution;
mod solver;
pub mod steps;
mod taylor;
mod tuning;
mod uncertainty;
mod update;
mod weights;

pub use domain::Domain;
pub use error::Error;
pub use kernel::{Kernel, Structural, Weighted};
pub use matrix::{Likelihoods, Weights};
pub use piece::Piece;
pub use posterior::Posterior;
pub use prior::Prior;
pub use shapes::reshape::{Shape, Shaped};
pub use solution::{Solution, Status};
pub use solver::{Algorithm, Solver};
pub use tuning::MAX_SUPPORT;
pub use uncertainty::Uncertainty;
