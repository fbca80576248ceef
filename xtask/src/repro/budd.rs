//! Budd's thesis.

use anyhow::Result;
use mixgarch::chart::{Chart, Mark};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};
use models::sg::{Parameters, arc_length, grid_search, log_likelihoods};
use models::{Mean, Spec, SpecBuilder, StartRule, stream};

use super::study::Rule::{AtLeast, AtMost, Within};
use super::study::{Study, fit, value};
use crate::data::{fixture, times};
use crate::summary::mean;

/// Each design's α and β, and Table 3.1's mean estimates.
const DESIGNS: [(f64, f64, [f64; 5]); 3] = [
    (0.3, 0.6, [2.650, 3.215, 7.7e-7, 0.461, 0.489]),
    (0.2, 0.7, [2.375, 3.030, 7.3e-7, 0.425, 0.542]),
    (0.1, 0.8, [2.060, 2.895, 7.45e-7, 0.406, 0.579]),
];
/// Table 3.3's mean squared errors of a and β.
const ERRORS: [[f64; 2]; 3] = [[4.00, 1.89], [3.12, 1.80], [2.26, 1.82]];

fn steps(from: f64, to: f64, by: f64) -> Vec<f64> {
    (0..).map(|k| from + by * f64::from(k)).take_while(|&x| x < to + 1e-6 * by).collect()
}

fn thesis(builder: SpecBuilder) -> SpecBuilder {
    builder.mean(Mean::zero()).start(StartRule::Unconditional)
}

/// His grid of 1.9 million points, searched in two passes: α and β by 0.04, and then by his 0.01.
fn by_grid(returns: &[f64]) -> Result<Parameters> {
    let halves = steps(0.5, 4.0, 0.5);
    let omegas = steps(5e-7, 1.5e-6, 5e-7);
    let coarse = steps(0.01, 0.99, 0.04);
    let first = grid_search(returns, [&halves, &halves, &omegas, &coarse, &coarse])?.0;
    let near = |x: f64| steps((x - 0.04).max(0.01), (x + 0.04).min(0.99), 0.01);
    Ok(grid_search(returns, [&halves, &halves, &omegas, &near(first.alpha), &near(first.beta)])?.0)
}

fn identified(parameters: Parameters) -> [f64; 4] {
    parameters.identified().map(|entry| entry.1)
}

pub(super) fn run(study: &mut Study<'_>) -> Result<()> {
    const NOISE: &str =
        "At n = 250, β and ω are poorly determined, and his small grid keeps them nearer to the truth.";
    let design = |alpha, beta| Parameters { a: 2.0, b: 3.0, omega: 1e-6, alpha, beta };
    study.section("The likelihood surfaces", "Slices in α at several β, on 250 simulated returns of the first design. A slice ends where a return leaves the support.");
    let returns = design(0.3, 0.6).to_model()?.filter().simulate(250, &mut stream(1, 0))?;
    let alphas = steps(0.01, 0.99, 0.01);
    let mut chart = Chart::new("Log-likelihood, less that of the truth", "alpha", "log points");
    let truth = log_likelihoods(&returns, [design(0.3, 0.6)])?[0];
    for (colour, beta) in [0.55, 0.6, 0.65, 0.7].into_iter().enumerate() {
        let scores = log_likelihoods(&returns, alphas.iter().map(|&alpha| design(alpha, beta)))?;
        chart = chart.add(
            Mark::Line,
            colour,
            &format!("beta {beta}"),
            alphas.iter().zip(scores).map(|(&alpha, score)| (alpha, score - truth)),
        );
    }
    study.figure("surface", &chart)?;

    let count = study.count(100, 2);
    let method = format!(
        "{count} series of 250 returns for each design. Only a, ω·a/b², α·a/b² and β are identified, so his means are converted to those. The tolerance on a bias is 5% of the true value."
    );
    study.section("Tables 3.1 to 3.3", &method);
    let mut means = Sheet::new("", &["design", "estimator", "failed", "ω·a/b²", "α·a/b²", "β", "a"], []);
    for (i, (alpha, beta, [a, b, omega, own_alpha, own_beta])) in DESIGNS.into_iter().enumerate() {
        let truth = design(alpha, beta);
        let model = design(alpha, beta).to_model()?;
        let printed = identified(Parameters { a, b, omega, alpha: own_alpha, beta: own_beta });
        let simulate = |seed| model.filter().simulate(250, &mut stream(i as u64, seed));
        let grid = study.replicate(count, |seed| Ok(identified(by_grid(&simulate(seed)?)?)));
        let ours = study.replicate(count, |seed| {
            Ok(identified(Parameters::from_model(
                fit(thesis(Spec::sg_garch()), &simulate(seed)?)?.model(),
                3.0,
            )?))
        });
        for (estimator, results) in [("his grid", grid), ("maximum likelihood", ours)] {
            let average = |k: usize| mean(results.iter().map(|row| row[k]));
            let label = format!("α = {alpha}, {estimator}");
            for (k, (name, true_value)) in truth.identified().into_iter().enumerate() {
                let bias = |estimate: f64| (1e3 * (estimate / true_value - 1.0).abs()).round() / 1e3;
                study.compare(
                    format!("{label}: relative bias of {name}"),
                    bias(printed[k]),
                    bias(average(k)),
                    AtMost(0.05),
                    NOISE,
                );
            }
            for (k, name, printed) in [(3, "a", ERRORS[i][0]), (2, "β", ERRORS[i][1])] {
                let error = mean(results.iter().map(|row| (row[k] - identified(truth)[k]).powi(2)));
                study.compare(
                    format!("{label}: MSE of {name}"),
                    printed,
                    error,
                    AtMost(0.25 * printed),
                    NOISE,
                );
            }
            means.rows.push(
                row![format!("{alpha}, {beta}"), estimator, count - results.len()]
                    .into_iter()
                    .chain((0..4).map(|k| figure(average(k), 3)))
                    .collect(),
            );
        }
    }
    study.text(&means.markdown());
    euro(study)
}

fn euro(study: &mut Study<'_>) -> Result<()> {
    const OTHER: &str = "He used the IMF's table and we use the ECB's, and his code feeds the returns in backwards. In 255 returns the surface is nearly flat.";
    study.section(
        "The euro and the dollar",
        "Demeaned log returns of the ECB's reference rate over his dates.",
    );
    let raw = times(0.01, &fixture("eurusd-2015-2016")?.values);
    let centred =
        |values: &[f64]| values.iter().map(|x| x - mean(values.iter().copied())).collect::<Vec<f64>>();
    let returns = centred(&raw);
    let printed = Parameters { a: 74.5, b: 13.0, omega: 1e-7, alpha: 0.042, beta: 0.98 };
    let thin = study.count(1, 4) as f64;
    let grid = [
        steps(67.0, 75.0, 0.5 * thin),
        steps(10.0, 17.0, 0.5),
        steps(1e-7, 1e-6, 1e-7),
        steps(0.03, 0.045, 0.001 * thin),
        steps(0.9, 0.99, 0.01),
    ];
    let found = grid_search(&returns, grid.each_ref().map(Vec::as_slice))?.0;
    let best = fit(thesis(Spec::sg_garch()), &returns)?;
    for ((name, printed), ours) in printed.identified().into_iter().zip(identified(found)) {
        study.compare(
            format!("his grid: {name}"),
            format!("{printed:.3e}").parse()?,
            ours,
            Within(0.1 * printed),
            OTHER,
        );
    }
    let at_printed = (100.0 * log_likelihoods(&returns, [printed])?[0]).round() / 100.0;
    study.compare(
        "log-likelihood: at his estimates, and at ours",
        at_printed,
        best.log_likelihood(),
        AtLeast(0.01),
        None,
    );
    for (law, alpha, beta) in [("normal", 1e-8, 0.999), ("t", 0.011, 0.658)] {
        let fit = fit(benches::model(&format!("garch {law}"))?.mean(Mean::zero()), &returns)?;
        for (name, printed) in [("alpha1", alpha), ("beta1", beta)] {
            study.compare(format!("{law}: {name}"), printed, value(&fit, name), Within(0.05), OTHER)
        }
    }
    let arcs = fit(Spec::sg_garch(), &centred(&times(1e6, &arc_length(&raw, 1)?)))
        .map_or("no fit".into(), |fit| format!("a = {}", figure(value(&fit, "shape"), 3)));
    study.text(&format!("Maximum likelihood gives a = {}. On the arc lengths of the returns, which are far more skewed, it gives {arcs}.", figure(value(&best, "shape"), 3)));
    let law = best.model().standardized_law();
    let range = (-4.0, 5.0);
    let chart = Chart::new("EUR/USD under SG-GARCH", "standardised residual", "density").histogram(
        "residuals",
        best.series().standardized_residuals(),
        range,
        27,
    );
    study.figure("euro", &chart.curve(0, "shifted gamma", range, |z| models::Predictive::pdf(&law, z)))
}
