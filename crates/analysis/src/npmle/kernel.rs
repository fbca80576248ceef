//! From a name and some columns to a kernel.

use npmle_cnm::Kernel;
use npmle_cnm::kernels::{self, new_rows, truncated};
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::npmle::sample::Sample;

pub(super) const KERNEL_NAMES: [&str; 11] = [
    "normal",
    "t",
    "normal-scale",
    "gamma",
    "poisson",
    "binomial",
    "geometric",
    "negative-binomial",
    "exponential",
    "logistic",
    "common-variance",
];
/// The kernels whose point is a location, and so has a sign.
const LOCATION_KERNELS: [&str; 4] = ["normal", "t", "logistic", "common-variance"];
const TRUNCATABLE_KERNELS: [&str; 4] = ["poisson", "binomial", "geometric", "negative-binomial"];
/// The floor on a scale for rows that a law is applied to. It lets a value be zero, and is under every law's points.
const LEAST_FLOOR: f64 = 2e-60;

/// A kernel's name, and the settings that only some kernels take.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct KernelOptions {
    pub(super) name: String,
    pub(super) std_errors: Option<String>,
    pub(super) df: Option<String>,
    pub(super) exposure: Option<String>,
    pub(super) trials: Option<String>,
    pub(super) size: Option<f64>,
    pub(super) min_scale: Option<f64>,
    /// The least count that could be seen, and the greatest if there is one.
    pub(super) truncate: Option<(u64, Option<u64>)>,
    pub(super) covariates: Vec<String>,
    pub(super) group: Option<String>,
}

/// What a kernel is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Fit,
    /// To apply a law that is known, which asks less of the rows.
    Apply,
}

/// The numbers that a kernel is made from, with a place for each row.
#[derive(Clone)]
pub(super) struct Columns {
    pub(super) values: Vec<f64>,
    /// The standard errors, exposures or numbers of trials, whichever the kernel takes. By default each is 1.
    pub(super) sizes: Vec<f64>,
    /// The degrees of freedom. By default each is 1.
    pub(super) df: Vec<f64>,
    pub(super) covariates: Vec<Vec<f64>>,
    /// Each row's group, numbered from 0.
    pub(super) groups: Vec<usize>,
}

impl Columns {
    /// Whether these are single trials with covariates, none in a group with another. A mixing law can then mimic any
    /// slope, and the likelihood often rises for ever.
    pub(super) fn hides_slopes(&self) -> bool {
        let is_ungrouped = self.groups.iter().enumerate().all(|(row, &group)| group == row);
        !self.covariates.is_empty() && is_ungrouped && self.sizes.iter().all(|&trials| trials == 1.0)
    }
}

impl KernelOptions {
    /// Refuses an unknown kernel, and a setting that the kernel would ignore.
    pub(super) fn check(&self) -> Result<(), Error> {
        if !KERNEL_NAMES.contains(&self.name.as_str()) {
            return Err(Error::unknown("a kernel", &self.name, &KERNEL_NAMES));
        }
        self.only_for(&["normal", "t"], "--std-errors", self.std_errors.is_some())?;
        self.only_for(&["t", "gamma"], "--df", self.df.is_some())?;
        self.only_for(&["poisson"], "--exposure", self.exposure.is_some())?;
        self.only_for(&["binomial", "logistic"], "--trials", self.trials.is_some())?;
        self.only_for(&["negative-binomial"], "--size", self.size.is_some())?;
        self.only_for(&["normal-scale"], "--min-scale", self.min_scale.is_some())?;
        self.only_for(&TRUNCATABLE_KERNELS, "--truncate", self.truncate.is_some())?;
        self.only_for(&["logistic"], "--covariate", !self.covariates.is_empty())?;
        self.only_for(&["logistic", "common-variance"], "--group", self.group.is_some())
    }

    /// Refuses a kernel that lacks a setting which it needs.
    pub(super) fn check_complete(&self) -> Result<(), Error> {
        let lacking = match self.name.as_str() {
            "t" | "gamma" if self.df.is_none() => "--df",
            "binomial" if self.trials.is_none() => "--trials",
            "negative-binomial" if self.size.is_none() => "--size",
            "common-variance" if self.group.is_none() => "--group",
            _ => return Ok(()),
        };
        Err(Error::invalid(format!("--kernel {} needs {lacking}", self.name)))
    }

    pub(super) fn is_location(&self) -> bool {
        LOCATION_KERNELS.contains(&self.name.as_str())
    }

    pub(super) fn is_of_counts(&self) -> bool {
        TRUNCATABLE_KERNELS.contains(&self.name.as_str()) || self.name == "logistic"
    }

    /// The columns of numbers that the settings name.
    pub(super) fn number_columns(&self) -> impl Iterator<Item = &String> {
        let single = [&self.std_errors, &self.df, &self.exposure, &self.trials];
        single.into_iter().flatten().chain(&self.covariates)
    }

    pub(super) fn columns(&self, sample: &Sample<'_>) -> Result<Columns, Error> {
        let sizes = self.std_errors.as_ref().or(self.exposure.as_ref()).or(self.trials.as_ref());
        Ok(Columns {
            values: sample.values.clone(),
            sizes: sample.beside_or_ones(sizes)?,
            df: sample.beside_or_ones(self.df.as_ref())?,
            covariates: self.covariates.iter().map(|name| sample.beside(name)).collect::<Result<_, _>>()?,
            groups: sample.groups(self.group.as_deref())?,
        })
    }

    /// The kernel of some rows. The settings must have passed both checks.
    pub(super) fn build(
        &self,
        columns: &Columns,
        purpose: Purpose,
    ) -> Result<Box<dyn Kernel>, npmle_cnm::Error> {
        let Columns { values, sizes, df, covariates, groups } = columns;
        let covariates: Vec<&[f64]> = covariates.iter().map(Vec::as_slice).collect();
        let size = self.size.unwrap_or(1.0);
        if let Some((low, high)) = self.truncate {
            let window = low as f64..=high.map_or(f64::INFINITY, |high| high as f64);
            return match self.name.as_str() {
                "poisson" => truncated::poisson(values, Some(sizes), window).map(boxed),
                "binomial" => truncated::binomial(values, sizes, window).map(boxed),
                _ => truncated::negative_binomial(values, size, window).map(boxed),
            };
        }
        match (self.name.as_str(), purpose) {
            ("t", _) => kernels::t(values, Some(sizes), df).map(boxed),
            ("normal-scale", Purpose::Fit) => {
                kernels::normal_scale(values, self.min_scale.unwrap_or(0.0)).map(boxed)
            }
            ("normal-scale", Purpose::Apply) => {
                kernels::normal_scale(values, self.min_scale.unwrap_or(0.0).max(LEAST_FLOOR)).map(boxed)
            }
            ("gamma", _) => kernels::gamma(values, df).map(boxed),
            ("poisson", _) => kernels::poisson(values, Some(sizes)).map(boxed),
            ("binomial", _) => kernels::binomial(values, sizes).map(boxed),
            ("geometric" | "negative-binomial", _) => kernels::negative_binomial(values, size).map(boxed),
            ("exponential", _) => kernels::exponential(values).map(boxed),
            ("logistic", Purpose::Fit) => {
                kernels::logistic(values, sizes, &covariates, Some(groups)).map(boxed)
            }
            ("logistic", Purpose::Apply) => {
                new_rows::logistic(values, sizes, &covariates, Some(groups)).map(boxed)
            }
            ("common-variance", Purpose::Fit) => kernels::common_variance(values, groups).map(boxed),
            ("common-variance", Purpose::Apply) => new_rows::common_variance(values, groups).map(boxed),
            _ => kernels::normal(values, Some(sizes)).map(boxed),
        }
    }

    /// The estimate of a row's point from that row alone.
    pub(super) fn own_estimate(&self, columns: &Columns, row: usize, structural: &[f64]) -> f64 {
        let value = columns.values[row];
        let size = columns.sizes[row];
        match self.name.as_str() {
            "normal-scale" => value.abs(),
            "poisson" | "binomial" => value / size,
            "geometric" | "negative-binomial" => 1.0 / (1.0 + value / self.size.unwrap_or(1.0)),
            "exponential" => 1.0 / value,
            "logistic" => {
                let offset: f64 =
                    columns.covariates.iter().zip(structural).map(|(x, slope)| x[row] * slope).sum();
                // Half a success and half a failure keep the log odds finite.
                ((value + 0.5) / (size - value + 0.5)).ln() - offset
            }
            _ => value,
        }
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
}

fn boxed(kernel: impl Kernel + 'static) -> Box<dyn Kernel> {
    Box::new(kernel)
}
