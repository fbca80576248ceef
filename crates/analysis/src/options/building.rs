//! From names to a model.

use models::{Mean, Period, Prior, Snm, Spec, SpecBuilder};

use super::presets::{self, AUTO, GARCH, PRESETS, Preset, snm_laws};
use super::settings::ModelOptions;
use crate::data::Data;
use crate::error::Error;
use crate::measure::measure_on_days;

/// The name that stands for no measure.
const NO_MEASURE: &str = "none";

impl ModelOptions {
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
        if self.is_auto() {
            // A prior is what it has already.
            if *self != self.for_auto().prior(self.prior) {
                return Err(Error::invalid(
                    "--model auto chooses its own parts, and takes only --measure, --period and --zero-mass: for a model \
                     of your own choice with its priors, use --prior",
                ));
            }
            return Ok(());
        }
        self.build(0, None)?;
        Ok(())
    }

    pub(crate) fn is_auto(&self) -> bool {
        self.model.as_deref() == Some(AUTO)
    }

    /// The automatic model, with those of these settings that it takes.
    pub(crate) fn for_auto(&self) -> ModelOptions {
        ModelOptions {
            model: Some(AUTO.into()),
            measure: self.measure.clone(),
            period: self.period,
            zero_mass: self.zero_mass,
            ..ModelOptions::default()
        }
    }

    /// The measure that was named, unless that is none.
    pub(crate) fn measure_name(&self) -> Option<&str> {
        self.measure.as_deref().filter(|&name| name != NO_MEASURE)
    }

    pub(crate) fn period_of(&self, data: Option<&Data<'_>>) -> Period {
        self.period.or(data.map(|data| data.basis().period.kind)).unwrap_or_default()
    }

    pub(crate) fn preset(&self) -> Result<Preset, Error> {
        let Some(name) = &self.model else {
            return Ok(PRESETS[0]);
        };
        presets::named(name).ok_or_else(|| {
            Error::invalid(format!(
                "{}; or a recursion, perhaps with a law, as in gjr or gjr-t (see --variance and --dist)",
                Error::unknown("a model", name, &Self::model_names())
            ))
        })
    }

    /// The recursion and the law, such as `garch t`, or `2 x garch t` for a mixture, which may be `switching`.
    pub(crate) fn short_name(&self) -> Result<String, Error> {
        if self.is_auto() {
            return Ok(AUTO.into());
        }
        let name = format!("{} {}", self.variance_name()?, self.dist_name()?);
        let components = self.component_count()?;
        let switching = if self.switches()? { " switching" } else { "" };
        let name = if components > 1 { format!("{components} x {name}{switching}") } else { name };
        Ok(match self.measure_name() {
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

    /// Any model but `auto`. With no data, the columns are empty.
    pub(crate) fn build(&self, seed: u64, data: Option<&Data<'_>>) -> Result<Spec, Error> {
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
            .zero_mass(self.zero_mass.unwrap_or(false))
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
        if self.prior {
            builder = builder.prior(Prior::built_in(self.period_of(data)));
        }
        if let Some(name) = self.measure_name() {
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
            if let Some(worth) = self.shrink {
                snm = snm.shrink(worth);
            }
            if self.tail_guard.is_some() && (self.prior || self.shrink.is_some()) {
                return Err(Error::invalid(
                    "a shrunk law has the t's tails already, so it takes no --tail-guard",
                ));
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
        if self.shrink.is_some() {
            return Err(Error::invalid(format!("--shrink applies only to snm and skew-snm, not to {dist}")));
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
