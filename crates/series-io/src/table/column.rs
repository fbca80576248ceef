//! A column of a dated table.

use crate::account::Fate;
use crate::values::names::Role;

/// One of the file's columns, on the rows of one strand.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    /// The name that it goes by, which is not empty.
    pub(crate) name: String,
    /// The file's column.
    pub(crate) field: usize,
    pub(crate) strand: usize,
}

/// What one of the file's columns is for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Usage {
    pub(crate) role: Role,
    /// What becomes of it when another column is read.
    pub(crate) fate: Fate,
}

impl Usage {
    /// That of a column with no numbers to use.
    pub(crate) fn set_aside(fate: Fate) -> Usage {
        Usage { role: Role::Unknown, fate }
    }

    pub(crate) fn is_series(self) -> bool {
        self.fate == Fate::OtherSeries
    }

    /// Whether it holds numbers, and is not the time.
    pub(crate) fn is_numeric(self) -> bool {
        matches!(self.fate, Fate::OtherSeries | Fate::Tally | Fate::RowNumbers | Fate::Constant)
    }
}
