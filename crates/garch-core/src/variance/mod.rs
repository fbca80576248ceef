//! The built-in variance recursions, one to a file, and what they share.

mod absolute;
mod aparch;
mod damped;
mod egarch;
mod garch;
mod gjr;
mod inherit;
mod integrated;
mod lags;
mod names;
mod neural;

pub use absolute::AbsoluteLink;
pub use aparch::Aparch;
pub use damped::DampedEgarch;
pub use egarch::Egarch;
pub use garch::Garch;
pub use gjr::Gjr;
pub use integrated::{Ewma, Igarch};
pub use names::{VARIANCE_NAMES, variance_by_name};
pub use neural::Neural;
