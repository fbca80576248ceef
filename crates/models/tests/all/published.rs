//! Estimates made outside the project. `fixtures/README.md` gives their sources.

use approx::{assert_abs_diff_eq, assert_relative_eq};

use crate::*;

#[test]
fn the_fiorentini_calzolari_panattoni_benchmark_to_five_digits() {
    let fit = fit(Spec::garch(), &series("dem2gbp"));
    let benchmark = [
        [-0.00619041, 0.00846212, 0.00843359, 0.00918935],
        [0.0107613, 0.00285271, 0.00132298, 0.00649319],
        [0.153134, 0.0265228, 0.0139737, 0.0535317],
        [0.805974, 0.0335527, 0.0165604, 0.0724614],
    ];
    assert_abs_diff_eq!(fit.log_likelihood(), -1106.60788, epsilon = 1e-5);
    for (e, row) in fit.estimates().iter().zip(benchmark) {
        let ours = [e.value, e.std_error.unwrap(), e.std_error_opg.unwrap(), e.std_error_robust.unwrap()];
        assert_relative_eq!(&ours[..], &row[..], max_relative = 1e-5);
    }
}

#[test]
fn fgarch_and_rugarch() {
    let returns = series("dem2gbp");
    let rows: [(&str, f64, &[f64]); 5] = [
        ("t", -989.40835, &[0.002249, 0.002319, 0.124438, 0.884653, 4.11843]),
        ("ged", -1002.67024, &[0.001693, 0.004479, 0.130835, 0.859287, 1.14940]),
        ("skew-normal", -1099.45485, &[-0.012104, 0.011662, 0.158111, 0.795641, 0.911853]),
        ("skew-t", -985.06814, &[-0.008571, 0.002398, 0.124833, 0.883072, 4.20107, 0.913096]),
        ("skew-ged", -999.62364, &[-0.009513, 0.004578, 0.130070, 0.858498, 1.16177, 0.939083]),
    ];
    for (law, log_likelihood, values) in rows {
        let fit = fit(named("garch", law), &returns);
        assert_abs_diff_eq!(fit.log_likelihood(), log_likelihood, epsilon = 1e-3);
        fit.estimates()
            .iter()
            .zip(values)
            .for_each(|(e, &value)| assert_abs_diff_eq!(e.value, value, epsilon = 1e-4));
    }
    let nig = fit(named("garch", "nig").start(StartRule::Sample), &returns);
    assert_abs_diff_eq!(
        &[nig.log_likelihood(), value(&nig, "shape"), value(&nig, "skew")][..],
        &[-987.8194, 0.9811, -0.1325][..],
        epsilon = 1e-3
    );
}

#[test]
fn mixtures_reach_the_best_known_peaks() {
    let returns = series("dem2gbp");
    let skewed = fit(Spec::snm_garch(), &returns);
    assert_abs_diff_eq!(
        skewed.mixing().unwrap().scales(),
        &[0.3962, 0.8529, 1.5129, 2.6013][..],
        epsilon = 2e-3
    );
    assert_abs_diff_eq!(value(&skewed, "alpha1"), 0.11589, epsilon = 2e-5);
    assert_eq!(skewed.free_parameters(), 12);
    for (builder, best) in [
        (Spec::snm_garch(), -980.4148),
        (named("garch", "snm"), -984.2545),
        (Spec::nm_garch(2), -978.7717),
        (Spec::mt_garch(2), -976.7202),
    ] {
        assert!(fit(builder, &returns).log_likelihood() > best - 1e-3, "{best}");
    }
    let held = |builder: SpecBuilder| builder.fix("shape", 7.48);
    let rows = [
        (Spec::garch(), -910.133),
        (held(named("garch", "t")), -853.203),
        (Spec::nm_garch(2), -833.005),
        (held(Spec::mt_garch(2)), -834.922),
        (Spec::mt_garch(2), -832.874),
    ];
    for (builder, best) in rows {
        let fit = fit(builder.mean(Mean::arma(1, 0).unwrap()).mean_first(true), &returns[..1500]);
        assert_eq!(fit.observations(), 1499);
        assert_abs_diff_eq!(fit.log_likelihood(), best, epsilon = 1e-3);
    }
}

#[test]
fn yangs_table_4() {
    let (returns, yang) = (series("sp500-excess-1988-1998"), Spec::nln_egarch);
    let with = |law| yang().shared_law(dists::by_name(law).unwrap());
    for (builder, best) in [
        (with("normal"), -3394.41),
        (yang().fix("skew", 0.0), -3235.0),
        (with("t"), -3239.45),
        (with("hansen-t"), -3239.24),
    ] {
        assert_abs_diff_eq!(fit(builder, &returns).log_likelihood(), best, epsilon = 0.05);
    }
    let full = fit(yang(), &returns);
    assert_abs_diff_eq!(full.log_likelihood(), -3233.96, epsilon = 0.05);
    let values = [-0.0439, 0.1422, -0.0827, 0.0976, -0.5996, 0.9857, 0.5295, 0.8351, -0.0425];
    full.estimates()
        .iter()
        .zip(values)
        .for_each(|(e, value)| assert_abs_diff_eq!(e.value, value, epsilon = 2e-3));
    let leverage = nln::mean_effects(&full).unwrap().leverage;
    assert_abs_diff_eq!(
        leverage.value,
        0.5 * -0.0425 * 0.8351 * (0.8351f64.powi(2) / 8.0).exp(),
        epsilon = 2e-4
    );
    assert_relative_eq!(
        leverage.std_error.unwrap(),
        0.455 * full.estimate("skew").unwrap().std_error.unwrap(),
        max_relative = 0.05
    );
    assert!(nln::mixture_test(full.spec(), &returns, 19, 0).unwrap().rejected);
}

#[test]
fn budds_designs_are_recovered() {
    for (alpha, beta) in [(0.3, 0.6), (0.2, 0.7), (0.1, 0.8)] {
        let truth = sg::Parameters { a: 2.0, b: 3.0, omega: 1e-6, alpha, beta };
        let replicate = |i| {
            let returns = truth.to_model().unwrap().filter().simulate(2000, &mut stream(1, i)).unwrap();
            let fit = fit(Spec::sg_garch().mean(Mean::zero()).start(StartRule::Unconditional), &returns);
            assert!(fit.log_likelihood() >= sg::log_likelihoods(&returns, [truth]).unwrap()[0]);
            fit
        };
        let fits: Vec<Fit> = (0..41).map(replicate).collect();
        for (name, true_value) in truth.identified() {
            let mut values: Vec<f64> = fits.iter().map(|fit| value(fit, name)).collect();
            values.sort_by(f64::total_cmp);
            assert!((values[20] / true_value - 1.0).abs() < 0.15, "{name}: {} for {true_value}", values[20]);
        }
    }
    assert_eq!(sg::arc_length(&[0.0, 9.0, 9.0, 4.0], 3).unwrap(), [5.0]);
}
