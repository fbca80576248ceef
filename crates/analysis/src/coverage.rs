//! Testing VaR figures that were made elsewhere.

use backtest::{Level, Position, summarize_var};
use serde::Serialize;

use crate::data::Data;
use crate::error::Error;
use crate::var_tests::VarTests;
use crate::warnings::Warnings;

/// Tests columns of value at risk (VaR) figures against the returns beside them.
///
/// | Setting | Default | Takes |
/// |---|---|---|
/// | [`var_column`](Self::var_column) | the one given to [`new`](Self::new) | any number more |
/// | [`position`](Self::position) | long | long or short |
///
/// ```
/// use analysis::models::Level;
/// use analysis::series_io::{Options, Table};
/// use analysis::{CoverageRequest, Data};
///
/// // A year with two large losses, against a 1% VaR of 2 on every day.
/// let mut text = String::from("return,var\n");
/// for day in 0..250 {
///     let value = if day % 100 == 50 { -3.0 } else { f64::from(day * day).sin() };
///     text += &format!("{value},2\n");
/// }
/// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
/// let data = Data::read(&table, table.column("return")?)?;
///
/// let result = CoverageRequest::new("var", Level::new(0.01)?).run(&data)?;
/// assert_eq!(result.coverage[0].violations, 2);
/// assert!(result.coverage[0].passed);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct CoverageRequest {
    columns: Vec<(String, Level)>,
    position: Position,
}

/// The verdicts on VaR figures that were made elsewhere.
///
/// ```
/// use analysis::models::Level;
/// use analysis::series_io::{Options, Table};
/// use analysis::{CoverageRequest, Data};
///
/// let text = format!("return,var\n0.3,\n{}", "0.5,2\n-0.7,2\n".repeat(50));
/// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
/// let result = CoverageRequest::new("var", Level::new(0.01)?).run(&Data::read(&table, 0)?)?;
/// assert_eq!(result.forecasts, 100);
/// assert_eq!(result.warnings.result, ["1 returns have no VaR, and are left out"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CoverageResult {
    /// The series' name.
    pub series: String,
    /// How many returns have a VaR, in the column that has most.
    pub forecasts: usize,
    /// The tests of each VaR column.
    pub coverage: Vec<VarTests>,
    /// What casts doubt on the tests.
    pub warnings: Warnings,
}

impl CoverageRequest {
    /// A test of this column, which holds the VaR at this level for each row's return, positive for a loss.
    pub fn new(column: impl Into<String>, level: Level) -> Self {
        Self { columns: vec![(column.into(), level)], position: Position::Long }
    }

    /// Adds another column of VaR figures.
    pub fn var_column(mut self, column: impl Into<String>, level: Level) -> Self {
        self.columns.push((column.into(), level));
        self
    }

    /// Sets the side that the VaR is for.
    pub fn position(self, position: Position) -> Self {
        Self { position, ..self }
    }

    /// Tests each column, on the rows where it has a figure. The example on [`CoverageRequest`] shows it.
    ///
    /// # Errors
    ///
    /// If a column is missing or is that of the returns, and if its figures are too few, or plainly of the wrong
    /// sign or in other units.
    pub fn run(&self, data: &Data<'_>) -> Result<CoverageResult, Error> {
        let mut coverage = Vec::new();
        let mut warnings = Vec::new();
        for (name, level) in &self.columns {
            let tests = self.test_column(data, name, *level)?;
            let left_out = data.returns().len() - tests.days;
            if left_out > 0 {
                warnings.push(format!("{left_out} returns have no VaR, and are left out"));
            }
            coverage.push(tests);
        }
        Ok(CoverageResult {
            series: data.name(),
            forecasts: coverage.iter().map(|tests| tests.days).max().unwrap_or(0),
            coverage,
            warnings: data.warnings_with(warnings),
        })
    }

    fn test_column(&self, data: &Data<'_>, name: &str, level: Level) -> Result<VarTests, Error> {
        let table = data.table();
        let series = data.series();
        let column = table.column_beside(series, name)?;
        if table.name(column) == series.name {
            return Err(Error::invalid(format!(
                "{name} cannot be both the returns and the VaR: name the returns with --column"
            )));
        }
        let figures = table.numbers(column)?;
        let mut returns = Vec::new();
        let mut var = Vec::new();
        for (&value, &row) in series.values.iter().zip(&series.rows) {
            if let Some(figure) = figures[row] {
                returns.push(value);
                var.push(figure);
            }
        }
        match summarize_var(&returns, &var, level, self.position) {
            Ok(summary) => Ok(VarTests::of(&summary)),
            Err(error) => Err(Error::from(error).in_column("VaR column", name)),
        }
    }
}
