//! The solver's time and memory: on hard files, as samples grow, and beside mixsqp.

use std::process::Command;

use anyhow::{Context, Result};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};
use npmle_cnm::{Solver, kernels};
use rand::{RngExt, SeedableRng};

use super::samples::{Effects, KERNELS, Rng, heavy_tailed, normal, simulate};
use crate::peers::run_r;
use crate::scaling::peak_megabytes;
use crate::shell::{output, root};
use crate::timing::fastest;

/// The usual size of a sample, and ten times that.
const SIZES: [usize; 2] = [10_000, 100_000];
/// The time at each size is the total for this many samples, since the number of steps varies among them.
const SAMPLES: u64 = 3;
const RACE_SIZE: usize = 100_000;

pub(super) fn hard_cases() -> Result<Sheet> {
    let request = analysis::NpmleRequest::new;
    let cases = [
        ("wide-counts", request("poisson")),
        ("many-trials", request("binomial").trials("n")),
        ("uneven-errors", request("normal").std_errors("se")),
        ("far-apart", request("normal")),
    ];
    let mut sheet = Sheet::new("Laws of many points, from the file", &["file", "points", "seconds"], []);
    let mut time = |name: &str, request: &analysis::NpmleRequest, bytes: &[u8]| -> Result<()> {
        let (seconds, result) = fastest(3, || -> Result<_> {
            Ok(request.run(&series_io::PlainTable::from_bytes(bytes, &series_io::Options::new())?)?)
        });
        sheet.rows.push(row![name, result?.support.len(), figure(seconds, 2)]);
        Ok(())
    };
    for (name, request) in cases {
        time(name, &request, &std::fs::read(root().join(format!("fixtures/faults/mixtures/{name}.csv")))?)?;
    }
    let mut rng = Rng::seed_from_u64(1);
    let mut counts = String::from("y\n");
    for _ in 0..1_000_000 {
        let law = rand_distr::Poisson::new(3.0 * (0.5 * normal(&mut rng)).exp())?;
        counts += &format!("{}\n", rng.sample(law));
    }
    time("a million raw counts", &request("poisson"), counts.as_bytes())?;
    Ok(sheet)
}

/// Prints the seconds that a kernel's fits take, and the megabytes that they and their data add to the process.
pub(crate) fn measure(kernel: &str, len: usize) -> Result<()> {
    let before = peak_megabytes().unwrap_or(f64::NAN);
    let mut total = 0.0;
    for seed in 0..SAMPLES {
        let sample = simulate(kernel, normal, len, seed)?;
        let (seconds, fit) = fastest(2, || Solver::new().solve(sample.kernel.as_ref()));
        anyhow::ensure!(fit?.status() == npmle_cnm::Status::Converged, "{kernel} did not converge");
        total += seconds;
    }
    print!("{} {}", total / SAMPLES as f64, peak_megabytes().unwrap_or(f64::NAN) - before);
    Ok(())
}

pub(super) fn sizes() -> Result<Sheet> {
    let header =
        ["kernel", "ms at 10,000", "ms at 100,000", "ratio", "MB at 10,000", "MB at 100,000", "ratio"];
    let mut sheet = Sheet::new("Ten times the rows", &header, []);
    for kernel in KERNELS {
        let mut figures = Vec::new();
        for len in SIZES {
            let text = output(Command::new(std::env::current_exe()?).args([
                "measure-mixture",
                kernel,
                &len.to_string(),
            ]))?;
            let (seconds, megabytes) = text.split_once(' ').context("the measure gave no figures")?;
            figures.push([1e3 * seconds.parse::<f64>()?, megabytes.parse()?]);
        }
        let mut cells = row![kernel];
        for k in 0..2 {
            cells.extend(
                [figures[0][k], figures[1][k], figures[1][k] / figures[0][k]].map(|value| figure(value, 2)),
            );
        }
        sheet.rows.push(cells);
    }
    Ok(sheet)
}

pub(super) fn race() -> Result<Sheet> {
    let half_zeros: Effects = |rng| if rng.random_bool(0.5) { 0.0 } else { 2.0 * normal(rng) };
    let sparse: Effects = |rng| if rng.random_bool(0.8) { 0.0 } else { heavy_tailed(rng) };
    let cases: [(&str, Effects, Effects); 4] = [
        ("all 1", half_zeros, |_| 1.0),
        ("uniform from 0.5 to 2", half_zeros, |rng| rng.random_range(0.5..2.0)),
        ("lognormal, from 0.05 to 20", half_zeros, |rng| (0.7 * normal(rng)).exp()),
        ("from 0.1 to 3, with sparse t effects", sparse, |rng| (0.01 - rng.random::<f64>().ln()).sqrt()),
    ];
    let header =
        ["standard errors", "our ms", "mixsqp ms", "ratio", "our gain in log-likelihood", "its BLAS"];
    let mut sheet = Sheet::new("100,000 normal values, against mixsqp on 100 points", &header, []);
    for (name, effects, error) in cases {
        let mut rng = Rng::seed_from_u64(1);
        let errors: Vec<f64> = (0..RACE_SIZE).map(|_| error(&mut rng)).collect();
        let values: Vec<f64> =
            errors.iter().map(|error| effects(&mut rng) + error * normal(&mut rng)).collect();
        let (ours, fit) = fastest(3, || Solver::new().solve(&kernels::normal(&values, Some(&errors))?));

        let text: String =
            values.iter().zip(&errors).map(|(value, error)| format!("{value} {error}\n")).collect();
        let answer =
            run_r("mixsqp.R", &text).context("the race needs R with mixsqp, and OpenBLAS to be fair")?;
        let [seconds, log_likelihood, blas] = answer.trim().splitn(3, ',').collect::<Vec<_>>()[..] else {
            anyhow::bail!("mixsqp gave no figures: {answer}");
        };
        let theirs: f64 = seconds.parse()?;
        let gain = fit?.log_likelihood() - log_likelihood.parse::<f64>()?;
        sheet.rows.push(row![
            name,
            figure(1e3 * ours, 2),
            figure(1e3 * theirs, 2),
            figure(theirs / ours, 2),
            figure(gain, 2),
            blas
        ]);
    }
    Ok(sheet)
}
