//! What each part of the automatic model is worth, and what a prior does for simpler ones.

use anyhow::Result;
use mixgarch::row;
use mixgarch::sheet::Sheet;
use models::{Auto, Mean, Period, Pool, Prior, Snm, Spec, SpecBuilder};

use super::populations::{Populations, estimate_each, table_of};
use super::scoring::{Score, WINDOW, ahead, gains, loss_change, median, named_scores, scores};
use crate::data::Sample;
use crate::priors::estimate::Population;
use crate::summary::mean;

const MEMBERS: [&str; 2] = ["trend-score skew-t", "trend skew-snm"];
/// The recursions that are tried beside the pool's.
const OTHER_RECURSIONS: [&str; 3] = ["component-score", "tgarch", "garch"];
/// The default's share of its tail guard, and the usual worth of a shrunk law's prior.
const GUARD_SHARE: f64 = 0.85;
const WORTH: f64 = 300.0;

fn even_pool(names: &[&str], mean: Mean, prior: &Prior) -> Result<Pool<Spec>> {
    let member = |name: &&str| {
        Ok((1.0 / names.len() as f64, benches::model(name)?.mean(mean).prior(prior.clone()).build()?))
    };
    Ok(Pool::new(names.iter().map(member).collect::<Result<Vec<_>>>()?)?)
}

pub(super) fn run(of_pool: &Populations, auto: &Auto, choosing: &[Sample], samples: &[Sample]) -> Result<()> {
    let populations = [of_pool.clone(), estimate_each(&OTHER_RECURSIONS, choosing)?].concat();
    let prior_with = |change| Prior::from_table(table_of(&populations, Period::Day, change), Period::Day);
    let prior = prior_with(Population::clone);
    let ar = Mean::arma(1, 0)?;
    let constant = Mean::constant();
    let baseline = named_scores("garch t", samples, WINDOW)?;

    let variants = [
        ("the two members with priors", even_pool(&MEMBERS, ar, &prior)?),
        ("with skew-t in place of the shrunk law", even_pool(&[MEMBERS[0], "trend skew-t"], ar, &prior)?),
        ("with no AR term", even_pool(&MEMBERS, constant, &prior)?),
        ("with normal priors", even_pool(&MEMBERS, ar, &prior_with(Population::without_heavy_tails))?),
        ("with uncorrelated priors", even_pool(&MEMBERS, ar, &prior_with(Population::without_correlations))?),
        (
            "with no trend: component-score and tgarch",
            even_pool(&["component-score skew-t", "tgarch skew-snm"], ar, &prior)?,
        ),
        ("trend-score alone", even_pool(&MEMBERS[..1], ar, &prior)?),
        ("trend alone", even_pool(&MEMBERS[1..], ar, &prior)?),
    ];
    let mut rows = score_each(&variants, samples)?;
    rows.push(("with the plain member too: auto", scores(auto, samples, WINDOW)?));
    compare(&rows, &baseline);

    let shrunk = Spec::garch().snm(Snm::skewed().shrink(WORTH));
    let unguarded = Spec::garch().snm(Snm::skewed().tail_guard(0.0)).build()?;
    let alone = |builder: SpecBuilder| builder.build().map(Pool::single);
    let of_default = [
        (
            "with the shrunk law as its guard",
            Pool::new([(1.0 - GUARD_SHARE, unguarded), (GUARD_SHARE, shrunk.clone().build()?)])?,
        ),
        ("the shrunk law alone", alone(shrunk)?),
        ("GARCH with skew-t shocks", alone(benches::model("garch skew-t")?)?),
        ("snm-garch with a prior", even_pool(&["garch skew-snm"], constant, &prior)?),
        ("GARCH-t with a prior", even_pool(&["garch t"], constant, &prior)?),
    ];
    let mut rows = vec![("snm-garch", named_scores("snm-garch", samples, WINDOW)?)];
    rows.extend(score_each(&of_default, samples)?);
    compare(&rows, &baseline);
    Ok(())
}

fn score_each<'a>(pools: &[(&'a str, Pool<Spec>)], samples: &[Sample]) -> Result<Vec<(&'a str, Vec<Score>)>> {
    pools.iter().map(|(name, pool)| Ok((*name, scores(pool, samples, WINDOW)?))).collect()
}

/// Sets each row against GARCH-t, and against the first.
fn compare(rows: &[(&str, Vec<Score>)], baseline: &[Score]) {
    let header = [
        "",
        "median gain over GARCH-t",
        "1% quantile loss",
        "over the first row: median, mean",
        "ahead of it",
    ];
    let mut sheet = Sheet::new(format!("{} series", baseline.len()), &header, []);
    for (name, own) in rows {
        let over_first = gains(own, &rows[0].1);
        let [middle, average] =
            [crate::summary::quantile(over_first.iter().copied(), 0.5), mean(over_first.iter().copied())];
        sheet.rows.push(row![
            name,
            median(&gains(own, baseline)),
            loss_change(own, baseline),
            format!("{middle:+.2}, {average:+.2}"),
            ahead(&over_first)
        ]);
    }
    println!("{}", sheet.markdown());
}
