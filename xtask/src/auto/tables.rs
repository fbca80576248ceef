//! The automatic model against the classic ones, and with a measure against without.

use anyhow::{Context, Result};
use mixgarch::row;
use mixgarch::sheet::Sheet;
use models::Auto;
use rayon::prelude::*;

use super::scoring::{Score, WINDOW, ahead, gains, loss_change, median, named_scores, score, scores};
use crate::data::Sample;

/// The first is the baseline, and the second sets the bar for coverage.
const CLASSICS: [&str; 5] = ["garch t", "gjr skew-t", "garch skew-t", "egarch skew-t", "aparch skew-t"];

/// Each class in turn, and then "all", with the places of its series.
fn classes(samples: &[Sample]) -> Vec<(&str, Vec<usize>)> {
    let mut names: Vec<&str> = samples.iter().map(Sample::class).collect();
    names.dedup();
    let places = |name: &str| (0..samples.len()).filter(|&i| samples[i].class() == name).collect();
    let mut all: Vec<_> = names.into_iter().map(|name| (name, places(name))).collect();
    all.push(("all", (0..samples.len()).collect()));
    all
}

fn at<T: Copy>(all: &[T], places: &[usize]) -> Vec<T> {
    places.iter().map(|&i| all[i]).collect()
}

pub(super) fn by_class(auto: &Auto, samples: &[Sample], window: usize) -> Result<()> {
    let own = scores(auto, samples, window)?;
    let classics: Vec<Vec<Score>> =
        CLASSICS.iter().map(|name| named_scores(name, samples, window)).collect::<Result<_>>()?;
    let over_best: Vec<f64> = (0..samples.len())
        .map(|i| {
            own[i].log_score - classics.iter().map(|all| all[i].log_score).fold(f64::NEG_INFINITY, f64::max)
        })
        .collect();

    let failed: usize = own.iter().map(|score| score.failed_windows).sum();
    let header = [
        "class",
        "series",
        "median gain over GARCH-t",
        "least gain",
        "ahead of the best classic",
        "1% quantile loss",
        "coverage tests passed",
        "GJR skew-t's",
    ];
    let mut sheet = Sheet::new(format!("Windows of {window} days, of which {failed} failed"), &header, []);
    for (class, places) in classes(samples) {
        let [own, baseline, gjr] = [&own, &classics[0], &classics[1]].map(|all| at(all, &places));
        let passed = |all: &[Score]| all.iter().map(|score| score.passed).sum::<usize>();
        let gains = gains(&own, &baseline);
        sheet.rows.push(row![
            class,
            places.len(),
            median(&gains),
            format!("{:+.1}", gains.iter().copied().fold(f64::INFINITY, f64::min)),
            ahead(&at(&over_best, &places)),
            loss_change(&own, &baseline),
            format!("{} of {}", passed(&own), 4 * places.len()),
            passed(&gjr)
        ]);
    }
    println!("{}", sheet.markdown());
    Ok(())
}

pub(super) fn of_measures(auto: &Auto, samples: &[Sample]) -> Result<()> {
    let without = scores(auto, samples, WINDOW)?;
    let measured = |sample: &Sample| {
        let values = sample.measure.as_ref().with_context(|| format!("{} has no measure", sample.name))?;
        score(&auto.clone().measure("measure", values), &sample.returns, WINDOW)
    };
    let with: Vec<Score> = samples.par_iter().with_max_len(1).map(measured).collect::<Result<_>>()?;

    let mut sheet = Sheet::new(
        "With a measure, against without",
        &["class", "median gain", "each", "1% quantile loss"],
        [],
    );
    for (class, places) in classes(samples) {
        let [with, without] = [&with, &without].map(|all| at(all, &places));
        let gains = gains(&with, &without);
        let each: Vec<String> = gains.iter().map(|gain| format!("{gain:+.1}")).collect();
        sheet.rows.push(row![class, median(&gains), each.join(", "), loss_change(&with, &without)]);
    }
    println!("{}", sheet.markdown());
    Ok(())
}
