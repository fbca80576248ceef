//! From returns to what a position really gains or loses.

use garch_core::Position;

/// How returns change the worth of a position. A `unit` is the size of a return of 1: 0.01 for percent.
///
/// ```
/// use models::{Compounding, Position};
///
/// // A fall of 120 log points takes 70% of a long position, and a rise of as many costs a short one 232%.
/// let percent_logs = Compounding::Log { unit: 0.01 };
/// assert!((percent_logs.loss(-120.0, Position::Long) - 0.699).abs() < 1e-3);
/// assert!((percent_logs.loss(120.0, Position::Short) - 2.320).abs() < 1e-3);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Compounding {
    /// Each return is the log of the ratio of two prices.
    Log {
        /// The size of a return of 1.
        unit: f64,
    },
    /// Each return is that ratio less 1.
    Simple {
        /// The size of a return of 1.
        unit: f64,
    },
    /// The returns add up, as changes of a level and profits in money do. A loss is in their own units.
    Sum,
}

impl Compounding {
    /// What one return takes from a position, as a share of its worth before.
    pub fn loss(self, value: f64, position: Position) -> f64 {
        position.loss(self.gain_after(0.0, value))
    }

    /// A long position's gain so far, as a share of its first worth, once one more return has come.
    pub fn gain_after(self, gain: f64, value: f64) -> f64 {
        match self {
            Compounding::Log { unit } => gain + (1.0 + gain) * (unit * value).exp_m1(),
            // Nothing that is worth nothing grows again.
            Compounding::Simple { unit } => gain + (1.0 + gain).max(0.0) * unit * value,
            Compounding::Sum => gain + value,
        }
    }
}
