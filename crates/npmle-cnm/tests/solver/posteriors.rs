//! Posterior summaries against a direct calculation, and against simulated truths.

use approx::assert_abs_diff_eq;
use npmle_cnm::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{ChiSquared, Poisson, StandardNormal};
use statrs::distribution::{Beta, ContinuousCDF};

use super::{column, galaxies};

const SHAPES: [Shape; 3] = [Shape::Smooth, Shape::Unimodal, Shape::SmoothUnimodal];

/// Effects of which this share is exactly zero, their estimates, and the standard errors.
fn effects(seed: u64, len: usize, null_share: f64) -> [Vec<f64>; 3] {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let [z, noise] = [0; 2].map(|_| (0..len).map(|_| rng.sample(StandardNormal)).collect::<Vec<f64>>());
    let truths: Vec<f64> =
        z.iter().map(|z| if rng.random_bool(null_share) { 0.0 } else { 2.5 * z }).collect();
    let errors: Vec<f64> = (0..len).map(|_| rng.random_range(0.5..1.5)).collect();
    let estimates = (0..len).map(|i| truths[i] + errors[i] * noise[i]).collect();
    [truths, estimates, errors]
}

/// Checks each observation's summary against sums over 400 slices of each piece.
fn assert_direct(prior: &Prior, kernel: &dyn Kernel) {
    let mut slices: Vec<(f64, Vec<f64>)> = Vec::new();
    for piece in prior.pieces() {
        let count = if piece.width() == 0.0 { 1 } else { 400 };
        for k in 0..count {
            let point = piece.lower + piece.width() * (f64::from(k) + 0.5) / f64::from(count);
            let mut logs = vec![0.0; kernel.observations()];
            kernel.log_density(point, &[], &mut logs);
            slices
                .push((point, logs.iter().map(|log| log.exp() * piece.weight / f64::from(count)).collect()));
        }
    }
    for (i, posterior) in prior.posteriors(kernel, 0.9).unwrap().iter().enumerate() {
        let density: f64 = slices.iter().map(|(_, joint)| joint[i]).sum();
        let expected =
            |f: &dyn Fn(f64) -> f64| slices.iter().map(|(x, joint)| f(*x) * joint[i]).sum::<f64>() / density;
        let chance = |event: &dyn Fn(f64) -> bool| expected(&|x| f64::from(event(x)));
        let mean = expected(&|x| x);
        let sd = expected(&|x| (x - mean).powi(2)).sqrt();
        let null = prior.null();
        assert_abs_diff_eq!(posterior.log_density, density.ln(), epsilon = 1e-4);
        assert_abs_diff_eq!(posterior.mean, mean, epsilon = 1e-4 * sd + 1e-12);
        assert_abs_diff_eq!(posterior.sd, sd, epsilon = 1e-3 * sd + 1e-12);
        assert_abs_diff_eq!(posterior.lfdr, chance(&|x| x == null), epsilon = 1e-4);
        assert_abs_diff_eq!(
            posterior.lfsr,
            chance(&|x| x <= null).min(chance(&|x| x >= null)),
            epsilon = 2e-3
        );
        for (end, tail) in [(posterior.lower, 0.05), (posterior.upper, 0.95)] {
            assert!(
                chance(&|x| x < end) < tail + 2e-3 && chance(&|x| x <= end) > tail - 2e-3,
                "{i} {posterior:?}"
            );
        }
    }
}

#[test]
fn summaries_match_a_direct_calculation() {
    let [_, estimates, errors] = effects(1, 40, 0.5);
    let [cases, expected] = [1, 2].map(|index| column("lip-cancer.csv", index));
    let kernels: [(Box<dyn Kernel>, f64); 5] = [
        (Box::new(kernels::normal(&estimates, Some(&errors)).unwrap()), 0.0),
        (Box::new(kernels::t(&estimates, Some(&errors), &[3.0; 40]).unwrap()), 0.0),
        (Box::new(kernels::poisson(&cases, Some(&expected)).unwrap()), 1.0),
        (Box::new(kernels::binomial(&cases, &[40.0; 56]).unwrap()), 0.25),
        (Box::new(kernels::gamma(&expected, &[4.0; 56]).unwrap()), 5.0),
    ];
    for (kernel, null) in kernels {
        for solver in [Solver::new(), Solver::new().atom(null)] {
            let fit = solver.solve(&*kernel).unwrap();
            assert_direct(&fit.prior(), &*kernel);
            for shape in SHAPES {
                let shaped = fit.reshape(&*kernel, shape).unwrap();
                assert_eq!(shaped.status, Status::Converged);
                assert_direct(&shaped.prior, &*kernel);
                let total: f64 = shaped.prior.log_densities(&*kernel).unwrap().iter().sum();
                assert_abs_diff_eq!(shaped.log_likelihood, total, epsilon = 1e-8);
            }
        }
    }
}

#[test]
fn a_uniform_prior_gives_the_beta_posterior_however_many_the_trials() {
    let uniform = Prior::new(&[Piece::new(0.0, 1.0, 1.0)], &[], 0.5).unwrap();
    for (successes, trials) in [(0.0, 3.0), (7.0, 10.0), (2.0, 5000.0), (2540.0, 5000.0), (80.0, 80.0)] {
        let posterior =
            &uniform.posteriors(&kernels::binomial(&[successes], &[trials]).unwrap(), 0.8).unwrap()[0];
        let beta = Beta::new(successes + 1.0, trials - successes + 1.0).unwrap();
        assert_abs_diff_eq!(
            posterior.mean,
            (successes + 1.0) / (trials + 2.0),
            epsilon = 1e-5 * posterior.sd
        );
        assert_abs_diff_eq!(beta.cdf(posterior.lower), 0.1, epsilon = 1e-4);
        assert_abs_diff_eq!(beta.cdf(posterior.upper), 0.9, epsilon = 1e-4);
        assert_abs_diff_eq!(posterior.lfsr, beta.cdf(0.5).min(beta.sf(0.5)), epsilon = 1e-5);
    }
}

#[test]
fn clayton_and_kaldors_law_for_lip_cancer_is_found() {
    let kernel = kernels::poisson(&column("lip-cancer.csv", 1), Some(&column("lip-cancer.csv", 2))).unwrap();
    let fit = Solver::new().solve(&kernel).unwrap();
    // Their expected counts have more digits, and the last two points are poorly told apart.
    assert_abs_diff_eq!(fit.support(), &[0.362, 1.163, 3.08, 3.89][..], epsilon = 0.05);
    assert_abs_diff_eq!(fit.weights(), &[0.275, 0.479, 0.186, 0.060][..], epsilon = 0.003);
}

#[test]
fn smooth_intervals_cover_and_discrete_ones_do_not() {
    let mut covered = [[0.0; 2]; 3];
    for seed in 0..10 {
        let [truths, estimates, errors] = effects(seed, 300, 0.0);
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed + 100);
        let rates: Vec<f64> = truths.iter().map(|truth| 4.0 * (0.3 * truth).exp()).collect();
        let counts: Vec<f64> = rates.iter().map(|&rate| rng.sample(Poisson::new(rate).unwrap())).collect();
        let variances: Vec<f64> =
            rates.iter().map(|rate| rate * rng.sample(ChiSquared::new(6.0).unwrap()) / 6.0).collect();
        let cases: [(Box<dyn Kernel>, &[f64]); 3] = [
            (Box::new(kernels::normal(&estimates, Some(&errors)).unwrap()), &truths),
            (Box::new(kernels::poisson(&counts, None).unwrap()), &rates),
            (Box::new(kernels::gamma(&variances, &[6.0; 300]).unwrap()), &rates),
        ];
        for ((kernel, truths), covered) in cases.iter().zip(&mut covered) {
            let fit = Solver::new().solve(&**kernel).unwrap();
            for (prior, covered) in
                [fit.prior(), fit.reshape(&**kernel, Shape::Smooth).unwrap().prior].iter().zip(covered)
            {
                let rows = prior.posteriors(&**kernel, 0.9).unwrap().into_iter().zip(*truths);
                *covered += rows.filter(|(row, truth)| (row.lower..=row.upper).contains(truth)).count()
                    as f64
                    / 3000.0;
            }
        }
    }
    assert!(
        covered.iter().all(|&[discrete, smooth]| discrete < 0.85 && (0.87..0.93).contains(&smooth)),
        "{covered:?}"
    );
}

#[test]
fn false_signs_are_as_rare_as_stated() {
    let (mut calls, mut stated, mut wrong) = ([0.0; 4], [0.0; 4], [0.0; 4]);
    for seed in 0..12 {
        let [truths, estimates, errors] = effects(seed, 1000, 0.7);
        let kernel = kernels::normal(&estimates, Some(&errors)).unwrap();
        let fit = Solver::new().atom(0.0).solve(&kernel).unwrap();
        let shaped = SHAPES.map(|shape| fit.reshape(&kernel, shape).unwrap().prior);
        for (k, prior) in [fit.prior()].iter().chain(&shaped).enumerate() {
            for (row, truth) in prior.posteriors(&kernel, 0.9).unwrap().iter().zip(&truths) {
                if row.lfsr < 0.2 {
                    calls[k] += 1.0;
                    stated[k] += row.lfsr;
                    wrong[k] += f64::from(row.mean * truth <= 0.0);
                }
            }
        }
    }
    for k in 0..4 {
        assert!(
            calls[k] > 1000.0 && wrong[k] < stated[k] + 2.0 * f64::sqrt(stated[k]),
            "{calls:?} {stated:?} {wrong:?}"
        );
    }
}

#[test]
fn a_unimodal_law_rises_to_its_mode_and_then_falls() {
    let kernel = kernels::normal(&galaxies(), None).unwrap();
    let fit = Solver::new().solve(&kernel).unwrap();
    let [smooth, steps] =
        [Shape::SmoothUnimodal, Shape::Unimodal].map(|shape| fit.reshape(&kernel, shape).unwrap());
    assert!(smooth.log_likelihood < steps.log_likelihood && steps.log_likelihood < fit.log_likelihood());
    for shaped in [smooth, steps] {
        let mode = shaped.mode.unwrap();
        assert!((19.0..23.0).contains(&mode));
        for pair in shaped.prior.pieces().windows(2) {
            let rise = (pair[1].weight / pair[1].width()) / (pair[0].weight / pair[0].width());
            assert!(pair[0].upper == pair[1].lower);
            assert!(
                pair[0].upper == mode
                    || if pair[0].upper < mode { rise > 1.0 - 1e-9 } else { rise < 1.0 + 1e-9 }
            );
        }
    }
}

#[test]
fn a_shaped_law_does_not_depend_on_units_and_keeps_to_its_domain() {
    let interval = |origin: f64, unit: f64| {
        let values: Vec<f64> = galaxies().iter().map(|value| origin + unit * value).collect();
        let kernel = kernels::normal(&values, Some(&[unit; 82])).unwrap();
        let prior = Solver::new().solve(&kernel).unwrap().reshape(&kernel, Shape::Smooth).unwrap().prior;
        let row = &prior.posteriors(&kernel, 0.9).unwrap()[40];
        [row.lower, row.upper].map(|end| (end - origin) / unit)
    };
    for (origin, unit) in [(0.0, 1e-20), (1e9, 1.0), (0.0, 3e20)] {
        assert_abs_diff_eq!(&interval(origin, unit)[..], &interval(0.0, 1.0)[..], epsilon = 0.1);
    }

    let edges: [(Box<dyn Kernel>, f64, f64); 4] = [
        (Box::new(kernels::poisson(&[0.0; 5], None).unwrap()), 0.0, f64::INFINITY),
        (Box::new(kernels::binomial(&[0.0, 4.0, 4.0], &[4.0; 3]).unwrap()), 0.0, 1.0),
        (Box::new(kernels::normal_scale(&[0.0, 0.01, 3.0], 0.5).unwrap()), 0.5 - 1e-12, f64::INFINITY),
        (Box::new(kernels::normal(&[0.0], None).unwrap()), -50.0, 50.0),
    ];
    for (kernel, least, greatest) in edges {
        for shape in SHAPES {
            let prior = Solver::new().solve(&*kernel).unwrap().reshape(&*kernel, shape).unwrap().prior;
            assert!(least <= prior.quantile(0.0) && prior.quantile(1.0) <= greatest, "{prior:?}");
        }
    }
}

#[test]
fn a_bad_law_or_atom_is_named() {
    let message = |pieces: &[Piece]| Prior::new(pieces, &[], 0.0).unwrap_err().to_string();
    assert!(message(&[]).contains("sum to 1") && message(&[Piece::atom(1.0, 0.5)]).contains("sum to 1"));
    assert!(message(&[Piece::new(0.0, 2.0, 0.5), Piece::atom(1.0, 0.5)]).contains("overlap"));
    assert!(message(&[Piece::atom(f64::NAN, 1.0)]).contains("finite"));
    let counts = kernels::poisson(&[1.0], None).unwrap();
    assert!(Solver::new().atom(-1.0).solve(&counts).unwrap_err().to_string().contains("a rate"));
    let negative = Prior::new(&[Piece::new(-1.0, 1.0, 1.0)], &[], 0.0).unwrap();
    assert!(negative.posteriors(&counts, 0.9).unwrap_err().to_string().contains("a rate"));
}

#[test]
fn a_smooth_law_is_found_among_thousands_of_bumps() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(4);
    let [truths, noise, log_errors] =
        [0; 3].map(|_| (0..1500).map(|_| rng.sample(StandardNormal)).collect::<Vec<f64>>());
    let errors: Vec<f64> = log_errors.iter().map(|log| (1.5 * log - 1.0).exp()).collect();
    let values: Vec<f64> = (0..1500).map(|i| truths[i] + errors[i] * noise[i]).collect();
    let kernel = kernels::normal(&values, Some(&errors)).unwrap();
    let smooth = Solver::new().solve(&kernel).unwrap().reshape(&kernel, Shape::Smooth).unwrap();
    assert!(smooth.status == Status::Converged && smooth.max_gradient < 1e-5, "{}", smooth.max_gradient);
    for (probability, normal_quantile) in [(0.05, -1.645), (0.5, 0.0), (0.95, 1.645)] {
        assert_abs_diff_eq!(smooth.prior.quantile(probability), normal_quantile, epsilon = 0.12);
    }
}
