//! The three estimates of a covariance matrix.

/// The ways to estimate a covariance.
///
/// ```
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
/// # let fit = models::Spec::garch().build()?.fit(&returns)?;
/// // `fit` is the GARCH(1,1) fit of 2,000 draws with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
/// // A larger alpha goes with a smaller beta.
/// assert!(fit.covariance("alpha1", "beta1", models::Covariance::Robust).unwrap() < 0.0);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Covariance {
    /// The inverse of minus the Hessian.
    Hessian,
    /// The inverse of the outer product of the daily scores.
    OuterProduct,
    /// The sandwich of the two, which holds when the law is wrong.
    Robust,
}

/// A covariance matrix of each kind, with NaN where there is no estimate.
#[derive(Clone, Debug)]
pub(crate) struct Covariances {
    size: usize,
    /// Each by rows, in the order of [`Covariance`].
    matrices: [Vec<f64>; 3],
}

impl Covariances {
    pub(crate) fn new(
        size: usize,
        hessian: Vec<f64>,
        outer_product: Vec<f64>,
        robust: Vec<f64>,
    ) -> Covariances {
        Covariances { size, matrices: [hessian, outer_product, robust] }
    }

    pub(crate) fn get(&self, i: usize, j: usize, kind: Covariance) -> f64 {
        self.matrices[kind as usize][i * self.size + j]
    }

    pub(crate) fn set(&mut self, i: usize, j: usize, kind: Covariance, value: f64) {
        self.matrices[kind as usize][i * self.size + j] = value;
    }

    pub(crate) fn std_error(&self, i: usize, kind: Covariance) -> Option<f64> {
        let error = self.get(i, i, kind).sqrt();
        (error > 0.0 && error.is_finite()).then_some(error)
    }

    /// Raises a standard error to at least `least`, and keeps its covariances.
    pub(crate) fn widen(&mut self, i: usize, kind: Covariance, least: f64) {
        self.set(i, i, kind, self.get(i, i, kind).max(least * least));
    }

    /// Takes away one kind of a parameter's standard errors, with its covariances.
    pub(crate) fn withhold_kind(&mut self, i: usize, kind: Covariance) {
        for j in 0..self.size {
            self.set(i, j, kind, f64::NAN);
            self.set(j, i, kind, f64::NAN);
        }
    }

    /// Takes away all of a parameter's standard errors and covariances.
    pub(crate) fn withhold(&mut self, i: usize) {
        for kind in [Covariance::Hessian, Covariance::OuterProduct, Covariance::Robust] {
            self.withhold_kind(i, kind);
        }
    }
}
