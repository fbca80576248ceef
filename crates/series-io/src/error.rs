//! Why a file was refused.

/// Why a file was refused. Rows count from 1, as an editor shows them.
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
    let shown = cell.chars().take(40).map(|c| if c.is_control() { ' ' } else { c });
    shown.chain(cell.chars().nth(40).map(|_| '…')).collect()
}
