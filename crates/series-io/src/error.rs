//! Why a file was refused.

/// A message shows this many characters of a cell, so that it still fits on a line or two.
const EXCERPT_CHARS: usize = 40;
/// A message lists at most this many names, so that it still fits on a screen.
const MOST_LISTED: usize = 40;

/// Why a file was refused. Rows count from 1, as an editor shows them.
///
/// ```
/// use series_io::{Error, Options, Table};
///
/// let text = "Date,Close\n2021-01-04,100\n2021-01-05,1O2\n2021-01-06,101\n";
/// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
/// assert!(matches!(table.returns(1), Err(Error::BadRow { row: 3, .. })));
/// # Ok::<(), series_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// It could not be read, or is not a table.
    #[error("{reason}")]
    #[non_exhaustive]
    Unreadable {
        /// The cause, and the way out.
        reason: String,
    },
    /// It passes a limit.
    #[error("it has more than {limit} {what}, which is the limit: split the file")]
    #[non_exhaustive]
    TooLarge {
        /// What there is too much of.
        what: &'static str,
        /// The limit.
        limit: usize,
    },
    /// It can be read in more than one way.
    #[error("{question}: say which with {option}")]
    #[non_exhaustive]
    Ambiguous {
        /// What is open.
        question: String,
        /// The option that settles it.
        option: &'static str,
    },
    /// No column has this name.
    #[error("there is no column named '{name}': choose one of {} with --column", known.join(", "))]
    #[non_exhaustive]
    NoSuchColumn {
        /// The name given.
        name: String,
        /// The names there are.
        known: Vec<String>,
    },
    /// A row cannot be used.
    #[error("row {row}: {reason}")]
    #[non_exhaustive]
    BadRow {
        /// The row.
        row: usize,
        /// The cause, and the way out.
        reason: String,
    },
}

impl Error {
    pub(crate) fn unreadable(reason: impl Into<String>) -> Error {
        Error::Unreadable { reason: reason.into() }
    }
}

/// A cell, cut short and made safe to show in a message.
pub(crate) fn excerpt(cell: &str) -> String {
    let mut chars = cell.chars();
    let mut shown: String =
        chars.by_ref().take(EXCERPT_CHARS).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if chars.next().is_some() {
        shown.push('…');
    }
    shown
}

/// The refusal of a column that is not there, with the first of those that are.
pub(crate) fn no_such_column<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    Error::NoSuchColumn { name: excerpt(name), known: known.take(MOST_LISTED).map(excerpt).collect() }
}

/// Some names, cut short and made safe to show in a message.
pub(crate) fn list(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut names = names.into_iter();
    let mut shown: Vec<String> =
        names.by_ref().take(MOST_LISTED).map(|name| excerpt(name.as_ref())).collect();
    if names.next().is_some() {
        shown.push("…".into());
    }
    shown.join(", ")
}
