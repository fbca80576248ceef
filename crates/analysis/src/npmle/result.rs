//! What an estimated mixing law shows.

use npmle_cnm::Status;
use serde::Serialize;

use crate::npmle::law::NpmleLaw;
use crate::npmle::picture::NpmlePicture;
use crate::serialize;

/// An estimated mixing law: a few points, each with a probability, or a histogram of many.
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
    /// The points. For a law with a density, they are the centres of its bins.
    pub support: Vec<f64>,
    /// The probability of each.
    pub weights: Vec<f64>,
    /// The width of the bin around each point, over which its probability is spread evenly. An atom's is zero.
    pub widths: Vec<f64>,
    /// The gradient function's maximum, which bounds what another mixing law of the same kind could add to the
    /// log-likelihood, at the same structural parameters. For a saved law, it is that of the fit that was saved.
    pub max_gradient: f64,
    /// How the search ended.
    #[serde(serialize_with = "serialize::text")]
    pub status: Status,
    /// The name and value of each parameter that all observations share. It serialises as a map.
    #[serde(serialize_with = "serialize::named_numbers")]
    pub structural: Vec<(String, f64)>,
    /// How well each of those is determined. It is empty for a fit that has not converged, and for a saved law.
    pub structural_estimates: Vec<StructuralEstimate>,
    /// The probability within each interval.
    pub interval: f64,
    /// `free` or `unimodal`.
    pub prior_shape: String,
    /// Whether the law was smoothed.
    pub smooth: bool,
    /// The null value that keeps an atom.
    pub atom: Option<f64>,
    /// The probability of exactly that value.
    pub atom_weight: Option<f64>,
    /// The mode of a unimodal law.
    pub mode: Option<f64>,
    /// For a law with a density that was just fitted, the log-likelihood of the discrete law that it was made from.
    pub discrete_log_likelihood: Option<f64>,
    /// Whether the law is a saved one, which was applied and not fitted.
    pub applied: bool,
    /// The gradient function of the discrete law. It is empty for a saved law.
    pub gradient_curve: GradientCurve,
    /// What casts doubt on the result.
    pub warnings: Vec<String>,
    /// The law, to save or to apply to new rows. It is not serialised.
    #[serde(skip)]
    pub law: NpmleLaw,
    /// The name of the column that the rows' labels come from. It is not serialised.
    #[serde(skip)]
    pub label_column: Option<String>,
    /// What to draw, if that was asked for. It is not serialised.
    #[serde(skip)]
    pub picture: Option<NpmlePicture>,
    /// What the law says of each observation, if that was asked for. It is not serialised.
    #[serde(skip)]
    pub rows: Vec<NpmleRow>,
}

/// A parameter that all observations share, with its uncertainty.
///
/// ```
/// use analysis::NpmleRequest;
/// use analysis::series_io::{Options, PlainTable};
///
/// let text = "clinic,treated,cures\nA,0,20\nA,1,50\nB,0,50\nB,1,80\n";
/// let table = PlainTable::from_bytes(text.as_bytes(), &Options::new())?;
/// let request = NpmleRequest::new("logistic").trials("100").covariate("treated").group("clinic");
/// let slope = &request.run(&table)?.structural_estimates[0];
/// assert!(slope.lower > Some(1.0) && slope.upper < Some(1.8));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StructuralEstimate {
    /// Its name.
    pub name: String,
    /// The estimate.
    pub estimate: f64,
    /// Its standard error, from the curvature of the profile likelihood, unless that is flat.
    pub std_error: Option<f64>,
    /// The lower end of its profile likelihood interval, if that has one.
    pub lower: Option<f64>,
    /// The upper end, if it has one.
    pub upper: Option<f64>,
    /// The estimate under a smooth law, if the profile likelihood is too rough to trust alone. The standard error and the
    /// interval are then widened to take it in.
    pub smooth_estimate: Option<f64>,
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
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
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
    /// The standard deviation of that point.
    pub posterior_sd: f64,
    /// The lower end of an interval for that point, with equal tails.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
    /// The local false sign rate: the probability that the point is not on the likelier side of the null, which is the
    /// atom or else zero. It is there for a location kernel, and for any with an atom.
    pub lfsr: Option<f64>,
    /// The local false discovery rate: the probability that the point is exactly the null.
    pub lfdr: Option<f64>,
    /// Its label in the file.
    pub label: Option<String>,
}
