//! A model, by the names of its parts.

use models::{Period, StartRule};

use super::presets::{PRESETS, snm_laws};

/// A model, by the names of its parts. Each method is the command's option of the same name.
///
/// | Setting | Default | Takes |
/// |---|---|---|
/// | [`model`](Self::model) | `snm-garch` | one of [`model_names`](Self::model_names), or a recursion and a law as in `gjr` or `gjr-t` |
/// | [`dist`](Self::dist) | the preset's | one of [`dist_names`](Self::dist_names) |
/// | [`variance`](Self::variance) | the preset's | one of [`variance_names`](Self::variance_names) |
/// | [`order`](Self::order) | 1, 1 | as far as the recursion allows, and at most 20 |
/// | [`mean`](Self::mean) | `constant` | also `zero`, `ar:P`, `arma:P,Q` and `auto` |
/// | [`in_mean`](Self::in_mean) | off; always on for `nln-egarch` | |
/// | [`mean_first`](Self::mean_first) | off | |
/// | [`init`](Self::init) | `local:5` for a scale normal mixture (SNM) law, else `presample` | any rule |
/// | [`components`](Self::components) | 2 for `mt-garch`, `nm-garch` and under switching, else 1 | 1 to 10 |
/// | [`switching`](Self::switching) | off; always on for `ms-garch` | |
/// | [`separate_laws`](Self::separate_laws) | off | |
/// | [`min_scale`](Self::min_scale) | 0.1 | SNM laws only |
/// | [`tail_guard`](Self::tail_guard) | 0.85 | a share; SNM laws only |
/// | [`no_tail_guard`](Self::no_tail_guard) | off | |
/// | [`zero_mass`](Self::zero_mass) | off | |
/// | [`fix`](Self::fix) | nothing | any of the model's parameters |
/// | [`max_persistence`](Self::max_persistence) | no cap | |
/// | [`mean_regressor`](Self::mean_regressor) | none | up to 50 columns |
/// | [`variance_regressor`](Self::variance_regressor) | none | up to 50 columns |
/// | [`measure`](Self::measure) | `none`; for `auto`, the range if the table has one | also a column, or `range` |
/// | [`prior`](Self::prior) | off; always on for `auto` | |
/// | [`period`](Self::period) | that of the dates, or else a day | any; it counts only with a prior |
/// | [`shrink`](Self::shrink) | none; 300 with a prior | 1 to 1e6; SNM laws only |
/// | [`random_starts`](Self::random_starts) | 0 | up to 10,000 |
///
/// The model `auto` takes only `measure`, `period` and `zero_mass`.
///
/// A setting that takes an `Option` goes back to its default on `None`. Nothing is checked until
/// [`check`](Self::check) is called, or a request runs.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{FitRequest, ModelOptions};
///
/// let options = ModelOptions::new().variance("gjr").dist("t").mean("ar:1").fix("shape", 6.0);
/// let fit = FitRequest::new(options).run(&data)?;
/// assert_eq!(fit.model.parts.dist, "t");
/// assert_eq!(fit.free_parameters, 6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct ModelOptions {
    pub(crate) model: Option<String>,
    pub(crate) dist: Option<String>,
    pub(crate) variance: Option<String>,
    pub(crate) order: Option<(usize, usize)>,
    pub(crate) mean: Option<String>,
    pub(crate) in_mean: bool,
    pub(crate) mean_first: bool,
    pub(crate) init: Option<StartRule>,
    pub(crate) components: Option<usize>,
    pub(crate) switching: bool,
    pub(crate) separate_laws: bool,
    pub(crate) min_scale: Option<f64>,
    pub(crate) tail_guard: Option<f64>,
    pub(crate) no_tail_guard: bool,
    /// `None` leaves `auto` to decide.
    pub(crate) zero_mass: Option<bool>,
    pub(crate) fixed: Vec<(String, f64)>,
    pub(crate) max_persistence: Option<f64>,
    pub(crate) mean_regressors: Vec<String>,
    pub(crate) variance_regressors: Vec<String>,
    pub(crate) measure: Option<String>,
    pub(crate) prior: bool,
    pub(crate) period: Option<Period>,
    pub(crate) shrink: Option<f64>,
    pub(crate) random_starts: usize,
}

impl ModelOptions {
    /// The default model, `snm-garch`.
    pub fn new() -> Self {
        Self::default()
    }

    /// The presets that [`model`](Self::model) takes.
    pub fn model_names() -> Vec<&'static str> {
        PRESETS.iter().map(|preset| preset.name).collect()
    }

    /// The names that [`dist`](Self::dist) takes.
    pub fn dist_names() -> Vec<&'static str> {
        let mut names = snm_laws().map(|(name, _)| name).to_vec();
        names.extend(dists::NAMES);
        names
    }

    /// The names that [`variance`](Self::variance) takes.
    pub fn variance_names() -> Vec<&'static str> {
        garch_core::VARIANCE_NAMES.to_vec()
    }

    /// Chooses a preset, whose parts the other settings override.
    pub fn model<'a>(self, name: impl Into<Option<&'a str>>) -> Self {
        Self { model: name.into().map(String::from), ..self }
    }

    /// Chooses the law of the shocks.
    pub fn dist<'a>(self, name: impl Into<Option<&'a str>>) -> Self {
        Self { dist: name.into().map(String::from), ..self }
    }

    /// Chooses the variance recursion.
    pub fn variance<'a>(self, name: impl Into<Option<&'a str>>) -> Self {
        Self { variance: name.into().map(String::from), ..self }
    }

    /// Sets how many alphas and how many betas the recursion has.
    pub fn order(self, order: impl Into<Option<(usize, usize)>>) -> Self {
        Self { order: order.into(), ..self }
    }

    /// Chooses the mean. `auto` takes the autoregressive moving average (ARMA) orders with the best Akaike
    /// information criterion.
    pub fn mean<'a>(self, name: impl Into<Option<&'a str>>) -> Self {
        Self { mean: name.into().map(String::from), ..self }
    }

    /// Adds the day's volatility to the mean.
    pub fn in_mean(self, in_mean: bool) -> Self {
        Self { in_mean, ..self }
    }

    /// Estimates the mean first, by least squares.
    pub fn mean_first(self, mean_first: bool) -> Self {
        Self { mean_first, ..self }
    }

    /// Chooses how the recursion starts.
    pub fn init(self, rule: impl Into<Option<StartRule>>) -> Self {
        Self { init: rule.into(), ..self }
    }

    /// Sets how many recursions are mixed.
    pub fn components(self, count: impl Into<Option<usize>>) -> Self {
        Self { components: count.into(), ..self }
    }

    /// Lets a Markov chain choose each day's component, in place of fixed weights.
    pub fn switching(self, switching: bool) -> Self {
        Self { switching, ..self }
    }

    /// Gives each component its own shape.
    pub fn separate_laws(self, separate_laws: bool) -> Self {
        Self { separate_laws, ..self }
    }

    /// Sets the floor on an SNM law's scales.
    pub fn min_scale(self, floor: impl Into<Option<f64>>) -> Self {
        Self { min_scale: floor.into(), ..self }
    }

    /// Sets the share, in an SNM model's forecasts, of the same model with t or skew-t shocks.
    pub fn tail_guard(self, share: impl Into<Option<f64>>) -> Self {
        Self { tail_guard: share.into(), ..self }
    }

    /// Makes the tail guard's default share 0. Unlike [`tail_guard`](Self::tail_guard), any law accepts it.
    pub fn no_tail_guard(self, no_tail_guard: bool) -> Self {
        Self { no_tail_guard, ..self }
    }

    /// Adds an exact atom at a return of zero.
    pub fn zero_mass(self, zero_mass: bool) -> Self {
        Self { zero_mass: zero_mass.then_some(true), ..self }
    }

    /// Holds one more parameter at a value.
    pub fn fix(mut self, name: impl Into<String>, value: f64) -> Self {
        self.fixed.push((name.into(), value));
        self
    }

    /// Caps the persistence.
    pub fn max_persistence(self, cap: impl Into<Option<f64>>) -> Self {
        Self { max_persistence: cap.into(), ..self }
    }

    /// Adds a column of the table to the mean. Each row's value must be known before that row's return, and rows
    /// after the last return give its future values.
    pub fn mean_regressor(mut self, column: impl Into<String>) -> Self {
        self.mean_regressors.push(column.into());
        self
    }

    /// Adds a column of the table to the variance. Its rows count as for [`mean_regressor`](Self::mean_regressor).
    pub fn variance_regressor(mut self, column: impl Into<String>) -> Self {
        self.variance_regressors.push(column.into());
        self
    }

    /// Adds a measure of each day's variance to the recursion: a column of realised variances, or `range` for one
    /// from the open, high, low and close. Each row's measure moves only later days. `none` is no measure.
    pub fn measure<'a>(self, name: impl Into<Option<&'a str>>) -> Self {
        Self { measure: name.into().map(String::from), ..self }
    }

    /// Fits the model at its posterior mode, under the built-in prior.
    pub fn prior(self, prior: bool) -> Self {
        Self { prior, ..self }
    }

    /// Says which period's prior to take, whatever the dates show.
    pub fn period(self, period: impl Into<Option<Period>>) -> Self {
        Self { period: period.into(), ..self }
    }

    /// Shrinks an SNM law toward a t law, by a prior that is worth this many returns.
    pub fn shrink(self, worth: impl Into<Option<f64>>) -> Self {
        Self { shrink: worth.into(), ..self }
    }

    /// Also searches from this many random starts, which the request's seed decides.
    pub fn random_starts(self, count: usize) -> Self {
        Self { random_starts: count, ..self }
    }
}
