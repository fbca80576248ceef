//! The exact derivatives of a log density.

use garch_core::engine::{Formula, Graph};

use crate::{Error, Innovation};

/// A log density and its derivatives, first by `z` and then by each parameter of the law.
///
/// ```
/// // The t has one parameter, so the derivatives are by `z` and the shape.
/// let at = dists::derivatives(&dists::StudentT::new(5.0)?, 1.0)?;
/// assert_eq!(at.gradient.len(), 2);
/// assert!((at.gradient[0] + 1.5).abs() < 1e-12); // −(ν + 1)·z/(ν − 2 + z²)
/// assert!((at.hessian[0][1] - at.hessian[1][0]).abs() < 1e-12);
/// # Ok::<(), dists::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Derivatives {
    /// The log density.
    pub value: f64,
    /// The first derivatives.
    pub gradient: Vec<f64>,
    /// The second derivatives, by rows.
    pub hessian: Vec<Vec<f64>>,
}

/// Differentiates a law's log density at `z`.
///
/// # Errors
///
/// If the density is zero at `z`.
///
/// # Examples
///
/// ```
/// let at = dists::derivatives(&dists::Normal, 2.0)?;
/// assert_eq!((at.gradient[0], at.hessian[0][0]), (-2.0, -1.0));
/// # Ok::<(), dists::Error>(())
/// ```
pub fn derivatives(law: &dyn Innovation, z: f64) -> Result<Derivatives, Error> {
    let graph = Graph::default();
    let point = [vec![z], law.values()].concat();
    let arguments: Vec<_> = (0..point.len()).map(|i| graph.argument(i)).collect();
    let density = law.log_density(arguments[0], &arguments[1..]);
    let mut outputs = vec![density];
    for &argument in &arguments {
        outputs.push(density.derivative(argument));
    }
    // Each output gives a row: its value, and then its gradient.
    let values: Vec<f64> = Formula::with_gradients(&outputs, point.len()).evaluate(&point).collect();
    if !values[0].is_finite() {
        return Err(Error::out_of_range("z", z, "inside the law's support"));
    }
    let mut rows: Vec<Vec<f64>> = values.chunks(point.len() + 1).map(|row| row[1..].to_vec()).collect();
    let gradient = rows.remove(0);
    Ok(Derivatives { value: values[0], gradient, hessian: rows })
}
