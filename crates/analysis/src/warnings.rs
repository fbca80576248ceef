//! What casts doubt on a result.

use serde::{Serialize, Serializer};

/// What casts doubt on a result, in sentences for the user. It serialises as one list.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{FitRequest, ModelOptions};
///
/// let explosive = ModelOptions::new().model("garch").fix("alpha1", 0.2).fix("beta1", 0.85);
/// let fit = FitRequest::new(explosive).run(&data)?;
/// assert!(fit.warnings.data.is_empty());
/// assert!(fit.warnings.iter().any(|warning| warning.contains("persistence")));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Warnings {
    /// Those that reading the series gave. A front end can show them before any work starts.
    pub data: Vec<String>,
    /// Those about the model and the figures.
    pub result: Vec<String>,
}

impl Warnings {
    /// All of them, with those about the data first.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.data.iter().chain(&self.result).map(String::as_str)
    }
}

impl Serialize for Warnings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}
