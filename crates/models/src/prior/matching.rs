//! Finding what a prior says of each of a model's parameters.

use std::ops::Range;

use garch_core::{Parameter, Scale};

use super::belief::Belief;
use super::choice::{Prior, PriorSummary};
use super::density::{Block, PriorDensity};
use super::period::Period;
use super::table::{Beliefs, PriorTable};
use crate::error::Error;
use crate::spec::kinship::{built_in_law, is_built_in_recursion};
use crate::spec::layout::Layout;

/// A belief that was estimated for another period, order or number of components has its spreads multiplied by this.
const WEAKER: f64 = 3.0;
/// On a scale that never reaches 0 or 1, a parameter stays this far from them.
const MARGIN: f64 = 1e-9;

/// A prior's density for a layout. The layout's parameters are put on the scales of its beliefs.
pub(crate) fn match_prior(prior: &Prior, layout: &mut Layout) -> Result<PriorDensity, Error> {
    if !(prior.width > 0.0 && prior.width.is_finite()) {
        return Err(Error::range("the factor that widens the prior", prior.width, "positive and finite"));
    }
    let mut matching = Matching { layout, blocks: Vec::new() };
    let mut names = Vec::new();
    for belief in &prior.own {
        matching.add_own(belief, prior.width)?;
    }
    if let Some(table) = &prior.table {
        let origin = if prior.is_built_in { "built-in" } else { "from a table" };
        names.push(format!("{origin}, {}", matching.add_table(table, prior)?));
    }
    if !prior.own.is_empty() {
        names.push("the user's own".into());
    }
    if prior.width != 1.0 {
        names.push(format!("widened by {}", prior.width));
    }

    let Matching { layout, blocks } = matching;
    let covered = (0..layout.len()).filter(|i| blocks.iter().any(|block| block.places.contains(i)));
    let parameters = covered.map(|i| layout.parameters[i].name().into()).collect();
    Ok(PriorDensity { blocks, summary: PriorSummary { name: names.join("; "), parameters } })
}

/// The beliefs that serve a period, and the period that they were estimated for.
fn nearest_beliefs<'t>(
    table: &'t PriorTable,
    period: Period,
    layout: &Layout,
) -> Result<(&'t Beliefs, Period), Error> {
    let longer = if period == Period::Longer { Period::Month } else { period };
    let suits = |beliefs: &&Beliefs| !layout.has_measure || !beliefs.with_a_measure.is_empty();
    for period in [period, longer, Period::Day] {
        if let Some(beliefs) = table.of_period(period).filter(suits) {
            return Ok((beliefs, period));
        }
    }
    let what = if layout.has_measure { "with a measure" } else { "at all" };
    Err(Error::invalid(format!(
        "the table of priors has none for the period {period}, nor for daily returns {what}"
    )))
}

fn adjective(period: Period) -> &'static str {
    match period {
        Period::Intraday => "intraday",
        Period::Day => "daily",
        Period::Week => "weekly",
        Period::Month => "monthly",
        Period::Longer => "longer",
    }
}

struct Matching<'a> {
    layout: &'a mut Layout,
    blocks: Vec<Block>,
}

/// A name that a table's belief may use, and the place of the parameter that it then means.
type Meaning = (String, usize);

impl Matching<'_> {
    fn is_taken(&self, place: usize) -> bool {
        self.blocks.iter().any(|block| block.places.contains(&place))
    }

    fn add_own(&mut self, belief: &Belief, width: f64) -> Result<(), Error> {
        let mut meanings: Vec<Meaning> = Vec::new();
        for term in &belief.terms {
            let place = self.layout.index(&term.name)?;
            if self.is_taken(place) || meanings.iter().any(|(_, other)| *other == place) {
                return Err(Error::invalid(format!("the prior has two beliefs about {}", term.name)));
            }
            meanings.push((term.name.clone(), place));
        }
        self.add(belief, &meanings, width)
    }

    /// Adds the table's beliefs about the mean, the recursion and the law. Returns which they are, in words.
    fn add_table(&mut self, table: &PriorTable, prior: &Prior) -> Result<String, Error> {
        let layout = self.layout.clone();
        let (beliefs, estimated_for) = nearest_beliefs(table, prior.period, &layout)?;
        let mut words = format!("for {} returns", adjective(estimated_for));
        let mut width = prior.width;
        if estimated_for != prior.period {
            words += &format!(", made weaker for {} ones", adjective(prior.period));
            width *= WEAKER;
        }

        let of_mean = mean_meanings(&layout);
        let is_open =
            |(name, place): &Meaning| name == "mu" && layout.is_free(*place) && !self.is_taken(*place);
        if let Some(spread) = prior.drift.filter(|_| of_mean.iter().any(is_open)) {
            self.add(&Belief::new().about("mu", Scale::Linear, 0.0, spread), &of_mean, prior.width)?;
            words += "; made weaker for the mean, since the sample has a clear drift";
        }

        let recursions = if layout.has_measure { &beliefs.with_a_measure } else { &beliefs.recursions };
        let recursion = &*layout.plain_variance;
        let of_recursion = recursions.get(recursion.name()).filter(|_| is_built_in_recursion(recursion));
        let law = built_in_law(&*layout.family).filter(|&name| name == layout.family.name());
        let is_as_estimated = layout.structure.components == 1 && recursion.order() == (1, 1);

        let mut other_width = width;
        match of_recursion {
            Some(belief) if is_as_estimated => {
                let mut meanings = [of_mean.clone(), recursion_meanings(&layout, 0)].concat();
                if matches!(law, Some("t" | "skew-t")) {
                    meanings.extend(law_meanings(&layout, layout.laws[0].clone()));
                }
                self.add(belief, &meanings, width)?;
            }
            Some(belief) => {
                words += "; made weaker for a mixture or a higher order";
                other_width *= WEAKER;
                for k in 0..layout.structure.components {
                    self.add(belief, &recursion_meanings(&layout, k), other_width)?;
                }
            }
            None => {}
        }
        if let Some(belief) = of_recursion.or(beliefs.recursions.get("garch")) {
            self.add(belief, &of_mean, width)?;
        }
        if let Some(belief) = law.and_then(|name| beliefs.laws.get(name)) {
            for places in &layout.laws {
                self.add(belief, &law_meanings(&layout, places.clone()), other_width)?;
            }
        }
        Ok(words)
    }

    /// Adds what a belief says of those of its terms that mean a parameter which is free, and has no belief yet.
    fn add(&mut self, belief: &Belief, meanings: &[Meaning], width: f64) -> Result<(), Error> {
        let mut kept = Vec::new();
        let mut places = Vec::new();
        for (i, term) in belief.terms.iter().enumerate() {
            if let Some(&(_, place)) = meanings.iter().find(|(name, _)| *name == term.name)
                && self.layout.is_free(place)
                && !self.is_taken(place)
            {
                kept.push(i);
                places.push(place);
            }
        }
        if kept.is_empty() {
            return Ok(());
        }
        belief.check()?;
        for (&i, &place) in kept.iter().zip(&places) {
            self.layout.parameters[place] = on_scale(&self.layout.parameters[place], belief.terms[i].scale)?;
        }
        self.blocks.push(Block::new(belief, &kept, places, width));
        Ok(())
    }
}

/// A parameter that moves on another scale, within what that scale can take.
fn on_scale(parameter: &Parameter, scale: Scale) -> Result<Parameter, Error> {
    let (mut lower, mut upper) = parameter.bounds();
    if scale != Scale::Linear {
        lower = lower.max(MARGIN);
    }
    if scale == Scale::Logit {
        upper = upper.min(1.0 - MARGIN);
    }
    if lower > upper {
        return Err(Error::invalid(format!(
            "{} takes no value on the scale that its prior has",
            parameter.name()
        )));
    }
    Ok(parameter.clone().between(lower, upper).on_scale(scale))
}

/// Other terms of the mean change what `mu` and `ar1` stand for.
fn mean_meanings(layout: &Layout) -> Vec<Meaning> {
    let places = &layout.places;
    let mut meanings = Vec::new();
    if places.in_mean.is_none() && places.regressors.is_empty() {
        meanings.extend(places.intercept.map(|place| ("mu".into(), place)));
    }
    if places.ma.is_empty() {
        meanings.extend(places.ar.clone().next().map(|place| ("ar1".into(), place)));
    }
    meanings
}

/// Regressors of the variance change what its first parameter, the level, stands for.
fn recursion_meanings(layout: &Layout, component: usize) -> Vec<Meaning> {
    let places = &layout.places.components[component];
    let names = layout.structure.variance.parameters().into_iter().map(|parameter| parameter.name().into());
    names.zip(places.recursion.clone()).skip(usize::from(!places.regressors.is_empty())).collect()
}

fn law_meanings(layout: &Layout, places: Range<usize>) -> Vec<Meaning> {
    layout.family.parameters().into_iter().map(|parameter| parameter.name().into()).zip(places).collect()
}
