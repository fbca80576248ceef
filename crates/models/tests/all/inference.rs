//! Properties of the estimators.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use rayon::prelude::*;

use crate::*;

#[test]
fn a_converged_mixing_law_passes_on_an_independent_dense_grid() {
    for name in ["dem2gbp", "sp500-excess-1988-1998", "sp500-1999-2018", "wti-1986-2019", "eurusd-2015-2016"]
    {
        let returns = series(name);
        let fit = fit(Spec::snm_garch(), &returns);
        let [mu, omega, alpha, beta, mut h, skew] = std::array::from_fn(|i| fit.estimates()[i].value);
        let (law, mut shocks, mut total) = (fit.mixing().unwrap(), Vec::new(), 0.0);
        let kernel = |u: f64, scale: f64| (-0.5 * (u / scale).powi(2)).exp() / scale;
        for t in 0..returns.len() {
            h = if t < 5 { h } else { omega + alpha * (returns[t - 1] - mu).powi(2) + beta * h };
            let u = (returns[t] - mu) / h.sqrt() * if returns[t] < mu { skew } else { 1.0 / skew };
            let density: f64 = law
                .scales()
                .iter()
                .zip(law.weights())
                .map(|(&scale, weight)| weight * kernel(u, scale))
                .sum();
            total += (density * 2.0 / (skew + 1.0 / skew) / (std::f64::consts::TAU * h).sqrt()).ln();
            shocks.push((u, density));
        }
        assert_abs_diff_eq!(total, fit.log_likelihood(), epsilon = 1e-6);
        for scale in (0..1500).map(|k| 0.1 * (0.004 * f64::from(k)).exp()) {
            assert!(
                shocks.iter().map(|&(u, density)| kernel(u, scale) / density - 1.0).sum::<f64>() < 1e-3,
                "{name} at {scale}"
            );
        }
    }
}

#[test]
fn units_change_no_unit_free_estimate() {
    let returns = series("dem2gbp");
    for builder in [
        named("garch", "t"),
        Spec::snm_garch(),
        named("egarch", "t"),
        named("aparch", "skew-t"),
        Spec::mt_garch(2),
    ] {
        let plain = fit(builder.clone(), &returns);
        for factor in [1e-6, 0.01, 1e4] {
            let scaled = fit(builder.clone(), &returns.iter().map(|r| r * factor).collect::<Vec<f64>>());
            assert_abs_diff_eq!(
                scaled.log_likelihood() + 1974.0 * f64::ln(factor),
                plain.log_likelihood(),
                epsilon = 1e-6
            );
            let pairs = plain.estimates().iter().zip(scaled.estimates());
            for (a, b) in
                pairs.filter(|(a, _)| !["mu", "omega", "variance"].iter().any(|name| a.name.ends_with(name)))
            {
                assert_abs_diff_eq!(a.value, b.value, epsilon = 1e-6);
            }
        }
    }
}

/// With one parameter held a little off its estimate, the profile likelihood falls as its standard
/// error says. For SNM that shows that the errors allow for the mixing law.
#[test]
fn standard_errors_match_the_curvature_of_the_profile_likelihood() {
    let returns = series("dem2gbp");
    let size: Vec<f64> = [0.0].iter().chain(&returns).map(|r| r.abs()).collect();
    let rich = named("gjr", "nig")
        .mean(Mean::arma(1, 0).unwrap().with_in_mean(true))
        .mean_regressor("x", &size)
        .variance_regressor("x", &size);
    for (builder, names) in [
        (Spec::snm_garch(), ["beta1", "skew"]),
        (Spec::mt_garch(2), ["c1.beta1", "mu"]),
        (rich, ["variance.x", "mean.x"]),
        (named("igarch", "t"), ["alpha1", "shape"]),
    ] {
        let best = fit(builder.clone(), &returns);
        for e in names.map(|name| best.estimate(name).unwrap()) {
            let drop = |side: f64| {
                best.log_likelihood()
                    - fit(builder.clone().fix(&e.name, e.value + side * e.std_error.unwrap()), &returns)
                        .log_likelihood()
            };
            assert_relative_eq!(drop(0.05) + drop(-0.05), 0.0025, max_relative = 0.05);
        }
    }
}

#[test]
fn a_cap_on_persistence_binds() {
    let returns = series("dem2gbp");
    for builder in [named("garch", "t"), named("gjr", "skew-t"), Spec::snm_garch(), Spec::mt_garch(2)] {
        let fit = fit(builder.max_persistence(0.95), &returns);
        assert_eq!(fit.status(), Status::Boundary);
        assert_abs_diff_eq!(fit.model().persistence().unwrap(), 0.95, epsilon = 1e-6);
    }
    let free = fit(named("garch", "t"), &returns);
    assert!(
        matches!(free.warnings()[..], [Warning::NotStationary { .. }]) && free.model().half_life().is_none()
    );
    let normal = fit(Spec::garch(), &returns);
    assert_relative_eq!(
        normal.model().long_run_variance().unwrap(),
        0.0107613 / (1.0 - 0.153134 - 0.805974),
        max_relative = 1e-4
    );
    assert_abs_diff_eq!(
        free.likelihood_ratio(&normal).unwrap().statistic,
        2.0 * (1106.60788 - 989.40835),
        epsilon = 1e-3
    );
    assert!(normal.likelihood_ratio(&free).is_err());
}

#[test]
fn no_em_step_lowers_the_likelihood_and_more_components_never_score_less() {
    let (returns, mut steps) = (series("sp500-1999-2018"), 0);
    for seed in 0..12 {
        let sample = &returns[350 * seed..][..600];
        let builder =
            [Spec::nm_garch(2), Spec::mt_garch(2), named("gjr", "t").components(2).separate_laws(true)]
                [seed % 3]
                .clone();
        let two = fit(builder.clone().em_steps(12).random_starts(2, seed as u64), sample);
        assert!(two.em_trace().windows(2).all(|pair| pair[1] >= pair[0] - 1e-8), "{:?}", two.em_trace());
        steps += two.em_trace().len();
        let scores = [1, 2, 3].map(|count| fit(builder.clone().components(count), sample).log_likelihood());
        assert!(scores[1] >= scores[0] - 1e-6 && scores[2] >= scores[1] - 1e-6, "{scores:?}");
        let posteriors = two.series().posteriors();
        assert_abs_diff_eq!(
            posteriors[0].iter().sum::<f64>() / 600.0,
            value(&two, "c1.weight"),
            epsilon = 1e-3
        );
    }
    assert!(steps > 100);
}

#[test]
fn posterior_intervals_cover_the_truth_nine_times_in_ten() {
    let spec = named("garch", "two-normal").build().unwrap();
    let truth =
        [("mu", 0.05), ("omega", 0.1), ("alpha1", 0.15), ("beta1", 0.75), ("weight", 0.85), ("ratio", 0.15)];
    let covered = |i: u64| {
        let returns = spec.model(&truth, 1.0).unwrap().filter().simulate(1500, &mut stream(3, i)).unwrap();
        let posteriors = mcmc::Sampler::new(600).chains(2).seed(i).run(&spec.fit(&returns).unwrap()).unwrap();
        assert!(posteriors.iter().all(|p| p.r_hat.unwrap() < 1.2 && p.effective_size > 20.0));
        posteriors
            .iter()
            .zip(truth)
            .filter(|(p, (_, value))| (p.interval.lower..p.interval.upper).contains(value))
            .count()
    };
    let share = (0..60).into_par_iter().map(covered).sum::<usize>() as f64 / 360.0;
    println!("coverage {share}");
    assert!((0.84..0.96).contains(&share), "{share}");
}

#[test]
fn the_automatic_mean_finds_an_autoregression_and_the_mixture_test_spares_normal_data() {
    let values = [("mu", 0.3), ("ar1", 0.4), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    let truth = Spec::garch().mean(Mean::arma(1, 0).unwrap()).build().unwrap().model(&values, 1.0).unwrap();
    let returns = truth.filter().simulate(1000, &mut stream(4, 0)).unwrap();
    let chosen = fit(Spec::garch().auto_mean(true), &returns);
    assert!(
        chosen.model().mean().order().0 >= 1
            && chosen.aic() <= fit(Spec::garch().mean(truth.mean()), &returns).aic()
    );
    let normal: Vec<f64> = (1..100).map(|i| dists::Normal.quantile(f64::from(i) / 100.0)).collect();
    let test = nln::mixture_test(&nln::cross_section().build().unwrap(), &normal, 39, 1).unwrap();
    assert!(!test.rejected && test.simulated.unwrap().critical_values[1] > 1.0);
}

#[test]
fn the_mode_of_a_short_snm_sample_is_rarely_found_significant() {
    let law = dists::ScaleMixture::new(&[0.6, 1.0, 2.2], &[0.3, 0.62, 0.08]).unwrap().skewed(0.9).unwrap();
    let values = [("mu", 0.0), ("omega", 0.05), ("alpha1", 0.1), ("beta1", 0.85), ("skew", 0.9)];
    let truth = Spec::garch().law(law).build().unwrap().model(&values, 1.0).unwrap();
    let is_rejected = |&seed: &u64| {
        let returns = truth.filter().simulate(250, &mut stream(11, seed)).unwrap();
        let fit = Spec::snm_garch().build().unwrap().fit(&returns).unwrap();
        fit.estimates()[0].p_value.is_some_and(|p| p < 0.05)
    };
    assert!((0..100).into_par_iter().filter(is_rejected).count() <= 10);
}

#[test]
fn a_fit_that_a_vast_outlier_distorts_says_so_and_has_no_errors() {
    let mut returns = series("dem2gbp");
    returns[700] = 1e7;
    let fit = named("garch", "t").build().unwrap().fit(&returns).unwrap();
    assert!(fit.warnings().contains(&Warning::ConstantOnFloor));
    assert!(fit.estimates().iter().all(|estimate| estimate.z.is_none()));
}
