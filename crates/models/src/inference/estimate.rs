//! One parameter's estimate.

use dists::Normal;
use garch_core::Predictive;

use super::covariance::{Covariance, Covariances};

/// A parameter's estimate, in the returns' units. It has no standard errors if it is fixed, on a
/// bound, or not determined by the data; a [warning](crate::Fit::warnings) then says why.
///
/// ```
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
/// # let fit = models::Spec::garch().build()?.fit(&returns)?;
/// // `fit` is the GARCH(1,1) fit of 2,000 draws with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
/// let alpha = fit.estimate("alpha1").unwrap();
/// assert!((alpha.value - 0.1).abs() < 3.0 * alpha.std_error_robust.unwrap());
/// assert!(alpha.p_value.unwrap() < 0.01);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The name.
    pub name: String,
    /// The value.
    pub value: f64,
    /// The standard error from the Hessian.
    pub std_error: Option<f64>,
    /// The standard error from the outer product of the scores.
    pub std_error_opg: Option<f64>,
    /// The standard error from the sandwich, which holds when the law is wrong.
    pub std_error_robust: Option<f64>,
    /// Whether the user set it.
    pub fixed: bool,
    /// The statistic of the test that it is zero: the value over its robust standard error, unless the
    /// note says otherwise. `None` where zero has no meaning, as for a parameter of the law.
    pub z: Option<f64>,
    /// That test's two-sided p-value.
    pub p_value: Option<f64>,
    /// How its standard errors and its test were found, where the usual way does not hold.
    pub note: Option<String>,
}

impl Estimate {
    /// The estimate at a place among `covariances`, with no test yet.
    pub(crate) fn new(name: &str, value: f64, covariances: &Covariances, place: usize) -> Estimate {
        Estimate {
            name: name.into(),
            value,
            std_error: covariances.std_error(place, Covariance::Hessian),
            std_error_opg: covariances.std_error(place, Covariance::OuterProduct),
            std_error_robust: covariances.std_error(place, Covariance::Robust),
            fixed: false,
            z: None,
            p_value: None,
            note: None,
        }
    }

    /// Tests the value against zero by its robust standard error, if it has one.
    pub(crate) fn test_at_zero(&mut self) {
        if let Some(error) = self.std_error_robust {
            self.set_z(self.value / error);
        }
    }

    pub(crate) fn set_z(&mut self, z: f64) {
        self.z = Some(z);
        self.p_value = Some(2.0 * Normal.sf(z.abs()));
    }
}
