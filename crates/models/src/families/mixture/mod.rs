//! MT(m)-GARCH and NM(m)-GARCH: mixtures of m GARCH recursions, with Student-t or normal noise.
//!
//! Each day's return comes from one component, chosen by fixed weights, and every recursion then takes in that
//! return. The estimator adds one component at a time to the best fit with fewer. From each start it takes EM steps,
//! and Newton's method finishes.
//!
//! In MS-GARCH a Markov chain chooses the component. Its search also starts from the fit with fixed weights.
//!
//! Haas, Mittnik and Paolella (2004), "A new approach to Markov-switching GARCH models", Journal of Financial
//! Econometrics 2(4), 493–530.
//!
//! Nikolaev, Boshnakov and Zimmer (2013), "Heavy-tailed mixture GARCH volatility modeling and Value-at-Risk
//! estimation", Expert Systems with Applications 40(6), 2233–2243.

pub(super) mod components;
mod em;
pub(super) mod estimator;
mod presets;
mod search;
