//! Series of the kinds that break GARCH packages.

use backtest::{DayStatus, Rolling};

use crate::*;

fn noise(seed: u64, len: usize) -> Vec<f64> {
    let mut rng = stream(seed, 0);
    (0..len).map(|_| dists::Normal.sample(&mut rng)).collect()
}

fn usual() -> [SpecBuilder; 5] {
    [Spec::garch(), named("garch", "t"), named("egarch", "t"), Spec::snm_garch(), Spec::mt_garch(2)]
}

#[test]
fn bad_samples_are_named() {
    let (spec, mut returns) = (Spec::snm_garch().build().unwrap(), noise(1, 100));
    assert_eq!(
        spec.fit(&returns[..29]).unwrap_err().to_string(),
        "29 returns are too few: a model with 6 parameters needs at least 30"
    );
    assert!(matches!(
        Spec::mt_garch(10).build().unwrap().fit(&returns),
        Err(Error::TooFew { needed: 126, .. })
    ));
    assert!(matches!(spec.fit(&[0.1; 50]), Err(Error::NoVariation { last: 49, .. })));
    for bad in [f64::NAN, f64::INFINITY] {
        returns[17] = bad;
        assert!(spec.fit(&returns).unwrap_err().to_string().contains("index 17"));
    }
}

#[test]
fn independent_data_keep_their_estimates_and_mark_their_errors() {
    let mut marked = 0;
    for seed in 0..6 {
        for builder in usual() {
            let fit = fit(builder, &noise(seed, 1000));
            assert!((fit.model().filter().volatility() - 1.0).abs() < 0.3);
            let missing = fit.estimates().iter().any(|e| e.std_error.is_none());
            assert!(!missing || !fit.warnings().is_empty());
            marked += usize::from(missing);
        }
    }
    assert!(marked > 10);
}

#[test]
fn a_ramp_a_short_sample_and_a_tiny_scale_are_fitted() {
    let ramp: Vec<f64> =
        noise(2, 1500).iter().zip(0..).map(|(z, t)| z * (1.0 + 0.006 * f64::from(t)).sqrt()).collect();
    for builder in usual() {
        assert!((2.2..4.2).contains(&fit(builder.clone(), &ramp).model().filter().volatility()));
        assert!(fit(builder.clone(), &series("dem2gbp")[..40]).model().filter().volatility() < 1.0);
        let tiny: Vec<f64> = ramp.iter().map(|r| r * 1e-12).collect();
        assert!((2.2e-12..4.2e-12).contains(&fit(builder, &tiny).model().filter().volatility()));
    }
}

#[test]
fn zero_returns_are_survived_and_an_atom_counts_them() {
    for share in [0.05, 0.3, 0.6] {
        let kept = |(r, z): (&f64, f64)| if dists::Normal.cdf(z) < share { 0.0 } else { *r };
        let returns: Vec<f64> = series("dem2gbp").iter().zip(noise(3, 1974)).map(kept).collect();
        for builder in usual() {
            assert!(fit(builder.clone(), &returns).model().filter().volatility().is_finite());
            let atom = fit(builder.zero_mass(true), &returns);
            let law = atom.model().filter().predict();
            assert!((law.cdf(0.0) - law.cdf(-1e-300) - share).abs() < 0.03);
        }
        let spike = fit(Spec::garch().snm(Snm::symmetric().min_scale(1e-4)).mean(Mean::zero()), &returns);
        assert!((spike.mixing().unwrap().weights()[0] - share).abs() < 0.03);
        let mixture = fit(Spec::nm_garch(2), &returns);
        let least =
            mixture.series().component_variances().iter().flatten().copied().fold(f64::INFINITY, f64::min);
        assert!(least > 0.2 * (1.0 - share) / 1000.0);
    }
}

#[test]
fn three_hundred_zeros_do_not_end_a_rolling_run() {
    let returns = [&series("dem2gbp")[..400], &[0.0; 300], &series("dem2gbp")[400..700]].concat();
    for builder in usual() {
        let run = Rolling::new(250).refit_every(25).run(&builder.build().unwrap(), &returns).unwrap();
        assert_eq!(run.days.len(), 750);
        assert!(
            run.days.iter().any(|day| day.status == DayStatus::Carried)
                && run.days[749].status == DayStatus::Fitted
        );
        assert!(run.days.iter().all(|day| (day.volatility + day.risk[0].var).is_finite()));
    }
}

#[test]
fn a_thirty_sigma_day_at_the_origin_leaves_egarch_finite() {
    let mut returns = series("dem2gbp");
    returns.push(-30.0 * fit(named("egarch", "t"), &returns).model().filter().volatility());
    for law in ["normal", "t", "skew-snm"] {
        let steps =
            Forecast::new(20).paths(5000).run(&fit(named("egarch", law), &returns).model().filter()).unwrap();
        assert!(steps[0].day.volatility > 0.5);
        assert!(
            steps.iter().all(|step| (step.day.volatility + step.cumulative.risk[0].es.unwrap()).is_finite())
        );
    }
}

#[test]
fn a_chaotic_ridge_is_passed_over_for_a_filter_that_forgets_its_start() {
    let returns = &series("sp500-excess-1988-1998")[1000..1250];
    let fit = fit(Spec::nln_egarch(), returns);
    assert!(fit.warnings().contains(&Warning::Irregular));
    let values: Vec<(&str, f64)> = fit.model().parameters().collect();
    let mut filter = fit.spec().model(&values, 0.6).unwrap().filter();
    for &r in returns {
        filter.advance(r).unwrap();
    }
    assert!((filter.volatility() / fit.model().filter().volatility() - 1.0).abs() < 1e-3);
}

#[test]
fn a_short_sample_s_peak_at_a_steep_slope_on_volatility_is_found() {
    let returns = &series("sp500-excess-1988-1998")[..250];
    let (usual, thorough) =
        (fit(Spec::nln_egarch(), returns), fit(Spec::nln_egarch().random_starts(20, 1), returns));
    assert!(usual.log_likelihood() > thorough.log_likelihood() - 0.01);
    assert!(value(&usual, "in_mean") > 5.0);
}
