//! What an estimated mixing law shows.

use npmle_cnm::Status;
use serde::Serialize;

use crate::serialize;

/// An estimated mixing law: a few points, each with a probability.
///
/// ```
/// # let text = "claims,count\n0,7840\n1,1317\n2,239\n3,42\n4,14\n5,4\n6,4\n7,1\n";
/// # let options = analysis::series_io::Options::new();
/// # let table = analysis::series_io::PlainTable::from_bytes(text.as_bytes(), &options)?;
/// use analysis::NpmleRequest;
///
/// // `table` counts policies by their number of claims.
/// let result = NpmleRequest::new("poisson").weights("count").run(&table)?;
/// let mean_rate: f64 = result.support.iter().zip(&result.weights).map(|(rate, weight)| rate * weight).sum();
/// assert!((mean_rate - 2028.0 / 9461.0).abs() < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NpmleResult {
    /// The kernel's name.
    pub kernel: String,
    /// The log-likelihood at the estimate.
    pub log_likelihood: f64,
    /// The points.
    pub support: Vec<f64>,
    /// The probability of each.
    pub weights: Vec<f64>,
    /// The gradient function's maximum, which bounds what another mixing law could add to the log-likelihood.
    pub max_gradient: f64,
    /// How the search ended.
    #[serde(serialize_with = "serialize::text")]
    pub status: Status,
    /// The name and value of each parameter that all observations share. It serialises as a map.
    #[serde(serialize_with = "serialize::named_numbers")]
    pub structural: Vec<(String, f64)>,
    /// The gradient function.
    pub gradient_curve: GradientCurve,
    /// What the law says of each observation, if that was asked for. It is not serialised.
    #[serde(skip)]
    pub rows: Vec<NpmleRow>,
}

/// How fast the log-likelihood would rise if weight moved to each point. At the maximum it is nowhere above 0.
///
/// ```
/// # let text = "claims,count\n0,7840\n1,1317\n2,239\n3,42\n4,14\n5,4\n6,4\n7,1\n";
/// # let options = analysis::series_io::Options::new();
/// # let table = analysis::series_io::PlainTable::from_bytes(text.as_bytes(), &options)?;
/// use analysis::NpmleRequest;
///
/// // `table` counts policies by their number of claims.
/// let curve = NpmleRequest::new("poisson").weights("count").run(&table)?.gradient_curve;
/// assert!(curve.values.iter().all(|&value| value < 1e-4));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GradientCurve {
    /// A grid of points.
    pub points: Vec<f64>,
    /// The gradient function at each.
    pub values: Vec<f64>,
}

/// What an estimated mixing law says of one observation. The rows of a group share their figures.
///
/// ```
/// # let text = "claims,count\n0,7840\n1,1317\n2,239\n3,42\n4,14\n5,4\n6,4\n7,1\n";
/// # let options = analysis::series_io::Options::new();
/// # let table = analysis::series_io::PlainTable::from_bytes(text.as_bytes(), &options)?;
/// use analysis::NpmleRequest;
///
/// // `table` counts policies by their number of claims.
/// let rows = NpmleRequest::new("poisson").weights("count").each_row(true).run(&table)?.rows;
/// // Three claims are partly bad luck.
/// assert_eq!(rows[3].value, 3.0);
/// assert!(rows[3].posterior_mean < 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NpmleRow {
    /// Its row in the file, from 1.
    pub row: usize,
    /// The observation.
    pub value: f64,
    /// The log of the mixture's density there.
    pub log_density: f64,
    /// The mean of its own unknown point, given the observation.
    pub posterior_mean: f64,
}
