//! How often the tests of the fit table, and those between fits, reject what is true.

use std::sync::Arc;

use anyhow::Result;
use backtest::{arch_lm_test, box_pierce_after_arma, ljung_box, ljung_box_after_arma, sign_bias_test};
use dists::{Innovation, Normal, ScaleMixture};
use mixgarch::row;
use mixgarch::sheet::Sheet;
use models::garch_core::{Gjr, variance_by_name};
use models::{Fit, Mean, Snm, Spec, SpecBuilder, Status, nln, stream};

use super::rates::{LENGTHS, averages, percent, rejects};

/// Omega, alpha and beta of the GARCH(1,1) process that the series come from.
type Weights = [f64; 3];
const USUAL: Weights = [0.05, 0.1, 0.85];
/// Under Cauchy shocks the usual weights would explode.
const FOR_CAUCHY: Weights = [0.1, 0.005, 0.8];
const NO_EFFECT: Weights = [1.0, 0.0, 0.0];

/// Long series cost more, and their tests are in less doubt.
fn trials(days: usize) -> usize {
    if days <= 1000 { 400 } else { 200 }
}

/// Returns with a location of zero.
fn simulate(law: &dyn Innovation, [omega, alpha, beta]: Weights, days: usize, seed: u64) -> Vec<f64> {
    let mut rng = stream(days as u64, seed);
    let mut h = 1.0f64;
    let day = |_| {
        let value = h.sqrt() * law.sample(&mut rng);
        h = omega + alpha * value * value + beta * h;
        value
    };
    (0..days).map(day).collect()
}

fn law(name: &str, values: &[f64]) -> Result<Arc<dyn Innovation>> {
    Ok(dists::by_name(name)?.with_values(values)?)
}

/// The command prints no test for a fit that failed.
fn try_fit(builder: SpecBuilder, returns: &[f64]) -> Option<Fit> {
    builder.build().ok()?.fit(returns).ok().filter(|fit| fit.status() != Status::Failed)
}

fn z_test(fit: Option<&Fit>, name: &str) -> f64 {
    rejects(fit.and_then(|fit| fit.estimate(name)?.p_value))
}

fn cells(name: &str, by_length: impl IntoIterator<Item = String>) -> Vec<String> {
    [name.to_owned()].into_iter().chain(by_length).collect()
}

fn joined(rates: &[f64]) -> String {
    rates.iter().map(|rate| format!("{:.0}", 100.0 * rate)).collect::<Vec<_>>().join(" ")
}

/// Under the laws that are named, or all if none is.
pub(super) fn laws(only: &[String]) -> Result<Vec<Sheet>> {
    let mixture = ScaleMixture::new(&[0.6, 1.0, 2.2], &[0.3, 0.62, 0.08])?;
    let mut all: Vec<(&str, Arc<dyn Innovation>, SpecBuilder)> = Vec::new();
    for (name, values) in [
        ("normal", &[][..]),
        ("t", &[6.0]),
        ("ged", &[1.1]),
        ("skew-normal", &[0.85]),
        ("skew-t", &[6.0, 0.85]),
        ("skew-ged", &[1.1, 0.85]),
        ("hansen-t", &[6.0, -0.15]),
        ("nig", &[1.5, -0.2]),
        ("gamma", &[12.0]),
        ("mirrored-gamma", &[12.0]),
        ("nln", &[0.7, -0.15]),
        ("two-normal", &[0.85, 0.2]),
        ("cauchy", &[]),
    ] {
        all.push((name, law(name, values)?, Spec::garch().shared_law(dists::by_name(name)?)));
    }
    all.push(("snm", Arc::new(mixture.clone()), Spec::garch().snm(Snm::symmetric())));
    all.push(("skew-snm", Arc::new(mixture.skewed(0.9)?), Spec::snm_garch()));

    all.retain(|(name, ..)| only.is_empty() || only.iter().any(|wanted| wanted == name));

    let header = ["law", "250 days", "1,000", "5,000", "20,000"];
    let mut z_tests = Sheet::new("True zeros rejected at 5%, in %: mu, ar1, gamma1, mean.x", &header, []);
    let title =
        "Right models rejected at 5%, in %: Box-Pierce, Ljung-Box, the same on squares, ARCH-LM, sign bias";
    let mut diagnostics = Sheet::new(title, &header, []);
    for (name, law, builder) in all {
        let builder = builder.mean(Mean::arma(1, 0)?).variance(Gjr::new(1, 1)?);
        let weights = if name == "cauchy" { FOR_CAUCHY } else { USUAL };
        let mut by_length = Vec::new();
        for days in LENGTHS {
            by_length.push(averages(trials(days), |seed| {
                let x = simulate(&Normal, NO_EFFECT, days, !seed);
                let fit =
                    try_fit(builder.clone().mean_regressor("x", &x), &simulate(&*law, weights, days, seed));
                let z = ["mu", "ar1", "gamma1", "mean.x"].map(|name| z_test(fit.as_ref(), name));
                Ok([&z[..], &fit.as_ref().map_or([0.0; 5], diagnose)].concat())
            })?);
        }
        z_tests.rows.push(cells(name, by_length.iter().map(|rates| joined(&rates[..4]))));
        diagnostics.rows.push(cells(name, by_length.iter().map(|rates| joined(&rates[4..]))));
    }
    Ok(vec![z_tests, diagnostics])
}

fn diagnose(fit: &Fit) -> [f64; 5] {
    let residuals = fit.series().standardized_residuals();
    let fitted = fit.free_arma_terms();
    let squares: Vec<f64> = residuals.iter().map(|z| z * z).collect();
    let tests = [
        box_pierce_after_arma(residuals, 10, fitted),
        ljung_box_after_arma(residuals, 10, fitted),
        ljung_box(&squares, 10),
        arch_lm_test(residuals, 5),
        sign_bias_test(residuals).map(|bias| bias.joint),
    ];
    tests.map(|test| rejects(test.ok().map(|test| test.p_value)))
}

/// A dummy for this many days, spread evenly.
fn dummy(days: usize, count: usize) -> Vec<f64> {
    let mut values = vec![0.0; days];
    for i in 0..count {
        values[(2 * i + 1) * days / (2 * count)] = 1.0;
    }
    values
}

fn with_parts(variance: &str, law: &str) -> Result<SpecBuilder> {
    Ok(Spec::garch().shared_variance(variance_by_name(variance, 1, 1)?).shared_law(dists::by_name(law)?))
}

pub(super) fn hard_cases() -> Result<Sheet> {
    let header = ["case", "250 days", "1,000", "5,000"];
    let mut sheet = Sheet::new("True zeros rejected at 5%, in %, where the usual errors fail", &header, []);
    let mut case = |label: &str,
                    truth: &dyn Innovation,
                    weights,
                    name: &str,
                    model: &(dyn Fn(usize) -> SpecBuilder + Sync)| {
        let rate = |&days: &usize| -> Result<String> {
            let trial = |seed| {
                Ok(vec![z_test(try_fit(model(days), &simulate(truth, weights, days, seed)).as_ref(), name)])
            };
            Ok(percent(averages(trials(days), trial)?[0]))
        };
        sheet.rows.push(cells(label, LENGTHS[..3].iter().map(rate).collect::<Result<Vec<_>>>()?));
        Ok::<(), anyhow::Error>(())
    };
    let (t, garch_t) = (law("t", &[6.0])?, with_parts("garch", "t")?);
    for count in [1, 10, 60] {
        case(&format!("a dummy for {count} of the days, in the mean"), &*t, USUAL, "mean.x", &|days| {
            garch_t.clone().mean_regressor("x", &dummy(days, count))
        })?;
        case(
            &format!("a dummy for {count} of the days, in the variance"),
            &*t,
            USUAL,
            "variance.x",
            &|days| garch_t.clone().variance_regressor("x", &dummy(days, count)),
        )?;
    }
    let ged = with_parts("garch", "ged")?;
    for shape in [0.8, 1.0, 1.5] {
        case(&format!("mu under a GED of shape {shape}"), &*law("ged", &[shape])?, USUAL, "mu", &|_| {
            ged.clone()
        })?;
    }
    case("mu under a GED, when the shocks are t", &*t, USUAL, "mu", &|_| ged.clone())?;
    let arma = garch_t.clone().mean(Mean::arma(1, 1)?);
    case("ar1 of an ARMA(1,1), on uncorrelated returns", &*t, USUAL, "ar1", &|_| arma.clone())?;
    for name in ["alpha1", "beta1"] {
        case(&format!("{name}, with no GARCH effect"), &*t, NO_EFFECT, name, &|_| garch_t.clone())?;
    }
    for variance in ["egarch", "aparch"] {
        let model = with_parts(variance, "t")?;
        for name in ["mu", "gamma1"] {
            case(&format!("{name} in {variance}"), &*t, USUAL, name, &|_| model.clone())?;
        }
    }
    let in_mean = garch_t.clone().mean(Mean::constant().with_in_mean(true));
    case("in_mean", &*t, USUAL, "in_mean", &|_| in_mean.clone())?;
    case("mu in mt-garch", &*t, USUAL, "mu", &|_| Spec::mt_garch(2))?;
    Ok(sheet)
}

pub(super) fn ratios() -> Result<Sheet> {
    let header = ["larger model", "true model", "250 days", "1,000", "5,000"];
    let mut sheet = Sheet::new("True models rejected at 5% by the likelihood ratio, in %", &header, []);
    for [variance, family, smaller] in [
        ["garch", "t", "normal"],
        ["garch", "ged", "normal"],
        ["garch", "nig", "normal"],
        ["garch", "gamma", "normal"],
        ["garch", "skew-t", "t"],
        ["gjr", "t", "t"],
        ["aparch", "t", "t"],
    ] {
        let large = with_parts(variance, family)?;
        let small = with_parts("garch", smaller)?;
        let truth = dists::by_name(smaller)?;
        let mut row = row![format!("{variance} {family}"), format!("garch {smaller}")];
        for &days in &LENGTHS[..3] {
            let trial = |seed| {
                let returns = simulate(&*truth, USUAL, days, seed);
                let fits = try_fit(large.clone(), &returns).zip(try_fit(small.clone(), &returns));
                let test = fits.and_then(|(large, small)| large.likelihood_ratio(&small).ok());
                Ok(vec![rejects(test.filter(|test| test.is_regular).map(|test| test.p_value))])
            };
            row.push(percent(averages(trials(days), trial)?[0]));
        }
        sheet.rows.push(row);
    }
    let spec = nln::cross_section().build()?;
    let mut row = row!["the mixture test", "normal"];
    for &days in &LENGTHS[..2] {
        let trial = |seed| {
            let test = nln::mixture_test(&spec, &simulate(&Normal, NO_EFFECT, days, seed), 19, seed);
            Ok(vec![f64::from(test.is_ok_and(|test| test.rejected))])
        };
        row.push(percent(averages(trials(days), trial)?[0]));
    }
    row.push("-".into());
    sheet.rows.push(row);
    Ok(sheet)
}
