//! Testing VaR figures that were made elsewhere.

use backtest::{Level, Position, autocorrelations};
use serde::Serialize;
use series_io::Input;

use crate::basis::stamp::Basis;
use crate::data::Data;
use crate::error::Error;
use crate::var_tests::VarTests;
use crate::violations::VarRecord;
use crate::warnings::Warnings;

/// Sums that overlap have an autocorrelation of a half or more, and single returns one near zero. This lies between.
const OVERLAP_CORRELATION: f64 = 0.35;

/// Tests columns of value at risk (VaR) figures against the returns beside them.
///
/// | Setting | Default | Takes |
/// |---|---|---|
/// | [`var_column`](Self::var_column) | the one given to [`new`](Self::new) | any number more |
/// | [`position`](Self::position) | long | long or short |
/// | [`horizon`](Self::horizon) | 1 | up to half as many periods as have a VaR |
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
    horizon: usize,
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
    /// The last date, the period and the units.
    #[serde(flatten)]
    pub basis: Basis,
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
        Self { columns: vec![(column.into(), level)], position: Position::Long, horizon: 1 }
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

    /// Says that each VaR is for the return over this many periods, up to its own row. Those returns overlap, and the
    /// tests allow for it. Prices, and returns that do not overlap already, are first summed over so many rows.
    pub fn horizon(self, horizon: usize) -> Self {
        Self { horizon, ..self }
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
        let returns = self.returns_over_horizon(data, &mut warnings)?;
        for (name, level) in &self.columns {
            let tests = self.test_column(data, &returns, name, *level)?;
            let left_out = returns.len() - tests.days;
            if left_out > 0 {
                warnings.push(format!("{left_out} returns have no VaR, and are left out"));
            }
            coverage.push(tests);
        }
        Ok(CoverageResult {
            series: data.name(),
            basis: data.basis().clone(),
            forecasts: coverage.iter().map(|tests| tests.days).max().unwrap_or(0),
            coverage,
            warnings: data.warnings_with(warnings),
        })
    }

    /// The returns that the VaR is for. The last ends on the series' last row.
    fn returns_over_horizon(&self, data: &Data<'_>, warnings: &mut Vec<String>) -> Result<Vec<f64>, Error> {
        let returns = data.returns();
        if !(1..=returns.len().div_ceil(2)).contains(&self.horizon) {
            return Err(Error::invalid(format!(
                "--horizon must be from 1 to half of the {} returns",
                returns.len()
            )));
        }
        let correlation = autocorrelations(returns, 1).map_or(0.0, |by_lag| by_lag[0]);
        let overlap = data.series().input == Input::Returns && correlation > OVERLAP_CORRELATION;
        if self.horizon == 1 && overlap {
            warnings.push(format!(
                "each return is much like the last, as sums over about {:.0} periods are if they overlap. The tests then \
                 reject a right VaR: give its periods with --horizon",
                1.0 / (1.0 - correlation)
            ));
        }
        if self.horizon == 1 || overlap {
            return Ok(returns.to_vec());
        }
        warnings.push(format!(
            "the file's returns do not overlap, so each VaR is tested against the sum of the {} that end on its row. If \
             each row has a whole horizon's return already, drop --horizon",
            self.horizon
        ));
        Ok(returns.windows(self.horizon).map(|window| window.iter().sum()).collect())
    }

    fn test_column(
        &self,
        data: &Data<'_>,
        returns: &[f64],
        name: &str,
        level: Level,
    ) -> Result<VarTests, Error> {
        let table = data.table();
        let series = data.series();
        let column = table.column_beside(series, name)?;
        if table.name(column) == series.name {
            return Err(Error::invalid(format!(
                "{name} cannot be both the returns and the VaR: name the returns with --column"
            )));
        }
        let figures = table.numbers(column)?;
        let first_end = series.rows.len() - returns.len();
        let forecasts = (first_end..)
            .zip(returns)
            .filter_map(|(end, &value)| Some((end, value, figures[series.rows[end]]?)));
        let record = VarRecord::new(self.horizon, forecasts);
        let summary =
            record.summary(level, self.position).map_err(|error| error.in_column("VaR column", name))?;
        VarTests::of(&summary, &record, data)
    }
}
