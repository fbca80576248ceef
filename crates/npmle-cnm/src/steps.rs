//! Single steps of the constrained Newton method, for an estimator that has a mixing law inside a larger model
//! and runs its own loop. [`Solver`](crate::Solver) is the whole loop, and checks its input.
//!
//! ```
//! use npmle_cnm::steps::{Mixture, Steps};
//! use npmle_cnm::{Kernel, kernels};
//!
//! let kernel = kernels::normal(&[-3.0, -2.5, 2.5, 3.0], None)?;
//! let grid = kernel.grid(&[]);
//! let steps = Steps::new(&kernel, &[1.0; 4], &grid);
//! let mut law = Mixture::new(&[0.0], &[1.0]);
//! for _ in 0..20 {
//!     let scan = steps.scan(&law, 1e-6, None);
//!     steps.step(&mut law, &scan);
//! }
//! assert!(steps.scan(&law, 1e-6, None).height < 1e-3); // so it is that near to the maximum
//! # Ok::<(), npmle_cnm::Error>(())
//! ```

use std::fmt;

use crate::Kernel;
use crate::sample::Sample;

pub use crate::gradient::Tilt;
pub use crate::mixture::Mixture;
pub use crate::scan::Scan;

/// A sample, and the grid on which its gradient function is scanned.
///
/// Each law that it is given must be [tidy](Mixture::tidy), with a value for each structural parameter.
///
/// ```
/// use npmle_cnm::kernels;
/// use npmle_cnm::steps::{Mixture, Steps};
///
/// let kernel = kernels::normal(&[-1.5, 1.5], None)?;
/// let steps = Steps::new(&kernel, &[1.0, 1.0], &[-1.5, -0.5, 0.5, 1.5]);
/// let mut law = Mixture::new(&[0.0], &[1.0]);
/// let before = steps.scan(&law, 1e-6, None);
/// steps.step(&mut law, &before);
/// assert!(steps.scan(&law, 1e-6, None).log_likelihood > before.log_likelihood);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
#[derive(Clone)]
pub struct Steps<'a> {
    sample: Sample<'a>,
    grid: &'a [f64],
}

impl<'a> Steps<'a> {
    /// The kernel's observations, counted with these frequencies. The grid's points must increase.
    ///
    /// # Panics
    ///
    /// If the grid is empty, or there is not one frequency for each observation.
    pub fn new(kernel: &'a dyn Kernel, frequencies: &'a [f64], grid: &'a [f64]) -> Steps<'a> {
        assert!(!grid.is_empty(), "the grid needs a point");
        assert_eq!(frequencies.len(), kernel.observations(), "each observation needs one frequency");
        Steps { sample: Sample::whole(kernel, frequencies), grid }
    }

    /// Finds the peaks of the gradient function, plus any `tilt`, to well within `tolerance`.
    pub fn scan(&self, law: &Mixture, tolerance: f64, tilt: Option<Tilt<'_>>) -> Scan {
        self.sample.scan(law, self.grid, tolerance, tilt)
    }

    /// Adds the peaks of the law's own scan, takes a Newton step on the weights, and merges close points.
    pub fn step(&self, law: &mut Mixture, scan: &Scan) {
        self.sample.step(law, scan, self.grid);
    }

    /// Merges neighbours within a grid step of each other, at no more than this loss of log-likelihood.
    /// Returns whether any were merged.
    ///
    /// ```
    /// use npmle_cnm::kernels;
    /// use npmle_cnm::steps::{Mixture, Steps};
    ///
    /// let kernel = kernels::normal(&[-0.5, 0.5], None)?;
    /// let mut law = Mixture::new(&[-0.01, 0.01], &[0.5, 0.5]);
    /// assert!(Steps::new(&kernel, &[1.0, 1.0], &[-0.5, 0.5]).merge(&mut law, 1e-6));
    /// assert_eq!(law.support, [0.0]);
    /// # Ok::<(), npmle_cnm::Error>(())
    /// ```
    pub fn merge(&self, law: &mut Mixture, loss: f64) -> bool {
        self.sample.simplify(law, self.grid, loss)
    }
}

impl fmt::Debug for Steps<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Steps").field("grid", &self.grid).finish_non_exhaustive()
    }
}
