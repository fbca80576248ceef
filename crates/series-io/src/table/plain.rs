//! A table whose rows are observations, with no time.

use std::io::Read;

use crate::account::Counts;
use crate::error::no_such_column;
use crate::layout::Purpose;
use crate::layout::frame::Frame;
use crate::layout::numbers::{Numbers, if_present};
use crate::limits::{copy, read_all};
use crate::{Error, Options, Warning};

/// A file's table, with every row from its header to its last number, in the file's order. It knows nothing of dates,
/// prices or totals. Columns are addressed by their place, from 0.
///
/// Of the [`Options`] it takes the decimal mark, the sheet, the encoding and the markers.
///
/// ```
/// use series_io::{Options, PlainTable};
///
/// let text = "dose,y\nlow,1.5\nNA,2.5\ntotal,NA\nhigh,4\n";
/// let table = PlainTable::from_bytes(text.as_bytes(), &Options::new())?;
/// assert_eq!(table.numbers(table.column("y")?)?, [Some(1.5), Some(2.5), None, Some(4.0)]);
/// assert_eq!(table.labels(0), [Some("low"), None, Some("total"), Some("high")]);
/// assert_eq!(table.row_numbers(), [2, 3, 4, 5]);
/// # Ok::<(), series_io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PlainTable {
    frame: Frame,
}

impl PlainTable {
    /// Reads a file or a stream to its end.
    ///
    /// # Errors
    ///
    /// [`Error::Unreadable`] if the reader fails, and otherwise those of [`PlainTable::from_bytes`].
    pub fn from_reader(reader: impl Read, options: &Options) -> Result<PlainTable, Error> {
        Ok(PlainTable { frame: Frame::read(read_all(reader, "bytes")?, options, Purpose::Plain)? })
    }

    /// Finds the table in a file's contents.
    ///
    /// # Errors
    ///
    /// As [`Table::from_bytes`](crate::Table::from_bytes), but never for a date.
    pub fn from_bytes(bytes: &[u8], options: &Options) -> Result<PlainTable, Error> {
        Ok(PlainTable { frame: Frame::read(copy(bytes)?, options, Purpose::Plain)? })
    }

    /// Every column's name, in order. One that has none is `column1`, `column2` and so on.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.frame.fields.iter().map(|field| field.name.as_str())
    }

    /// A column's name.
    pub fn name(&self, column: usize) -> &str {
        self.frame.fields.get(column).map_or("", |field| &field.name)
    }

    /// The column with this name, in any case, or with this number from 1.
    ///
    /// # Errors
    ///
    /// [`Error::NoSuchColumn`] if there is none.
    pub fn column(&self, name: &str) -> Result<usize, Error> {
        self.frame.field_named(name).ok_or_else(|| no_such_column(name, self.names()))
    }

    /// The columns that mostly hold numbers.
    pub fn numeric_columns(&self) -> Vec<usize> {
        (0..self.frame.fields.len()).filter(|&field| self.frame.is_numeric(field)).collect()
    }

    /// Each row's number in the file.
    pub fn row_numbers(&self) -> Vec<usize> {
        self.frame.rows.iter().map(|&row| self.frame.row_number(row)).collect()
    }

    /// A column's numbers, with `None` where one is missing.
    ///
    /// # Errors
    ///
    /// [`Error::BadRow`] on text that is neither, [`Error::Ambiguous`] if the decimal mark is in doubt, and
    /// [`Error::NoSuchColumn`] if the table is not so wide.
    pub fn numbers(&self, column: usize) -> Result<Vec<Option<f64>>, Error> {
        self.read(column, false)
    }

    /// A column of standard errors. As [`numbers`](Self::numbers), but one that is infinite counts as missing, since its
    /// row says nothing.
    ///
    /// ```
    /// use series_io::{Options, PlainTable};
    ///
    /// let table = PlainTable::from_bytes(b"y,se\n1,0.5\n2,Inf\n3,0.7\n", &Options::new())?;
    /// assert_eq!(table.standard_errors(1)?, [Some(0.5), None, Some(0.7)]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`numbers`](Self::numbers).
    pub fn standard_errors(&self, column: usize) -> Result<Vec<Option<f64>>, Error> {
        self.read(column, true)
    }

    fn read(&self, column: usize, skips_infinite: bool) -> Result<Vec<Option<f64>>, Error> {
        if column >= self.frame.fields.len() {
            return Err(no_such_column(&column.saturating_add(1).to_string(), self.names()));
        }
        let mut numbers = Numbers::of(&self.frame, column)?;
        numbers.skips_infinite = skips_infinite;
        Ok(numbers.on(&self.frame.rows)?.into_iter().map(if_present).collect())
    }

    /// A column's cells as labels, with `None` where one is missing. A marker that is also a word, such as "none" or
    /// "closed", is a label unless the options name it.
    pub fn labels(&self, column: usize) -> Vec<Option<&str>> {
        let label = |&row: &u32| {
            let is_there = column < self.frame.fields.len()
                && !self.frame.is_missing_label(self.frame.cell(row, column));
            is_there.then(|| self.frame.text(row, column))
        };
        self.frame.rows.iter().map(label).collect()
    }

    /// What was set aside when these columns are used, as clauses to add to a line.
    ///
    /// ```
    /// use series_io::{Options, PlainTable};
    ///
    /// let table = PlainTable::from_bytes(b"gene,lfc\nA,1.5\nB,2.5\nSource: invented\n", &Options::new())?;
    /// assert_eq!(table.summary(&[1]), "; other rows: header 1, footer 1; other columns: gene");
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn summary(&self, used: &[usize]) -> String {
        let mut summary = Counts::of(self.frame.set_aside.iter().map(|&(_, fate)| fate)).clause("other rows");
        let others: Vec<&str> = (0..self.frame.fields.len())
            .filter(|field| !used.contains(field))
            .map(|field| self.name(field))
            .collect();
        if !others.is_empty() {
            summary += &format!("; other columns: {}", crate::error::list(others));
        }
        summary + &self.frame.choices_clause()
    }

    /// What may show that rows of the data were left out.
    pub fn warnings(&self) -> Vec<Warning> {
        crate::series::checks::of_layout(&self.frame, &[])
    }
}
