//! Components among which a Markov chain switches.

use approx::assert_abs_diff_eq;

use crate::*;

const TRUTH: [(&str, f64); 9] = [
    ("mu", 0.03),
    ("c1.omega", 0.02),
    ("c1.alpha1", 0.04),
    ("c1.beta1", 0.9),
    ("c1.stay", 0.99),
    ("c2.omega", 0.6),
    ("c2.alpha1", 0.1),
    ("c2.beta1", 0.7),
    ("c2.stay", 0.96),
];

fn truth() -> Model {
    Spec::ms_garch(2).build().unwrap().model(&TRUTH, 1.0).unwrap()
}

#[test]
fn the_fit_of_dem2gbp_is_that_of_a_plain_filter() {
    let returns = series("dem2gbp");
    let ours = fit(Spec::ms_garch(2), &returns);
    assert_abs_diff_eq!(ours.log_likelihood(), -974.4371, epsilon = 1e-3);
    let published = [0.00204, 0.000471, 0.05235, 0.91798, 0.90918, 0.27267, 0.48808, 0.40951, 0.39769];
    for (estimate, theirs) in ours.estimates().iter().zip(published) {
        assert_abs_diff_eq!(estimate.value, theirs, epsilon = 2e-4);
    }
    let test = ours.likelihood_ratio(&fit(Spec::nm_garch(2), &returns)).unwrap();
    assert!(test.degrees_of_freedom == 1 && test.statistic > 0.0);
    assert!(fit(Spec::ms_garch(3), &returns).log_likelihood() >= ours.log_likelihood());
}

#[test]
fn estimates_recover_the_truth() {
    let returns = truth().filter().simulate(20_000, &mut stream(5, 0)).unwrap();
    assert_recovers(&fit(Spec::ms_garch(2), &returns), &TRUTH);
}

#[test]
fn probabilities_match_a_sum_over_every_path_of_regimes() {
    let returns = [0.2, -3.0, 2.5, 0.1, -0.4, 0.3, 4.0, -0.2];
    let (days, after) = truth().apply(&returns, &[]).unwrap();
    let moves = [[0.99, 0.01], [0.04, 0.96]];
    // The chance of the second regime on a day, given the first so many returns. A path is the bits of a number.
    let chance = |day: usize, seen: usize| {
        let mut totals = [0.0; 2];
        for path in 0..1usize << seen {
            let regime = |t: usize| path >> t & 1;
            let mut weight = [0.8, 0.2][regime(0)];
            for t in 0..seen {
                let scale = days.component_variances()[regime(t)][t].sqrt();
                weight *= dists::Normal.pdf((returns[t] - 0.03) / scale) / scale;
                weight *= if t > 0 { moves[regime(t - 1)][regime(t)] } else { 1.0 };
            }
            totals[regime(day)] += weight;
        }
        totals[1] / (totals[0] + totals[1])
    };
    for day in 0..returns.len() {
        assert_abs_diff_eq!(days.posteriors()[1][day], chance(day, day + 1), epsilon = 1e-12);
        assert_abs_diff_eq!(days.smoothed()[1][day], chance(day, returns.len()), epsilon = 1e-12);
    }
    let last = chance(7, 8);
    assert_abs_diff_eq!(after.next_weights()[1], 0.96 * last + 0.01 * (1.0 - last), epsilon = 1e-12);
}

#[test]
fn forecasts_follow_the_chain() {
    let mut filter = truth().filter();
    for value in [-3.5, 3.0] {
        filter.advance(value).unwrap();
    }
    assert_forecast_matches_paths(&filter, true);
    assert_settles_at_its_long_run(&truth());

    let two_lags = Spec::ms_garch(2).variance(garch_core::Garch::new(2, 1).unwrap()).build().unwrap();
    let values = [&TRUTH[..], &[("c1.alpha2", 0.02), ("c2.alpha2", 0.1)]].concat();
    assert_settles_at_its_long_run(&two_lags.model(&values, 1.0).unwrap());
}

#[test]
fn what_has_no_meaning_is_refused() {
    let refusal = |builder: SpecBuilder| builder.build().unwrap_err().to_string();
    assert!(refusal(Spec::ms_garch(1)).contains("2 or more"));
    assert!(refusal(Spec::ms_garch(2).mean(Mean::constant().with_in_mean(true))).contains("in the mean"));
    assert!(refusal(Spec::ms_garch(2).fix("c1.stay", 1.0)).contains("below 1"));
    let stuck = [&TRUTH[..8], &[("c2.stay", 1.0)]].concat();
    assert!(Spec::ms_garch(2).build().unwrap().model(&stuck, 1.0).is_err());
}
