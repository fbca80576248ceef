//! What to look at before trusting a fit.

use std::fmt;

/// Estimates need about a year of trading days.
pub(super) const SHORT_SAMPLE: usize = 250;

/// Something to look at before trusting a fit. A place is a date, or a row if there are none.
///
/// ```
/// use series_io::{Options, Table, Warning};
///
/// let text = "Close\n100\n101\n10100\n102\n101\n";
/// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
/// let warnings = table.returns(0)?.warnings;
/// assert!(matches!(&warnings[0], Warning::Spike { place, .. } if place == "row 4"));
/// # Ok::<(), series_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// A price jumps, and then goes back.
    #[non_exhaustive]
    Spike {
        /// Where.
        place: String,
        /// The price over the one before.
        ratio: f64,
    },
    /// A price jumps, as by a split or a change of units.
    #[non_exhaustive]
    Split {
        /// Where.
        place: String,
        /// The price over the one before.
        ratio: f64,
    },
    /// Many returns are exactly zero.
    #[non_exhaustive]
    ManyZeros {
        /// Their share of all.
        share: f64,
        /// Where the first is.
        place: String,
    },
    /// Nearly every return on a Saturday or a Sunday is zero, as when Friday's price is copied.
    #[non_exhaustive]
    FilledWeekends {
        /// How many such returns there are.
        returns: usize,
    },
    /// There are few returns.
    #[non_exhaustive]
    Short {
        /// How many.
        len: usize,
    },
    /// A return spans far more days than the others.
    #[non_exhaustive]
    Gap {
        /// Where.
        place: String,
        /// How many days.
        days: f64,
    },
    /// Rows of numbers follow the table, and were not read.
    #[non_exhaustive]
    RowsAfterTable {
        /// How many.
        rows: usize,
    },
    /// Rows of numbers before the table or within it were not read, since they have no date or another header.
    #[non_exhaustive]
    RowsSetAside {
        /// How many.
        rows: usize,
        /// The number in the file of the first.
        first: usize,
    },
    /// The rows were not in the order of their dates, and were sorted.
    #[non_exhaustive]
    Shuffled {},
    /// One series was made of rows that a column gives several names, each after the other in time.
    #[non_exhaustive]
    SeveralNames {
        /// That column.
        column: String,
        /// The names, as a list in words.
        names: String,
    },
    /// The file has no dates that could be read, and a column that nearly always falls, as they do if the newest is first.
    #[non_exhaustive]
    FallingColumn {
        /// That column.
        column: String,
    },
    /// A return is far from the rest, and is a number that some files put for a missing value.
    #[non_exhaustive]
    SuspectMarker {
        /// Where the first is.
        place: String,
        /// The number.
        value: f64,
    },
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Warning::Spike { place, ratio } => write!(
                f,
                "{place}: the price is {} times its neighbours; check for a slipped decimal mark or other units",
                three_digits(*ratio)
            ),
            Warning::Split { place, ratio } => write!(
                f,
                "{place}: the price jumps to {} times the one before, like an unadjusted split or a change of units; use adjusted prices",
                three_digits(*ratio)
            ),
            Warning::ManyZeros { share, place } => write!(
                f,
                "{:.1}% of the returns are exactly zero (the first: {place}), which distorts a continuous law; consider --zero-mass",
                100.0 * share
            ),
            Warning::FilledWeekends { returns } => write!(
                f,
                "the weekends look filled: {returns} returns on Saturdays and Sundays are exactly zero, which distorts any model; pass --drop-weekends"
            ),
            Warning::Short { len } => {
                write!(
                    f,
                    "{len} returns are a short sample: estimates from under {SHORT_SAMPLE} are unreliable"
                )
            }
            Warning::Gap { place, days } => write!(f, "{place}: this return spans a gap of {days:.0} days"),
            Warning::RowsAfterTable { rows } => write!(
                f,
                "{} after the table went unread; a second table needs a file of its own",
                rows_of_numbers(*rows)
            ),
            Warning::RowsSetAside { rows, first } => write!(
                f,
                "{} went unread, from row {first} on, for having no date or another header; see returns --explain",
                rows_of_numbers(*rows)
            ),
            Warning::Shuffled {} => {
                write!(
                    f,
                    "the rows are out of order, and were sorted by date: check that no date is mistyped"
                )
            }
            Warning::SeveralNames { column, names } => write!(
                f,
                "column {column} holds several names ({names}), whose rows were joined as one series; to part them, pass --by"
            ),
            Warning::FallingColumn { column } => write!(
                f,
                "column {column} falls from row to row, as dates do if the newest is first; if so, pass --row-order newest-first"
            ),
            Warning::SuspectMarker { place, value } => {
                write!(
                    f,
                    "{place}: the return is {value}; if that marks a missing value, pass --missing {value}"
                )
            }
        }
    }
}

fn rows_of_numbers(count: usize) -> String {
    if count == 1 { "1 row of numbers".into() } else { format!("{count} rows of numbers") }
}

/// Rounds to three significant digits.
fn three_digits(x: f64) -> f64 {
    format!("{x:.2e}").parse().unwrap_or(x)
}
