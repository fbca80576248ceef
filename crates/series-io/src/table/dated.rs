//! A table of named columns, in time order.

use super::column::{Column, Usage};
use super::strand::{Strand, is_long};
use crate::error::no_such_column;
use crate::layout::frame::Frame;
use crate::layout::numbers::{Numbers, if_present};
use crate::limits::with_room;
use crate::{Date, Error, Input, Warning};

/// A file's table. Columns are addressed by their place, from 0, and rows run oldest first.
///
/// Where series have dates of their own, the table has a row for each date that any has. That is so where tables stand
/// side by side, and in a long table, whose columns are its series.
///
/// ```
/// use series_io::{Options, Table};
///
/// let text = "Date,Open,Close,Volume\n2021-01-04,99,100,500\n2021-01-05,101,102,700\n";
/// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
/// let series = table.returns(table.main_column()?)?;
/// assert_eq!((series.name.as_str(), series.last_price), ("Close", Some(102.0)));
/// # Ok::<(), series_io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) frame: Frame,
    /// What each of the file's columns is for.
    pub(crate) usages: Vec<Usage>,
    pub(crate) columns: Vec<Column>,
    pub(crate) strands: Vec<Strand>,
    pub(crate) dates: Option<Vec<Date>>,
    /// Whether two rows have one date.
    pub(crate) repeats_a_date: bool,
    /// What casts doubt on every series.
    pub(crate) warnings: Vec<Warning>,
    /// What the user said that the columns hold.
    pub(crate) input: Option<Input>,
}

impl Table {
    /// Every column's name, in order.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,Close\n2021-01-04,100\n2021-01-05,102\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.names().collect::<Vec<_>>(), ["Date", "Close"]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    /// A column's name. One that has none is `column1`, `column2` and so on.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "2021-01-04,100\n2021-01-05,102\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.name(1), "column2");
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn name(&self, column: usize) -> &str {
        self.columns.get(column).map_or("", |column| &column.name)
    }

    /// Each row's date, if the file has dates.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date;Close\n4 Jan 2021;100\n5 Jan 2021;102\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.dates().unwrap()[1].to_string(), "2021-01-05");
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn dates(&self) -> Option<&[Date]> {
        self.dates.as_deref()
    }

    /// Each row's number in the file. Where series have dates of their own, it is that of the first which has the
    /// date: see [`Table::row_number`].
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,Close\n2021-01-05,102\n2021-01-04,100\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.row_numbers(), [3, 2]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn row_numbers(&self) -> Vec<usize> {
        let mut numbers = vec![0; self.len()];
        for (place, row) in self.strands.iter().rev().flat_map(Strand::placed_rows) {
            numbers[place] = self.frame.row_number(row);
        }
        numbers
    }

    /// The number in the file of the row that gives a column its cell on this row of the table. If the column has none
    /// there, it is that of the first series which has.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "date,fund,nav\n2021-01-04,A,10\n2021-01-04,B,50\n2021-01-05,A,11\n2021-01-05,B,49\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.row_number(table.column("B")?, 1), 5);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn row_number(&self, column: usize, row: usize) -> usize {
        let own = self.columns.get(column).map(|column| &self.strands[column.strand]);
        let found = own.into_iter().chain(&self.strands).find_map(|strand| strand.row_at(row));
        found.map_or(0, |row| self.frame.row_number(row))
    }

    /// How many rows it has.
    fn len(&self) -> usize {
        let longest = || self.strands.iter().map(|strand| strand.rows.len()).max().unwrap_or(0);
        self.dates.as_ref().map_or_else(longest, Vec::len)
    }

    pub(crate) fn is_long(&self) -> bool {
        is_long(&self.strands)
    }

    /// The file's column and the strand that a column is made of.
    pub(crate) fn parts_of(&self, column: usize) -> Result<(usize, &Strand), Error> {
        match self.columns.get(column) {
            Some(column) => Ok((column.field, &self.strands[column.strand])),
            None => Err(no_such_column(&column.saturating_add(1).to_string(), self.names())),
        }
    }

    /// A column's cells, as text.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,Close\n2021-01-05,102\n2021-01-04,100\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.cells(0), ["2021-01-04", "2021-01-05"]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn cells(&self, column: usize) -> Vec<&str> {
        let mut cells = vec![""; self.len()];
        if let Ok((field, strand)) = self.parts_of(column)
            && !self.frame.is_dropped(field)
        {
            for (place, row) in strand.placed_rows() {
                cells[place] = self.frame.text(row, field);
            }
        }
        cells
    }

    /// A column's numbers, with `None` where one is missing.
    ///
    /// # Errors
    ///
    /// [`Error::BadRow`] on text that is neither, and [`Error::Ambiguous`] if the decimal mark is in doubt.
    ///
    /// # Examples
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date;Close\n2021-01-04;1.000,50 €\n2021-01-05;n/a\n2021-01-06;998,25 €\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.numbers(1)?, [Some(1000.5), None, Some(998.25)]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn numbers(&self, column: usize) -> Result<Vec<Option<f64>>, Error> {
        let mut all = with_room(self.len())?;
        all.resize(self.len(), None);
        // A column beyond the last has only empty cells.
        if let Ok((field, strand)) = self.parts_of(column) {
            let numbers = Numbers::of(&self.frame, field)?.on(&strand.rows)?;
            for ((place, _), value) in strand.placed_rows().zip(numbers) {
                all[place] = if_present(value);
            }
        }
        Ok(all)
    }

    /// Lets go of the cells of every other column, which in a large file take most of the memory. Their names and
    /// places stay, and so do the dates. To ask for their numbers is then an error.
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Date,A,B\n2021-01-04,100,50\n2021-01-05,102,49\n";
    /// let mut table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// table.keep_only(&[2]);
    /// assert!(table.returns(2).is_ok() && table.returns(1).is_err());
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn keep_only(&mut self, columns: &[usize]) {
        let mut is_kept = vec![false; self.frame.fields.len()];
        for column in columns.iter().filter_map(|&column| self.columns.get(column)) {
            is_kept[column.field] = true;
        }
        self.frame.keep_only(&is_kept);
    }
}
