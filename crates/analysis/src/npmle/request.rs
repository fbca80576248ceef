//! Asking for a mixing law.

use npmle_cnm::Algorithm;
use series_io::PlainTable;

use crate::error::Error;
use crate::npmle::estimate;
use crate::npmle::kernel::{KERNEL_NAMES, KernelOptions};
use crate::npmle::law::NpmleLaw;
use crate::npmle::result::NpmleResult;
use crate::npmle::settings::{PriorShape, Settings};
use crate::observer::{Observer, Silent};

/// Finds the nonparametric maximum likelihood estimate (NPMLE) of the mixing law behind a column of observations.
///
/// The kernel is the law of an observation, given its own unknown point. A setting that names a column of numbers also takes
/// one number for all rows, as text. A row is skipped, and counted, if it has no value in some column that is read.
///
/// | Setting | Default | For the kernels |
/// |---|---|---|
/// | [`column`](Self::column) | the one numeric column that no other setting names | all |
/// | [`weights`](Self::weights) | 1 | all |
/// | [`std_errors`](Self::std_errors) | 1 | `normal` and `t` |
/// | [`df`](Self::df) | none | `t` and `gamma`, which need it |
/// | [`truncate`](Self::truncate) | none | `poisson`, `binomial`, `geometric` and `negative-binomial` |
/// | [`exposure`](Self::exposure) | 1 | `poisson` |
/// | [`trials`](Self::trials) | 1 for `logistic` | `binomial`, which needs it, and `logistic` |
/// | [`size`](Self::size) | none | `negative-binomial`, which needs it |
/// | [`min_scale`](Self::min_scale) | 0 | `normal-scale` |
/// | [`covariate`](Self::covariate) | none | `logistic` |
/// | [`group`](Self::group) | each row alone | `common-variance`, which needs it, and `logistic` |
/// | [`algorithm`](Self::algorithm) | [`Algorithm::ModifySupport`] | those with structural parameters |
/// | [`max_support`](Self::max_support) | no limit but the solver's | all |
/// | [`atom`](Self::atom) | none | all |
/// | [`prior_shape`](Self::prior_shape) | [`PriorShape::Free`] | all |
/// | [`smooth`](Self::smooth) | off | all |
/// | [`interval`](Self::interval) | 0.9 | all |
/// | [`each_row`](Self::each_row) | off | all |
/// | [`label`](Self::label) | the group, or else a column of text that no setting names | all |
/// | [`picture`](Self::picture) | off | all |
///
/// ```
/// use analysis::NpmleRequest;
/// use analysis::series_io::{Options, PlainTable};
///
/// let text = "claims,count\n0,7840\n1,1317\n2,239\n3,42\n4,14\n5,4\n6,4\n7,1\n";
/// let table = PlainTable::from_bytes(text.as_bytes(), &Options::new())?;
/// let result = NpmleRequest::new("poisson").column("claims").weights("count").run(&table)?;
/// assert!((result.log_likelihood + 5340.7035).abs() < 1e-3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct NpmleRequest {
    settings: Settings,
    /// The law to apply, in place of a fit.
    law: Option<NpmleLaw>,
}

impl NpmleRequest {
    /// An estimate under the kernel of this name, one of [`kernel_names`](Self::kernel_names).
    pub fn new(kernel: impl Into<String>) -> Self {
        let kernel = KernelOptions { name: kernel.into(), ..KernelOptions::default() };
        Self { settings: Settings::new(kernel), law: None }
    }

    /// Applies a law to new rows, unchanged. The columns have the names that they had in its fit, unless a setting gives
    /// others. The example on [`NpmleLaw`] shows it.
    pub fn from_law(law: NpmleLaw) -> Self {
        let request = Self::new(law.kernel());
        Self { law: Some(law), ..request }
    }

    /// The names that [`new`](Self::new) takes.
    pub fn kernel_names() -> Vec<&'static str> {
        KERNEL_NAMES.to_vec()
    }

    /// Names the column of observations.
    pub fn column<'a>(mut self, column: impl Into<Option<&'a str>>) -> Self {
        self.settings.column = column.into().map(String::from);
        self
    }

    /// Names the column that says how many times each row counts.
    pub fn weights<'a>(mut self, column: impl Into<Option<&'a str>>) -> Self {
        self.settings.weights = column.into().map(String::from);
        self
    }

    /// Names the column of standard errors.
    pub fn std_errors<'a>(mut self, column: impl Into<Option<&'a str>>) -> Self {
        self.settings.kernel.std_errors = column.into().map(String::from);
        self
    }

    /// Names the column of degrees of freedom.
    pub fn df<'a>(mut self, column: impl Into<Option<&'a str>>) -> Self {
        self.settings.kernel.df = column.into().map(String::from);
        self
    }

    /// Says that only counts from `low` to `high` could be seen. With no `high`, there is no limit above.
    pub fn truncate(mut self, low: u64, high: impl Into<Option<u64>>) -> Self {
        self.settings.kernel.truncate = Some((low, high.into()));
        self
    }

    /// Names the column of exposures, by which each row's rate is multiplied.
    pub fn exposure<'a>(mut self, column: impl Into<Option<&'a str>>) -> Self {
        self.settings.kernel.exposure = column.into().map(String::from);
        self
    }

    /// Names the column with the numbers of trials.
    pub fn trials<'a>(mut self, column: impl Into<Option<&'a str>>) -> Self {
        self.settings.kernel.trials = column.into().map(String::from);
        self
    }

    /// Sets the number of successes waited for.
    pub fn size(mut self, successes: impl Into<Option<f64>>) -> Self {
        self.settings.kernel.size = successes.into();
        self
    }

    /// Sets the floor on the scale.
    pub fn min_scale(mut self, floor: impl Into<Option<f64>>) -> Self {
        self.settings.kernel.min_scale = floor.into();
        self
    }

    /// Adds a column as a covariate.
    pub fn covariate(mut self, column: impl Into<String>) -> Self {
        self.settings.kernel.covariates.push(column.into());
        self
    }

    /// Names a column of labels. Rows with the same label share a point.
    pub fn group<'a>(mut self, column: impl Into<Option<&'a str>>) -> Self {
        self.settings.kernel.group = column.into().map(String::from);
        self
    }

    /// Chooses how structural parameters are estimated.
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.settings.algorithm = algorithm;
        self
    }

    /// Allows at most this many support points.
    pub fn max_support(mut self, points: impl Into<Option<usize>>) -> Self {
        self.settings.max_support = points.into();
        self
    }

    /// Also finds each row's log density and posterior, for [`NpmleResult::rows`].
    pub fn each_row(mut self, each_row: bool) -> Self {
        self.settings.each_row = each_row;
        self
    }

    /// Keeps an atom at a null value, with all the weight that the data allow. False sign and discovery rates need
    /// it wherever points may be exactly null.
    pub fn atom(mut self, null: impl Into<Option<f64>>) -> Self {
        self.settings.atom = null.into();
        self
    }

    /// Chooses what is assumed of the law's shape.
    pub fn prior_shape(mut self, shape: PriorShape) -> Self {
        self.settings.prior_shape = shape;
        self
    }

    /// Makes the law as smooth as the data allow. Intervals need it: those of a discrete law are too narrow.
    pub fn smooth(mut self, smooth: bool) -> Self {
        self.settings.smooth = smooth;
        self
    }

    /// Sets the probability within each interval, of a row or of a structural parameter.
    pub fn interval(mut self, probability: f64) -> Self {
        self.settings.interval = probability;
        self
    }

    /// Names the column that labels the rows.
    pub fn label<'a>(mut self, column: impl Into<Option<&'a str>>) -> Self {
        self.settings.label = column.into().map(String::from);
        self
    }

    /// Also finds what to draw, for [`NpmleResult::picture`].
    pub fn picture(mut self, picture: bool) -> Self {
        self.settings.picture = picture;
        self
    }

    /// Finds what is wrong with the settings, before any data are read.
    ///
    /// # Errors
    ///
    /// If the kernel is unknown, or does not take a setting that was given; or if a setting would change a law that is
    /// to be applied.
    ///
    /// ```
    /// use analysis::NpmleRequest;
    ///
    /// assert!(NpmleRequest::new("binomial").trials("20").check().is_ok());
    /// assert!(NpmleRequest::new("poisson").trials("20").check().is_err());
    /// ```
    pub fn check(&self) -> Result<(), Error> {
        self.settings.check()?;
        if let Some(law) = &self.law {
            law.kernel_for(&self.settings)?;
        }
        Ok(())
    }

    /// Estimates the mixing law. The example on [`NpmleRequest`] shows it.
    ///
    /// # Errors
    ///
    /// As [`check`](Self::check) fails; if the kernel lacks a setting that it needs; if a column is missing, or the
    /// observations could be any of several; and on a value that the kernel cannot take, whose row it names.
    pub fn run(&self, table: &PlainTable) -> Result<NpmleResult, Error> {
        self.run_with(table, &Silent)
    }

    /// Estimates the mixing law, and tells the observer what was read and how the work goes.
    ///
    /// # Errors
    ///
    /// As [`run`](Self::run) fails.
    pub fn run_with(&self, table: &PlainTable, observer: &dyn Observer) -> Result<NpmleResult, Error> {
        self.check()?;
        match &self.law {
            Some(law) => estimate::apply(law, &self.settings, table, observer),
            None => estimate::fit(&self.settings, table, observer),
        }
    }
}
