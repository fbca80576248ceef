//! From names to a model.

use models::{Mean, Snm, Spec, SpecBuilder, StartRule};

use crate::data::Data;
use crate::error::Error;
use crate::measure::measure_on_days;

/// The parts that a model has unless they are named.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Preset {
    name: &'static str,
    dist: &'static str,
    variance: &'static str,
    pub(crate) components: usize,
    switching: bool,
    in_mean: bool,
}

const GARCH: Preset = Preset {
    name: "garch",
    dist: "normal",
    variance: "garch",
    components: 1,
    switching: false,
    in_mean: false,
};

/// The first is the default.
const PRESETS: [Preset; 7] = [
    Preset { name: "snm-garch", dist: "skew-snm", ..GARCH },
    GARCH,
    Preset { name: "mt-garch", dist: "t", components: 2, ..GARCH },
    Preset { name: "nm-garch", components: 2, ..GARCH },
    Preset { name: "ms-garch", components: 2, switching: true, ..GARCH },
    Preset { name: "sg-garch", dist: "gamma", ..GARCH },
    Preset { name: "nln-egarch", dist: "nln", variance: "damped-egarch", in_mean: true, ..GARCH },
];

/// The scale normal mixture (SNM) laws. Their mixing law is estimated, so `dists` does not list them.
fn snm_laws() -> [(&'static str, Snm); 2] {
    [("snm", Snm::symmetric()), ("skew-snm", Snm::skewed())]
}

/// A model, by the names of its parts. Each method is the command's option of the same name.
///
/// | Setting | Default | Takes |
/// |---|---|---|
/// | [`model`](Self::model) | `snm-garch` | one of [`model_names`](Self::model_names) |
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
/// | [`measure`](Self::measure) | `none` | also a column, or `range` |
/// | [`random_starts`](Self::random_starts) | 0 | up to 10,000 |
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
    order: Option<(usize, usize)>,
    mean: Option<String>,
    in_mean: bool,
    mean_first: bool,
    pub(crate) init: Option<StartRule>,
    components: Option<usize>,
    switching: bool,
    separate_laws: bool,
    min_scale: Option<f64>,
    tail_guard: Option<f64>,
    no_tail_guard: bool,
    zero_mass: bool,
    fixed: Vec<(String, f64)>,
    max_persistence: Option<f64>,
    mean_regressors: Vec<String>,
    variance_regressors: Vec<String>,
    measure: Option<String>,
    random_starts: usize,
}

impl ModelOptions {
    /// The default model, `snm-garch`.
    pub fn new() -> Self {
        Self::default()
    }

    /// The names that [`model`](Self::model) takes.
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
        Self { zero_mass, ..self }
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
        Self { measure: name.into().filter(|&name| name != "none").map(String::from), ..self }
    }

    /// Also searches from this many random starts, which the request's seed decides.
    pub fn random_starts(self, count: usize) -> Self {
        Self { random_starts: count, ..self }
    }

    /// Finds what is wrong with the settings, before any data are read.
    ///
    /// # Errors
    ///
    /// On an unknown name, a value out of range, or settings that exclude each other.
    ///
    /// ```
    /// use analysis::ModelOptions;
    ///
    /// assert!(ModelOptions::new().model("mt-garch").components(3).check().is_ok());
    /// assert!(ModelOptions::new().dist("skewt").check().is_err());
    /// ```
    pub fn check(&self) -> Result<(), Error> {
        self.build(0, None)?;
        Ok(())
    }
}

impl ModelOptions {
    /// The model, with its regressors and its measure taken from the columns beside the returns.
    pub(crate) fn spec(&self, data: &Data<'_>, seed: u64) -> Result<Spec, Error> {
        self.build(seed, Some(data))
    }

    pub(crate) fn preset(&self) -> Result<Preset, Error> {
        let Some(name) = &self.model else {
            return Ok(PRESETS[0]);
        };
        let preset = PRESETS.into_iter().find(|preset| preset.name == name);
        preset.ok_or_else(|| Error::unknown("a model", name, &Self::model_names()))
    }

    /// The recursion and the law, such as `garch t`, or `2 x garch t` for a mixture, which may be `switching`.
    pub(crate) fn short_name(&self) -> Result<String, Error> {
        let name = format!("{} {}", self.variance_name()?, self.dist_name()?);
        let components = self.component_count()?;
        let switching = if self.switches()? { " switching" } else { "" };
        let name = if components > 1 { format!("{components} x {name}{switching}") } else { name };
        Ok(match &self.measure {
            Some(measure) => format!("{name} with {measure}"),
            None => name,
        })
    }

    /// The SNM law that is named, with its default settings, or `None` for any other law.
    pub(crate) fn named_snm(&self) -> Result<Option<Snm>, Error> {
        let dist = self.dist_name()?;
        Ok(snm_laws().into_iter().find(|(name, _)| *name == dist).map(|(_, law)| law))
    }

    fn dist_name(&self) -> Result<&str, Error> {
        // An SNM law cannot switch, so switching alone means `ms-garch`.
        let usual = if self.switching && self.model.is_none() { GARCH } else { self.preset()? };
        Ok(self.dist.as_deref().unwrap_or(usual.dist))
    }

    fn variance_name(&self) -> Result<&str, Error> {
        Ok(self.variance.as_deref().unwrap_or(self.preset()?.variance))
    }

    fn component_count(&self) -> Result<usize, Error> {
        let least = if self.switching { 2 } else { 1 };
        Ok(self.components.unwrap_or(self.preset()?.components.max(least)))
    }

    fn switches(&self) -> Result<bool, Error> {
        Ok(self.switching || self.preset()?.switching)
    }

    /// With no data, the columns are empty.
    fn build(&self, seed: u64, data: Option<&Data<'_>>) -> Result<Spec, Error> {
        let regressor = |name: &str| match data {
            Some(data) => data.regressor(name).map_err(|error| error.in_column("regressor", name)),
            None => Ok(Vec::new()),
        };
        let (alphas, betas) = self.order.unwrap_or((1, 1));
        let mut builder = Spec::garch()
            .shared_variance(garch_core::variance_by_name(self.variance_name()?, alphas, betas)?)
            .components(self.component_count()?)
            .switching(self.switches()?)
            .separate_laws(self.separate_laws)
            .zero_mass(self.zero_mass)
            .random_starts(self.random_starts, seed);
        builder = self.with_law(builder)?;
        builder = self.with_mean(builder)?;
        if let Some(rule) = self.init {
            builder = builder.start(rule);
        }
        if let Some(cap) = self.max_persistence {
            builder = builder.max_persistence(cap);
        }
        for (name, value) in &self.fixed {
            builder = builder.fix(name, *value);
        }
        for name in &self.mean_regressors {
            builder = builder.mean_regressor(name, &regressor(name)?);
        }
        for name in &self.variance_regressors {
            builder = builder.variance_regressor(name, &regressor(name)?);
        }
        if let Some(name) = &self.measure {
            let values = data.map(|data| measure_on_days(data.table(), data.series(), name)).transpose()?;
            builder = builder.measure(name, &values.unwrap_or_default());
        }
        Ok(builder.build()?)
    }

    fn with_law(&self, builder: SpecBuilder) -> Result<SpecBuilder, Error> {
        if let Some(mut snm) = self.named_snm()? {
            if let Some(floor) = self.min_scale {
                snm = snm.min_scale(floor);
            }
            if let Some(share) = self.tail_guard {
                snm = snm.tail_guard(share);
            } else if self.no_tail_guard {
                snm = snm.tail_guard(0.0);
            }
            return Ok(builder.snm(snm));
        }
        let dist = self.dist_name()?;
        let law = dists::by_name(dist).map_err(|_| Error::unknown("a law", dist, &Self::dist_names()))?;
        if self.min_scale.is_some() || self.tail_guard.is_some() {
            return Err(Error::invalid(format!(
                "--min-scale and --tail-guard apply only to snm and skew-snm, not to {dist}"
            )));
        }
        Ok(builder.shared_law(law))
    }

    fn with_mean(&self, builder: SpecBuilder) -> Result<SpecBuilder, Error> {
        let name = self.mean.as_deref().unwrap_or("constant");
        let is_auto = name == "auto";
        let mean: Mean = if is_auto { Mean::constant() } else { name.parse()? };
        let in_mean = self.in_mean || self.preset()?.in_mean;
        Ok(builder.mean(mean.with_in_mean(in_mean)).auto_mean(is_auto).mean_first(self.mean_first))
    }
}
