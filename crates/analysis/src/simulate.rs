//! Drawing returns from a model.

use models::Model;
use serde::Serialize;

use crate::error::Error;
use crate::summary::ModelSummary;

/// Draws returns that carry on from a model's last day.
///
/// | Setting | Default | Takes |
/// |---|---|---|
/// | [`length`](Self::length) | 1000 | up to 100 million |
/// | [`seed`](Self::seed) | 0 | any |
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{FitRequest, ModelOptions, SimulateRequest};
///
/// let model = FitRequest::new(ModelOptions::new().dist("t")).run(&data)?.to_model();
/// let request = SimulateRequest::new(model).length(250).seed(7);
/// assert_eq!(request.run()?.returns, request.run()?.returns);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SimulateRequest {
    model: Model,
    length: usize,
    seed: u64,
}

/// Returns that were drawn from a model.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{FitRequest, ModelOptions, SimulateRequest};
///
/// let model = FitRequest::new(ModelOptions::new().dist("t")).run(&data)?.to_model();
/// let simulation = SimulateRequest::new(model).run()?;
/// assert_eq!(simulation.returns.len(), 1000);
/// assert_eq!(simulation.model.parts.dist, "t");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SimulateResult {
    /// The returns, in the units of the model's series.
    pub returns: Vec<f64>,
    /// If the model reads a measure of the variance, that of each day, in the units in which the fit was given it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub measure: Vec<f64>,
    /// The model that drew them.
    pub model: ModelSummary,
    /// What casts doubt on the model, and which values of its regressors were assumed.
    pub warnings: Vec<String>,
}

impl SimulateRequest {
    /// A simulation of this model.
    pub fn new(model: Model) -> Self {
        Self { model, length: 1000, seed: 0 }
    }

    /// Sets how many returns to draw.
    pub fn length(self, length: usize) -> Self {
        Self { length, ..self }
    }

    /// Sets the seed. The same seed gives the same returns.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Draws the returns. The example on [`SimulateRequest`] shows it.
    ///
    /// # Errors
    ///
    /// If the length is out of range.
    pub fn run(&self) -> Result<SimulateResult, Error> {
        let mut filter = self.model.filter();
        let mut warnings = self.model.warnings();
        warnings.extend(filter.assumed_regressors(self.length));
        let (returns, measure) =
            filter.simulate_with_measure(self.length, &mut models::stream(self.seed, 0))?;
        Ok(SimulateResult {
            returns,
            measure,
            model: ModelSummary::of_model(&self.model),
            warnings: warnings.iter().map(ToString::to_string).collect(),
        })
    }
}
