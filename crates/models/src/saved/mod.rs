//! Models as JSON.

mod format;
mod read;

use std::sync::Arc;

use garch_core::{Innovation, Variance};
use serde_json::Value;

use crate::kinship::{built_in_law, is_built_in_recursion};
use crate::member::Member;
use crate::regressor::FutureValues;
use crate::{Error, Model};
use format::{Description, File, MixingLaw, Partner, RegressorFuture, State};
use read::OwnParts;

/// The version of the saved format that this release writes. It reads this one and all before.
pub const FORMAT_VERSION: u64 = 2;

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
        let mut file = File { series: self.source().cloned(), ..to_file(self.lead()) };
        let others = self.members.iter().skip(1);
        file.pool =
            others.map(|(share, member)| Partner { share, model: Box::new(to_file(member)) }).collect();
        if self.tail_guard().is_some() {
            file.tail_guard = file.pool.pop();
        }
        serde_json::to_string_pretty(&file).expect("plain data always serialise") + "\n"
    }

    /// Reads a saved model. Fails if it is damaged, comes from a later release, or has a recursion or
    /// a law of your own.
    pub fn from_json(text: &str) -> Result<Model, Error> {
        Model::from_json_with(text, None, None)
    }

    /// Reads a saved model, with your own recursion or family of laws in place of the one of that name.
    pub fn from_json_with(
        text: &str,
        variance: Option<Arc<dyn Variance>>,
        family: Option<Arc<dyn Innovation>>,
    ) -> Result<Model, Error> {
        let value: Value =
            serde_json::from_str(text).map_err(|error| damaged(format!("it is not JSON ({error})")))?;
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

fn to_file(member: &Member) -> File {
    let (structure, law) = (&member.layout.structure, &*member.laws[0]);
    let mixing = law
        .scales_and_weights()
        .map(|(scales, weights)| MixingLaw { scales: scales.to_vec(), weights: weights.to_vec() });
    File {
        format_version: FORMAT_VERSION,
        series: None,
        model: Description {
            mean: structure.mean.to_string(),
            in_mean: structure.mean.has_in_mean(),
            variance: structure.variance.name().into(),
            order: structure.variance.order(),
            dist: member.law_name().into(),
            init: structure.start.to_string(),
            components: structure.components,
            separate_laws: member.layout.separate_laws,
            zero_mass: member.zero_mass.is_some(),
            mean_regressors: structure.mean_regressors.clone(),
            variance_regressors: structure.variance_regressors.clone(),
            own_variance: !is_built_in_recursion(member.variance()),
            own_dist: mixing.is_none() && built_in_law(law) != Some(member.law_name()),
        },
        parameters: member.parameters().map(|(name, value)| (name.into(), value.into())).collect(),
        mixing,
        warnings: (member.fit_warnings.as_ref()).map(|all| all.iter().map(ToString::to_string).collect()),
        tail_guard: None,
        pool: Vec::new(),
        state: State {
            sample_variance: member.level,
            first: member.first.clone(),
            last: member.last.clone(),
            regressors: member.regressors.iter().map(|regressor| regressor.value(0)).collect(),
            regressor_means: member.regressor_means.clone(),
            regressor_futures: Some(member.regressors.iter().map(to_future).collect()),
            outlier: member.outlier,
        },
    }
}

fn to_future(regressor: &FutureValues) -> RegressorFuture {
    let (FutureValues { mean, decay, held, .. }, (values, days_since)) = (regressor, regressor.remaining());
    RegressorFuture { values: values.to_vec(), days_since, mean: *mean, decay: *decay, held: *held }
}
