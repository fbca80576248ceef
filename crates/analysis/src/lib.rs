//! What a front end asks for: a model from names, a dated series in, a serialisable result out.
//!
//! The `mixgarch` command is a view of this crate. [`ModelOptions`] names a model, [`Data`] holds a column of
//! returns or a portfolio, and a request turns the two into a result.
//!
//! ```
//! use analysis::series_io::{Options, Table};
//! use analysis::{Data, ForecastRequest, ModelOptions};
//!
//! // Any table will do. This one has 500 invented returns.
//! let mut text = String::from("return\n");
//! for day in 0..500 {
//!     text += &format!("{:.4}\n", f64::from(day * day).sin());
//! }
//! let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
//! let data = Data::read(&table, table.main_column()?)?;
//!
//! let forecast = ForecastRequest::new(ModelOptions::new().model("garch")).run(&data)?;
//! let tomorrow = &forecast.steps[0].day.risk[0];
//! assert!(tomorrow.es > Some(tomorrow.var));
//! # Ok::<(), analysis::Error>(())
//! ```
//!
//! | Request | Result | Answers |
//! |---|---|---|
//! | [`RiskRequest`] | [`RiskResult`] | how much a position can lose, in percent and in money |
//! | [`FitRequest`] | [`FitResult`] | the estimates, and what is left in the residuals |
//! | [`ForecastRequest`] | [`ForecastResult`] | volatility, value at risk (VaR) and expected shortfall (ES) |
//! | [`BacktestRequest`] | [`BacktestResult`] | how the model's past forecasts would have fared |
//! | [`CoverageRequest`] | [`CoverageResult`] | how VaR figures that were made elsewhere fared |
//! | [`CompareRequest`] | [`CompareResult`] | which of several models does best |
//! | [`SimulateRequest`] | [`SimulateResult`] | what a saved model's returns look like |
//! | [`ReportRequest`] | [`ReportResult`] | that risk, with a fit, a forecast and the data for charts |
//! | [`NpmleRequest`] | [`NpmleResult`] | the mixing law behind other data |
//!
//! Each result implements `serde::Serialize`. As JSON it is what the command prints, but for a report, which the
//! command writes as a page. Errors and warnings name options as the command spells them, and the builders have a
//! method for each. Nothing is printed: notes and progress go to an [`Observer`].
//!
//! In the other examples, `data` is `examples/prices.csv`, 601 invented daily prices, as [`Data::read`] reads it.

mod basis;
mod compare;
mod coverage;
mod data;
mod error;
mod fit;
mod forecast;
mod levels;
mod measure;
mod npmle;
mod observer;
mod options;
mod portfolio;
mod report;
mod resume;
mod risk;
mod rolling;
mod serialize;
mod simulate;
mod summary;
mod text;
mod var_tests;
mod violations;
mod warnings;

pub use basis::cadence::Cadence;
pub use basis::stamp::Basis;
pub use basis::units::Units;
pub use compare::request::CompareRequest;
pub use compare::result::{CompareResult, NestedTest, OutOfSample, RankedModel};
pub use coverage::{CoverageRequest, CoverageResult};
pub use data::Data;
pub use error::Error;
pub use fit::diagnostics::Diagnostics;
pub use fit::request::FitRequest;
pub use fit::result::{FitResult, FittedMixing};
pub use forecast::intervals::Intervals;
pub use forecast::request::{ForecastRequest, ForecastResult};
pub use forecast::step::{Outlook, RiskForecast, Step};
pub use npmle::law::NpmleLaw;
pub use npmle::picture::NpmlePicture;
pub use npmle::request::NpmleRequest;
pub use npmle::result::{GradientCurve, NpmleResult, NpmleRow, StructuralEstimate};
pub use npmle::settings::PriorShape;
pub use observer::Observer;
pub use options::settings::ModelOptions;
pub use portfolio::weights::Weights;
pub use report::charts::{Autocorrelations, Charts, ShockDensity};
pub use report::request::{ReportRequest, ReportResult};
pub use report::volatility::Volatility;
pub use report::worst::WorstDay;
pub use risk::request::RiskRequest;
pub use risk::result::{Contribution, PositionRisk, RiskResult};
pub use rolling::ahead::SumForecast;
pub use rolling::request::BacktestRequest;
pub use rolling::result::BacktestResult;
pub use simulate::{SimulateRequest, SimulateResult};
pub use summary::{Location, MemberFit, MemberSummary, MixingLaw, ModelParts, ModelSummary, Regimes};
pub use text::{figure, percent};
pub use var_tests::{Rejection, VarTests};
pub use violations::{BaselLight, Violation};
pub use warnings::Warnings;
pub use {backtest, models, npmle_cnm, series_io};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
