//! Backtests for value at risk, expected shortfall and density forecasts.
//!
//! The tests and losses take plain slices, so they judge forecasts made anywhere. [`Rolling`] makes
//! such forecasts from any [`Forecaster`].
//!
//! ```
//! use backtest::{Level, Position, Zone, christoffersen, traffic_light, violations};
//!
//! let returns: Vec<f64> = (0..250).map(|t| if t % 100 == 50 { -3.0 } else { 0.1 }).collect();
//! let hits = violations(&returns, &[2.0; 250], Position::Long)?;
//! let level = Level::new(0.01)?;
//! assert!(christoffersen(&hits, level)?.conditional.p_value > 0.5);
//! assert_eq!(traffic_light(&hits, level)?.zone, Zone::Green);
//! # Ok::<(), backtest::Error>(())
//! ```

mod confidence_set;
mod coverage;
mod density;
mod diagnostics;
mod error;
mod loss;
mod numeric;
mod overlap;
mod record;
mod regression;
mod rolling;
mod summary;
mod timing;

pub use confidence_set::model_confidence_set;
pub use coverage::{
    Christoffersen, TrafficLight, Zone, christoffersen, christoffersen_exact, traffic_light, violations,
};
pub use density::{berkowitz, shortfall_test};
pub use diagnostics::{
    Moments, SignBias, arch_lm_test, autocorrelations, box_pierce, box_pierce_after_arma, ljung_box,
    ljung_box_after_arma, moments, sign_bias_test,
};
pub use error::Error;
pub use garch_core::{self, Forecaster, Level, Position, Predictive, Risk};
pub use loss::{
    VolatilityLosses, compare_var, diebold_mariano, joint_losses, quantile_losses, volatility_losses,
};
pub use numeric::Test;
pub use overlap::{overlapping_traffic_light, summarize_overlapping_var};
pub use record::{Backtest, Day, DayStatus, Failure};
pub use rolling::Rolling;
pub use summary::{VarSummary, summarize_var};
pub use timing::{duration_test, dynamic_quantile_test};
