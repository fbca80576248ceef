//! The tests against reference values, enumeration, and their own size in simulation.

use approx::assert_relative_eq;
use backtest::*;
use dists::{Normal, Predictive};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

fn level(p: f64) -> Level {
    Level::new(p).unwrap()
}

fn three(tests: Christoffersen) -> [Test; 3] {
    [tests.unconditional, tests.independence, tests.conditional]
}

#[test]
fn christoffersen_matches_the_reference() {
    let text = std::fs::read_to_string("../../fixtures/reference/coverage.json").unwrap();
    for case in serde_json::from_str::<Vec<serde_json::Value>>(&text).unwrap() {
        let mut hits = vec![false; case["days"].as_u64().unwrap() as usize];
        for day in case["violation_days"].as_array().unwrap() {
            hits[day.as_u64().unwrap() as usize] = true;
        }
        let tests = christoffersen(&hits, level(case["level"].as_f64().unwrap())).unwrap();
        for (test, name) in three(tests).iter().zip(["uc", "ind", "cc"]) {
            assert_relative_eq!(
                test.statistic,
                case[format!("lr_{name}")].as_f64().unwrap(),
                max_relative = 1e-8
            );
            assert_relative_eq!(
                test.p_value,
                case[format!("p_{name}")].as_f64().unwrap(),
                max_relative = 1e-8
            );
        }
    }
}

#[test]
fn exact_p_values_match_every_sequence_counted_out() {
    let sequence = |bits: u32| (0..11).map(|t| bits >> t & 1 == 1).collect::<Vec<bool>>();
    let all: Vec<_> =
        (0..2048).map(|bits| three(christoffersen(&sequence(bits), level(0.2)).unwrap())).collect();
    for bits in [0, 1, 6, 7, 85, 1024, 1795, 2047] {
        for (i, exact) in three(christoffersen_exact(&sequence(bits), level(0.2)).unwrap()).iter().enumerate()
        {
            let chance = |other: u32| 0.25f64.powi(other.count_ones() as i32) * 0.8f64.powi(11);
            // Independence is judged among the sequences with as many violations.
            let rivals = || (0..2048u32).filter(|other| i != 1 || other.count_ones() == bits.count_ones());
            let extreme =
                rivals().filter(|&other| all[other as usize][i].statistic >= exact.statistic - 1e-9);
            let tail = extreme.map(chance).sum::<f64>() / rivals().map(chance).sum::<f64>();
            assert_relative_eq!(exact.p_value, tail, max_relative = 1e-9);
        }
    }
}

#[test]
fn the_traffic_light_is_basels() {
    let light =
        |count| traffic_light(&(0..250).map(|t| t < count).collect::<Vec<bool>>(), level(0.01)).unwrap();
    assert_eq!(
        [4, 5, 9, 10].map(|count| light(count).zone),
        [Zone::Green, Zone::Yellow, Zone::Yellow, Zone::Red]
    );
    assert_relative_eq!(light(4).cumulative_probability, 0.8922, epsilon = 5e-5);
}

/// The expected values come from statsmodels 0.15 and SciPy.
#[test]
fn statistics_on_dem2gbp_match_statsmodels() {
    let text = std::fs::read_to_string("../../fixtures/dem2gbp.csv").unwrap();
    let r: Vec<f64> = text.lines().skip(1).map(|line| line.parse().unwrap()).collect();
    let var: Vec<f64> = [0.0].iter().chain(&r[..r.len() - 1]).map(|r| 0.7 + 0.2 * r.abs()).collect();
    let (hits, bias, shape) =
        (violations(&r, &var, Position::Long).unwrap(), sign_bias_test(&r).unwrap(), moments(&r).unwrap());
    let sizes = |values: &[f64], factor: f64| values.iter().map(|r| factor * r.abs()).collect::<Vec<f64>>();
    let transforms: Vec<f64> = r.iter().map(|r| Normal.cdf((r / 0.47).clamp(-4.0, 4.0))).collect();
    let pairs = [
        (ljung_box(&r, 10).unwrap().statistic, 6.974701638602),
        (ljung_box(&r, 10).unwrap().p_value, 0.727831096641),
        (box_pierce(&r, 10).unwrap().statistic, 6.951997291764),
        (arch_lm_test(&r, 5).unwrap().statistic, 184.505518326884),
        (shape.skewness, -0.249514157502),
        (shape.excess_kurtosis, 3.627654058774),
        (bias.sign.statistic, 1.235334154230),
        (bias.sign.p_value, 0.216853542587),
        (bias.negative_size.statistic, -7.975885823329),
        (bias.positive_size.statistic, 7.638302887991),
        (bias.joint.statistic, 117.465251274812),
        (
            diebold_mariano(&sizes(&r[1..], 1.0), &sizes(&r[..r.len() - 1], 1.05)).unwrap().statistic,
            -4.503730514033,
        ),
        (dynamic_quantile_test(&hits, &var, level(0.05), 4).unwrap().statistic, 31.363337130080),
        (duration_test(&hits).unwrap().statistic, 10.768474484882),
        (berkowitz(&transforms).unwrap().statistic, 3.446571711258),
    ];
    for (ours, theirs) in pairs {
        assert_relative_eq!(ours, theirs, max_relative = 1e-8);
    }
}

#[test]
fn losses_match_worked_examples() {
    let r = [-3.0, 1.0];
    let tail = level(0.1);
    assert_eq!(quantile_losses(&r, &[2.0; 2], tail, Position::Long).unwrap(), [0.9, 3.0 * 0.1]);
    assert_relative_eq!(
        &joint_losses(&r, &[2.0; 2], &[4.0; 2], tail, Position::Long).unwrap()[..],
        &[2.0 + 4f64.ln(), 4f64.ln() - 0.5][..]
    );
    let losses = volatility_losses(&[1.0, 2.0, -1.0], &[9.0, 2.0, 5.0]).unwrap();
    assert_relative_eq!(
        &[losses.nmse, losses.nmae, losses.hit_rate][..],
        &[(20.0f64 / 18.0).sqrt(), 1.0, 0.5][..]
    );
    assert_relative_eq!(losses.llos, 0.5 * (2f64.ln().powi(2) + 5f64.ln().powi(2)), max_relative = 1e-12);
    assert_relative_eq!(losses.gmle, 0.5 * (10f64.ln() + 2.2), max_relative = 1e-12);
}

/// One violation in 100 days, at a depth of 0.8. A sum of k uniforms is below that with chance 0.8ᵏ/k!.
#[test]
fn the_shortfall_test_matches_a_worked_example() {
    let mut transforms = [0.5; 100];
    transforms[7] = 0.002;
    let test = shortfall_test(&transforms, level(0.01), Position::Long).unwrap();
    assert_relative_eq!(test.statistic, 0.03 / (0.01f64 / 3.0 - 0.000025).sqrt(), max_relative = 1e-9);
    let next = |term: f64, k: f64| term * (101.0 - k) / 99.0 * 0.8 / (k * k);
    let terms = (1..20).scan(1.0, |term, k| Some(std::mem::replace(term, next(*term, f64::from(k)))));
    assert_relative_eq!(
        test.p_value,
        2.0 * (1.0 - 0.99f64.powi(100) * terms.sum::<f64>()),
        max_relative = 1e-9
    );
}

#[test]
fn each_test_holds_its_size() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    let mut rejections = [0; 11];
    let tail = level(0.02);
    for _ in 0..600 {
        let z: Vec<f64> = (0..500).map(|_| Normal.sample(&mut rng)).collect();
        let (u, var): (Vec<f64>, Vec<f64>) =
            z.iter().map(|&z| (Normal.cdf(z), rng.random_range(1.0..3.0))).unzip();
        let hits: Vec<bool> = u.iter().map(|&u| u < 0.02).collect();
        let exact = christoffersen_exact(&hits, tail).unwrap();
        let tests = [
            Ok(exact.unconditional),
            Ok(exact.conditional),
            dynamic_quantile_test(&hits, &var, tail, 4),
            duration_test(&hits),
            shortfall_test(&u, tail, Position::Long),
            shortfall_test(&u, level(0.1), Position::Short),
            berkowitz(&u),
            ljung_box(&z, 10),
            arch_lm_test(&z, 5),
            sign_bias_test(&z).map(|bias| bias.joint),
            diebold_mariano(&z, &vec![0.0; 500]),
        ];
        for (test, count) in tests.iter().zip(&mut rejections) {
            *count += i32::from(test.as_ref().is_ok_and(|test| test.p_value < 0.05));
        }
    }
    assert!(rejections.iter().all(|count| (12..=48).contains(count)), "{rejections:?} of 600");
}

/// How many of 200 series of independent violations at this rate a test rejects at 5%.
fn rejections(days: usize, rate: f64, test: impl Fn(&[bool]) -> Test) -> usize {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(3);
    let mut draw = || (0..days).map(|_| rng.random_bool(rate)).collect::<Vec<bool>>();
    (0..200).filter(|_| test(&draw()).p_value < 0.05).count()
}

#[test]
fn the_duration_test_holds_its_size_with_many_violations_and_still_finds_clusters() {
    assert!((3..=18).contains(&rejections(6000, 0.05, |hits| duration_test(hits).unwrap())));
    // Spells of 100 days take turns at rates of 2% and 8%.
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(4);
    let clustered: Vec<bool> = (0..6000).map(|t| rng.random_bool([0.02, 0.08][t / 100 % 2])).collect();
    assert!(duration_test(&clustered).unwrap().p_value < 0.01);
}

#[test]
fn a_wrong_rate_does_not_make_the_exact_test_reject_independence() {
    for rate in [0.03, 0.05, 0.2] {
        let independence = |hits: &[bool]| christoffersen_exact(hits, level(0.01)).unwrap().independence;
        assert!(rejections(250, rate, independence) <= 18, "{rate}");
    }
}

#[test]
fn each_fitted_arma_term_takes_a_degree_of_freedom() {
    let values: Vec<f64> = (0..200).map(|t| f64::from(t * t).sin()).collect();
    for test in [ljung_box_after_arma(&values, 5, 3).unwrap(), box_pierce_after_arma(&values, 5, 3).unwrap()]
    {
        // The tail of χ² with two degrees of freedom is exp(−x/2).
        assert_relative_eq!(test.p_value, (-0.5 * test.statistic).exp(), max_relative = 1e-10);
    }
    assert!(matches!(ljung_box_after_arma(&values, 3, 3), Err(Error::TooFew { needed: 4, .. })));
}

#[test]
fn a_var_of_the_wrong_sign_or_units_is_caught() {
    let r: Vec<f64> = (0..300).map(|t| f64::from(t).sin()).collect();
    let judge = |var: f64| summarize_var(&r, &[var; 300], level(0.01), Position::Long);
    assert!(matches!(judge(-2.0), Err(Error::WrongSign { .. })));
    assert!(matches!(
        (judge(0.02), judge(200.0)),
        (Err(Error::WrongUnits { .. }), Err(Error::WrongUnits { .. }))
    ));
    assert!(!judge(0.9).unwrap().passed());
    assert!(matches!(ljung_box(&[0.1; 50], 5), Err(Error::NoVariation { .. })));
}

#[test]
fn two_equally_good_vars_are_rarely_told_apart_though_violations_are_few() {
    use rand::{RngExt, SeedableRng};
    // Under uniform returns the expected quantile loss is a parabola about the true VaR, 0.98.
    let mut rng = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(5);
    let level = Level::new(0.01).unwrap();
    let mut test = |days: usize| {
        let returns: Vec<f64> = (0..days).map(|_| rng.random_range(-1.0..1.0)).collect();
        compare_var(&returns, &vec![0.965; days], &vec![0.995; days], level, Position::Long)
    };
    let rejected = (0..1000).filter(|_| test(600).is_ok_and(|test| test.p_value < 0.05)).count();
    assert!((5..=65).contains(&rejected), "{rejected}");
    assert!(matches!(test(250), Err(Error::TooFew { .. })));
}

/// Losses of these means, which share most of their noise, and whose own part lasts from day to day.
fn rival_losses(means: &[f64], rng: &mut Xoshiro256PlusPlus) -> Vec<Vec<f64>> {
    let common: Vec<f64> = (0..500).map(|_| 5.0 * Normal.sample(rng)).collect();
    let losses = |mean: &f64| {
        let mut own = 0.0;
        let day = |common: &f64| {
            own = 0.2 * own + Normal.sample(rng);
            mean + common + own
        };
        common.iter().map(day).collect()
    };
    means.iter().map(losses).collect()
}

#[test]
fn the_confidence_set_holds_all_the_best_models_nine_times_in_ten() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(4);
    let mut held = 0;
    for seed in 0..200 {
        let losses = rival_losses(&[0.0, 0.0, 0.5, 0.0], &mut rng);
        let p_values =
            model_confidence_set(&losses.iter().map(Vec::as_slice).collect::<Vec<_>>(), seed).unwrap();
        assert!(p_values[2] < 0.01 && p_values.contains(&1.0), "{p_values:?}");
        held += usize::from([0, 1, 3].iter().all(|&i| p_values[i] >= 0.1));
    }
    assert!((166..=190).contains(&held), "{held} of 200");
}

#[test]
fn the_confidence_set_of_two_is_the_test_of_diebold_and_mariano() {
    let losses = rival_losses(&[0.0, 0.1], &mut Xoshiro256PlusPlus::seed_from_u64(5));
    let [first, second] = [&losses[0][..], &losses[1][..]];
    let least = model_confidence_set(&[first, second], 0).unwrap().into_iter().fold(1.0, f64::min);
    assert!((least - diebold_mariano(first, second).unwrap().p_value).abs() < 0.04, "{least}");
    assert_eq!(model_confidence_set(&[first, first], 0).unwrap(), [1.0, 1.0]);
    assert!(
        model_confidence_set(&[first, &second[1..]], 0).is_err() && model_confidence_set(&[], 0).is_err()
    );
}

#[test]
fn an_erratic_model_does_not_shelter_a_clearly_worse_one() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(6);
    let mut losses = rival_losses(&[0.0, 0.4, 0.4], &mut rng);
    losses[2][17] += 1000.0;
    let p_values = model_confidence_set(&losses.iter().map(Vec::as_slice).collect::<Vec<_>>(), 0).unwrap();
    assert!(p_values[0] == 1.0 && p_values[1] < 0.01, "{p_values:?}");
}
