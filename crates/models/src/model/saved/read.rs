//! From the fields of a saved model to a model, with a check on each.

use std::sync::Arc;

use dists::ScaleMixture;
use garch_core::recursion::Structure;
use garch_core::{Innovation, Mean, Variance, variance_by_name};
use serde_json::Value;

use super::exact::parse_exactly;
use super::format::{Description, File, MixingLaw, RegressorFuture, Shrunk, State};
use super::version::FORMAT_VERSION;
use crate::error::{Error, within};
use crate::model::member::Member;
use crate::model::pooled::Model;
use crate::model::regressor::FutureValues;
use crate::model::shrunk_law::ShrunkLaw;
use crate::pool::Pool;
use crate::spec::checked::{MAX_COMPONENTS, MOST_REGRESSORS};
use crate::spec::conflicts::{check_score, check_structure};
use crate::spec::constant::Constant;
use crate::spec::layout::Layout;
use crate::warning::kinds::Warning;

/// A saved number that the rest of the file implies may differ from what is implied by this share.
const ROUNDING: f64 = 1e-9;
/// A saved mixing law may miss mass 1 and variance 1 by this share, as one with a scale on its floor can.
const MIXING_ROUNDING: f64 = 1e-6;

impl Model {
    /// Reads a saved model. [`Model::to_json`] has an example.
    ///
    /// # Errors
    ///
    /// If it is damaged, comes from a later release, or has a recursion or a law of your own.
    pub fn from_json(text: &str) -> Result<Model, Error> {
        Model::from_json_with(text, None, None)
    }

    /// Reads a saved model, with your own recursion or family of laws in place of the one of that name.
    ///
    /// # Errors
    ///
    /// If it is damaged, comes from a later release, or has a part of your own that is not given.
    ///
    /// # Examples
    ///
    /// ```
    /// use std::sync::Arc;
    ///
    /// use models::Model;
    /// use models::garch_core::Garch;
    ///
    /// let values = [("mu", 0.0), ("omega", 0.05), ("alpha1", 0.1), ("beta1", 0.85)];
    /// let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// // Pass your own recursion where this passes GARCH.
    /// let opened = Model::from_json_with(&model.to_json(), Some(Arc::new(Garch::default())), None)?;
    /// assert_eq!(opened.filter().volatility(), model.filter().volatility());
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn from_json_with(
        text: &str,
        variance: Option<Arc<dyn Variance>>,
        family: Option<Arc<dyn Innovation>>,
    ) -> Result<Model, Error> {
        let value = parse_exactly(text).map_err(|error| damaged(format!("it is not JSON ({error})")))?;
        match value.get("format_version").and_then(Value::as_u64) {
            Some(found) if found > FORMAT_VERSION => Err(Error::NewerFormat { found }),
            Some(1..) => {
                let file: File = serde_json::from_value(value).map_err(damaged)?;
                let own = OwnParts { variance, family };
                file.check_own_parts(&own)?;
                file.into_model(&own).map_err(damaged)
            }
            _ => Err(damaged("it has no format_version, so it may not be a saved model at all")),
        }
    }
}

fn damaged(reason: impl ToString) -> Error {
    Error::Damaged { reason: reason.to_string() }
}

/// A user's own parts, each of which stands for the saved one of its name.
struct OwnParts {
    variance: Option<Arc<dyn Variance>>,
    family: Option<Arc<dyn Innovation>>,
}

impl OwnParts {
    fn variance_for(&self, model: &Description) -> Option<Arc<dyn Variance>> {
        self.variance.clone().filter(|own| own.name() == model.variance && own.order() == model.order)
    }

    fn family_for(&self, model: &Description) -> Option<Arc<dyn Innovation>> {
        self.family.clone().filter(|own| own.name() == model.dist)
    }
}

impl File {
    /// Fails if the file needs a part of the user's own that was not given.
    fn check_own_parts(&self, own: &OwnParts) -> Result<(), Error> {
        let partners = self.tail_guard.iter().chain(&self.pool).map(|partner| &partner.model.model);
        for model in [&self.model].into_iter().chain(partners) {
            let missing = if model.own_variance && own.variance_for(model).is_none() {
                format!("recursion, {} of order {:?}", model.variance, model.order)
            } else if model.own_dist && own.family_for(model).is_none() {
                format!("law, {}", model.dist)
            } else {
                continue;
            };
            return Err(Error::invalid(format!(
                "the saved model has a user's own {missing}: pass that to Model::from_json_with"
            )));
        }
        Ok(())
    }

    fn into_model(mut self, own: &OwnParts) -> Result<Model, Error> {
        let has_guard = self.tail_guard.is_some();
        let source = self.series.take().map(Arc::new);
        let mut members = Vec::new();
        for partner in self.tail_guard.take().into_iter().chain(std::mem::take(&mut self.pool)) {
            if partner.model.tail_guard.is_some() || !partner.model.pool.is_empty() {
                return Err(Error::invalid("a member of its pool has members of its own"));
            }
            members.push((partner.share, partner.model.into_member(own)?));
        }
        let others: f64 = members.iter().map(|(share, _)| share).sum();
        members.insert(0, ((1.0 - others).max(0.0), self.into_member(own)?));
        let alone = |member: &Member| Model::new(Pool::single(member.clone()), source.clone());
        let model = Model::pooled(&Pool::new(members)?.map(alone))?;
        if has_guard && model.tail_guard().is_none() {
            return Err(Error::invalid("its tail guard is not a share of the same model with t shocks"));
        }
        Ok(model)
    }

    fn number(&self, name: &str) -> Result<f64, Error> {
        let value = self.parameters.get(name).and_then(Value::as_f64);
        value.ok_or_else(|| Error::invalid(format!("the parameter {name} is not a number")))
    }

    fn variance(&self, own: &OwnParts) -> Result<Arc<dyn Variance>, Error> {
        let Description { variance: name, order: (p, q), .. } = &self.model;
        Ok(match own.variance_for(&self.model) {
            Some(own) => own,
            None if name == Constant.name() => Arc::new(Constant),
            None => variance_by_name(name, *p, *q)?,
        })
    }

    /// The family of laws, and the mixing law if that was estimated.
    fn law(&self, own: &OwnParts) -> Result<(Arc<dyn Innovation>, Option<ScaleMixture>), Error> {
        // The law's skew is its last parameter, and has another name if the recursion has a `skew` too.
        let skew = ["skew_of_law", "skew", "c1.skew_of_law", "c1.skew"]
            .iter()
            .find_map(|name| self.number(name).ok());
        match (&self.mixing, self.model.dist.as_str()) {
            (Some(law), name @ ("snm" | "skew-snm")) if self.model.components == 1 => {
                let law = law.checked(if name == "snm" { None } else { Some(skew.unwrap_or(f64::NAN)) })?;
                Ok((Arc::new(law.clone()), Some(law)))
            }
            (Some(law), "scale-mixture") => {
                Ok((Arc::new(law.checked(skew).or_else(|_| law.checked(None))?), None))
            }
            (None, name) => match own.family_for(&self.model) {
                Some(own) => Ok((own, None)),
                None => Ok((dists::by_name(name)?, None)),
            },
            _ => Err(Error::invalid("its mixing law does not go with its dist")),
        }
    }

    fn into_member(self, own: &OwnParts) -> Result<Member, Error> {
        let model = &self.model;
        within("the number of components", model.components, 1, MAX_COMPONENTS)?;
        within(
            "the number of regressors",
            model.mean_regressors.len() + model.variance_regressors.len(),
            0,
            2 * MOST_REGRESSORS,
        )?;
        let mean = model.mean.parse::<Mean>()?.with_in_mean(model.in_mean);
        let mut structure = Structure::new(mean, self.variance(own)?, model.init.parse()?);
        structure.components = model.components;
        structure.switching = model.switching;
        structure.mean_regressors = model.mean_regressors.clone();
        structure.variance_regressors = model.variance_regressors.clone();
        let (mut family, mut mixing) = self.law(own)?;
        let mut shrunk = None;
        if let Some(Shrunk { worth, mode, scale }) = self.shrunk {
            let mixture =
                mixing.take().ok_or_else(|| Error::invalid("its law is shrunk, but is no SNM law"))?;
            family = dists::by_name(if mixture.skew().is_some() { "skew-t" } else { "t" })?;
            shrunk = Some(ShrunkLaw::new(mixture, mode, scale, worth)?);
        }
        check_structure(&structure)?;
        let layout = Layout::new(structure, family, model.separate_laws, self.measure.is_some(), &[])?;
        check_score(&layout)?;
        let values = layout.names().map(|name| self.number(name)).collect::<Result<Vec<f64>, Error>>()?;
        let zero_mass = model.zero_mass.then(|| self.number("zero_mass")).transpose()?;
        let expected = values.len() + usize::from(model.zero_mass);
        garch_core::Error::check_count("parameters", expected, self.parameters.len())?;
        let member = Member {
            laws: layout.laws(&values)?,
            layout: Arc::new(layout),
            values,
            mixing,
            shrunk: None,
            prior: self.prior.map(Arc::new),
            is_of_auto: self.auto,
            zero_mass,
            measure: self.measure,
            sample_variance: self.state.sample_variance,
            regressors: self.state.futures()?,
            regressor_means: self.state.regressor_means,
            first: self.state.first,
            last: self.state.last,
            outlier: self.state.outlier,
            fit_warnings: self
                .warnings
                .map(|all| all.into_iter().map(|text| Warning::Saved { text }).collect()),
        };
        match shrunk {
            Some(law) => member.with_shrunk_law(law).checked(),
            None => member.checked(),
        }
    }
}

impl MixingLaw {
    fn checked(&self, skew: Option<f64>) -> Result<ScaleMixture, Error> {
        let law = ScaleMixture::with_skew(&self.scales, &self.weights, skew)?;
        let mut pairs = law.weights().iter().chain(law.scales()).zip(self.weights.iter().chain(&self.scales));
        if pairs.all(|(a, b)| (a / b - 1.0).abs() <= MIXING_ROUNDING) {
            Ok(law)
        } else {
            Err(Error::invalid("its mixing law does not have mass 1 and variance 1"))
        }
    }
}

impl State {
    fn futures(&self) -> Result<Vec<FutureValues>, Error> {
        let Some(futures) = &self.regressor_futures else {
            // Format 1 does not say whether the one value that it has was the next day's or the last's.
            return Ok(self
                .regressors
                .iter()
                .map(|&value| FutureValues::new([value].into(), 1, value, 1.0))
                .collect());
        };
        let futures: Vec<FutureValues> =
            futures.iter().map(RegressorFuture::checked).collect::<Result<_, _>>()?;
        let next_days = futures.iter().map(|future| future.value(0));
        let agree = |(value, saved): (f64, &f64)| (value - saved).abs() <= ROUNDING * saved.abs();
        if futures.len() != self.regressors.len() || !next_days.zip(&self.regressors).all(agree) {
            return Err(Error::invalid("its regressors are not the first of its regressor_futures"));
        }
        Ok(futures)
    }
}

impl RegressorFuture {
    fn checked(&self) -> Result<FutureValues, Error> {
        within("the number of a regressor's values", self.values.len(), 1, usize::MAX)?;
        within("the days since a regressor was known", self.days_since, 0, u32::MAX as usize)?;
        garch_core::Error::check_finite("the regressor", &self.values)?;
        if !(0.0..=1.0).contains(&self.decay) {
            return Err(Error::range("a regressor's decay", self.decay, "from 0 to 1"));
        }
        let mut future = FutureValues::new(self.values[..].into(), self.days_since, self.mean, self.decay);
        future.held = self.held;
        Ok(future)
    }
}
