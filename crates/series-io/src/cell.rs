//! One cell of a file.

use std::fmt;

use crate::Date;

/// Characters that take no room: a byte order mark, a space of no width, two marks of direction, and the end
/// of a DOS file.
const INVISIBLE: [char; 5] = ['\u{feff}', '\u{200b}', '\u{200e}', '\u{200f}', '\u{1a}'];
/// What may open and close a quoted cell. The first is Excel's way to keep a number as text.
const QUOTES: [(&str, char); 3] = [("=\"", '"'), ("\"", '"'), ("'", '\'')];

/// A text file has only text. A workbook or a Parquet file also has cells that know their type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell<'a> {
    /// Text, which is empty if the cell is.
    Text(&'a str),
    Number(f64),
    Date(Date),
    /// A time of day, in microseconds.
    Time(i64),
    /// A formula whose value the workbook does not hold.
    Unsaved,
}

impl<'a> Cell<'a> {
    pub(crate) const EMPTY: Cell<'static> = Cell::Text("");

    pub(crate) fn is_empty(self) -> bool {
        matches!(self, Cell::Text(""))
    }

    /// Its text, if it is of no other type.
    pub(crate) fn text(self) -> Option<&'a str> {
        match self {
            Cell::Text(text) => Some(text),
            _ => None,
        }
    }
}

/// The cell as a name, or as a message shows it.
impl fmt::Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Cell::Text(text) => f.write_str(text),
            Cell::Number(value) => value.fmt(f),
            Cell::Date(date) if date.is_midnight() => date.without_time().fmt(f),
            Cell::Date(date) => date.fmt(f),
            Cell::Time(time) => match Date::from_microseconds(time) {
                Some(date) => date.civil().time().fmt(f),
                None => Ok(()),
            },
            Cell::Unsaved => Ok(()),
        }
    }
}

/// Text without the space and the quotes around it.
pub(crate) fn trim(text: &str) -> &str {
    let is_bare = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'-';
    if text.as_bytes().first().is_none_or(is_bare) && text.as_bytes().last().is_none_or(is_bare) {
        return text;
    }
    let text = text.trim_matches(|c: char| c.is_whitespace() || INVISIBLE.contains(&c));
    for (open, close) in QUOTES {
        if let Some(opened) = text.strip_prefix(open)
            && let Some(inner) = opened.strip_suffix(close)
        {
            return inner.trim();
        }
    }
    text
}
