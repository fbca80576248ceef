//! What produced a result: a model's name or, for a pool, each member.

use analysis::{Location, MemberSummary, ModelSummary};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};

use crate::tables::cells::labelled_row;

/// The model's name or, for a pool, its members and their estimates under this title.
pub(super) fn model_sheets(model: &ModelSummary, pool_title: &str) -> Vec<Sheet> {
    if model.is_pool() {
        return pool_sheets(model, pool_title);
    }
    vec![Sheet::new("", &[], [row!["model", model.parts.name]])]
}

/// A pool's members, and their estimates side by side. A model that is no pool has no such tables.
pub(super) fn pool_sheets(model: &ModelSummary, title: &str) -> Vec<Sheet> {
    if !model.is_pool() {
        return Vec::new();
    }
    let members = &model.members;
    let mut list = Sheet::new(title, &[], []);
    let mut estimates = Sheet::new("", &["estimate"], []);
    for (place, member) in members.iter().enumerate() {
        let label = format!("member {}", place + 1);
        list.rows.push(row![label, share_and_name(member)]);
        estimates.header.push(label);
    }
    for (name, _) in members.iter().flat_map(|member| &member.estimates) {
        let is_listed = estimates.rows.iter().any(|row| row[0] == *name);
        if !is_listed {
            estimates.rows.push(labelled_row(name, members, |member| figure(estimate(member, name), 4)));
        }
    }
    estimates.rows.push(labelled_row("persistence", members, |member| figure(member.persistence, 4)));
    estimates.rows.push(labelled_row("mu locates the", members, |member| member.parts.location.to_string()));
    vec![list, estimates]
}

/// A line on each member of a pool, for an output that has no room for tables.
pub(crate) fn pool_notes(model: &ModelSummary) -> Vec<String> {
    if !model.is_pool() {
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
