//! Everything that looks ahead from a model.

pub(crate) mod bootstrap;
pub(crate) mod compounding;
mod expected;
pub(crate) mod filter;
pub(crate) mod forecast;
mod historical;
mod implausible;
pub(crate) mod losses;
pub(crate) mod member_filter;
pub(crate) mod next_return;
pub(crate) mod outlook;
mod paths;
pub(crate) mod rolling;
pub(crate) mod run;
