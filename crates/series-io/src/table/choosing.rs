//! Finding a table's columns: by name, or as a person would pick them.

use super::column::Usage;
use super::dated::Table;
use crate::error::{list, no_such_column};
use crate::values::names::Role;
use crate::{Error, Fate, Series};

/// The file's columns that have the best claim to be its series.
pub(super) fn main_fields(usages: &[Usage]) -> Vec<usize> {
    let best = usages.iter().filter(|usage| usage.is_series()).map(|usage| usage.role).min();
    (0..usages.len()).filter(|&field| usages[field].is_series() && Some(usages[field].role) == best).collect()
}

impl Table {
    /// The places of the columns that pass a test.
    pub(crate) fn columns_where(&self, test: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.columns.len()).filter(|&place| test(place)).collect()
    }

    /// The place of the column that passes a test, if just one does.
    fn only_column(&self, test: impl Fn(usize) -> bool) -> Option<usize> {
        match self.columns_where(test)[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    pub(crate) fn usage(&self, column: usize) -> Usage {
        self.usages[self.columns[column].field]
    }

    /// The column with this name, in any case, or with this number from 1.
    ///
    /// # Errors
    ///
    /// [`Error::NoSuchColumn`] if there is none.
    ///
    /// # Examples
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,Close\n2021-01-04,100\n2021-01-05,102\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.column("close")?, 1);
    /// assert_eq!(table.column("2")?, 1);
    /// assert!(table.column("Open").is_err());
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn column(&self, name: &str) -> Result<usize, Error> {
        let wanted = name.trim().to_lowercase();
        let is_wanted = |other: &str| other.to_lowercase() == wanted;
        let has_part = |place: usize| {
            self.frame.fields[self.columns[place].field].parts.iter().any(|part| is_wanted(part))
        };
        let by_number =
            || name.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&place| place < self.columns.len());
        // A name that is over several columns, as a ticker is, stands for the close among them.
        let found = self
            .only_column(|place| self.name(place) == name)
            .or_else(|| self.only_column(|place| is_wanted(self.name(place))))
            .or_else(|| self.only_column(has_part))
            .or_else(|| {
                self.only_column(|place| self.usage(place).role == Role::AdjustedClose && has_part(place))
            })
            .or_else(|| self.only_column(|place| self.usage(place).role == Role::Close && has_part(place)))
            .or_else(|| by_number().filter(|_| !self.is_long()));
        found.ok_or_else(|| {
            let numeric = self.columns_where(|place| self.usage(place).is_numeric());
            no_such_column(name, numeric.into_iter().map(|place| self.name(place)))
        })
    }

    /// The columns that a user means by some text: one as [`Table::column`] finds it, several with commas between
    /// them, or in a long table one of the file's columns for every series.
    ///
    /// # Errors
    ///
    /// [`Error::NoSuchColumn`] for the first name that is none.
    ///
    /// # Examples
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,A,B,C\n2021-01-04,10,20,30\n2021-01-05,12,18,33\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.select("C,A")?, [3, 1]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn select(&self, text: &str) -> Result<Vec<usize>, Error> {
        let error = match self.column(text) {
            Ok(column) => return Ok(vec![column]),
            Err(error) => error,
        };
        if let Some(field) =
            self.frame.field_named(text).filter(|&field| self.is_long() && self.usages[field].is_numeric())
        {
            return Ok(self.columns_where(|place| self.columns[place].field == field));
        }
        let mut columns = Vec::new();
        for name in text.split(',').filter(|name| text.contains(',') && !name.trim().is_empty()) {
            columns.extend(self.select(name.trim())?);
        }
        if columns.is_empty() { Err(error) } else { Ok(columns) }
    }

    /// As [`Table::column`], but among a series' own columns first: those of its name in a long table, or of its
    /// panel where tables stand side by side.
    ///
    /// # Errors
    ///
    /// [`Error::NoSuchColumn`] if there is none.
    ///
    /// # Examples
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "date,fund,nav,rv\n2021-01-04,A,10,0.4\n2021-01-04,B,50,0.7\n2021-01-05,A,11,0.9\n2021-01-05,B,49,0.2\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// let series = table.returns(table.column("B")?)?;
    /// assert_eq!(table.numbers(table.column_beside(&series, "rv")?)?, [Some(0.7), Some(0.2)]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn column_beside(&self, series: &Series, name: &str) -> Result<usize, Error> {
        // A series that was made from several columns, as a portfolio is, has none of its own.
        let Ok(own) = self.column(&series.name) else { return self.column(name) };
        let strand = self.columns[own].strand;
        let is_wanted =
            |place: usize| self.columns[place].strand == strand && self.has_header_name(place, name);
        self.only_column(is_wanted).map_or_else(|| self.column(name), Ok)
    }

    /// Every column that [`Table::column_beside`] may find under this name, for any series: those to give to
    /// [`Table::keep_only`].
    pub fn columns_named(&self, name: &str) -> Vec<usize> {
        let mut columns = self.columns_where(|place| self.has_header_name(place, name));
        columns.extend(self.column(name).ok().filter(|found| !columns.contains(found)));
        columns
    }

    fn has_header_name(&self, column: usize, name: &str) -> bool {
        self.frame.header_name(self.columns[column].field).to_lowercase() == name.trim().to_lowercase()
    }

    /// The columns that are series: those of numbers, but for dates, row numbers and volumes.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,Open,Close,Volume\n2021-01-04,99,100,500\n2021-01-05,101,102,700\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.series_columns(), [1, 2]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn series_columns(&self) -> Vec<usize> {
        self.columns_where(|place| matches!(self.usage(place).fate, Fate::OtherSeries | Fate::Constant))
    }

    /// The column that a person would pick: an adjusted close, a close, a return, a price, or the only series.
    ///
    /// # Errors
    ///
    /// [`Error::Unreadable`] if there is no series, and [`Error::Ambiguous`] if several have an equal claim.
    ///
    /// # Examples
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,Open,Close,Volume\n2021-01-04,99,100,500\n2021-01-05,101,102,700\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.name(table.main_column()?), "Close");
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn main_column(&self) -> Result<usize, Error> {
        match self.main_columns()?[..] {
            [only] => Ok(only),
            ref several => Err(self.which_series(several.iter().map(|&place| self.name(place)))),
        }
    }

    /// As [`Table::main_column`], but in a long table that column for each name.
    ///
    /// # Errors
    ///
    /// As [`Table::main_column`].
    ///
    /// # Examples
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "date,ticker,close\n2021-01-04,A,10\n2021-01-04,B,50\n2021-01-05,A,11\n2021-01-05,B,49\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// let names: Vec<&str> = table.main_columns()?.into_iter().map(|column| table.name(column)).collect();
    /// assert_eq!(names, ["A", "B"]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn main_columns(&self) -> Result<Vec<usize>, Error> {
        match main_fields(&self.usages)[..] {
            [] => Err(Error::unreadable(
                "it has no column of prices or returns; to use another column, name it with --column",
            )),
            [only] => Ok(self.columns_where(|place| self.columns[place].field == only)),
            ref several => {
                Err(self.which_series(several.iter().map(|&field| self.frame.fields[field].name.as_str())))
            }
        }
    }

    /// Every column that has the best claim to be a series: of several stocks' opens and closes, the closes.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,A.Open,A.Close,B.Open,B.Close\n2021-01-04,99,100,49,50\n2021-01-05,101,102,52,51\n";
    /// assert_eq!(Table::from_bytes(text.as_bytes(), &Options::new())?.leading_columns(), [2, 4]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn leading_columns(&self) -> Vec<usize> {
        let fields = main_fields(&self.usages);
        self.columns_where(|place| fields.contains(&self.columns[place].field))
    }

    fn which_series<'a>(&self, names: impl ExactSizeIterator<Item = &'a str>) -> Error {
        Error::Ambiguous {
            question: format!("it holds {} series ({})", names.len(), list(names)),
            option: "--column NAME, or take them all with --all-columns",
        }
    }
}
