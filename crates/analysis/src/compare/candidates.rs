//! Which models a comparison covers.

use models::StartRule;

use crate::error::Error;
use crate::options::presets::AUTO;
use crate::options::settings::ModelOptions;

/// More combinations than this are likelier a slip than a plan, and would run for long.
const MAX_MODELS: usize = 200;

/// A preset, a recursion and a law, any of which may be left to its default.
#[derive(Clone, Copy, Debug)]
struct Choice<'a> {
    model: Option<&'a str>,
    variance: Option<&'a str>,
    dist: Option<&'a str>,
}

const fn choice(model: &'static str, variance: &'static str, dist: &'static str) -> Choice<'static> {
    Choice { model: Some(model), variance: Some(variance), dist: Some(dist) }
}

/// The models of a comparison that names no more than one.
const USUAL_CHOICES: [Choice<'static>; 8] = [
    choice("garch", "garch", "normal"),
    choice("garch", "garch", "t"),
    choice("garch", "garch", "skew-t"),
    choice("garch", "gjr", "skew-t"),
    choice("garch", "egarch", "skew-t"),
    choice("garch", "garch", "skew-snm"),
    choice("garch", "gjr", "skew-snm"),
    choice("mt-garch", "garch", "t"),
];

/// A model to compare, under its name in the ranking.
pub(super) struct Candidate {
    pub(super) name: String,
    pub(super) options: ModelOptions,
}

/// The names to combine. An empty list leaves that part to its default.
#[derive(Clone, Debug)]
pub(super) struct Lists {
    pub(super) models: Vec<String>,
    pub(super) variances: Vec<String>,
    pub(super) dists: Vec<String>,
}

impl Lists {
    /// Each model once, with the settings that all share.
    pub(super) fn candidates(&self, shared: &ModelOptions) -> Result<Vec<Candidate>, Error> {
        let combinations = self.combinations()?;
        let combines_only_parts = combinations.len() > 1 && self.models.is_empty();
        let choices = match combinations[..] {
            [only] => with_usual_choices(only, shared),
            _ => combinations,
        };
        // Likelihoods compare only under one start rule.
        let shared = shared.clone().init(shared.init.unwrap_or_default());
        let mut candidates: Vec<Candidate> = Vec::new();
        let choices_have_auto = choices.iter().any(|choice| choice.model == Some(AUTO));
        for choice in choices {
            let mut options = shared.clone().model(choice.model).variance(choice.variance).dist(choice.dist);
            // Where presets differ, the number of components and switching are meant for the mixtures among them.
            let is_mixture = options.preset()?.components > 1;
            if !combines_only_parts && !is_mixture {
                options = options.components(None).switching(false);
            }
            if options.named_snm()?.is_none() {
                options = options.min_scale(None).tail_guard(None).shrink(None);
            }
            if options.is_auto() {
                options = shared.for_auto();
                // Scores with an atom and without cannot be ranked together.
                options.zero_mass.get_or_insert(false);
            } else if !options.prior && choices_have_auto {
                options.period = None;
            }
            let name = options.short_name()?;
            if candidates.iter().all(|earlier| earlier.name != name) {
                candidates.push(Candidate { name, options });
            }
        }
        Ok(candidates)
    }

    fn combinations(&self) -> Result<Vec<Choice<'_>>, Error> {
        let models = names_or_default(&self.models);
        let variances = names_or_default(&self.variances);
        let dists = names_or_default(&self.dists);
        let count = models.len().saturating_mul(variances.len()).saturating_mul(dists.len());
        if count > MAX_MODELS {
            return Err(Error::invalid(format!("that is {count} models, and the limit is {MAX_MODELS}")));
        }
        let mut combinations = Vec::new();
        for &dist in &dists {
            for &variance in &variances {
                for &model in &models {
                    combinations.push(Choice { model, variance, dist });
                }
            }
        }
        Ok(combinations)
    }
}

fn names_or_default(names: &[String]) -> Vec<Option<&str>> {
    if names.is_empty() {
        return vec![None];
    }
    names.iter().map(|name| Some(name.as_str())).collect()
}

/// What a lone choice is compared with. A preset meets the usual models as they are. Otherwise they fill in the
/// parts that were not given. The automatic model joins them if it has the same sample and start, and no part was given.
fn with_usual_choices<'a>(given: Choice<'a>, shared: &ModelOptions) -> Vec<Choice<'a>> {
    let mut choices = Vec::new();
    if given.model.is_some() {
        choices.push(given);
        choices.extend(USUAL_CHOICES);
    } else {
        choices.extend(USUAL_CHOICES.map(|usual| Choice {
            model: usual.model,
            variance: given.variance.or(usual.variance),
            dist: given.dist.or(usual.dist),
        }));
    }
    let is_comparable = !shared.mean_first && shared.init.unwrap_or_default() == StartRule::Presample;
    if is_comparable && given.variance.is_none() && given.dist.is_none() {
        choices.push(Choice { model: Some(AUTO), variance: None, dist: None });
    }
    choices
}
