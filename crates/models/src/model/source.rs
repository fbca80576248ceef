//! The series that a model last saw.

use serde::{Deserialize, Serialize};

/// What a saved model records of its series, so that a later file can be lined up with it.
///
/// ```
/// use models::{Model, Source, Spec};
///
/// let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// let mut source = Source::new("Close", "percent");
/// source.last_date = Some("2024-05-31".into());
/// let text = Spec::garch().build()?.model(&values, 1.0)?.with_source(source).to_json();
/// assert_eq!(Model::from_json(&text)?.source().unwrap().name, "Close");
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Source {
    /// The series' name.
    pub name: String,
    /// The returns' units. The command writes `percent`, `changes`, or `unknown` where the file does not say.
    pub units: String,
    /// The date of the model's first return, in ISO form.
    pub first_date: Option<String>,
    /// The date of its last return.
    pub last_date: Option<String>,
    /// The last price or level, if the returns were made from those.
    pub last_price: Option<f64>,
    /// The last few dates with their returns, oldest first, by which a file that overlaps is recognised.
    pub last_returns: Vec<(String, f64)>,
}

impl Source {
    /// A series with this name and these units, and no dates.
    pub fn new(name: impl Into<String>, units: impl Into<String>) -> Source {
        Source { name: name.into(), units: units.into(), ..Source::default() }
    }
}
