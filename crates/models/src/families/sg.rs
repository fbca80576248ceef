//! SG-GARCH: GARCH(1,1) with shifted gamma (SG) shocks, which are skewed and bounded on one side.
//!
//! Budd (2016), "GARCH(1,1) with Shifted Gamma-distributed Errors", MSc thesis, Georgia Southern University.
//!
//! His return is `σ·(G − a/b)` with `G` gamma of shape `a` and rate `b`. The rate only rescales, so
//! [`Spec::sg_garch`] estimates the rest, and [`Parameters`] converts for any chosen rate.

use dists::ShiftedGamma;
use garch_core::numeric::expectation;
use garch_core::recursion::Inspector;
use garch_core::{Garch, Mean, StartRule};
use newton::Objective;

use crate::error::{Error, within};
use crate::likelihood::compiled::Likelihood;
use crate::likelihood::task::Task;
use crate::likelihood::window::Window;
use crate::model::pooled::Model;
use crate::spec::builder::SpecBuilder;
use crate::spec::checked::Spec;
use crate::spec::kinship::built_in_law;

/// A grid this large takes minutes, and gives less than [`Spec::fit`] does in a millisecond.
const MOST_GRID_POINTS: usize = 10_000_000;

impl Spec {
    /// SG-GARCH, of Budd (2016): GARCH(1,1) with shifted gamma shocks. See [`sg`](crate::sg).
    ///
    /// ```
    /// let spec = models::Spec::sg_garch().build()?;
    /// let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8), ("shape", 6.0)];
    /// let returns = spec.model(&values, 1.0)?.filter().simulate(2000, &mut models::stream(1, 0))?;
    /// assert!((spec.fit(&returns)?.estimate("shape").unwrap().value - 6.0).abs() < 1.5);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn sg_garch() -> SpecBuilder {
        Spec::garch().law(ShiftedGamma::default())
    }
}

/// The thesis's five parameters.
///
/// ```
/// use models::sg::Parameters;
///
/// let budd = Parameters { a: 2.0, b: 3.0, omega: 1e-6, alpha: 0.3, beta: 0.6 };
/// assert!(budd.is_weakly_stationary() && budd.lyapunov_exponent()? < 0.0);
/// let back = Parameters::from_model(&budd.to_model()?, 3.0)?;
/// assert!((back.alpha - 0.3).abs() < 1e-12);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameters {
    /// The gamma law's shape.
    pub a: f64,
    /// Its rate.
    pub b: f64,
    /// The recursion's constant.
    pub omega: f64,
    /// The weight of the last squared return.
    pub alpha: f64,
    /// The weight of the last σ².
    pub beta: f64,
}

/// The thesis's setting: a zero mean, and a start at the long-run variance.
fn thesis() -> Result<Spec, Error> {
    Spec::sg_garch().mean(Mean::zero()).start(StartRule::Unconditional).build()
}

impl Parameters {
    /// From an SG-GARCH(1,1) model, for the rate `b`.
    ///
    /// # Errors
    ///
    /// On any other model, and unless `b` is positive and finite.
    pub fn from_model(model: &Model, b: f64) -> Result<Parameters, Error> {
        const ONLY_SG: &str = "Budd's parameters exist only for GARCH(1,1) with the gamma law";
        let lead = model.lead();
        let is_gamma = lead.laws.len() == 1 && built_in_law(&*lead.laws[0]) == Some("gamma");
        if !is_gamma || !Inspector::new(lead.variance()).is_same_as(&Garch::default()) {
            return Err(Error::invalid(ONLY_SG));
        }
        if !(b > 0.0 && b.is_finite()) {
            return Err(Error::range("the rate b", b, "positive and finite"));
        }
        let a = lead.laws[0].values()[0];
        let &[omega, alpha, beta] = lead.recursion(0) else {
            return Err(Error::invalid(ONLY_SG));
        };
        Ok(Parameters { a, b, omega: omega * b * b / a, alpha: alpha * b * b / a, beta })
    }

    /// The parameters that the data identify, by their names in [`Spec::sg_garch`].
    pub fn identified(&self) -> [(&'static str, f64); 4] {
        [
            ("omega", self.standard_omega()),
            ("alpha1", self.standard_alpha()),
            ("beta1", self.beta),
            ("shape", self.a),
        ]
    }

    /// `omega` for shocks of variance 1. Budd's have the variance `a/b²`.
    fn standard_omega(&self) -> f64 {
        self.omega * (self.a / (self.b * self.b))
    }

    /// `alpha` for shocks of variance 1.
    fn standard_alpha(&self) -> f64 {
        self.alpha * (self.a / (self.b * self.b))
    }

    /// The model with a zero mean, at its long-run variance.
    ///
    /// # Errors
    ///
    /// Unless it has one.
    pub fn to_model(&self) -> Result<Model, Error> {
        let long_run_variance = self.standard_omega() / (1.0 - self.standard_alpha() - self.beta);
        thesis()?.model(&self.identified(), long_run_variance)
    }

    /// Whether the returns have a finite variance: `α·a/b² + β < 1`.
    pub fn is_weakly_stationary(&self) -> bool {
        self.standard_alpha() + self.beta < 1.0
    }

    /// `E ln(α·Z² + β)`. The process is strictly stationary if and only if this is negative.
    ///
    /// # Errors
    ///
    /// Unless `a` is above 1, and the weights are finite and not negative.
    pub fn lyapunov_exponent(&self) -> Result<f64, Error> {
        let law = ShiftedGamma::new(self.a)?;
        let alpha = self.standard_alpha();
        if alpha >= 0.0 && self.beta >= 0.0 && (alpha + self.beta).is_finite() {
            Ok(expectation(&law, &|z| (alpha * z * z + self.beta).ln(), f64::NEG_INFINITY, f64::INFINITY))
        } else {
            Err(Error::invalid("alpha and beta must be finite and not negative"))
        }
    }
}

/// The log-likelihood of each candidate in the thesis's setting. It is `−∞` for one that is not
/// weakly stationary, or that leaves a return outside the support.
///
/// # Errors
///
/// On returns that [`Spec::fit`] would refuse.
///
/// # Examples
///
/// ```
/// use models::sg::{Parameters, log_likelihoods};
///
/// let truth = Parameters { a: 6.0, b: 2.0, omega: 0.1, alpha: 0.1, beta: 0.7 };
/// let returns = truth.to_model()?.filter().simulate(1000, &mut models::stream(1, 0))?;
/// let values = log_likelihoods(&returns, [truth, Parameters { beta: 1.0, ..truth }])?;
/// assert!(values[0].is_finite() && values[1] == f64::NEG_INFINITY);
/// # Ok::<(), models::Error>(())
/// ```
pub fn log_likelihoods(
    returns: &[f64],
    candidates: impl IntoIterator<Item = Parameters>,
) -> Result<Vec<f64>, Error> {
    let spec = thesis()?;
    let window = Window::new(&spec, returns, 0)?;
    let mut likelihood = Likelihood::new(Task::new(&spec, &window));
    let score = |candidate: Parameters| {
        if !(candidate.a > 1.0 && candidate.is_weakly_stationary()) {
            return f64::NEG_INFINITY;
        }
        let omega = candidate.standard_omega() / window.variance();
        let values = [omega, candidate.standard_alpha(), candidate.beta, candidate.a];
        let value = likelihood.value(&spec.layout.coordinates(&values));
        if value.is_nan() { f64::NEG_INFINITY } else { value }
    };
    Ok(candidates.into_iter().map(score).collect())
}

/// The thesis's estimator: the best of every combination of the values of `a`, `b`, `omega`, `alpha`
/// and `beta`, with its log-likelihood.
///
/// # Errors
///
/// If no combination has a likelihood, or there are over ten million.
///
/// # Examples
///
/// ```
/// use models::sg::{Parameters, grid_search};
///
/// let truth = Parameters { a: 6.0, b: 2.0, omega: 0.1, alpha: 0.1, beta: 0.7 };
/// let returns = truth.to_model()?.filter().simulate(1000, &mut models::stream(1, 0))?;
/// let (best, _) = grid_search(&returns, [&[6.0], &[2.0], &[0.1], &[0.1], &[0.5, 0.7, 0.8]])?;
/// assert_eq!(best, truth);
/// # Ok::<(), models::Error>(())
/// ```
pub fn grid_search(returns: &[f64], grid: [&[f64]; 5]) -> Result<(Parameters, f64), Error> {
    let count = grid.iter().fold(1usize, |count, values| count.saturating_mul(values.len()));
    within("the number of grid points", count, 1, MOST_GRID_POINTS)?;
    let point = |mut index: usize| {
        let [a, b, omega, alpha, beta] = grid.map(|values| {
            let value = values[index % values.len()];
            index /= values.len();
            value
        });
        Parameters { a, b, omega, alpha, beta }
    };
    let scores = log_likelihoods(returns, (0..count).map(point))?;
    let usable = (0..count).filter(|&index| scores[index].is_finite());
    match usable.max_by(|&i, &j| scores[i].total_cmp(&scores[j])) {
        Some(best) => Ok((point(best), scores[best])),
        None => Err(Error::failed("no grid point keeps every return inside the support")),
    }
}

/// The arc lengths `√(lag² + (x[t] − x[t − lag])²)`, which the thesis uses to make a series
/// right-skewed.
///
/// # Errors
///
/// On a value that is not finite, and unless `lag` is positive and below the length.
///
/// # Examples
///
/// ```
/// assert_eq!(models::sg::arc_length(&[0.0, 1.0, 2.0, 4.0], 3)?, [5.0]);
/// # Ok::<(), models::Error>(())
/// ```
pub fn arc_length(series: &[f64], lag: usize) -> Result<Vec<f64>, Error> {
    garch_core::Error::check_finite("the value", series)?;
    within("the lag", lag, 1, series.len().saturating_sub(1))?;
    Ok(series.iter().zip(&series[lag..]).map(|(before, now)| (now - before).hypot(lag as f64)).collect())
}
