//! What produced a result: a model's name or, for a pool, each member.

use analysis::{Location, MemberSummary, ModelSummary};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};

use crate::tables::cells::labelled_row;

/// The model's name and inputs or, for a pool, its members and their estimates under this title.
pub(super) fn model_sheets(model: &ModelSummary, pool_title: &str) -> Vec<Sheet> {
    let mut facts = Vec::new();
    if model.is_auto() || !model.is_pool() {
        facts.push(row!["model", model.parts.name]);
    }
    facts.extend(prior_row(model));
    if let Some(measure) = model.members.iter().find_map(|member| member.measure.as_ref()) {
        facts.push(row!["measure", measure.name]);
    }
    let mut sheets = pool_sheets(model, pool_title);
    if !facts.is_empty() {
        sheets.insert(0, Sheet::new("", &[], facts));
    }
    sheets
}

/// Which prior the members have, if any has one.
pub(super) fn prior_row(model: &ModelSummary) -> Option<Vec<String>> {
    let prior = model.members.iter().find_map(|member| member.prior.as_ref())?;
    Some(row!["prior", prior.name])
}

/// Whether its name leaves its members unsaid.
fn lists_members(model: &ModelSummary) -> bool {
    model.is_pool() || model.is_auto()
}

/// A pool's members, and their estimates side by side. A model that is no pool has no such tables.
pub(super) fn pool_sheets(model: &ModelSummary, title: &str) -> Vec<Sheet> {
    if !lists_members(model) {
        return Vec::new();
    }
    std::iter::once(member_list(model, title)).chain(estimates_sheet(model)).collect()
}

pub(crate) fn member_list(model: &ModelSummary, title: &str) -> Sheet {
    let members = model.members.iter().enumerate();
    Sheet::new(title, &[], members.map(|(place, member)| row![member_label(place), share_and_name(member)]))
}

fn member_label(place: usize) -> String {
    format!("member {}", place + 1)
}

/// The estimates of a pool's members, side by side.
pub(crate) fn estimates_sheet(model: &ModelSummary) -> Option<Sheet> {
    if !lists_members(model) {
        return None;
    }
    let members = &model.members;
    let mut estimates = Sheet::new("", &["estimate"], []);
    estimates.header.extend((0..members.len()).map(member_label));
    for (name, _) in members.iter().flat_map(|member| &member.estimates) {
        let is_listed = estimates.rows.iter().any(|row| row[0] == *name);
        if !is_listed {
            estimates.rows.push(labelled_row(name, members, |member| figure(estimate(member, name), 4)));
        }
    }
    estimates.rows.push(labelled_row("persistence", members, |member| figure(member.persistence, 4)));
    estimates.rows.push(labelled_row("mu locates the", members, |member| member.parts.location.to_string()));
    Some(estimates)
}

/// A line on each member of a pool, for an output that has no room for tables.
pub(crate) fn pool_notes(model: &ModelSummary) -> Vec<String> {
    if !lists_members(model) {
        return Vec::new();
    }
    let mut notes = Vec::new();
    for member in &model.members {
        let estimates: Vec<String> =
            member.estimates.iter().map(|(name, value)| format!("{name} {}", figure(*value, 4))).collect();
        let mode = if member.parts.location == Location::Mode { "; mu locates the mode" } else { "" };
        notes.push(format!("the pool has {}: {}{mode}", share_and_name(member), estimates.join(", ")));
    }
    notes
}

fn estimate(member: &MemberSummary, name: &str) -> Option<f64> {
    let (_, value) = member.estimates.iter().find(|(own, _)| own == name)?;
    Some(*value)
}

/// A member's share, in percent to two decimals, and its name.
fn share_and_name(member: &MemberSummary) -> String {
    let percent = (member.share * 1e4).round() / 1e2;
    let role = if member.tail_guard { " (the tail guard)" } else { "" };
    format!("{percent}% {}{role}", member.parts.name)
}
