//! From options to a model.

use anyhow::{Context, Result, ensure};
use models::{Mean, Snm, Spec, SpecBuilder};
use series_io::{Series, Table};

use crate::args::ModelArgs;
use crate::input::regressor;

impl ModelArgs {
    /// The law's and the recursion's names, and the number of components.
    pub(crate) fn parts(&self) -> (&str, &str, usize) {
        let (dist, variance, components) = match self.model.first().map_or("snm-garch", String::as_str) {
            "garch" => ("normal", "garch", 1),
            "mt-garch" => ("t", "garch", 2),
            "nm-garch" => ("normal", "garch", 2),
            "sg-garch" => ("gamma", "garch", 1),
            "nln-egarch" => ("nln", "damped-egarch", 1),
            _ => ("skew-snm", "garch", 1),
        };
        (
            self.dist.first().map_or(dist, String::as_str),
            self.variance.first().map_or(variance, String::as_str),
            self.components.unwrap_or(components),
        )
    }

    /// The model but for its regressors.
    pub(crate) fn builder(&self, seed: u64) -> Result<SpecBuilder> {
        ensure!(
            self.model.len().max(self.dist.len()).max(self.variance.len()) <= 1,
            "only compare takes several values of --model, --dist or --variance"
        );
        let (dist, variance, components) = self.parts();
        let (p, q) = self.order.unwrap_or((1, 1));
        let mut builder = Spec::garch()
            .shared_variance(garch_core::variance_by_name(variance, p, q)?)
            .components(components);
        if let Ok(law) = dists::by_name(dist) {
            let snm_only = self.min_scale.is_some() || self.tail_guard.is_some();
            ensure!(!snm_only, "--min-scale and --tail-guard apply only to snm and skew-snm, not to {dist}");
            builder = builder.shared_law(law);
        } else {
            let snm = if dist == "snm" { Snm::symmetric() } else { Snm::skewed() };
            let snm = self.min_scale.map_or(snm, |floor| snm.min_scale(floor));
            builder = builder.snm(
                self.tail_guard
                    .or(self.no_tail_guard.then_some(0.0))
                    .map_or(snm, |share| snm.tail_guard(share)),
            );
        }
        let auto = self.mean.as_deref() == Some("auto");
        let in_mean = self.in_mean || self.model.first().is_some_and(|name| name == "nln-egarch");
        let mean: Mean = self.mean.as_deref().filter(|_| !auto).unwrap_or("constant").parse()?;
        builder = builder
            .mean(mean.with_in_mean(in_mean))
            .auto_mean(auto)
            .mean_first(self.mean_first)
            .zero_mass(self.zero_mass);
        builder =
            builder.separate_laws(self.separate_laws).random_starts(self.random_starts.unwrap_or(0), seed);
        builder = self.init.into_iter().fold(builder, SpecBuilder::start);
        builder = self.max_persistence.into_iter().fold(builder, SpecBuilder::max_persistence);
        Ok(self.fix.iter().fold(builder, |builder, (name, value)| builder.fix(name, *value)))
    }

    /// Refuses bad options before any file is read.
    pub(crate) fn check(&self) -> Result<()> {
        self.with_regressors(self.builder(0)?, &|_| Ok(Vec::new())).map(drop)
    }

    pub(crate) fn spec(&self, table: &Table, series: &Series, seed: u64) -> Result<Spec> {
        self.with_regressors(self.builder(seed)?, &|name| {
            regressor(table, series, name).with_context(|| format!("regressor {name}"))
        })
    }

    fn with_regressors(
        &self,
        mut builder: SpecBuilder,
        values: &dyn Fn(&str) -> Result<Vec<f64>>,
    ) -> Result<Spec> {
        for name in &self.mean_regressor {
            builder = builder.mean_regressor(name, &values(name)?);
        }
        for name in &self.variance_regressor {
            builder = builder.variance_regressor(name, &values(name)?);
        }
        Ok(builder.build()?)
    }

    pub(crate) fn regressors(&self) -> Vec<&str> {
        self.mean_regressor.iter().chain(&self.variance_regressor).map(String::as_str).collect()
    }
}
