//! The automatic pool, on real series and on those for which its priors are wrong.

use approx::assert_relative_eq;
use backtest::Rolling;

use crate::*;

fn members(fit: &Fit) -> Vec<(f64, String)> {
    fit.model().members().iter().map(|(share, model)| (share, model.variance().name().into())).collect()
}

fn var(filter: &Filter) -> f64 {
    filter.predict().risk(Level::new(0.01).unwrap(), Position::Long).var
}

fn normal_garch(alpha: f64, beta: f64) -> Filter {
    let values = [("mu", 0.0), ("omega", 1.0 - alpha - beta), ("alpha1", alpha), ("beta1", beta)];
    Spec::garch().build().unwrap().model(&values, 1.0).unwrap().filter()
}

#[test]
fn it_forecasts_real_series_better_than_the_classic_models() {
    let rolling = Rolling::new(1000).refit_every(500);
    let all = ["sp500-1999-2018", "wti-1986-2019", "dem2gbp"].map(series);
    let days: usize = all.iter().map(|returns| returns.len() - 1000).sum();
    let ours: f64 = all.iter().map(|returns| rolling.run(&Auto::new(), returns).unwrap().log_score()).sum();
    for (variance, law) in [("garch", "t"), ("gjr", "skew-t")] {
        let classic = named(variance, law).build().unwrap();
        let theirs: f64 = all.iter().map(|returns| rolling.run(&classic, returns).unwrap().log_score()).sum();
        let gain = 1000.0 * (ours - theirs) / days as f64;
        assert!(gain > 9.0, "{variance}: {gain}");
    }
}

#[test]
fn it_gives_way_to_plain_garch_where_its_priors_are_wrong() {
    let mut truth = normal_garch(0.3, 0.2);
    let fit = Auto::new().fit(&truth.simulate(5000, &mut stream(3, 0)).unwrap()).unwrap();
    let mut filter = fit.model().filter();
    let mut rng = stream(3, 1);
    let mut rate = 0.0;
    for _ in 0..1000 {
        let ratio = var(&filter) / var(&truth);
        assert!((0.8..1.25).contains(&ratio), "{ratio}: {:?}", members(&fit));
        rate += truth.predict().cdf(-var(&filter)) / 1000.0;
        filter.advance(truth.simulate(1, &mut rng).unwrap()[0]).unwrap();
    }
    assert!((0.008..0.012).contains(&rate), "{rate}");
}

#[test]
fn it_saves_carries_on_and_bootstraps_in_any_units() {
    let returns = &series("sp500-1999-2018")[..1010];
    let (sample, later) = returns.split_at(1000);
    let fit = Auto::new().fit(sample).unwrap();
    assert_eq!(members(&fit), [(0.5, "trend-score".into()), (0.5, "trend".into())]);
    let decimals: Vec<f64> = sample.iter().map(|r| r / 100.0).collect();
    let in_decimals = Auto::new().fit(&decimals).unwrap();
    assert_relative_eq!(
        100.0 * var(&in_decimals.model().filter()),
        var(&fit.model().filter()),
        max_relative = 1e-4
    );

    let opened = Model::from_json(&fit.model().to_json()).unwrap();
    assert!(opened.is_auto() && opened.to_json() == fit.model().to_json());
    let mut filter = fit.model().filter();
    for &value in later {
        filter.advance(value).unwrap();
    }
    assert_eq!(var(&opened.resume(later, &[]).unwrap().1.filter()), var(&filter));
    assert_forecast_matches_paths(&filter, false);

    let [cold, warm] = [Auto::new().fit(returns), Auto::new().refit(returns, &fit)].map(Result::unwrap);
    assert_relative_eq!(var(&warm.model().filter()), var(&cold.model().filter()), max_relative = 1e-3);

    let intervals =
        Bootstrap::new(Forecast::new(1).levels(&[Level::new(0.01).unwrap()]), 20).run(&fit).unwrap();
    let interval = intervals.steps[0].risk[0].var;
    let point = var(&fit.model().filter());
    assert!(
        0.7 * point < interval.lower && interval.lower < point && interval.upper < 1.3 * point,
        "{interval:?}"
    );
}

#[test]
fn many_zeros_get_an_atom_and_a_sparse_measure_is_left_out() {
    let returns = &series("dem2gbp")[..900];
    let stale: Vec<f64> = returns.iter().enumerate().map(|(t, &r)| if t % 5 < 2 { 0.0 } else { r }).collect();
    let fit = Auto::new().fit(&stale).unwrap();
    assert!(fit.warnings().iter().any(|warning| matches!(warning, Warning::AtomAdded)));
    assert_relative_eq!(fit.model().filter().predict().ln_pdf(0.0).exp(), 0.4, max_relative = 1e-9);

    let sparse: Vec<f64> = (0..900).map(|t| if t < 100 { 1.0 } else { f64::NAN }).collect();
    let fit = Auto::new().measure("rv", &sparse).fit(returns).unwrap();
    assert!(fit.warnings().iter().any(|warning| matches!(warning, Warning::MeasureLeftOut { .. })));
    assert_eq!(var(&fit.model().filter()), var(&Auto::new().fit(returns).unwrap().model().filter()));
}

#[test]
fn a_member_that_fails_is_dropped_with_a_warning() {
    // The members with priors have too many parameters for so few returns.
    let fit = Auto::new().fit(&series("dem2gbp")[..32]).unwrap();
    assert_eq!(members(&fit), [(1.0, "garch".into())]);
    let dropped =
        fit.warnings().into_iter().filter(|warning| matches!(warning, Warning::MemberLeftOut { .. }));
    assert_eq!(dropped.count(), 2);
    for hopeless in [&[][..], &[0.1; 5], &[0.0; 500], &[f64::NAN; 500]] {
        assert!(Auto::new().fit(hopeless).is_err());
    }
}

#[test]
fn an_old_bad_tick_leaves_the_forecast_as_it_was() {
    let mut returns = series("sp500-1999-2018")[..2500].to_vec();
    let ten_days = |returns: &[f64]| {
        let sum = Forecast::new(10)
            .run(&Auto::new().fit(returns).unwrap().model().filter())
            .unwrap()
            .remove(9)
            .cumulative;
        [sum.volatility, sum.risk[0].es.unwrap()]
    };
    let clean = ten_days(&returns);
    returns[300] += 230.0;
    returns[301] -= 230.0;
    assert_relative_eq!(&ten_days(&returns)[..], &clean[..], max_relative = 0.25);
}

#[test]
fn a_clear_drift_is_not_shrunk_away() {
    let returns = normal_garch(0.08, 0.9).simulate(2500, &mut stream(4, 0)).unwrap();
    let drifting: Vec<f64> = returns.iter().map(|r| r - 0.15).collect();
    let fit = fit(named("trend", "skew-t").prior(Prior::built_in(Period::Day)), &drifting);
    assert!((value(&fit, "mu") + 0.15).abs() < 0.04 && fit.model().prior().unwrap().name.contains("drift"));
    assert!(Auto::new().fit(&drifting).unwrap().model().filter().predict().mean() < Some(-0.08));
}

#[test]
fn a_plain_member_that_explodes_gets_no_share() {
    let returns = &series("dem2gbp")[..1000];
    let stale: Vec<f64> =
        returns.iter().enumerate().map(|(t, &r)| if t % 50 < 12 { 0.0 } else { r }).collect();
    assert!(fit(named("garch", "t"), &stale).model().persistence() > Some(1.2));
    assert!(members(&Auto::new().fit(&stale).unwrap()).iter().all(|(_, name)| name != "garch"));
}

#[test]
fn an_odd_measure_on_the_last_days_is_named() {
    let returns = &series("dem2gbp")[..600];
    let odd_day = |days: std::ops::Range<usize>, factor: f64| {
        let measure = |t: usize| (0.1 + returns[t].powi(2)) * if days.contains(&t) { factor } else { 1.0 };
        let warnings = Auto::new()
            .measure("rv", &(0..600).map(measure).collect::<Vec<_>>())
            .fit(returns)
            .unwrap()
            .warnings();
        warnings
            .iter()
            .find(|warning| matches!(warning, Warning::MeasureUnusual { .. }))
            .and_then(Warning::day_index)
    };
    assert_eq!(
        [odd_day(0..0, 1.0), odd_day(597..598, 100.0), odd_day(585..600, 1e-3)],
        [None, Some(597), Some(599)]
    );
}
