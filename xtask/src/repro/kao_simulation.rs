//! Kao's chapter 5: how well each family recovers another's law.

use anyhow::Result;
use dists::{Predictive, hellinger, integrated_squared, jensen_shannon, kullback_leibler};
use mixgarch::chart::{Chart, Mark};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};
use models::{Mean, Spec, stream};
use rand::RngExt;

use super::study::{Rule, Study, fit};
use crate::summary::{mean, quantile};

const FITTED: [&str; 5] = ["normal", "t", "ged", "nig", "snm"];
const SIZES: [usize; 5] = [50, 100, 200, 500, 1000];
/// Each true law, and the range from which its shape is drawn.
const TRUTHS: [(&str, f64, f64); 4] =
    [("normal", 0.0, 1.0), ("t", 2.0, 100.0), ("ged", 1.5, 2.5), ("nig", 0.1, 100.0)];
type Distance = fn(&dyn Predictive, &dyn Predictive) -> f64;
const MEASURES: [Distance; 4] = [hellinger, kullback_leibler, integrated_squared, jensen_shannon];

/// Each fitted law's distances from the truth, on one simulated series.
fn replicate((name, lower, upper): (&str, f64, f64), len: usize, seed: u64) -> Result<Vec<[f64; 4]>> {
    let mut rng = stream(len as u64, seed);
    let family = dists::by_name(name)?;
    let truth = family.with_values(&[rng.random_range(lower..upper), 0.0][..family.values().len()])?;
    let names = truth.parameters();
    let mut values = vec![("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    values.extend(names.iter().map(|parameter| (parameter.name(), parameter.start())));
    let returns = Spec::garch()
        .mean(Mean::zero())
        .shared_law(family)
        .build()?
        .model(&values, 1.0)?
        .filter()
        .simulate(len, &mut rng)?;
    let distances = |law: &str| {
        let fit = fit(super::kao_setting::model(law, 0.1)?, &returns)?;
        Ok(MEASURES.map(|measure| measure(&*truth, &*fit.model().laws()[0])))
    };
    FITTED.into_iter().map(distances).collect()
}

pub(super) fn run(study: &mut Study<'_>) -> Result<()> {
    const REASON: &str = "Our t may take any shape up to the normal limit, where fGarch's stops at 10, so it is a much stronger rival. He also redrew failed replications.";
    let count = study.count(100, 3);
    let method = format!(
        "{count} replications of GARCH with ω = 0.1, α = 0.1 and β = 0.8; the thesis does not give its values. Cells are means of the Hellinger, \
         Kullback–Leibler (the median, since it can be infinite), integrated squared and Jensen–Shannon distances. The thesis prints only \
         figures, and reads from them that SNM is the best of the wrong families in large samples."
    );
    study.section("Chapter 5", &method);
    for truth in TRUTHS {
        let mut sheet =
            Sheet::new("", &[&[&format!("truth {}: n", truth.0)[..], "failed"][..], &FITTED].concat(), []);
        let mut curves = Vec::new();
        for len in SIZES {
            let results = study.replicate(count, |seed| replicate(truth, len, seed));
            let column = |law: usize, measure: usize| results.iter().map(move |result| result[law][measure]);
            let cell = |law: usize| {
                [
                    mean(column(law, 0)),
                    quantile(column(law, 1), 0.5),
                    mean(column(law, 2)),
                    mean(column(law, 3)),
                ]
            };
            sheet.rows.push(
                row![len, count - results.len()]
                    .into_iter()
                    .chain((0..5).map(|law| cell(law).map(|x| figure(x, 2)).join(", ")))
                    .collect(),
            );
            curves.push([0, 1, 2, 3, 4].map(|law| cell(law)[0]));
        }
        let rivals = || (0..5).filter(|&law| FITTED[law] != truth.0);
        let rank = rivals().filter(|&law| curves[4][law] <= curves[4][4]).count();
        study.compare(
            format!("truth {}: SNM's rank by Hellinger distance at n = 1,000", truth.0),
            1.0,
            rank as f64,
            Rule::Within(0.0),
            REASON,
        );
        study.text(&sheet.markdown());
        let line = |chart: Chart, law: usize| {
            chart.add(
                Mark::Line,
                law,
                FITTED[law],
                SIZES.iter().zip(&curves).map(|(&len, means)| (len as f64, means[law])),
            )
        };
        study.figure(
            &format!("recovery-{}", truth.0),
            &rivals().fold(
                Chart::new(&format!("True law: {}", truth.0), "sample size", "mean Hellinger distance"),
                line,
            ),
        )?;
    }
    Ok(())
}
