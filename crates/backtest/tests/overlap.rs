//! The size and the power of the tests for overlapping forecasts, by simulation.

use backtest::{Level, Position, Predictive, summarize_overlapping_var};
use dists::{Normal, StudentT};

const HORIZON: usize = 10;
const SAMPLES: u64 = 1000;

fn sums(law: &dyn Predictive, days: usize, seed: u64) -> Vec<f64> {
    let mut rng = garch_core::stream(seed, 0);
    let returns: Vec<f64> = (1..days + HORIZON).map(|_| law.sample(&mut rng)).collect();
    returns.windows(HORIZON).map(|window| window.iter().sum()).collect()
}

#[test]
fn a_right_var_is_rejected_about_one_time_in_twenty_and_a_small_one_usually() {
    let heavy = StudentT::new(4.0).unwrap();
    for (name, law) in [("normal", &Normal as &dyn Predictive), ("t(4)", &heavy)] {
        let mut all = sums(law, 2_000_000, 0);
        for (days, level) in [(500, 0.01), (1000, 0.01), (2500, 0.01), (1000, 0.025)] {
            let place = (level * all.len() as f64) as usize;
            let true_var = -*all.select_nth_unstable_by(place, f64::total_cmp).1;
            let rejected = |var: f64| {
                let is_rejected = |&seed: &u64| {
                    let (returns, level) = (sums(law, days, seed), Level::new(level).unwrap());
                    !summarize_overlapping_var(&returns, &vec![var; days], level, Position::Long, HORIZON)
                        .unwrap()
                        .passed()
                };
                (1..=SAMPLES).filter(is_rejected).count() as f64 / SAMPLES as f64
            };
            let (size, power) = (rejected(true_var), rejected(0.7 * true_var));
            println!("{name}, {days} days at {level}: size {size}, power {power}");
            assert!((0.025..0.08).contains(&size) && power > 0.6);
        }
    }
}
