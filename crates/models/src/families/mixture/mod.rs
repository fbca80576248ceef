//! MT(m)-GARCH and NM(m)-GARCH: mixtures of m GARCH recursions, with Student-t or normal noise.
//!
//! Each day's return comes from one component, chosen by fixed weights, and every recursion then takes in that
//! return. The estimator adds one component at a time to the best fit with fewer. From each start it takes EM steps,
//! and Newton's method finishes.
//!
//! Nikolaev, Boshnakov and Zimmer (2013), "Heavy-tailed mixture GARCH volatility modeling and Value-at-Risk
//! estimation", Expert Systems with Applications 40(6), 2233–2243.

mod components;
mod em;
pub(super) mod estimator;
mod presets;
mod search;
