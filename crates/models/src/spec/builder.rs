//! Naming a model's parts.

use std::sync::Arc;

use dists::Normal;
use garch_core::{Garch, Innovation, Mean, StartRule, Variance, stream};
use rand::Rng;

use super::sides::Sides;
use crate::families::snm::settings::{Snm, USUAL_WORTH};
use crate::prior::choice::Prior;

#[derive(Clone, Debug)]
pub(crate) enum Law {
    Family(Arc<dyn Innovation>),
    Snm(Snm),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Regressor {
    pub(crate) name: String,
    pub(crate) values: Arc<[f64]>,
}

impl Regressor {
    fn new(name: String, values: &[f64]) -> Regressor {
        Regressor { name, values: values.into() }
    }

    /// Unlike `==`, this takes a missing value to equal another.
    pub(crate) fn is_same_as(&self, other: &Regressor) -> bool {
        let bits = |value: &f64| value.to_bits();
        self.name == other.name && self.values.iter().map(bits).eq(other.values.iter().map(bits))
    }
}

/// How many random starts a search adds to its usual ones.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RandomStarts {
    pub(crate) count: usize,
    seed: u64,
}

impl RandomStarts {
    /// A stream of random numbers for each start.
    pub(crate) fn streams(self) -> impl Iterator<Item = impl Rng> {
        (0..self.count as u64).map(move |index| stream(self.seed, index))
    }
}

/// A model's parts, not yet checked. Start from one of the presets on [`Spec`].
///
/// | Setting | Default in [`Spec::garch`] | Range |
/// |---|---|---|
/// | [`mean`](Self::mean) | constant | any [`Mean`] |
/// | [`auto_mean`](Self::auto_mean) | off | not with fixed terms in the mean |
/// | [`mean_first`](Self::mean_first) | off | not with MA terms, volatility in the mean, or `auto_mean` |
/// | [`variance`](Self::variance) | GARCH(1,1) | any [`Variance`] |
/// | [`law`](Self::law) or [`snm`](Self::snm) | normal | any [`Innovation`], or an [`Snm`] |
/// | [`start`](Self::start) | `presample`; `local:5` for SNM | any [`StartRule`] |
/// | [`components`](Self::components) | 1 | 1 to 10; only 1 for SNM |
/// | [`switching`](Self::switching) | off | only with several components, and no volatility in the mean |
/// | [`separate_laws`](Self::separate_laws) | off | |
/// | [`zero_mass`](Self::zero_mass) | off | |
/// | [`fix`](Self::fix) | none | any parameter, within its own range |
/// | [`max_persistence`](Self::max_persistence) | no cap | 0.01 to 10; not with switching, a measure or FIGARCH |
/// | [`mean_regressor`](Self::mean_regressor), [`variance_regressor`](Self::variance_regressor) | none | up to 50 of each |
/// | [`measure`](Self::measure) | none | a variance for each return |
/// | [`prior`](Self::prior) | none | any [`Prior`] |
/// | [`em_steps`](Self::em_steps) | 1 | 0 to 10,000 |
/// | [`random_starts`](Self::random_starts) | 0 | 0 to 10,000 |
///
/// [`Spec`]: crate::Spec
/// [`Spec::garch`]: crate::Spec::garch
///
/// # Errors
///
/// No setter fails. [`build`](Self::build) checks all the settings together.
///
/// # Examples
///
/// ```
/// use models::{Mean, Spec, dists::StudentT, garch_core::Gjr};
///
/// let spec = Spec::garch().mean(Mean::arma(1, 0)?).variance(Gjr::new(1, 1)?).law(StudentT::default()).build()?;
/// assert_eq!(spec.parameter_names(), ["mu", "ar1", "omega", "alpha1", "gamma1", "beta1", "shape"]);
/// assert!(Spec::garch().components(11).build().is_err());
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SpecBuilder {
    pub(crate) mean: Mean,
    pub(crate) variance: Arc<dyn Variance>,
    pub(crate) law: Law,
    pub(crate) start: Option<StartRule>,
    pub(crate) components: usize,
    pub(crate) switching: bool,
    pub(crate) separate_laws: bool,
    pub(crate) auto_mean: bool,
    pub(crate) mean_first: bool,
    pub(crate) zero_mass: bool,
    pub(crate) fixed: Vec<(String, f64)>,
    pub(crate) max_persistence: Option<f64>,
    pub(crate) regressors: Sides<Regressor>,
    pub(crate) measure: Option<Regressor>,
    pub(crate) prior: Option<Prior>,
    /// Whether it is a member of the pool that [`Auto`](crate::Auto) fits.
    pub(crate) is_of_auto: bool,
    /// Whether the fit is wanted only as a start and a floor for a larger model's, and need not be exact.
    pub(crate) is_rough: bool,
    pub(crate) em_steps: usize,
    pub(crate) random_starts: RandomStarts,
}

impl SpecBuilder {
    /// GARCH(1,1) with a constant mean and normal shocks, which every preset starts from.
    pub(crate) fn plain() -> SpecBuilder {
        SpecBuilder {
            mean: Mean::constant(),
            variance: Arc::new(Garch::default()),
            law: Law::Family(Arc::new(Normal)),
            start: None,
            components: 1,
            switching: false,
            separate_laws: false,
            auto_mean: false,
            mean_first: false,
            zero_mass: false,
            fixed: Vec::new(),
            max_persistence: None,
            regressors: Sides::empty(),
            measure: None,
            prior: None,
            is_of_auto: false,
            is_rough: false,
            em_steps: 1,
            random_starts: RandomStarts::default(),
        }
    }

    /// Sets the mean.
    pub fn mean(self, mean: Mean) -> Self {
        SpecBuilder { mean, ..self }
    }

    /// Chooses the mean by AIC on each sample, among zero, constant, and ARMA up to (2,2). The
    /// in-mean term stays as it is.
    pub fn auto_mean(self, auto_mean: bool) -> Self {
        SpecBuilder { auto_mean, ..self }
    }

    /// Estimates the mean first, by least squares, and the rest on its residuals. The first returns,
    /// as many as the AR order, then serve only as lags.
    pub fn mean_first(self, mean_first: bool) -> Self {
        SpecBuilder { mean_first, ..self }
    }

    /// Sets the variance recursion.
    pub fn variance(self, variance: impl Variance + 'static) -> Self {
        self.shared_variance(Arc::new(variance))
    }

    /// Sets a recursion that was chosen at run time.
    pub fn shared_variance(self, variance: Arc<dyn Variance>) -> Self {
        SpecBuilder { variance, ..self }
    }

    /// Sets the family of the shocks. The estimator starts from this member of it.
    pub fn law(self, law: impl Innovation + 'static) -> Self {
        self.shared_law(Arc::new(law))
    }

    /// Sets a family that was chosen at run time.
    pub fn shared_law(self, law: Arc<dyn Innovation>) -> Self {
        SpecBuilder { law: Law::Family(law), ..self }
    }

    /// Lets the data choose the law of the shocks.
    pub fn snm(self, snm: Snm) -> Self {
        SpecBuilder { law: Law::Snm(snm), ..self }
    }

    /// Sets the start rule. The default is `local:5` for SNM, and `presample` for the rest.
    pub fn start(self, start: StartRule) -> Self {
        SpecBuilder { start: Some(start), ..self }
    }

    /// Mixes this many copies of the recursion, all driven by the one residual.
    pub fn components(self, components: usize) -> Self {
        SpecBuilder { components, ..self }
    }

    /// Lets a Markov chain choose each day's component, in place of fixed weights. The chances of staying are
    /// `c1.stay`, `c2.stay` and so on.
    pub fn switching(self, switching: bool) -> Self {
        SpecBuilder { switching, ..self }
    }

    /// Gives each component its own parameters of the law, such as `c1.shape`.
    pub fn separate_laws(self, separate_laws: bool) -> Self {
        SpecBuilder { separate_laws, ..self }
    }

    /// Adds an atom at a return of exactly zero. The likelihood then mixes a mass with a density,
    /// and must not be compared with one that has no atom.
    pub fn zero_mass(self, zero_mass: bool) -> Self {
        SpecBuilder { zero_mass, ..self }
    }

    /// Holds a parameter at a value, in the returns' units.
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
    /// // `returns` are 2,000 draws from GARCH(1,1) with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
    /// let fit = models::Spec::garch().fix("beta1", 0.8).build()?.fit(&returns)?;
    /// let beta = fit.estimate("beta1").unwrap();
    /// assert!(beta.fixed && beta.value == 0.8 && beta.std_error.is_none());
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn fix(mut self, name: impl Into<String>, value: f64) -> Self {
        self.fixed.push((name.into(), value));
        self
    }

    /// Keeps the persistence at or below `cap`.
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
    /// // `returns` are 2,000 draws from GARCH(1,1) with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
    /// let fit = models::Spec::garch().max_persistence(0.5).build()?.fit(&returns)?;
    /// assert!(fit.model().persistence().unwrap() <= 0.5);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn max_persistence(self, cap: f64) -> Self {
        SpecBuilder { max_persistence: Some(cap), ..self }
    }

    /// Adds the term `mean.NAME · values[t]` to day `t`'s mean. `values[t]` must be known before
    /// that day's return. Values past the last return serve the forecasts, one for each day. Where
    /// they run out, a forecast goes on with a guess, and [says so](crate::Warning::RegressorAssumed).
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
    /// // `returns` are 2,000 draws from GARCH(1,1) with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
    /// let monday: Vec<f64> = (0..2001).map(|day| f64::from(day % 5 == 0)).collect();
    /// let shifted: Vec<f64> = returns.iter().zip(&monday).map(|(value, dummy)| value - 0.5 * dummy).collect();
    /// let fit = models::Spec::garch().mean_regressor("monday", &monday).build()?.fit(&shifted)?;
    /// assert!((fit.estimate("mean.monday").unwrap().value + 0.5).abs() < 0.15);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn mean_regressor(mut self, name: impl Into<String>, values: &[f64]) -> Self {
        self.regressors.mean.push(Regressor::new(name.into(), values));
        self
    }

    /// Adds the term `variance.NAME · values[t]` to day `t`'s recursion, beside `omega`. The values are read
    /// as [`mean_regressor`](Self::mean_regressor) reads them.
    pub fn variance_regressor(mut self, name: impl Into<String>, values: &[f64]) -> Self {
        self.regressors.variance.push(Regressor::new(name.into(), values));
        self
    }

    /// Adds a measure of each day's variance, such as its realised variance, to the recursion, as
    /// [`with_measure`](garch_core::with_measure) says. `values[t]` is of the day of return `t`, and moves only later
    /// days. Any units will do. Where it is NaN or zero, that day's squared return stands in. See
    /// [`Measure`](crate::Measure).
    pub fn measure(self, name: impl Into<String>, values: &[f64]) -> Self {
        SpecBuilder { measure: Some(Regressor::new(name.into(), values)), ..self }
    }

    /// Fits the model at its posterior mode under this prior. An SNM law is then [shrunk](Snm::shrink), as if by 300
    /// returns unless it says otherwise. [`Prior`] has an example.
    pub fn prior(self, prior: Prior) -> Self {
        SpecBuilder { prior: Some(prior), ..self }
    }

    /// How many EM steps a mixture takes from each start before Newton's method. The default is 1.
    pub fn em_steps(self, em_steps: usize) -> Self {
        SpecBuilder { em_steps, ..self }
    }

    /// Also climbs from this many random starts, to check that the usual ones found the best peak.
    pub fn random_starts(self, count: usize, seed: u64) -> Self {
        SpecBuilder { random_starts: RandomStarts { count, seed }, ..self }
    }

    /// The SNM law, if it is estimated with everything else by maximum likelihood.
    pub(crate) fn plain_snm(&self) -> Option<Snm> {
        match self.law {
            Law::Snm(snm) if snm.worth.is_none() && self.prior.is_none() => Some(snm),
            _ => None,
        }
    }

    /// The SNM law and the worth of its prior, if it is shrunk toward a t law.
    pub(crate) fn shrunk_snm(&self) -> Option<(Snm, f64)> {
        match self.law {
            Law::Snm(snm) if self.plain_snm().is_none() => Some((snm, snm.worth.unwrap_or(USUAL_WORTH))),
            _ => None,
        }
    }

    /// How many of the first returns serve only as lags.
    pub(crate) fn lags(&self) -> usize {
        if self.mean_first { self.mean.order().0 } else { 0 }
    }
}
