//! Dense linear algebra on slices, by `faer`. Matrices are stored by rows.
//!
//! ```
//! use newton::linear::{Cholesky, product};
//!
//! let matrix = vec![4.0, 2.0, 2.0, 3.0];
//! let mut x = product(&matrix, &[1.0, -1.0]);
//! Cholesky::new(matrix, 2).solve(&mut x);
//! assert!((x[0] - 1.0).abs() < 1e-15 && (x[1] + 1.0).abs() < 1e-15);
//! ```

mod cholesky;
mod eigen;
mod products;
mod regression;

pub use cholesky::Cholesky;
pub use eigen::spectral_radius;
pub(crate) use eigen::symmetric_eigen;
pub(crate) use products::{add_scaled, combine, dot};
pub use products::{product, sandwich};
pub use regression::Regression;
