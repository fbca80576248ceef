//! Asking for a mixing law.

use npmle_cnm::{Algorithm, Kernel, Solution, Solver};
use series_io::PlainTable;

use crate::error::Error;
use crate::npmle::kernel::{KERNEL_NAMES, KernelOptions};
use crate::npmle::result::{GradientCurve, NpmleResult, NpmleRow};
use crate::npmle::sample::{Sample, number_for_all};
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
/// | [`std_errors`](Self::std_errors) | 1 | `normal` |
/// | [`exposure`](Self::exposure) | 1 | `poisson` |
/// | [`trials`](Self::trials) | 1 for `logistic` | `binomial`, which needs it, and `logistic` |
/// | [`size`](Self::size) | none | `negative-binomial`, which needs it |
/// | [`min_scale`](Self::min_scale) | 0 | `normal-scale` |
/// | [`covariate`](Self::covariate) | none | `logistic` |
/// | [`group`](Self::group) | each row alone | `common-variance`, which needs it, and `logistic` |
/// | [`algorithm`](Self::algorithm) | [`Algorithm::ModifySupport`] | those with structural parameters |
/// | [`max_support`](Self::max_support) | no limit but the solver's | all |
/// | [`each_row`](Self::each_row) | off | all |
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
    kernel: KernelOptions,
    column: Option<String>,
    weights: Option<String>,
    algorithm: Algorithm,
    max_support: Option<usize>,
    each_row: bool,
}

impl NpmleRequest {
    /// An estimate under the kernel of this name, one of [`kernel_names`](Self::kernel_names).
    pub fn new(kernel: impl Into<String>) -> Self {
        Self {
            kernel: KernelOptions { name: kernel.into(), ..KernelOptions::default() },
            column: None,
            weights: None,
            algorithm: Algorithm::default(),
            max_support: None,
            each_row: false,
        }
    }

    /// The names that [`new`](Self::new) takes.
    pub fn kernel_names() -> Vec<&'static str> {
        KERNEL_NAMES.to_vec()
    }

    /// Names the column of observations.
    pub fn column<'a>(self, column: impl Into<Option<&'a str>>) -> Self {
        Self { column: column.into().map(String::from), ..self }
    }

    /// Names the column that says how many times each row counts.
    pub fn weights<'a>(self, column: impl Into<Option<&'a str>>) -> Self {
        Self { weights: column.into().map(String::from), ..self }
    }

    /// Names the column of standard errors.
    pub fn std_errors<'a>(mut self, column: impl Into<Option<&'a str>>) -> Self {
        self.kernel.std_errors = column.into().map(String::from);
        self
    }

    /// Names the column of exposures, by which each row's rate is multiplied.
    pub fn exposure<'a>(mut self, column: impl Into<Option<&'a str>>) -> Self {
        self.kernel.exposure = column.into().map(String::from);
        self
    }

    /// Names the column with the numbers of trials.
    pub fn trials<'a>(mut self, column: impl Into<Option<&'a str>>) -> Self {
        self.kernel.trials = column.into().map(String::from);
        self
    }

    /// Sets the number of successes waited for.
    pub fn size(mut self, successes: impl Into<Option<f64>>) -> Self {
        self.kernel.size = successes.into();
        self
    }

    /// Sets the floor on the scale.
    pub fn min_scale(mut self, floor: impl Into<Option<f64>>) -> Self {
        self.kernel.min_scale = floor.into();
        self
    }

    /// Adds a column as a covariate.
    pub fn covariate(mut self, column: impl Into<String>) -> Self {
        self.kernel.covariates.push(column.into());
        self
    }

    /// Names a column of labels. Rows with the same label share a point.
    pub fn group<'a>(mut self, column: impl Into<Option<&'a str>>) -> Self {
        self.kernel.group = column.into().map(String::from);
        self
    }

    /// Chooses how structural parameters are estimated.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Allows at most this many support points.
    pub fn max_support(self, points: impl Into<Option<usize>>) -> Self {
        Self { max_support: points.into(), ..self }
    }

    /// Also finds each row's log density and posterior mean, for [`NpmleResult::rows`].
    pub fn each_row(self, each_row: bool) -> Self {
        Self { each_row, ..self }
    }

    /// Finds what is wrong with the settings, before any data are read.
    ///
    /// # Errors
    ///
    /// If the kernel is unknown, or does not take a setting that was given.
    ///
    /// ```
    /// use analysis::NpmleRequest;
    ///
    /// assert!(NpmleRequest::new("binomial").trials("20").check().is_ok());
    /// assert!(NpmleRequest::new("poisson").trials("20").check().is_err());
    /// ```
    pub fn check(&self) -> Result<(), Error> {
        self.kernel.check()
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

    /// Estimates the mixing law, and tells the observer what was read.
    ///
    /// # Errors
    ///
    /// As [`run`](Self::run) fails.
    pub fn run_with(&self, table: &PlainTable, observer: &dyn Observer) -> Result<NpmleResult, Error> {
        self.check()?;
        let column = self.observation_column(table)?;
        let sample = Sample::read(table, column, &self.number_columns(), self.kernel.group.as_deref())?;
        observer.note(&sample.note);
        if let Some(remark) = sample.similar_labels(self.kernel.group.as_deref()) {
            observer.note(&remark);
        }
        let groups = sample.groups(self.kernel.group.as_deref())?;
        let kernel = self.kernel.build(&sample, &groups)?;
        let kernel = kernel.as_ref();

        let mut solver = Solver::new().algorithm(self.algorithm);
        if let Some(points) = self.max_support {
            solver = solver.max_support(points);
        }
        if let Some(weights) = sample.optional(&self.weights)? {
            solver = solver.frequencies(&group_weights(&weights, &groups, kernel.observations())?);
        }
        let solution = solver.solve(kernel).map_err(|error| sample.locate(error))?;

        let rows = if self.each_row { rows(&solution, kernel, &sample, &groups)? } else { Vec::new() };
        let names = self.kernel.structural_names(kernel);
        let points = kernel.grid(solution.structural());
        Ok(NpmleResult {
            kernel: self.kernel.name.clone(),
            log_likelihood: solution.log_likelihood(),
            support: solution.support().to_vec(),
            weights: solution.weights().to_vec(),
            max_gradient: solution.max_gradient(),
            status: solution.status(),
            structural: names.into_iter().zip(solution.structural().iter().copied()).collect(),
            gradient_curve: GradientCurve { values: solution.gradient_curve(kernel, &points)?, points },
            rows,
        })
    }

    /// The columns of numbers that the settings name.
    fn number_columns(&self) -> Vec<&str> {
        self.weights.iter().chain(self.kernel.number_columns()).map(String::as_str).collect()
    }

    fn observation_column(&self, table: &PlainTable) -> Result<usize, Error> {
        if let Some(name) = &self.column {
            return Ok(table.column(name)?);
        }
        let mut unused = table.numeric_columns();
        // A number for all rows is not the number of a column.
        let names = self.number_columns().into_iter().filter(|name| number_for_all(name).is_none());
        for name in names.chain(self.kernel.group.as_deref()) {
            unused.retain(|&column| table.column(name) != Ok(column));
        }
        if let [only] = unused[..] {
            return Ok(only);
        }
        let names: Vec<&str> = unused.iter().map(|&column| table.name(column)).collect();
        Err(Error::invalid(format!("choose the observations with --column: {}", names.join(", "))))
    }
}

/// The weight of each of `count` groups, from those of the rows.
fn group_weights(row_weights: &[f64], groups: &[usize], count: usize) -> Result<Vec<f64>, Error> {
    let mut weights = vec![0.0; count];
    for (&group, &weight) in groups.iter().zip(row_weights) {
        weights[group] = weight;
    }
    if groups.iter().zip(row_weights).any(|(&group, &weight)| weights[group] != weight) {
        return Err(Error::invalid("the rows of a group must share one weight"));
    }
    Ok(weights)
}

fn rows(
    solution: &Solution,
    kernel: &dyn Kernel,
    sample: &Sample<'_>,
    groups: &[usize],
) -> Result<Vec<NpmleRow>, Error> {
    let log_densities = solution.log_densities(kernel)?;
    let posterior_means = solution.posterior_means(kernel)?;
    let rows = groups.iter().enumerate().map(|(index, &group)| NpmleRow {
        row: sample.row_numbers[index],
        value: sample.values[index],
        log_density: log_densities[group],
        posterior_mean: posterior_means[group],
    });
    Ok(rows.collect())
}
