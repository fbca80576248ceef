//! The tables of an estimated mixing law.

use analysis::NpmleResult;
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};

use crate::tables::cells::SOLVER_TOLERANCE;

/// A point has at least this many significant figures.
const LEAST_FIGURES: usize = 5;
/// A point is shown to this share of the distance to its nearest neighbour.
const RESOLUTION: f64 = 0.01;
/// A law with a density has too many bins to list, so it is shown by these quantiles.
const SHOWN_QUANTILES: [f64; 7] = [0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99];

pub(crate) fn sheets(result: &NpmleResult) -> Vec<Sheet> {
    let mut sheets = vec![Sheet::new("", &[], facts(result))];
    if !result.structural_estimates.is_empty() {
        sheets.push(structural(result));
    }
    sheets.push(if has_density(result) { quantiles(result) } else { atoms(result) });
    sheets
}

fn has_density(result: &NpmleResult) -> bool {
    result.widths.iter().any(|&width| width > 0.0)
}

fn facts(result: &NpmleResult) -> Vec<Vec<String>> {
    let mut facts = vec![row!["kernel", result.kernel]];
    if has_density(result) {
        let shape = match (result.smooth, result.mode) {
            (true, None) => "smooth".to_owned(),
            (_, mode) => {
                let spread = result.law.prior().quantile(0.99) - result.law.prior().quantile(0.01);
                let mode = distinct_figure(mode.unwrap_or(f64::NAN), spread);
                format!("{}unimodal, with its mode at {mode}", if result.smooth { "smooth and " } else { "" })
            }
        };
        facts.push(row!["law", shape]);
    }
    let status =
        if result.applied { "a saved law, applied unchanged".into() } else { result.status.to_string() };
    facts.push(row!["status", status]);
    facts.push(row!["log-likelihood", format!("{}{}", log_likelihood(result.log_likelihood), claim(result))]);
    if let (Some(null), Some(weight)) = (result.atom, result.atom_weight) {
        facts.push(row!["atom", format!("weight {weight:.5} at {null}")]);
    }
    if result.structural_estimates.is_empty() {
        for (name, value) in &result.structural {
            facts.push(row![name, figure(*value, 6)]);
        }
    }
    facts
}

/// Six decimals, or six figures where tiny weights would leave those all zero.
fn log_likelihood(value: f64) -> String {
    if value.abs() < 0.01 { figure(value, 6) } else { format!("{value:.6}") }
}

/// What is proved of the log-likelihood, as a clause to follow it.
fn claim(result: &NpmleResult) -> String {
    if result.applied {
        return String::new();
    }
    if let Some(discrete) = result.discrete_log_likelihood {
        return format!(", against {} for the discrete law", log_likelihood(discrete));
    }
    // A bound beyond the log-likelihood itself says nothing.
    if result.max_gradient > result.log_likelihood.abs().max(1.0) {
        return ", which may be far under the maximum".into();
    }
    // Tiny weights make the log-likelihood tiny, and the tolerance with it.
    let bound =
        format!("{:.0e}", result.max_gradient.max(SOLVER_TOLERANCE * result.log_likelihood.abs().min(1.0)));
    let names: Vec<&str> = result.structural.iter().map(|(name, _)| name.as_str()).collect();
    let rival = if names.is_empty() {
        "the maximum".to_owned()
    } else {
        format!("the best law at this {}", names.join(", "))
    };
    if result.atom.is_some() {
        format!("; with its lean to the atom, the fit is within {bound} of {rival}")
    } else {
        format!(", within {bound} of {rival}")
    }
}

fn structural(result: &NpmleResult) -> Sheet {
    let percent = (result.interval * 1e12).round() / 1e10;
    let title = format!(
        "At the highest peak that a search of the profile likelihood found, with {percent}% intervals"
    );
    let rows = result.structural_estimates.iter().map(|parameter| {
        row![
            parameter.name,
            figure(parameter.estimate, 6),
            figure(parameter.std_error, 3),
            figure(parameter.lower, 4),
            figure(parameter.upper, 4)
        ]
    });
    Sheet::new(title, &["parameter", "estimate", "std. error", "lower", "upper"], rows)
}

fn atoms(result: &NpmleResult) -> Sheet {
    let grid = &result.gradient_curve.points;
    let range = grid.last().zip(grid.first()).map_or(0.0, |(last, first)| last - first);
    let points = distinct_figures(&result.support, range);
    // A weight that five decimals would show as zero may still be all that explains a row.
    let weight = |&weight: &f64| if weight < 1e-5 { figure(weight, 2) } else { format!("{weight:.5}") };
    Sheet::new(
        "",
        &["support", "weight"],
        points.into_iter().zip(result.weights.iter().map(weight)).map(|(a, b)| vec![a, b]),
    )
}

fn quantiles(result: &NpmleResult) -> Sheet {
    let points = SHOWN_QUANTILES.map(|probability| result.law.prior().quantile(probability));
    let rows = SHOWN_QUANTILES.iter().zip(distinct_figures(&points, 0.0));
    Sheet::new(
        "",
        &["quantile", "point"],
        rows.map(|(probability, point)| row![format!("{:.0}%", 100.0 * probability), point]),
    )
}

/// Increasing points, each with enough figures to tell it from its neighbours. One that has none goes by `range`.
fn distinct_figures(points: &[f64], range: f64) -> Vec<String> {
    let shown = |&point: &f64| {
        let gaps = points.iter().map(|other| (other - point).abs()).filter(|&gap| gap > 0.0);
        distinct_figure(point, gaps.reduce(f64::min).unwrap_or(range))
    };
    points.iter().map(shown).collect()
}

/// A point, with enough figures to tell it from one that is this far away.
fn distinct_figure(point: f64, gap: f64) -> String {
    let last_place = (RESOLUTION * gap).log10().floor();
    let figures = point.abs().log10().floor() - last_place + 1.0;
    if !(gap > 0.0 && figures > LEAST_FIGURES as f64) {
        return figure(point, LEAST_FIGURES);
    }
    // Zeros after the point would hide the figures of a tiny number, and `f64` holds no more than 17.
    if point.abs() < 1.0 || figures > 17.0 || point.abs() > 1e17 {
        return figure(point, figures as usize);
    }
    format!("{point:.*}", (-last_place).max(0.0) as usize)
}
