//! From a model to the fields of its file.

use super::format::{Description, File, MixingLaw, Partner, RegressorFuture, Shrunk, State};
use super::version::FORMAT_VERSION;
use crate::model::member::Member;
use crate::model::pooled::Model;
use crate::model::regressor::FutureValues;
use crate::spec::kinship::{built_in_law, is_built_in_recursion};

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
}

fn to_file(member: &Member) -> File {
    let structure = &member.layout.structure;
    let law = &*member.laws[0];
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
            switching: structure.switching,
            separate_laws: member.layout.separate_laws,
            zero_mass: member.zero_mass.is_some(),
            mean_regressors: structure.mean_regressors.clone(),
            variance_regressors: structure.variance_regressors.clone(),
            own_variance: !is_built_in_recursion(&*member.layout.plain_variance),
            own_dist: mixing.is_none() && built_in_law(law) != Some(member.law_name()),
        },
        parameters: member.parameters().map(|(name, value)| (name.into(), value.into())).collect(),
        mixing,
        measure: member.measure.clone(),
        shrunk: member.shrunk.as_ref().map(|law| Shrunk {
            worth: law.worth,
            mode: law.mode,
            scale: law.scale,
        }),
        prior: member.prior.as_deref().cloned(),
        auto: member.is_of_auto,
        warnings: (member.fit_warnings.as_ref()).map(|all| all.iter().map(ToString::to_string).collect()),
        tail_guard: None,
        pool: Vec::new(),
        state: State {
            sample_variance: member.sample_variance,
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
    let FutureValues { mean, decay, held, .. } = regressor;
    let (values, days_since) = regressor.remaining();
    RegressorFuture { values: values.to_vec(), days_since, mean: *mean, decay: *decay, held: *held }
}
