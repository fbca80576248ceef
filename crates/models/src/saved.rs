//! Models as JSON. The format is described in the manual's page on models.

use std::sync::Arc;

use dists::ScaleMixture;
use garch_core::internal::Structure;
use garch_core::{Innovation, Mean, Variance, variance_by_name};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::error::within;
use crate::layout::Layout;
use crate::{Error, MAX_COMPONENTS, Model};

/// The version of the saved format that this release writes. It reads this one and all before.
pub const FORMAT_VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format_version: u64,
    model: Description,
    parameters: Map<String, Value>,
    #[serde(deserialize_with = "Option::deserialize")]
    mixing: Option<MixingLaw>,
    #[serde(deserialize_with = "Option::deserialize")]
    tail_guard: Option<TailGuard>,
    state: State,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Description {
    mean: String,
    in_mean: bool,
    variance: String,
    order: (usize, usize),
    dist: String,
    init: String,
    components: usize,
    separate_laws: bool,
    zero_mass: bool,
    mean_regressors: Vec<String>,
    variance_regressors: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct MixingLaw {
    scales: Vec<f64>,
    weights: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TailGuard {
    share: f64,
    model: Box<File>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct State {
    sample_variance: f64,
    first: Vec<f64>,
    last: Vec<f64>,
    regressors: Vec<f64>,
    regressor_means: Vec<f64>,
}

fn damaged(reason: impl ToString) -> Error {
    Error::Damaged { reason: reason.to_string() }
}

impl Model {
    /// The model as JSON. Every number comes back exactly.
    ///
    /// ```
    /// use models::{Model, Spec};
    ///
    /// let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// let text = Spec::garch().build()?.model(&values, 1.0)?.to_json();
    /// assert_eq!(Model::from_json(&text)?.to_json(), text);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(&self.to_file()).expect("plain data always serialise") + "\n"
    }

    fn to_file(&self) -> File {
        let structure = &self.layout.structure;
        File {
            format_version: FORMAT_VERSION,
            model: Description {
                mean: structure.mean.to_string(),
                in_mean: structure.mean.has_in_mean(),
                variance: structure.variance.name().into(),
                order: structure.variance.order(),
                dist: self.law_name().into(),
                init: structure.start.to_string(),
                components: structure.components,
                separate_laws: self.layout.separate_laws,
                zero_mass: self.zero_mass.is_some(),
                mean_regressors: structure.mean_regressors.clone(),
                variance_regressors: structure.variance_regressors.clone(),
            },
            parameters: self.parameters().map(|(name, value)| (name.into(), value.into())).collect(),
            mixing: self.laws[0]
                .scales_and_weights()
                .map(|(scales, weights)| MixingLaw { scales: scales.to_vec(), weights: weights.to_vec() }),
            tail_guard: self
                .tail_guard()
                .map(|(share, model)| TailGuard { share, model: Box::new(model.to_file()) }),
            state: State {
                sample_variance: self.level,
                first: self.first.clone(),
                last: self.last.clone(),
                regressors: self.regressors.clone(),
                regressor_means: self.regressor_means.clone(),
            },
        }
    }

    /// Reads a saved model. Fails if it is damaged, comes from a later release, or has a recursion or
    /// a law of your own.
    pub fn from_json(text: &str) -> Result<Model, Error> {
        Model::from_json_with(text, None, None)
    }

    /// The same, with your own recursion or family of laws in place of the one of that name.
    pub fn from_json_with(
        text: &str,
        variance: Option<Arc<dyn Variance>>,
        family: Option<Arc<dyn Innovation>>,
    ) -> Result<Model, Error> {
        let value: Value =
            serde_json::from_str(text).map_err(|error| damaged(format!("it is not JSON ({error})")))?;
        match value.get("format_version").and_then(Value::as_u64) {
            Some(found) if found > FORMAT_VERSION => Err(Error::NewerFormat { found }),
            Some(1..) => serde_json::from_value::<File>(value)
                .map_err(damaged)?
                .model(variance, family)
                .map_err(damaged),
            _ => Err(damaged("it has no format_version, so it may not be a saved model at all")),
        }
    }
}

impl MixingLaw {
    fn checked(&self, skew: Option<f64>) -> Result<ScaleMixture, Error> {
        let law = ScaleMixture::with_skew(&self.scales, &self.weights, skew)?;
        let mut pairs = law.weights().iter().chain(law.scales()).zip(self.weights.iter().chain(&self.scales));
        match pairs.all(|(a, b)| (a / b - 1.0).abs() <= 1e-6) {
            true => Ok(law),
            false => Err(Error::invalid("its mixing law does not have mass 1 and variance 1")),
        }
    }
}

impl File {
    fn model(
        self,
        variance: Option<Arc<dyn Variance>>,
        family: Option<Arc<dyn Innovation>>,
    ) -> Result<Model, Error> {
        let File { model, parameters, state, .. } = self;
        let number = |name: &str| {
            parameters
                .get(name)
                .and_then(Value::as_f64)
                .ok_or_else(|| Error::invalid(format!("the parameter {name} is not a number")))
        };
        let variance = match variance.filter(|own| own.name() == model.variance && own.order() == model.order)
        {
            Some(own) => own,
            None if model.variance == crate::nln::Constant.name() => Arc::new(crate::nln::Constant),
            None => variance_by_name(&model.variance, model.order.0, model.order.1)?,
        };
        let estimated = matches!(model.dist.as_str(), "snm" | "skew-snm");
        let (family, mixing): (Arc<dyn Innovation>, _) = match (self.mixing, model.dist.as_str()) {
            (Some(law), name) if estimated && model.components == 1 => {
                let law = law.checked((name == "skew-snm").then(|| number("skew")).transpose()?)?;
                (Arc::new(law.clone()), Some(law))
            }
            (Some(law), "scale-mixture") if self.tail_guard.is_none() => {
                (Arc::new(law.checked(number("skew").or_else(|_| number("c1.skew")).ok())?), None)
            }
            (None, name) if !estimated && self.tail_guard.is_none() => {
                (family.filter(|own| own.name() == name).map_or_else(|| dists::by_name(name), Ok)?, None)
            }
            _ => return Err(Error::invalid("its mixing law does not go with its dist")),
        };
        let guard = |TailGuard { share, model: other }| {
            let (a, b) = (&other.model, &model);
            let alike =
                (&a.mean, &a.variance, a.order, a.components, &a.mean_regressors, &a.variance_regressors)
                    == (&b.mean, &b.variance, b.order, 1, &b.mean_regressors, &b.variance_regressors);
            match (0.0..1.0).contains(&share) && alike && a.dist == "t" {
                true => Ok((share, Box::new(other.model(Some(variance.clone()), None)?))),
                false => Err(Error::invalid("its tail guard is not a share of the same model with t shocks")),
            }
        };
        let guard = self.tail_guard.map(guard).transpose()?;
        within("the number of components", model.components, 1, MAX_COMPONENTS)?;
        within(
            "the number of regressors",
            model.mean_regressors.len() + model.variance_regressors.len(),
            0,
            100,
        )?;
        let structure = Structure {
            mean: model.mean.parse::<Mean>()?.with_in_mean(model.in_mean),
            variance,
            components: model.components,
            start: model.init.parse()?,
            mean_regressors: model.mean_regressors,
            variance_regressors: model.variance_regressors,
        };
        let layout = Layout::new(structure, family, model.separate_laws, &[])?;
        let values = layout.names().map(number).collect::<Result<Vec<f64>, Error>>()?;
        let zero_mass = model.zero_mass.then(|| number("zero_mass")).transpose()?;
        garch_core::Error::check_count(
            "parameters",
            values.len() + usize::from(model.zero_mass),
            parameters.len(),
        )?;
        let State { sample_variance: level, first, last, regressors, regressor_means } = state;
        Model {
            laws: layout.laws(&values)?,
            layout: Arc::new(layout),
            values,
            mixing,
            guard,
            zero_mass,
            level,
            regressor_means,
            first,
            last,
            regressors,
        }
        .checked()
    }
}
