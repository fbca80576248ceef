//! What produced a result: a model's parts and, for a pool, each member.

use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};
use models::{Model, Warning};
use serde_json::{Value, json};
use series_io::Series;

/// A warning's text, after the date of the day that it is about.
pub(crate) fn explain(warning: &Warning, series: &Series) -> String {
    match warning.day_index().and_then(|day| series.dates.as_ref()?.get(day)) {
        Some(date) => format!("{date}: {warning}"),
        None => warning.to_string(),
    }
}

pub(crate) fn explain_all(warnings: &[Warning], series: &Series) -> Vec<String> {
    warnings.iter().map(|warning| explain(warning, series)).collect()
}

/// What `mu` and the other terms of the mean locate.
fn location(model: &Model) -> &'static str {
    match model.laws()[0].mean() {
        _ if model.location_is_mode() => "mode",
        Some(_) => "mean",
        None => "median",
    }
}

/// The persistence, unless shocks have no effect, which leaves it with no meaning.
pub(crate) fn persistence(model: &Model) -> Option<f64> {
    model.persistence().filter(|_| model.has_garch_effect())
}

fn parts_json(model: &Model) -> Value {
    json!({
        "name": model.name(), "mean": model.mean().to_string(), "variance": model.variance().name(),
        "order": model.variance().order(), "dist": model.law_name(), "init": model.start().to_string(),
        "in_mean": model.mean().has_in_mean(), "components": model.laws().len(), "location": location(model),
    })
}

/// The lead's parts, and under `members` every model that has a share.
pub(crate) fn model_json(model: &Model) -> Value {
    let member_json = |(place, (share, member)): (usize, (f64, &Model))| {
        let mut json = parts_json(member);
        // The lead's share is what the others leave, but for rounding.
        json["share"] = ((share * 1e12).round() / 1e12).into();
        json["tail_guard"] = is_guard(model, place).into();
        json["estimates"] = member.parameters().map(|(name, value)| (name, Value::from(value))).collect();
        if let Some(law) = member.mixing() {
            json["mixing"] = json!({ "scales": law.scales(), "weights": law.weights() });
        }
        json["persistence"] = persistence(member).into();
        json["warnings"] = member.warnings().iter().map(ToString::to_string).collect();
        json
    };
    let mut json = parts_json(model);
    json["members"] = model.members().iter().enumerate().map(member_json).collect();
    json
}

fn is_guard(model: &Model, place: usize) -> bool {
    place == 1 && model.tail_guard().is_some()
}

fn percent(share: f64) -> String {
    format!("{}%", (share * 1e4).round() / 1e2)
}

/// Each member's share and name.
fn shares(model: &Model) -> Vec<String> {
    let line = |(place, (share, member)): (usize, (f64, &Model))| {
        let role = if is_guard(model, place) { " (the tail guard)" } else { "" };
        format!("{} {}{role}", percent(share), member.name())
    };
    model.members().iter().enumerate().map(line).collect()
}

/// The model's name or, for a pool, its members and their estimates.
pub(crate) fn model_sheets(model: &Model, title: &str) -> Vec<Sheet> {
    match pool_sheets(model, title) {
        sheets if sheets.is_empty() => vec![Sheet::new("", &[], [row!["model", model.name()]])],
        sheets => sheets,
    }
}

/// A pool's members, and their estimates side by side. A model that is no pool has no such tables.
pub(crate) fn pool_sheets(model: &Model, title: &str) -> Vec<Sheet> {
    let pool = model.members();
    if pool.iter().len() == 1 {
        return Vec::new();
    }
    let labels: Vec<String> = (1..=pool.iter().len()).map(|place| format!("member {place}")).collect();
    let list = labels.iter().zip(shares(model)).map(|(label, share)| row![label, share]);
    let line = |name: &str, cell: &dyn Fn(&Model) -> String| -> Vec<String> {
        [name.to_owned()].into_iter().chain(pool.iter().map(|(_, member)| cell(member))).collect()
    };
    let mut table = Sheet { header: [row!["estimate"], labels.clone()].concat(), ..Sheet::default() };
    for (name, _) in pool.iter().flat_map(|(_, member)| member.parameters()) {
        if table.rows.iter().all(|row| row[0] != name) {
            let value = |member: &Model| member.parameters().find(|own| own.0 == name).map(|own| own.1);
            table.rows.push(line(name, &|member| figure(value(member), 4)));
        }
    }
    table.rows.push(line("persistence", &|member| figure(persistence(member), 4)));
    table.rows.push(line("mu locates the", &|member| location(member).into()));
    vec![Sheet::new(title, &[], list), table]
}

/// A line on each member of a pool, for an output that has no room for tables.
pub(crate) fn pool_notes(model: &Model) -> Vec<String> {
    let pool = model.members();
    let note = |((_, member), share): ((f64, &Model), String)| {
        let estimates: Vec<String> =
            member.parameters().map(|(name, value)| format!("{name} {}", figure(value, 4))).collect();
        let mode = if member.location_is_mode() { "; mu locates the mode" } else { "" };
        format!("the pool has {share}: {}{mode}", estimates.join(", "))
    };
    if pool.iter().len() == 1 { Vec::new() } else { pool.iter().zip(shares(model)).map(note).collect() }
}
