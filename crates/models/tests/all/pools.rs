//! Pools, and the rule that every figure of a forecast describes one model.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use rayon::prelude::*;

use crate::*;

fn skew_t_truth(skew: f64) -> Filter {
    let values =
        [("mu", 0.03), ("omega", 0.02), ("alpha1", 0.08), ("beta1", 0.9), ("shape", 6.0), ("skew", skew)];
    named("garch", "skew-t").build().unwrap().model(&values, 1.0).unwrap().filter()
}

fn three_models() -> Pool<Spec> {
    let members =
        [(0.5, named("gjr", "skew-normal")), (0.3, Spec::nm_garch(2)), (0.2, named("garch", "ged"))];
    Pool::new(members.map(|(share, builder)| (share, builder.build().unwrap()))).unwrap()
}

#[test]
fn the_default_var_has_the_right_rate_on_each_side_of_a_skewed_truth() {
    let (spec, level) = (Spec::snm_garch().build().unwrap(), Level::new(0.01).unwrap());
    let rates = |seed: u64| {
        let mut truth = skew_t_truth(0.8);
        let fit = spec.fit(&truth.simulate(2000, &mut stream(7, seed)).unwrap()).unwrap();
        let [long, short] =
            Position::BOTH.map(|position| fit.model().filter().predict().risk(level, position).var);
        (truth.predict().cdf(-long), truth.predict().sf(short))
    };
    let (long, short): (Vec<f64>, Vec<f64>) = (0..30).into_par_iter().map(rates).unzip();
    for side in [long, short] {
        let rate = side.iter().sum::<f64>() / 30.0;
        assert!((0.008..0.0125).contains(&rate), "{rate}");
    }
}

#[test]
fn a_pool_forecasts_the_mixture_of_its_members_and_survives_saving() {
    let returns = &series("sp500-1999-2018")[..1000];
    let pooled = three_models().fit(returns).unwrap();
    let each = three_models()
        .iter()
        .map(|(share, spec)| (share, spec.fit(returns).unwrap().model().clone()))
        .collect::<Vec<_>>();
    let by_hand: f64 = each.iter().map(|(share, model)| share * model.filter().predict().cdf(-2.0)).sum();
    let joined = Model::pooled(&Pool::new(each).unwrap()).unwrap();
    let loaded = Model::from_json(&pooled.model().to_json()).unwrap();
    assert_eq!(loaded.to_json(), pooled.model().to_json());
    for model in [pooled.model(), &joined, &loaded] {
        assert_relative_eq!(model.filter().predict().cdf(-2.0), by_hand, max_relative = 1e-12);
    }
    let run = backtest::Rolling::new(990).refit_every(5).run(&three_models(), returns).unwrap();
    assert_eq!(run.days.len(), 10);
    assert!(Pool::new([(0.5, 1), (0.6, 2)]).is_err() && Pool::new([(1.5, 1), (-0.5, 2)]).is_err());
    assert!(Pool::<u8>::new([]).is_err());
}

#[test]
fn a_member_that_cannot_be_fitted_is_left_out_with_a_warning() {
    let impossible = Spec::garch().fix("beta1", 0.99).max_persistence(0.5).build().unwrap();
    let pool = Pool::new([(0.25, Spec::garch().build().unwrap()), (0.75, impossible)]).unwrap();
    let fit = pool.fit(&series("dem2gbp")).unwrap();
    assert_eq!(fit.members().iter().map(|(share, _)| share).collect::<Vec<_>>(), [1.0]);
    assert!(matches!(fit.warnings()[..], [Warning::MemberLeftOut { .. }]));
}

#[test]
fn the_volatility_of_a_pool_depends_on_no_seed_and_agrees_with_plain_simulation() {
    let returns = &series("sp500-1999-2018")[..1500];
    let fits = [
        three_models().fit(returns).unwrap(),
        fit(Spec::snm_garch(), returns),
        fit(named("gjr", "skew-snm").mean(Mean::arma(1, 0).unwrap()), returns),
        fit(
            Spec::garch().zero_mass(true),
            &returns.iter().map(|r| if r.abs() < 0.2 { 0.0 } else { *r }).collect::<Vec<_>>(),
        ),
    ];
    for fit in fits {
        let mut filter = fit.model().filter();
        filter.advance(-5.0).unwrap();
        let [a, b] =
            [1, 2].map(|seed| Forecast::new(20).paths(500).seed(seed).run(&filter).unwrap().remove(19));
        assert_eq!((a.day.volatility, a.cumulative.volatility), (b.day.volatility, b.cumulative.volatility));
        let mut rng = stream(3, 0);
        let mut last_variance = |_| {
            let mut path = filter.clone();
            path.simulate(19, &mut rng).unwrap();
            path.volatility().powi(2)
        };
        let simulated = ((0..30_000).map(&mut last_variance).sum::<f64>() / 3e4).sqrt();
        assert_relative_eq!(a.day.volatility, simulated, max_relative = 0.006);
    }
}

#[test]
fn historical_and_bootstrapped_figures_describe_the_model_of_the_point_forecast() {
    for (name, builder) in families() {
        let truth = fit(builder.clone(), &series("sp500-excess-1988-1998"));
        let fit = fit(builder, &truth.model().filter().simulate(3000, &mut stream(8, 0)).unwrap());
        let plain = Forecast::new(5).levels(&[Level::new(0.05).unwrap()]).paths(20_000);
        let historical = plain.clone().historical(fit.series().pooled().standardized_residuals());
        let own = plain.run(&fit.model().filter()).unwrap();
        for forecast in [plain, historical] {
            let points = forecast.run(&fit.model().filter()).unwrap();
            let intervals = Bootstrap::new(forecast, 12).run(&fit).unwrap().steps;
            for ((own, point), intervals) in own.iter().zip(points).zip(intervals) {
                assert_abs_diff_eq!(point.cumulative.mean, own.cumulative.mean, epsilon = 1e-12);
                assert!(
                    (intervals.value.median - point.day.mean).abs() < 0.15 * point.day.volatility,
                    "{name}"
                );
                for (i, interval) in intervals.cumulative_risk.iter().enumerate() {
                    let var = point.cumulative.risk[i].var;
                    assert!(interval.var.lower <= var && var <= interval.var.upper, "{name}");
                    for other in [own.cumulative.risk[i].var, interval.var.median] {
                        assert!((other / var - 1.0).abs() < 0.1, "{name}: {other} against {var}");
                    }
                }
            }
        }
    }
}

#[test]
fn bootstrap_intervals_hold_the_true_var_and_es_about_nine_times_in_ten() {
    let (spec, level) = (named("garch", "t").build().unwrap(), Level::new(0.01).unwrap());
    let mut held = 0;
    for seed in 0..60 {
        let mut truth = skew_t_truth(1.0);
        let fit = spec.fit(&truth.simulate(1000, &mut stream(6, seed)).unwrap()).unwrap();
        let risk = Bootstrap::new(Forecast::new(1).levels(&[level]).seed(seed), 60).run(&fit).unwrap().steps
            [0]
        .risk[0];
        let true_risk = truth.predict().risk(level, Position::Long);
        for (interval, figure) in [(risk.var, true_risk.var), (risk.es.unwrap(), true_risk.es.unwrap())] {
            held += usize::from((interval.lower..=interval.upper).contains(&figure));
        }
    }
    assert!((98..=117).contains(&held), "{held} of 120");
}

#[test]
fn series_that_explode_do_not_blow_up_the_intervals() {
    let values = [("mu", 0.0), ("omega", 0.01), ("alpha1", 0.24), ("beta1", 0.85), ("shape", 4.0)];
    let spec = named("garch", "t").build().unwrap();
    let draw =
        |seed| spec.model(&values, 1.0).unwrap().filter().simulate(1500, &mut stream(2, seed)).unwrap();
    let tame = (0..).map(draw).find(|returns| returns.iter().all(|r| r.abs() < 100.0)).unwrap();
    let fit = fit(named("garch", "t").fix("alpha1", 0.24).fix("beta1", 0.85), &tame);
    let result = Bootstrap::new(Forecast::new(1), 40).run(&fit).unwrap();
    let interval = result.steps[0].risk[0].var;
    assert!(result.exploded > 4 && interval.upper < 1.5 * interval.lower, "{result:?}");
}
