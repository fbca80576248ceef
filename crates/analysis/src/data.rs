//! A column of returns, and the columns beside it.

use models::{Period, Source};
use series_io::{Input, Series, Table};

use crate::basis::cadence::PeriodChange;
use crate::basis::stamp::{Basis, Stated};
use crate::basis::units::Units;
use crate::error::Error;
use crate::portfolio::joining::{Portfolio, join};
use crate::resume::source::saved_input;
use crate::warnings::Warnings;

/// Fewer rows than this do not show whether they are prices or returns.
const FEW_ROWS: usize = 20;
const INTRADAY_WARNING: &str = "these are intraday bars, and the models know nothing of overnight gaps or of the daily \
    pattern in volatility: the risk of the bars at the open is too low, even where a backtest passes";
/// The words of a name that say that a column is no price.
const LEVEL_WORDS: [&str; 2] = ["yield", "spread"];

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
    stated: Stated,
    basis: Basis,
    portfolio: Option<Portfolio>,
}

impl<'a> Data<'a> {
    /// Reads a column of prices or returns, counted from 0. The example on [`Data`] shows it.
    ///
    /// # Errors
    ///
    /// If the table has no such column, and as [`Table::returns`] fails.
    pub fn read(table: &'a Table, column: usize) -> Result<Data<'a>, Error> {
        check_column(table, column)?;
        Ok(Data::new(table, table.returns(column)?))
    }

    fn new(table: &'a Table, series: Series) -> Data<'a> {
        let stated = Stated::default();
        Data { table, basis: Basis::of(&series, stated), stated, series, portfolio: None }
    }

    fn with(mut self, stated: Stated) -> Data<'a> {
        self.stated = stated;
        self.basis = Basis::of(&self.series, stated);
        if let Some(portfolio) = &self.portfolio {
            self.basis.units = portfolio.units;
        }
        self
    }

    /// The returns of a portfolio: of these columns, at these [weights](crate::Weights), rebalanced each period. They are
    /// on the dates that all the columns have, and in their units. `units` are those of columns that hold returns.
    ///
    /// # Errors
    ///
    /// As [`Data::read`] fails for any column; if some hold prices and others returns, or they share no dates; and if the
    /// weights cannot be shares of the portfolio's worth.
    ///
    /// ```
    /// use analysis::Data;
    /// use analysis::series_io::{Options, Table};
    ///
    /// let text = "Date,A,B\n2021-01-04,100,50\n2021-01-05,103,\n2021-01-06,110,45\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// let data = Data::portfolio(&table, &[(1, 0.6), (2, 0.4)], None)?;
    /// assert!((data.series().values[0] - 100.0 * 1.02f64.ln()).abs() < 1e-12);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn portfolio(
        table: &'a Table,
        weights: &[(usize, f64)],
        units: Option<Units>,
    ) -> Result<Data<'a>, Error> {
        for &(column, _) in weights {
            check_column(table, column)?;
        }
        let (series, portfolio) = join(table, weights, units)?;
        Data { portfolio: Some(portfolio), ..Data::new(table, series) }.with(Stated::default()).units(units)
    }

    /// Says what a column of returns measures, which is otherwise guessed from its name and its size: `--units`.
    ///
    /// # Errors
    ///
    /// If the column held prices or levels, whose returns have units of their own, or if a portfolio was joined in other
    /// units.
    pub fn units(self, units: impl Into<Option<Units>>) -> Result<Data<'a>, Error> {
        let Some(units) = units.into() else { return Ok(self) };
        if self.series.input != Input::Returns {
            return Err(Error::invalid(
                "--units is for a column of returns, and this was read as prices or levels: see --input",
            ));
        }
        if self.portfolio.as_ref().is_some_and(|portfolio| portfolio.units != units) {
            return Err(Error::invalid("a portfolio's units must be given when it is made"));
        }
        let stated = Stated { units: Some(units), ..self.stated };
        Ok(self.with(stated))
    }

    /// Says how long each return lasts, if the series has no dates to show it: `--period`.
    #[must_use]
    pub fn period(self, period: impl Into<Option<Period>>) -> Data<'a> {
        let Some(period) = period.into() else { return self };
        let stated = Stated { period: Some(period), ..self.stated };
        self.with(stated)
    }

    /// Says how many periods make a year, by which volatilities are annualised: `--periods-per-year`.
    ///
    /// # Errors
    ///
    /// Unless the number is positive and finite.
    pub fn periods_per_year(self, count: impl Into<Option<f64>>) -> Result<Data<'a>, Error> {
        let Some(count) = count.into() else { return Ok(self) };
        if !(count > 0.0 && count.is_finite()) {
            return Err(Error::invalid("--periods-per-year must be positive and finite"));
        }
        let stated = Stated { per_year: Some(count), ..self.stated };
        Ok(self.with(stated))
    }

    /// Reads a column for a saved model to run over. It may hold only a few days.
    ///
    /// `input` is what the user says that the column holds. Without it, a column with the name of the model's
    /// series is taken to hold what that series held, if it is short or that was levels.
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
        let saved_input = saved_input(source);
        let follows_model = is_short || saved_input == Input::Changes;
        let mut series = match input {
            Some(input) => table.returns_as(column, input)?,
            None if follows_model && table.name(column) == source.name => {
                table.returns_as(column, saved_input)?
            }
            None => table.returns(column)?,
        };
        // Nothing is estimated from these returns, so they need not be many.
        series.warnings.retain(|warning| match warning {
            series_io::Warning::Short { .. } => false,
            series_io::Warning::ManyZeros { .. } => !is_short,
            _ => true,
        });
        Ok(Data::new(table, series))
    }

    /// The returns, their dates, and what was done to read them.
    pub fn series(&self) -> &Series {
        &self.series
    }

    /// The last date, the period and the units.
    pub fn basis(&self) -> &Basis {
        &self.basis
    }

    /// What was done to read the series: a line for each column, and for a portfolio how they were joined.
    pub fn notes(&self) -> Vec<String> {
        match &self.portfolio {
            Some(portfolio) => portfolio.readings.iter().chain([&portfolio.method]).cloned().collect(),
            None => vec![self.series.to_string()],
        }
    }

    /// What casts doubt on any result for the series. Each result repeats these.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings: Vec<String> = self.series.warnings.iter().map(ToString::to_string).collect();
        warnings.extend(self.portfolio.iter().flat_map(|portfolio| portfolio.warnings.clone()));
        if self.basis.period.kind == Period::Intraday {
            warnings.push(INTRADAY_WARNING.into());
        }
        warnings.extend(self.period_change().map(|change| change.text));
        if let Some(stated) = self.stated.period.filter(|&stated| stated != self.basis.period.kind) {
            let found = self.basis.period.adjective();
            warnings.push(format!(
                "the dates show {found} returns, so --period {stated} only chooses the priors"
            ));
        }
        let name = self.series.name.to_lowercase();
        if self.series.input == Input::Prices && LEVEL_WORDS.iter().any(|word| name.ends_with(word)) {
            warnings.push("it is taken as a price; to model the differences of a yield or a spread, pass --input changes".into());
        }
        warnings
    }

    pub(crate) fn period_change(&self) -> Option<PeriodChange> {
        PeriodChange::find(self.series.dates.as_deref()?)
    }

    pub(crate) fn as_portfolio(&self) -> Option<&Portfolio> {
        self.portfolio.as_ref()
    }

    /// How warnings name the return at this index: by its date, or else by its place from 1.
    pub fn day_label(&self, index: usize) -> String {
        match self.date(index) {
            Some(date) => date.to_string(),
            None => index.saturating_add(1).to_string(),
        }
    }

    pub(crate) fn date(&self, index: usize) -> Option<&series_io::Date> {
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

    /// Each warning's text, in the words of the period and after the date of the day that it is about.
    pub(crate) fn explain(&self, warnings: &[models::Warning]) -> Vec<String> {
        let explain = |warning: &models::Warning| {
            let text = self.basis.period.reword(&warning.to_string());
            match warning.day_index().and_then(|day| self.date(day)) {
                Some(date) => format!("{date}: {text}"),
                None => text,
            }
        };
        warnings.iter().map(explain).collect()
    }

    /// The warnings about this series, and then those about a result.
    pub(crate) fn warnings_with(&self, result: Vec<String>) -> Warnings {
        Warnings { data: self.warnings(), result }
    }
}

fn check_column(table: &Table, column: usize) -> Result<(), Error> {
    let count = table.names().len();
    if column >= count {
        return Err(Error::invalid(format!("there is no column {column} (from 0): the table has {count}")));
    }
    Ok(())
}
