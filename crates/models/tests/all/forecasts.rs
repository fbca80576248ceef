//! Forecasts against simulation.

use approx::assert_relative_eq;
use backtest::Rolling;

use crate::*;

#[test]
fn no_forecast_looks_ahead() {
    let returns = &series("sp500-1999-2018")[..480];
    let changed: Vec<f64> =
        returns.iter().enumerate().map(|(t, &r)| if t >= 441 { 3.0 - 2.0 * r } else { r }).collect();
    for (name, builder) in families() {
        let (spec, rolling) = (builder.build().unwrap(), Rolling::new(400).refit_every(10));
        let [a, b] = [returns, &changed].map(|returns| rolling.run(&spec, returns).unwrap().days);
        assert_eq!(a[..41], b[..41], "{name}");
        assert_eq!(
            (a[41].mean, a[41].volatility, &a[41].risk),
            (b[41].mean, b[41].volatility, &b[41].risk),
            "{name}"
        );
        assert_ne!(a[42].volatility, b[42].volatility, "{name}");
    }
}

#[test]
fn moments_and_quantiles_agree_with_plain_simulation() {
    let returns = &series("sp500-1999-2018")[..1500];
    let more = [
        ("egarch", named("egarch", "skew-normal")),
        ("arma", named("gjr", "skew-ged").mean(Mean::arma(2, 1).unwrap()).fix("skew", 0.6)),
    ];
    for (name, builder) in families().into_iter().chain(more) {
        let mut filter = fit(builder, returns).model().filter();
        filter.advance(-4.0).unwrap();
        let last = Forecast::new(6).paths(40_000).run(&filter).unwrap().remove(5);
        let mut rng = stream(9, 0);
        let paths: Vec<Vec<f64>> =
            (0..60_000).map(|_| filter.clone().simulate(6, &mut rng).unwrap()).collect();
        for (outlook, first) in [(&last.day, 5), (&last.cumulative, 0)] {
            let sums: Vec<f64> = paths.iter().map(|path| path[first..].iter().sum()).collect();
            let average = |f: &dyn Fn(f64) -> f64| sums.iter().map(|&x| f(x)).sum::<f64>() / 6e4;
            assert!((average(&|x| x) - outlook.mean).abs() < 0.02 * outlook.volatility, "{name}");
            assert_relative_eq!(
                average(&|x| (x - outlook.mean).powi(2)).sqrt(),
                outlook.volatility,
                max_relative = 0.015
            );
            let (risk, error) = (outlook.risk[0], outlook.risk_error[0]);
            assert_relative_eq!(average(&|x| f64::from(-x > risk.var)), 0.01, max_relative = 0.25);
            assert!(
                (risk.var + average(&|x| (-x - risk.var).max(0.0)) / 0.01 - risk.es.unwrap()).abs()
                    < 5.0 * error.es.unwrap(),
                "{name}"
            );
        }
    }
}

#[test]
fn one_percent_var_is_exceeded_one_time_in_a_hundred() {
    let (returns, level) = (&series("sp500-excess-1988-1998")[..1500], Level::new(0.01).unwrap());
    for (name, builder) in families() {
        let mut filter = fit(builder, returns).model().filter();
        let mut count = 0;
        for value in filter.clone().simulate(10_000, &mut stream(5, 0)).unwrap() {
            let law = filter.predict();
            count += Position::BOTH
                .iter()
                .filter(|&&position| position.loss(value) > law.risk(level, position).var)
                .count();
            filter.advance(value).unwrap();
        }
        assert!((155..=245).contains(&count), "{name}: {count} of 20,000");
    }
}

#[test]
fn the_bootstrap_brackets_the_forecast_on_any_number_of_threads() {
    let fit = fit(named("garch", "t"), &series("sp500-1999-2018")[..1000]);
    let run = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Bootstrap::new(Forecast::new(3).paths(20_000), 60).run(&fit).unwrap())
    };
    let (result, exact) = (run(1), Forecast::new(1).run(&fit.model().filter()).unwrap().remove(0).day);
    assert_eq!(result, run(2));
    for (interval, figure) in
        [(result.steps[0].volatility, exact.volatility), (result.steps[0].risk[2].var, exact.risk[2].var)]
    {
        assert!(interval.lower < figure && figure < interval.upper && interval.upper < 1.6 * interval.lower);
    }
}
