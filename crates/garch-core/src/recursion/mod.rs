//! A mean and its variance recursions as one model: where the parameters stand, one day's step, and the
//! start of a sample.
//!
//! A [`Structure`] names the parts. A [`Frame`] gives it formulas for its parameters, and so has the one
//! step that everything shares. [`Frame::wire`] lays that step over a sample for a likelihood, and a
//! [`Stepper`] takes it one day at a time for a filter.
//!
//! ```
//! use std::sync::Arc;
//!
//! use garch_core::engine::{Builder, Formula, Graph};
//! use garch_core::recursion::{Data, Frame, Stepper, Structure};
//! use garch_core::{Garch, Mean, StartRule};
//!
//! let structure = Structure::new(Mean::zero(), Arc::new(Garch::default()), StartRule::Sample);
//! let (_, places) = structure.parameters();
//! let graph = Graph::default();
//! let values = graph.constants(&[0.1, 0.2, 0.7]);
//! let frame = Frame::new(&graph, &structure, &places, &values);
//!
//! let returns = [1.0, -2.0, 0.5];
//! let builder = Builder::new(&graph, 0);
//! let wired = frame.wire(&builder, Data::new(&returns));
//! let mut program = builder.finish_series();
//! program.move_to(&[]);
//!
//! // From the same origin, a stepper retraces the same variances.
//! let mut stepper = Stepper::new(frame, (1e-12, 1e12));
//! stepper.start_from(&Formula::once(&wired.origin, program.scalars()));
//! for (&value, variance) in returns.iter().zip(program.values(wired.states[0])) {
//!     stepper.predict();
//!     assert!((stepper.variances()[0] - variance).abs() < 1e-12);
//!     stepper.advance(value);
//! }
//! ```
//!
//! Like the [engine](crate::engine), these trust their caller to give lists of the right length.

mod chain;
pub(crate) mod day;
mod formulas;
mod frame;
mod imitate;
mod inspector;
mod laws;
mod linearize;
mod long_lags;
pub(crate) mod mean;
mod memory;
pub(crate) mod order;
mod presample;
pub(crate) mod process;
pub(crate) mod shocks;
mod side_by_side;
pub(crate) mod start;
mod stationary;
mod stepper;
mod structure;
pub(crate) mod terms;
mod trials;
pub(crate) mod variance;
mod wiring;

pub use frame::Frame;
pub use inspector::Inspector;
pub use laws::Laws;
pub use linearize::Linearized;
pub use shocks::MeasurePoint;
pub use side_by_side::SideBySide;
pub use stepper::Stepper;
pub use structure::{ComponentPlaces, Places, Structure};
pub use wiring::{Data, Wired};
