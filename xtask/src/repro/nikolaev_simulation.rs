//! The Monte Carlo study of Nikolaev, Boshnakov and Zimmer.

use anyhow::Result;
use mixgarch::chart::{Chart, Mark};
use models::{Predictive, Spec, stream};

use super::study::{Rule, Study, by_day, fit, value};
use crate::summary::mean;

const TRUTH: [(&str, f64); 10] = [
    ("mu", 0.1),
    ("c1.omega", 0.05),
    ("c1.alpha1", 0.2),
    ("c1.beta1", 0.6),
    ("c2.omega", 0.1),
    ("c2.alpha1", 0.1),
    ("c2.beta1", 0.8),
    ("c1.weight", 0.9),
    ("c2.weight", 0.1),
    ("shape", 5.0),
];

/// For each sample size, the printed means and root mean squared errors of the first eight.
const TABLE: [(usize, [f64; 8], [f64; 8]); 4] = [
    (
        500,
        [0.0995, 0.0469, 0.1802, 0.5972, 0.1107, 0.0973, 0.8024, 0.9047],
        [0.0124, 0.0223, 0.0745, 0.0991, 0.0735, 0.0954, 0.1016, 0.0036],
    ),
    (
        1000,
        [0.0996, 0.0428, 0.1845, 0.5937, 0.1114, 0.0969, 0.8036, 0.9008],
        [0.0122, 0.0197, 0.0672, 0.0965, 0.0658, 0.0948, 0.0983, 0.0029],
    ),
    (
        1500,
        [0.1008, 0.0416, 0.1785, 0.5946, 0.1142, 0.0923, 0.8041, 0.9003],
        [0.0115, 0.0168, 0.0551, 0.0912, 0.0572, 0.0929, 0.0972, 0.0024],
    ),
    (
        2000,
        [0.1005, 0.0408, 0.1763, 0.5981, 0.1154, 0.0912, 0.8055, 0.9004],
        [0.0107, 0.0142, 0.0529, 0.0824, 0.0543, 0.0915, 0.0971, 0.0023],
    ),
];

pub(super) fn run(study: &mut Study<'_>) -> Result<()> {
    const START: &str = "They stop after five EM cycles from a start near the truth. The maximum likelihood estimate of a component with a tenth of the weight varies far more.";
    const WEIGHT: &str =
        "This cannot be reached: with the labels known, the error at n = 500 would be √(0.09/500) = 0.0134.";
    let count = study.count(1000, 8);
    study.section("Table 1", &format!("{count} series of each size, fitted with ν held at 4.92. A mean may be off by half its printed error, and an error by a quarter."));
    let truth = Spec::mt_garch(2).build()?.model(&TRUTH, 1.0)?;
    let builder = || Spec::mt_garch(2).fix("shape", 4.92);
    let mut failed = Vec::new();
    for (len, means, errors) in TABLE {
        let estimates = study.replicate(count, |seed| {
            let fit = fit(builder(), &truth.filter().simulate(len, &mut stream(len as u64, seed))?)?;
            Ok(TRUTH.map(|(name, _)| value(&fit, name)))
        });
        failed.push(count - estimates.len());
        for (i, (name, true_value)) in TRUTH.into_iter().enumerate().take(8) {
            let column = || estimates.iter().map(|row| row[i]);
            study.compare(
                format!("n = {len}: mean of {name}"),
                means[i],
                mean(column()),
                Rule::Within(0.5 * errors[i]),
                START,
            );
            let error = mean(column().map(|x| (x - true_value).powi(2))).sqrt();
            study.compare(
                format!("n = {len}: RMSE of {name}"),
                errors[i],
                error,
                Rule::AtMost(0.25 * errors[i]),
                if i == 7 { WEIGHT } else { START },
            );
        }
    }
    study.text(&format!("Failed replications, by size: {failed:?}."));

    study.section("Figs. 2 to 4", "One simulated series of 2,000 days, of which the first 500 are shown. The lighter component is so weakly determined that the highest peak may make it the calmer one.");
    let returns = truth.filter().simulate(2000, &mut stream(1, 0))?;
    let fit = fit(builder(), &returns)?;
    let real = truth.apply(&returns, &[])?.0;
    study.figure("2", &super::nikolaev_bands::bands("Simulated returns", &returns[..500], &fit))?;
    let mut chart = Chart::new("The components' volatilities", "day", "volatility");
    for (colour, (label, paths, k)) in [
        ("heavier, true", &real, 0),
        ("lighter, true", &real, 1),
        ("heavier, fit", fit.series(), 0),
        ("lighter, fit", fit.series(), 1),
    ]
    .into_iter()
    .enumerate()
    {
        chart = chart.add(
            Mark::Thin,
            colour,
            label,
            by_day(paths.component_variances()[k][..500].iter().map(|h| h.sqrt())),
        );
    }
    study.figure("3", &chart)?;
    let mut chart = Chart::new("The density of the returns", "return", "density").histogram(
        "returns",
        &returns,
        (-2.5, 2.5),
        50,
    );
    for (colour, label, model) in [(1, "true", &truth), (0, "fitted", fit.model())] {
        let mut filter = model.filter();
        let laws: Vec<_> = returns[..500].iter().map(|&r| (filter.predict(), filter.advance(r)).0).collect();
        chart = chart.curve(colour, label, (-2.5, 2.5), |x| mean(laws.iter().map(|law| law.pdf(x))));
    }
    study.figure("4", &chart)
}
