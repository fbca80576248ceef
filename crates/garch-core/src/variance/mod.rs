//! The built-in variance recursions, one to a file, and what they share.

mod absolute;
mod aparch;
mod component;
mod component_score;
mod damped;
mod egarch;
mod figarch;
mod garch;
mod gjr;
mod inherit;
mod integrated;
mod lags;
mod measured;
mod nagarch;
mod names;
mod neural;
mod score_driven;
mod tgarch;

pub use absolute::AbsoluteLink;
pub use aparch::Aparch;
pub use component::Component;
pub use component_score::ComponentScore;
pub use damped::DampedEgarch;
pub use egarch::Egarch;
pub use figarch::Figarch;
pub use garch::Garch;
pub use gjr::Gjr;
pub use integrated::{Ewma, Igarch};
pub use measured::with_measure;
pub use nagarch::Nagarch;
pub use names::{VARIANCE_NAMES, variance_by_name};
pub use neural::Neural;
pub use score_driven::ScoreDriven;
pub use tgarch::Tgarch;
