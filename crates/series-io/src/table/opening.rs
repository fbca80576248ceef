//! From a file to a dated table.

use std::io::Read;

use super::assemble::assemble;
use super::dated::Table;
use crate::layout::Purpose;
use crate::layout::frame::Frame;
use crate::limits::{copy, read_all};
use crate::{Error, Options};

impl Table {
    /// Reads a file or a stream to its end.
    ///
    /// # Errors
    ///
    /// [`Error::Unreadable`] if the reader fails, and otherwise those of [`Table::from_bytes`].
    ///
    /// # Examples
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// // A `File` or standard input does as well.
    /// let reader = std::io::Cursor::new("Close\n100\n102\n");
    /// assert_eq!(Table::from_reader(reader, &Options::new())?.cells(0), ["100", "102"]);
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn from_reader(reader: impl Read, options: &Options) -> Result<Table, Error> {
        Table::read(read_all(reader, "bytes")?, options)
    }

    /// Finds the table in a file's contents.
    ///
    /// # Errors
    ///
    /// - [`Error::Unreadable`] if there is no table, or the options ask for a sheet or dates that are not
    ///   there.
    /// - [`Error::TooLarge`] if the file passes a limit.
    /// - [`Error::BadRow`] on a faulty date, a quote that is never closed, or a row with too many cells.
    /// - [`Error::Ambiguous`] if the sheet, the separator or the order of day and month is in doubt.
    ///
    /// # Examples
    ///
    /// ```
    /// use series_io::{Options, Table};
    ///
    /// let text = "Prices of ACME\n\nDate\tClose\n2021-01-04\t100\n2021-01-05\t102\nSource: invented\n";
    /// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    /// assert_eq!(table.cells(1), ["100", "102"]);
    /// assert!(Table::from_bytes(b"<html>Not found</html>", &Options::new()).is_err());
    /// # Ok::<(), series_io::Error>(())
    /// ```
    pub fn from_bytes(bytes: &[u8], options: &Options) -> Result<Table, Error> {
        Table::read(copy(bytes)?, options)
    }

    fn read(bytes: Vec<u8>, options: &Options) -> Result<Table, Error> {
        let purpose = if options.keep_rows { Purpose::Plain } else { Purpose::Series };
        assemble(Frame::read(bytes, options, purpose)?, options)
    }
}
