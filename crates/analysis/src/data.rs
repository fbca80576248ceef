//! A column of returns, and the columns beside it.

use models::{Period, Source};
use series_io::{Input, Series, Table};

use crate::error::Error;
use crate::warnings::Warnings;

/// Fewer rows than this do not show whether they are prices or returns.
const FEW_ROWS: usize = 20;

/// A series of returns, with the table in which requests find its regressors and VaR columns by name.
///
/// ```
/// use analysis::Data;
/// use analysis::series_io::{Options, Table};
///
/// let bytes = std::fs::read("examples/prices.csv")?;
/// let table = Table::from_bytes(&bytes, &Options::new())?;
/// let data = Data::read(&table, table.main_column()?)?;
/// assert_eq!(data.series().values.len(), 600);
/// assert_eq!(data.day_label(0), "2021-01-05");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Data<'a> {
    table: &'a Table,
    series: Series,
}

impl<'a> Data<'a> {
    /// Reads a column of prices or returns, counted from 0. The example on [`Data`] shows it.
    ///
    /// # Errors
    ///
    /// If the table has no such column, and as [`Table::returns`] fails.
    pub fn read(table: &'a Table, column: usize) -> Result<Data<'a>, Error> {
        check_column(table, column)?;
        Ok(Data { table, series: table.returns(column)? })
    }

    /// Reads a column for a saved model to run over. It may hold only a few days.
    ///
    /// `input` is what the user says that the column holds. Without it, a short column with the name of the model's
    /// series is taken to hold what that series held.
    ///
    /// # Errors
    ///
    /// As [`Data::read`] fails.
    ///
    /// ```
    /// # let bytes = std::fs::read("examples/prices.csv")?;
    /// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
    /// # let data = analysis::Data::read(&table, table.main_column()?)?;
    /// use analysis::series_io::{Options, Table};
    /// use analysis::{Data, FitRequest, ForecastRequest, ModelOptions};
    ///
    /// let saved = FitRequest::new(ModelOptions::new().model("garch")).run(&data)?.to_model();
    /// let source = saved.source().ok_or("the model does not know its series")?;
    ///
    /// let text = "date,close\n2023-04-25,182.14\n2023-04-26,181.05\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// let newer = Data::read_after(&table, 1, source, None)?;
    /// let forecast = ForecastRequest::from_saved(saved).run(&newer)?;
    /// assert_eq!(forecast.warnings.iter().count(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn read_after(
        table: &'a Table,
        column: usize,
        source: &Source,
        input: Option<Input>,
    ) -> Result<Data<'a>, Error> {
        check_column(table, column)?;
        let is_short = table.numbers(column)?.iter().flatten().count() < FEW_ROWS;
        let saved_input = if source.last_price.is_some() { Input::Prices } else { Input::Returns };
        let mut series = match input {
            Some(input) => table.returns_as(column, input)?,
            None if is_short && table.name(column) == source.name => table.returns_as(column, saved_input)?,
            None => table.returns(column)?,
        };
        // Nothing is estimated from these returns, so they need not be many.
        series.warnings.retain(|warning| match warning {
            series_io::Warning::Short { .. } => false,
            series_io::Warning::ManyZeros { .. } => !is_short,
            _ => true,
        });
        Ok(Data { table, series })
    }

    /// The returns, their dates, and what was done to read them.
    pub fn series(&self) -> &Series {
        &self.series
    }

    /// How warnings name the return at this index: by its date, or else by its place from 1.
    pub fn day_label(&self, index: usize) -> String {
        match self.date(index) {
            Some(date) => date.to_string(),
            None => index.saturating_add(1).to_string(),
        }
    }

    fn date(&self, index: usize) -> Option<&series_io::Date> {
        self.series.dates.as_ref()?.get(index)
    }

    pub(crate) fn table(&self) -> &'a Table {
        self.table
    }

    pub(crate) fn name(&self) -> String {
        self.series.name.clone()
    }

    pub(crate) fn returns(&self) -> &[f64] {
        &self.series.values
    }

    /// The period of the returns, from the median time between their dates. With no dates, it is taken to be a day.
    pub(crate) fn period(&self) -> Period {
        let dates = self.series.dates.as_deref().unwrap_or_default();
        let mut steps: Vec<f64> = dates.windows(2).map(|pair| pair[1].days_since(pair[0])).collect();
        steps.sort_by(f64::total_cmp);
        steps.get(steps.len() / 2).map_or(Period::Day, |&days| Period::nearest(days))
    }

    /// A regressor on each return's row, and on the rows after the last for as long as they have a value.
    pub(crate) fn regressor(&self, name: &str) -> Result<Vec<f64>, Error> {
        let mut values = self.regressor_on_rows(name, &self.series.rows)?;
        let column = self.table.numbers(self.table.column_beside(&self.series, name)?)?;
        let first_future_row = self.series.rows.last().map_or(0, |last| last + 1);
        values.extend(column.into_iter().skip(first_future_row).map_while(|value| value));
        Ok(values)
    }

    /// A regressor on some of the table's rows, none of which may be empty.
    pub(crate) fn regressor_on_rows(&self, name: &str, rows: &[usize]) -> Result<Vec<f64>, Error> {
        let place = self.table.column_beside(&self.series, name)?;
        let column = self.table.numbers(place)?;
        let mut values = Vec::with_capacity(rows.len());
        for &row in rows {
            values.push(column[row].ok_or_else(|| Error::BadRow {
                row: self.table.row_number(place, row),
                reason: format!("column {name} has no value: fill it in, or remove the row"),
            })?);
        }
        Ok(values)
    }

    /// Each warning's text, after the date of the day that it is about.
    pub(crate) fn explain(&self, warnings: &[models::Warning]) -> Vec<String> {
        let explain = |warning: &models::Warning| match warning.day_index().and_then(|day| self.date(day)) {
            Some(date) => format!("{date}: {warning}"),
            None => warning.to_string(),
        };
        warnings.iter().map(explain).collect()
    }

    /// The warnings about this series, and then those about a result.
    pub(crate) fn warnings_with(&self, result: Vec<String>) -> Warnings {
        Warnings { data: self.series.warnings.iter().map(ToString::to_string).collect(), result }
    }
}

fn check_column(table: &Table, column: usize) -> Result<(), Error> {
    let count = table.names().len();
    if column >= count {
        return Err(Error::invalid(format!("there is no column {column} (from 0): the table has {count}")));
    }
    Ok(())
}
