//! The rolling driver, on a model simple enough to follow by hand.

use backtest::{DayStatus, Rolling};
use garch_core::{Error, Forecaster, Predictive};

/// Laplace noise around the sum of the window, plus a thousandth for each day since the fit.
struct Sums;

#[derive(Debug, Clone, Copy)]
struct Around(f64);

impl Predictive for Around {
    fn ln_pdf(&self, x: f64) -> f64 {
        -(x - self.0).abs() - 2f64.ln()
    }
    fn breakpoints(&self) -> Vec<f64> {
        vec![self.0]
    }
    fn mean(&self) -> Option<f64> {
        Some(self.0)
    }
}

impl Forecaster for Sums {
    type State = Around;
    type Error = Error;

    fn fit(&self, history: &[f64], from: usize, _: Option<&Around>) -> Result<Around, Error> {
        match history[from..].iter().sum() {
            0.0 => Err(Error::out_of_range("the sum", 0.0, "positive")),
            sum => Ok(Around(sum)),
        }
    }
    fn advance(&self, state: &mut Around, _: &[f64]) {
        state.0 += 0.001;
    }
    fn predict(&self, state: &Around) -> impl Predictive {
        *state
    }
}

#[test]
fn windows_move_or_expand_and_refit_on_schedule() {
    let returns: Vec<f64> = (1..=100).map(f64::from).collect();
    for (expanding, from) in [(false, 84), (true, 0)] {
        let run =
            Rolling::new(10).refit_every(7).expanding(expanding).levels(&[]).run(&Sums, &returns).unwrap();
        let day = &run.days[86];
        assert_eq!((run.days.len(), day.index, day.value), (90, 96, 97.0));
        assert!((day.mean - returns[from..94].iter().sum::<f64>() - 0.002).abs() < 1e-9);
    }
}

#[test]
fn bad_windows_carry_the_last_good_fit_across_runs() {
    let returns: Vec<f64> = (0..200).map(|t| f64::from(!(20..150).contains(&t))).collect();
    let run = Rolling::new(5).levels(&[]).run(&Sums, &returns).unwrap();
    assert_eq!((run.days.len(), run.failures.len(), run.failures[0].index), (195, 126, 25));
    for day in run.days.iter().filter(|day| (25..=150).contains(&day.index)) {
        assert_eq!(day.status, DayStatus::Carried);
        assert!((day.mean - 1.0 - 0.001 * (day.index - 24) as f64).abs() < 1e-9);
    }
    assert!(Rolling::new(5).run(&Sums, &[0.0; 50]).unwrap_err().to_string().contains("the sum is 0"));
}
