//! A fitted mixing law, saved and opened.

use npmle_cnm::{Algorithm, Piece, Prior, Status};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

use crate::error::Error;
use crate::npmle::kernel::KernelOptions;
use crate::npmle::settings::{PriorShape, Settings};

/// What a file calls itself, which tells it from a saved model of returns.
const FORMAT: &str = "mixgarch mixing law";
/// The version that is written. Every earlier one must still open.
const FORMAT_VERSION: u64 = 1;

/// A fitted mixing law with its kernel: all that is needed to apply it to new rows.
///
/// ```
/// use analysis::series_io::{Options, PlainTable};
/// use analysis::{NpmleLaw, NpmleRequest};
///
/// let table = PlainTable::from_bytes(b"effect,se\n-5,1\n-5.2,1\n4.9,1\n5.1,1\n", &Options::new())?;
/// let saved = NpmleRequest::new("normal").std_errors("se").run(&table)?.law.to_json();
///
/// let new_rows = PlainTable::from_bytes(b"name,effect,se\nA,3.5,1\nB,-3,2\n", &Options::new())?;
/// let result = NpmleRequest::from_law(NpmleLaw::from_json(&saved)?).each_row(true).run(&new_rows)?;
/// assert!((result.rows[0].posterior_mean - 5.0).abs() < 1e-3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct NpmleLaw {
    pub(super) prior: Prior,
    pub(super) origin: Origin,
}

/// How a law was fitted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Origin {
    pub(super) kernel: KernelOptions,
    /// The name of the column of observations.
    pub(super) column: String,
    pub(super) weights: Option<String>,
    pub(super) prior_shape: PriorShape,
    pub(super) smooth: bool,
    /// Whether the law's null keeps an atom.
    pub(super) has_atom: bool,
    pub(super) mode: Option<f64>,
    #[serde(serialize_with = "crate::serialize::text", deserialize_with = "status")]
    pub(super) status: Status,
    pub(super) max_gradient: f64,
}

/// What a file of any version has.
#[derive(Deserialize)]
struct Heading {
    format: Option<String>,
    format_version: Option<u64>,
}

#[derive(Serialize, Deserialize)]
struct File {
    format: String,
    format_version: u64,
    fit: Origin,
    null: Exact,
    structural: Vec<Exact>,
    /// The lower end, the upper end and the weight of each piece.
    pieces: Vec<[Exact; 3]>,
}

/// A number that is read from its own digits. `serde_json` can be one bit off.
#[derive(Serialize)]
struct Exact(f64);

impl<'de> Deserialize<'de> for Exact {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Exact, D::Error> {
        let text = <&RawValue>::deserialize(deserializer)?.get();
        text.parse().map(Exact).map_err(|_| serde::de::Error::custom("a number was expected"))
    }
}

fn status<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Status, D::Error> {
    let name = String::deserialize(deserializer)?;
    let known = [Status::Converged, Status::Capped, Status::Failed];
    known
        .into_iter()
        .find(|status| status.to_string() == name)
        .ok_or(serde::de::Error::custom("unknown status"))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("the saved law is damaged: {cause}"))
}

impl NpmleLaw {
    /// The kernel's name.
    pub fn kernel(&self) -> &str {
        &self.origin.kernel.name
    }

    /// The law itself.
    pub fn prior(&self) -> &Prior {
        &self.prior
    }

    /// The law as JSON, with a format version. Every later release opens it.
    pub fn to_json(&self) -> String {
        let numbers = |piece: &Piece| [piece.lower, piece.upper, piece.weight].map(Exact);
        let file = File {
            format: FORMAT.into(),
            format_version: FORMAT_VERSION,
            fit: self.origin.clone(),
            null: Exact(self.prior.null()),
            structural: self.prior.structural().iter().copied().map(Exact).collect(),
            pieces: self.prior.pieces().iter().map(numbers).collect(),
        };
        // Only a map whose keys are not text can fail, and there is none.
        serde_json::to_string_pretty(&file).unwrap_or_default()
    }

    /// Opens what [`to_json`](Self::to_json) wrote.
    ///
    /// # Errors
    ///
    /// If the text is not a saved law, is damaged, or is in the format of a later release.
    pub fn from_json(text: &str) -> Result<NpmleLaw, Error> {
        let not_a_law = "it is not a saved mixing law, which `npmle --save` writes";
        let heading: Heading =
            serde_json::from_str(text).map_err(|error| Error::invalid(format!("{not_a_law} ({error})")))?;
        if heading.format.as_deref() != Some(FORMAT) {
            return Err(Error::invalid(not_a_law));
        }
        match heading.format_version {
            Some(FORMAT_VERSION) => {}
            Some(later) if later > FORMAT_VERSION => {
                return Err(Error::invalid(format!(
                    "the law is in format {later}, but this release reads only up to {FORMAT_VERSION}: upgrade mixgarch"
                )));
            }
            _ => return Err(damaged("it has no format_version")),
        }

        let file: File = serde_json::from_str(text).map_err(damaged)?;
        let kernel = &file.fit.kernel;
        kernel.check().and_then(|()| kernel.check_complete()).map_err(damaged)?;
        let pieces: Vec<Piece> =
            file.pieces.iter().map(|[lower, upper, weight]| Piece::new(lower.0, upper.0, weight.0)).collect();
        let structural: Vec<f64> = file.structural.iter().map(|value| value.0).collect();
        let has_sd = kernel.name == "common-variance";
        if structural.len() != kernel.covariates.len() + usize::from(has_sd)
            || (has_sd && !(structural[0] > 0.0))
        {
            return Err(damaged("its structural parameters are not those of its kernel"));
        }
        Ok(NpmleLaw {
            prior: Prior::new(&pieces, &structural, file.null.0).map_err(damaged)?,
            origin: file.fit,
        })
    }

    /// The law's kernel, with any other names that the settings give to its columns. Refuses a setting that would
    /// change the law.
    pub(super) fn kernel_for(&self, settings: &Settings) -> Result<KernelOptions, Error> {
        let saved = &self.origin.kernel;
        let given = &settings.kernel;
        let changes = [
            ("--atom", settings.atom.is_some()),
            ("--prior-shape", settings.prior_shape != PriorShape::default()),
            ("--smooth", settings.smooth),
            ("--max-support", settings.max_support.is_some()),
            ("--algorithm", settings.algorithm != Algorithm::default()),
            ("--size", given.size.is_some() && given.size != saved.size),
            ("--min-scale", given.min_scale.is_some() && given.min_scale != saved.min_scale),
            ("--truncate", given.truncate.is_some() && given.truncate != saved.truncate),
        ];
        if let Some((option, _)) = changes.iter().find(|(_, is_changed)| *is_changed) {
            return Err(Error::invalid(format!(
                "--from applies a saved law unchanged: drop {option}, or fit anew"
            )));
        }

        let renamed = |given: &Option<String>, saved: &Option<String>| given.clone().or(saved.clone());
        Ok(KernelOptions {
            std_errors: renamed(&given.std_errors, &saved.std_errors),
            df: renamed(&given.df, &saved.df),
            exposure: renamed(&given.exposure, &saved.exposure),
            trials: renamed(&given.trials, &saved.trials),
            group: renamed(&given.group, &saved.group),
            covariates: self.covariates_for(&given.covariates)?,
            ..saved.clone()
        })
    }

    /// The columns for the law's slopes, in their order. One that keeps its name must keep its slope.
    fn covariates_for(&self, given: &[String]) -> Result<Vec<String>, Error> {
        let saved = &self.origin.kernel.covariates;
        if given.is_empty() {
            return Ok(saved.clone());
        }
        let is_misplaced = |(name, own): (&String, &String)| name != own && saved.contains(name);
        if given.len() != saved.len() || given.iter().zip(saved).any(is_misplaced) {
            return Err(Error::invalid(format!(
                "give one --covariate for each of the saved law's, in their order, or none: it has [{}]",
                saved.join(", ")
            )));
        }
        Ok(given.to_vec())
    }
}
