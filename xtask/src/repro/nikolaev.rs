//! Nikolaev, Boshnakov and Zimmer on DEM/GBP.

use anyhow::Result;
use backtest::{
    Level, Position, Rolling, autocorrelations, christoffersen, ljung_box, moments, violations,
    volatility_losses,
};
use dists::{Normal, Predictive, StudentT};
use mixgarch::chart::{Chart, GREY, Mark};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};
use models::{Fit, Mean, Series, mcmc, stream};
use rand::RngExt;

use super::nikolaev_bands::bands;
use super::study::Rule::{AtLeast, AtMost, Within};
use super::study::{Study, by_day, fit, value};
use crate::summary::{mean, quantile};

/// The paper's name for each model, and ours.
const MODELS: [(&str, &str); 6] = [
    ("GARCH", "garch normal"),
    ("TGARCH", "garch t"),
    ("NGARCH", "neural t"),
    ("NM", "garch two-normal"),
    ("NM(2)", "nm-garch"),
    ("MT(2)", "mt-garch"),
];

/// Table 2: ω, α and β with their standard errors, of the heavier component where there are two.
const ESTIMATES: [[(f64, f64); 3]; 6] = [
    [(0.0089, 0.0043), (0.1467, 0.0382), (0.8102, 0.0441)],
    [(0.0097, 0.0030), (0.1195, 0.0279), (0.8102, 0.0441)],
    [(0.0196, 0.0041), (0.1375, 0.0273), (0.8593, 0.0382)],
    [(0.0198, 0.0086), (0.2573, 0.0918), (0.6984, 0.0911)],
    [(0.0083, 0.0006), (0.1245, 0.0321), (0.7312, 0.0413)],
    [(0.0078, 0.0005), (0.1027, 0.0304), (0.7105, 0.0425)],
];
/// Table 3: skewness, kurtosis, Ljung–Box and log-likelihood.
const DIAGNOSTICS: [[f64; 4]; 6] = [
    [-0.3924, 5.3105, 26.4551, -913.42],
    [-0.3821, 5.2118, 27.6285, -878.65],
    [-0.3845, 5.2570, 27.3067, -869.74],
    [-0.3966, 5.2164, 26.5763, -857.22],
    [-0.3889, 5.1165, 27.2915, -848.76],
    [-0.3902, 5.0127, 27.2854, -782.74],
];
/// Table 4: NMSE, NMAE, hit rate, and LLOS and GMLE with their factor of ten put back.
const LOSSES: [[f64; 5]; 6] = [
    [0.7497, 0.8817, 0.6751, 9.121, -1.001],
    [0.7511, 0.8558, 0.6817, 8.461, -0.976],
    [0.7508, 0.8744, 0.6803, 8.904, -0.988],
    [0.7547, 0.8722, 0.6805, 8.506, -1.002],
    [0.7461, 0.8913, 0.6816, 9.421, -1.014],
    [0.7459, 0.7639, 0.7028, 8.261, -0.943],
];
/// Tables 5 and 6: the percent of violations, long and short at 1%, then at 5%.
const RATES: [[f64; 4]; 6] = [
    [2.0013, 0.7341, 6.4712, 4.2028],
    [1.2675, 0.4677, 4.7364, 2.9353],
    [1.2684, 0.5344, 4.8699, 4.8699],
    [1.5344, 0.7672, 5.2734, 3.8693],
    [1.6672, 0.6671, 6.1374, 3.4692],
    [1.4018, 0.6671, 5.9373, 3.8025],
];
const EARLY: &str = "They stop after five EM cycles, or 200 sampler steps, well short of the maximum (Table 3). NGARCH's equations are not given, so it is our reading.";
const NU: f64 = 7.48;

pub(super) fn run(study: &mut Study<'_>) -> Result<()> {
    super::nikolaev_simulation::run(study)?;
    let all = crate::data::fixture("dem2gbp")?.values;
    let estimate = |(_, name): (&str, &str)| {
        let builder = benches::model(name)?.mean(Mean::arma(1, 0)?).mean_first(true);
        fit(
            if name.ends_with(" t") || name == "mt-garch" { builder.fix("shape", NU) } else { builder },
            &all[..1500],
        )
    };
    let fits = MODELS.into_iter().map(estimate).collect::<Result<Vec<Fit>>>()?;
    let named = || MODELS.iter().map(|model| model.0).zip(&fits).enumerate();

    study.section("Table 2", "The first 1,500 returns, a least squares AR(1) mean, and ν = 7.48. NM is by MCMC. The tolerance is the printed standard error.");
    let posterior = mcmc::Sampler::new(study.count(5000, 500)).run(&fits[3])?;
    for (i, (name, fit)) in named() {
        for (k, parameter) in ["omega", "alpha1", "beta1"].into_iter().enumerate() {
            let ours = if i == 3 {
                posterior[k].mean
            } else {
                value(fit, &format!("{}{parameter}", if i > 3 { "c1." } else { "" }))
            };
            study.compare(
                format!("{name}: {parameter}"),
                ESTIMATES[i][k].0,
                ours,
                Within(ESTIMATES[i][k].1),
                (i > 0).then_some(EARLY),
            );
        }
    }
    for (what, printed, ours) in [
        ("NM: weight", 0.6925, posterior[3].mean),
        ("NM: ratio", 0.1994, posterior[4].mean),
        ("NM(2): weight", 0.74, value(&fits[4], "c1.weight")),
        ("MT(2): weight", 0.71, value(&fits[5], "c1.weight")),
    ] {
        study.compare(what, printed, ours, Within(0.05), EARLY);
    }

    study.section("Table 3", "Diagnostics of the standardised residuals, and log-likelihoods.");
    for (i, (name, fit)) in named() {
        let shape = moments(fit.series().standardized_residuals())?;
        let printed = DIAGNOSTICS[i];
        let ours = [
            shape.skewness,
            shape.excess_kurtosis + 3.0,
            ljung_box(fit.series().standardized_residuals(), 30)?.statistic,
        ];
        for k in 0..3 {
            study.compare(
                format!("{name}: {}", ["skewness", "kurtosis", "Ljung–Box(30)"][k]),
                printed[k],
                ours[k],
                Within(0.1 * printed[k].abs()),
                EARLY,
            )
        }
        let reason = (i == 5).then_some("This cannot be reached: Table 2's own estimates give −887.05.");
        study.compare(
            format!("{name}: log-likelihood"),
            printed[3],
            fit.log_likelihood(),
            AtLeast(0.5),
            reason,
        );
    }

    let every = study.count(1, 240);
    study.section(
        "Table 4",
        &format!(
            "474 one-day forecasts from a window of 1,500, refitted every {every}. The tolerance is 3%."
        ),
    );
    let bar = study.bar(6 * 474);
    for (i, (name, fit)) in named() {
        let run =
            Rolling::new(1500)
                .refit_every(every)
                .levels(&[])
                .run_with_progress(fit.spec(), &all, || bar.inc(1))?;
        let ours = volatility_losses(
            &run.column(|day| day.value - day.mean),
            &run.column(|day| day.volatility.powi(2)),
        )?;
        let figures = [
            ("NMSE", ours.nmse),
            ("NMAE", ours.nmae),
            ("hit rate", ours.hit_rate),
            ("LLOS", ours.llos),
            ("GMLE", ours.gmle),
        ];
        for ((what, ours), printed) in figures.into_iter().zip(LOSSES[i]) {
            let rule = if what == "hit rate" { AtLeast } else { AtMost };
            study.compare(
                format!("{name}: {what} ({} failed windows)", run.failures.len()),
                printed,
                ours,
                rule(0.03 * printed.abs()),
                EARLY,
            );
        }
    }
    drop(bar);
    bootstrap(study, &fits, &all[..1500])?;

    study.section("Figs. 5 and 6", "The MT(2) fit.");
    let residuals = fits[5].series().standardized_residuals();
    study.figure("5", &bands("DEM/GBP", &all[1..501], &fits[5]))?;
    study.figure(
        "6a",
        &Chart::new("Correlogram of the residuals", "lag", "correlation").add(
            Mark::Bars,
            0,
            "",
            by_day(autocorrelations(residuals, 30)?),
        ),
    )?;
    let chart = Chart::new("Standardised residuals", "residual", "density").histogram(
        "residuals",
        residuals,
        (-6.0, 6.0),
        60,
    );
    study.figure("6b", &chart.curve(1, "normal", (-6.0, 6.0), |z| Normal.pdf(z)))
}

/// A model refitted to a series made from resampled residuals, and then run over the real one.
fn replicate(fit: &Fit, returns: &[f64], seed: u64) -> Result<Series> {
    let mut rng = stream(5, seed);
    let residuals = fit.series().standardized_residuals();
    let mut filter = fit.model().apply(&[], &[])?.1.filter();
    let centre = mean(residuals.iter().copied());
    let mut made = vec![returns[0]];
    while made.len() < returns.len() {
        made.push(
            filter.mean() + filter.volatility() * (residuals[rng.random_range(0..residuals.len())] - centre),
        );
        filter.advance(made[made.len() - 1])?;
    }
    Ok(fit.spec().refit(&made, fit)?.accepted()?.model().apply(&returns[1..], &[])?.0)
}

fn bootstrap(study: &mut Study<'_>, fits: &[Fit], returns: &[f64]) -> Result<()> {
    let count = study.count(100, 6);
    let method = format!(
        "In-sample VaR by their eq. 24, from the mean and variance averaged over {count} bootstrap refits. The tolerance on the percent of violations is its binomial standard error."
    );
    study.section("Tables 5 and 6, Figs. 7 and 8", &method);
    let mut tests = Sheet::new("", &["model", "VaR", "LR_uc", "LR_ind", "LR_cc", "failed refits"], []);
    let mut charts = Vec::new();
    let later = &returns[1..];
    for (i, fit) in fits.iter().enumerate() {
        let replicates = study.replicate(count, |seed| replicate(fit, returns, seed));
        let volatilities = |t: usize| replicates.iter().map(move |series| series.volatilities()[t]);
        let cases = [0.01, 0.05].into_iter().flat_map(|p| Position::BOTH.map(|position| (p, position)));
        for ((p, position), printed) in cases.zip(RATES[i]) {
            let z = if fit.estimate("shape").is_some() {
                StudentT::new(NU)?.quantile(1.0 - p)
            } else {
                Normal.quantile(1.0 - p)
            };
            let day = |t: usize| {
                position.loss(mean(replicates.iter().map(|series| series.means()[t])))
                    + z * mean(volatilities(t).map(|sd| sd * sd)).sqrt()
            };
            let var: Vec<f64> = (0..later.len()).map(day).collect();
            let hits = violations(later, &var, position)?;
            let label = format!("{position} {}%", 100.0 * p);
            let rate = 100.0 * mean(hits.iter().map(|&hit| f64::from(hit)));
            let error = 100.0 * (p * (1.0 - p) / 1499.0).sqrt();
            study.compare(format!("{}: {label}", MODELS[i].0), printed, rate, Within(error), EARLY);
            let lr = christoffersen(&hits, Level::new(p)?)?;
            let [uc, ind, cc] =
                [lr.unconditional, lr.independence, lr.conditional].map(|test| figure(test.statistic, 3));
            tests.rows.push(row![MODELS[i].0, label, uc, ind, cc, count - replicates.len()]);
            if (i, p, position) == (5, 0.05, Position::Long) {
                let edge =
                    |p: f64| by_day((0..300).map(|t| quantile(volatilities(t), p))).collect::<Vec<_>>();
                let chart = Chart::new("Bootstrapped mixed volatility", "day", "volatility").add(
                    Mark::Area,
                    0,
                    "95% interval",
                    edge(0.025).into_iter().chain(edge(0.975).into_iter().rev()),
                );
                charts.push(("7", chart.add(Mark::Thin, 0, "median", edge(0.5))));
                let days = || by_day(later[..500].iter().copied());
                let chart = Chart::new("Bootstrapped 5% VaR", "day", "return")
                    .add(Mark::Thin, GREY, "return", days())
                    .add(Mark::Thin, 0, "VaR", by_day(var[..500].iter().map(|var| -var)));
                charts.push((
                    "8",
                    chart.add(Mark::Dots, 1, "violation", days().filter(|day| hits[day.0 as usize - 1])),
                ));
            }
        }
    }
    study.text(&tests.markdown());
    charts.iter().try_for_each(|(name, chart)| study.figure(name, chart))
}
