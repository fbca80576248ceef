//! A mean and a variance recursion run over returns at given parameters.

use std::sync::Arc;

use super::frame::Frame;
use super::inspector::Inspector;
use super::structure::Structure;
use super::wiring::Data;
use crate::engine::compile::builder::Builder;
use crate::engine::graph::expr::Graph;
use crate::{Error, Mean, Parameter, StartRule, Variance};

/// A mean, a variance recursion and a start rule. It needs no law and no estimator.
///
/// ```
/// use garch_core::{Garch, Mean, Process, StartRule};
///
/// let process = Process::new(Mean::constant(), Garch::default(), StartRule::Sample)?;
/// let parameters = process.parameters();
/// assert!(parameters.iter().map(|parameter| parameter.name()).eq(["mu", "omega", "alpha1", "beta1"]));
/// assert_eq!(process.paths(&[0.5, 0.1, 0.2, 0.7], &[1.5, -0.5])?.residuals(), [1.0, -1.0]);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Process(Structure);

/// The residuals and variances of a sample, with their temporal derivatives.
///
/// ```
/// use garch_core::{Garch, Mean, Process, StartRule};
///
/// let process = Process::new(Mean::constant(), Garch::default(), StartRule::Sample)?;
/// let paths = process.paths(&[0.0, 0.1, 0.2, 0.7], &[1.0, -1.0])?; // mu, omega, alpha1, beta1
/// assert_eq!(paths.residual_derivatives()[0], [-1.0, -1.0]); // by mu
/// assert_eq!(paths.variance_derivatives()[1], [0.0, 1.0]); // by omega, which the first day does not use
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Paths {
    residuals: Vec<f64>,
    variances: Vec<f64>,
    residual_derivatives: Vec<Vec<f64>>,
    variance_derivatives: Vec<Vec<f64>>,
}

impl Process {
    /// A process of these parts.
    ///
    /// # Errors
    ///
    /// On `StartRule::Local(0)`, and on a recursion whose order or bounds make no sense.
    pub fn new(mean: Mean, variance: impl Variance + 'static, start: StartRule) -> Result<Process, Error> {
        Process::with_shared_variance(mean, Arc::new(variance), start)
    }

    /// A process whose recursion was chosen at run time, as by [`variance_by_name`](crate::variance_by_name).
    ///
    /// # Errors
    ///
    /// As [`Process::new`].
    pub fn with_shared_variance(
        mean: Mean,
        variance: Arc<dyn Variance>,
        start: StartRule,
    ) -> Result<Process, Error> {
        Inspector::new(&*variance).check()?;
        if variance.long_lags() > 0 && mean.has_in_mean() {
            let lags = variance.long_lags() as f64;
            return Err(Error::out_of_range(
                "the number of long lags",
                lags,
                "0, with volatility in the mean",
            ));
        }
        Ok(Process(Structure::new(mean, variance, start.checked()?)))
    }

    /// The mean's parameters, the recursion's, and `initial_variance` if the start rule has it.
    pub fn parameters(&self) -> Vec<Parameter> {
        self.0.parameters().0
    }

    /// Runs the recursions.
    ///
    /// ```
    /// use garch_core::{Garch, Mean, Process, StartRule};
    ///
    /// let process = Process::new(Mean::zero(), Garch::default(), StartRule::Unconditional)?;
    /// let paths = process.paths(&[0.2, 0.1, 0.8], &[1.0, -1.0])?;
    /// assert!((paths.variances()[0] - 0.2 / (1.0 - 0.1 - 0.8)).abs() < 1e-12);
    /// assert!(process.paths(&[0.2, 0.3, 0.8], &[1.0, -1.0]).is_err()); // it has no long-run variance
    /// # Ok::<(), garch_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// On the wrong number of parameters, on a value that is not finite, and where a variance comes out other than
    /// positive.
    pub fn paths(&self, parameters: &[f64], returns: &[f64]) -> Result<Paths, Error> {
        let places = self.0.parameters().1;
        Error::check_count("parameters", places.len, parameters.len())?;
        Error::check_finite("the parameter", parameters)?;
        Error::check_finite("the return", returns)?;
        let k = places.len;
        let n = returns.len();
        let graph = Graph::default();
        let builder = Builder::new(&graph, k);
        let arguments: Vec<_> = (0..k).map(|i| graph.argument(i)).collect();
        let frame = Frame::new(&graph, &self.0, &places, &arguments);
        let wired = frame.wire(&builder, Data::new(returns));
        let variances = builder.series(n, frame.variance(0, builder.at(wired.states[0], 0)));
        let mut program = builder.finish_series();
        program.move_to(parameters);
        let values = program.values(variances);
        if let Some(index) = values.iter().position(|&h| !(h > 0.0 && h.is_finite())) {
            return Err(Error::BadVariance { index, value: values[index] });
        }
        Ok(Paths {
            residuals: program.values(wired.residuals).to_vec(),
            variances: values.to_vec(),
            residual_derivatives: program.tangents(parameters, wired.residuals),
            variance_derivatives: program.tangents(parameters, variances),
        })
    }
}

impl Paths {
    /// Each return less its location.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// Each day's conditional variance.
    pub fn variances(&self) -> &[f64] {
        &self.variances
    }

    /// For each parameter, the derivative of each residual.
    pub fn residual_derivatives(&self) -> &[Vec<f64>] {
        &self.residual_derivatives
    }

    /// For each parameter, the derivative of each variance.
    pub fn variance_derivatives(&self) -> &[Vec<f64>] {
        &self.variance_derivatives
    }
}
