//! From a name and some columns to a kernel.

use npmle_cnm::{Kernel, kernels};

use crate::error::Error;
use crate::npmle::sample::Sample;

pub(super) const KERNEL_NAMES: [&str; 9] = [
    "normal",
    "normal-scale",
    "poisson",
    "binomial",
    "geometric",
    "negative-binomial",
    "exponential",
    "logistic",
    "common-variance",
];

/// A kernel's name, and the settings that only some kernels take.
#[derive(Clone, Debug, Default)]
pub(super) struct KernelOptions {
    pub(super) name: String,
    pub(super) std_errors: Option<String>,
    pub(super) exposure: Option<String>,
    pub(super) trials: Option<String>,
    pub(super) size: Option<f64>,
    pub(super) min_scale: Option<f64>,
    pub(super) covariates: Vec<String>,
    pub(super) group: Option<String>,
}

impl KernelOptions {
    /// Refuses an unknown kernel, and a setting that the kernel would ignore.
    pub(super) fn check(&self) -> Result<(), Error> {
        if !KERNEL_NAMES.contains(&self.name.as_str()) {
            return Err(self.unknown());
        }
        self.only_for(&["normal"], "--std-errors", self.std_errors.is_some())?;
        self.only_for(&["poisson"], "--exposure", self.exposure.is_some())?;
        self.only_for(&["binomial", "logistic"], "--trials", self.trials.is_some())?;
        self.only_for(&["negative-binomial"], "--size", self.size.is_some())?;
        self.only_for(&["normal-scale"], "--min-scale", self.min_scale.is_some())?;
        self.only_for(&["logistic"], "--covariate", !self.covariates.is_empty())?;
        self.only_for(&["logistic", "common-variance"], "--group", self.group.is_some())
    }

    /// The columns of numbers that the settings name.
    pub(super) fn number_columns(&self) -> impl Iterator<Item = &String> {
        let single = [&self.std_errors, &self.exposure, &self.trials];
        single.into_iter().flatten().chain(&self.covariates)
    }

    /// The kernel over a sample, whose observations lie in these groups.
    pub(super) fn build(&self, sample: &Sample<'_>, groups: &[usize]) -> Result<Box<dyn Kernel>, Error> {
        let values = &sample.values;
        let kernel = match self.name.as_str() {
            "normal" => kernels::normal(values, sample.optional(&self.std_errors)?.as_deref()).map(boxed),
            "normal-scale" => kernels::normal_scale(values, self.min_scale.unwrap_or(0.0)).map(boxed),
            "poisson" => kernels::poisson(values, sample.optional(&self.exposure)?.as_deref()).map(boxed),
            "binomial" => {
                let trials = sample.optional(&self.trials)?.ok_or_else(|| self.needs("--trials"))?;
                kernels::binomial(values, &trials).map(boxed)
            }
            "geometric" => kernels::geometric(values).map(boxed),
            "negative-binomial" => {
                let size = self.size.ok_or_else(|| self.needs("--size"))?;
                kernels::negative_binomial(values, size).map(boxed)
            }
            "exponential" => kernels::exponential(values).map(boxed),
            "logistic" => {
                let covariates: Vec<Vec<f64>> =
                    self.covariates.iter().map(|name| sample.beside(name)).collect::<Result<_, _>>()?;
                let covariates: Vec<&[f64]> = covariates.iter().map(Vec::as_slice).collect();
                let trials = sample.optional(&self.trials)?.unwrap_or_else(|| vec![1.0; values.len()]);
                kernels::logistic(values, &trials, &covariates, Some(groups)).map(boxed)
            }
            "common-variance" if self.group.is_none() => return Err(self.needs("--group")),
            "common-variance" => kernels::common_variance(values, groups).map(boxed),
            _ => return Err(self.unknown()),
        };
        kernel.map_err(|error| sample.locate(error))
    }

    /// The names of the structural parameters. A covariate's slope takes its column's.
    pub(super) fn structural_names(&self, kernel: &dyn Kernel) -> Vec<String> {
        if !self.covariates.is_empty() {
            return self.covariates.clone();
        }
        kernel.structural().iter().map(|parameter| parameter.name().to_owned()).collect()
    }

    fn only_for(&self, kernels: &[&str], option: &str, is_given: bool) -> Result<(), Error> {
        if is_given && !kernels.contains(&self.name.as_str()) {
            return Err(Error::invalid(format!(
                "{option} applies only to --kernel {}",
                kernels.join(" or ")
            )));
        }
        Ok(())
    }

    fn needs(&self, option: &str) -> Error {
        Error::invalid(format!("--kernel {} needs {option}", self.name))
    }

    fn unknown(&self) -> Error {
        Error::unknown("a kernel", &self.name, &KERNEL_NAMES)
    }
}

fn boxed(kernel: impl Kernel + 'static) -> Box<dyn Kernel> {
    Box::new(kernel)
}
