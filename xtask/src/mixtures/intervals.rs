//! How often the rows' intervals cover, and how often their signs are wrong.

use anyhow::Result;
use mixgarch::row;
use mixgarch::sheet::Sheet;
use npmle_cnm::{Posterior, Shape, Solver};
use rand::RngExt;
use rayon::prelude::*;

use super::samples::{Effects, KERNELS, heavy_tailed, normal, simulate};
use crate::summary::mean;

const LEVEL: f64 = 0.9;
/// Each cell of a table rests on this many rows, in as many samples as that takes.
const ROWS: usize = 40_000;
/// A sign is called if its local false sign rate is under this.
const CALLED_UNDER: f64 = 0.1;

const LAWS: [(&str, Effects); 7] = [
    ("normal", normal),
    ("narrow normal", |rng| 0.4 * normal(rng)),
    ("t, 3 degrees of freedom", heavy_tailed),
    ("uniform", |rng| rng.random_range(-5.0..5.0)),
    ("exponential", |rng| -2.0 * rng.random::<f64>().ln()),
    ("two humps", |rng| 0.7 * normal(rng) + if rng.random_bool(0.5) { 2.0 } else { -2.0 }),
    ("80% zeros", |rng| if rng.random_bool(0.8) { 0.0 } else { 2.5 * normal(rng) }),
];

/// The discrete law, and then each shape.
const SHAPES: [Option<Shape>; 4] =
    [None, Some(Shape::Smooth), Some(Shape::Unimodal), Some(Shape::SmoothUnimodal)];

/// A row's posterior, and its true point.
type Outcome = (Posterior, f64);

/// For each of the [`SHAPES`], the outcomes of many samples of this length.
fn outcomes(kernel: &str, effects: Effects, len: usize, solver: &Solver) -> Result<[Vec<Outcome>; 4]> {
    let of_sample = |seed: usize| -> Result<Vec<Vec<Outcome>>> {
        let sample = simulate(kernel, effects, len, seed as u64)?;
        let kernel = sample.kernel.as_ref();
        let fit = solver.solve(kernel)?;
        let of_shape = |shape: &Option<Shape>| -> Result<Vec<Outcome>> {
            let prior = match shape {
                Some(shape) => fit.reshape(kernel, *shape)?.prior,
                None => fit.prior(),
            };
            Ok(prior.posteriors(kernel, LEVEL)?.into_iter().zip(sample.truths.iter().copied()).collect())
        };
        SHAPES.iter().map(of_shape).collect()
    };
    let samples: Vec<Vec<Vec<Outcome>>> =
        (0..ROWS / len).into_par_iter().map(of_sample).collect::<Result<_>>()?;
    Ok(std::array::from_fn(|shape| samples.iter().flat_map(|sample| sample[shape].clone()).collect()))
}

fn percent(share: f64) -> String {
    format!("{:.1}", 100.0 * share)
}

fn covered(outcomes: &[Outcome]) -> String {
    percent(mean(outcomes.iter().map(|(row, truth)| f64::from((row.lower..=row.upper).contains(truth)))))
}

fn squared_error(outcomes: &[Outcome]) -> f64 {
    mean(outcomes.iter().map(|(row, truth)| (row.mean - truth).powi(2)))
}

pub(super) fn coverage() -> Result<Sheet> {
    let mut cases = Vec::new();
    for (law, effects) in LAWS {
        cases.extend([50, 1000].map(|len| ("normal", law, effects, len)));
    }
    cases.extend(KERNELS[1..].iter().map(|&kernel| (kernel, "normal", normal as Effects, 500)));

    let header =
        ["kernel", "effects", "rows", "discrete", "smooth", "unimodal", "both", "smooth: squared error"];
    let mut sheet = Sheet::new("The percentage of 90% intervals that cover", &header, []);
    for (kernel, law, effects, len) in cases {
        let all = outcomes(kernel, effects, len, &Solver::new())?;
        let mut cells = row![kernel, law, len];
        cells.extend(all.iter().map(|outcomes| covered(outcomes)));
        cells.push(format!("{:.2} of discrete", squared_error(&all[1]) / squared_error(&all[0])));
        sheet.rows.push(cells);
    }
    Ok(sheet)
}

/// The false sign rate, which is the mean share of a sample's calls that are wrong; and the calls in a sample.
fn signs(outcomes: &[Outcome], len: usize) -> String {
    let mut shares = Vec::new();
    let mut all_calls = Vec::new();
    for sample in outcomes.chunks(len) {
        let called = || sample.iter().filter(|(row, _)| row.lfsr < CALLED_UNDER);
        let wrong = called().filter(|(row, truth)| row.mean * truth <= 0.0).count();
        shares.push(wrong as f64 / called().count().max(1) as f64);
        all_calls.push(called().count() as f64);
    }
    format!("{} ({:.0})", percent(mean(shares)), mean(all_calls))
}

pub(super) fn false_signs() -> Result<Sheet> {
    let laws: [(&str, Effects); 6] = [
        ("all zeros", |_| 0.0),
        LAWS[6],
        ("50% zeros, 50% t", |rng| if rng.random_bool(0.5) { 0.0 } else { 1.5 * heavy_tailed(rng) }),
        ("90% zeros, 10% near 3", |rng| if rng.random_bool(0.9) { 0.0 } else { 3.0 + 0.5 * normal(rng) }),
        LAWS[0],
        LAWS[5],
    ];
    let title =
        "With an atom at zero, the false sign rate in percent among rows with lfsr under 0.1 (their number)";
    let header = ["effects", "rows", "discrete", "smooth", "unimodal", "both", "smooth: covered"];
    let mut sheet = Sheet::new(title, &header, []);
    for (law, effects) in laws {
        for len in [100, 2000] {
            let all = outcomes("normal", effects, len, &Solver::new().atom(0.0))?;
            let mut cells = row![law, len];
            cells.extend(all.iter().map(|outcomes| signs(outcomes, len)));
            cells.push(covered(&all[1]));
            sheet.rows.push(cells);
        }
    }
    Ok(sheet)
}
