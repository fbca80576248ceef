//! What became of each row and column of a file.

use std::collections::BTreeMap;
use std::fmt;

/// What became of a row or a column. It displays as the reason, in words.
///
/// ```
/// use series_io::Fate;
///
/// assert_eq!(Fate::Title.label(), "title");
/// assert_eq!(Fate::Title.to_string(), "above the header");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Fate {
    /// It is in the series.
    Used,
    /// A row that names the columns.
    Header,
    /// A row above the header.
    Title,
    /// A row of words within the table.
    Note,
    /// A row with numbers, but no date where the others have one.
    NoDate,
    /// A row after the table's last, such as a total.
    Footer,
    /// A row of another table in the file.
    OtherTable,
    /// A row with no value in the series' column.
    Missing,
    /// A row with the date and the value of another.
    Repeated,
    /// A Saturday or a Sunday, if those were to be dropped.
    Weekend,
    /// A row before the first date that was asked for, or after the last.
    OutsideDates,
    /// A row or a column of another series.
    OtherSeries,
    /// A column that gives the series its dates, or its order.
    Dates,
    /// A column of dates or times that are not the series' own.
    OtherDates,
    /// The column that names each row's series in a long table.
    Names,
    /// A column that is named and shaped as a volume, a dividend or the like.
    Tally,
    /// A column that counts the rows.
    RowNumbers,
    /// A column whose number never changes.
    Constant,
    /// A column of words.
    Text,
    /// A column with no values.
    Empty,
}

impl Fate {
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Fate::Used => ("used", "in the series"),
            Fate::Header => ("header", "names the columns"),
            Fate::Title => ("title", "above the header"),
            Fate::Note => ("note", "words within the table"),
            Fate::NoDate => ("undated", "numbers, but no date where the other rows have one"),
            Fate::Footer => ("footer", "after the table's last row"),
            Fate::OtherTable => ("other table", "in another table, with its own header"),
            Fate::Missing => ("missing", "no value for the series"),
            Fate::Repeated => ("repeated", "the date and the value of another row"),
            Fate::Weekend => ("weekend", "a Saturday or a Sunday"),
            Fate::OutsideDates => ("outside dates", "before --since or after --until"),
            Fate::OtherSeries => ("other series", "belongs to another series"),
            Fate::Dates => ("dates", "gives the series its dates or its order"),
            Fate::OtherDates => ("other dates", "dates or times that are not the series' own"),
            Fate::Names => ("names", "says which series each row belongs to"),
            Fate::Tally => ("tally", "named and shaped as a volume, a dividend or the like"),
            Fate::RowNumbers => ("row numbers", "counts the rows"),
            Fate::Constant => ("constant", "never changes"),
            Fate::Text => ("text", "words, not numbers"),
            Fate::Empty => ("empty", "no values"),
        }
    }

    /// Its name, in a word or two.
    pub fn label(self) -> &'static str {
        self.words().0
    }
}

impl fmt::Display for Fate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.words().1)
    }
}

/// What became of every row and column of a file, in the making of one series.
///
/// ```
/// use series_io::{Fate, Options, Table};
///
/// let text = "Date,Close,Volume\n2021-01-04,100,700\n2021-01-05,102,900\nTotal,,1600\n";
/// let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
/// let account = table.account(table.main_column()?)?;
/// let rows: Vec<_> = account.rows.iter().map(|run| (run.first, run.last, run.fate)).collect();
/// assert_eq!(rows, [(1, 1, Fate::Header), (2, 3, Fate::Used), (4, 4, Fate::Footer)]);
/// assert_eq!((account.columns[2].name.as_str(), account.columns[2].fate), ("Volume", Fate::Tally));
/// # Ok::<(), series_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Account {
    /// Each choice that led to the table, such as a sheet or an encoding, with what it set aside.
    pub choices: Vec<String>,
    /// Every row that is not empty, in the file's order.
    pub rows: Vec<RowRun>,
    /// Every column, from left to right.
    pub columns: Vec<ColumnFate>,
}

/// Rows that follow each other and share a fate. [`Account`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RowRun {
    /// The number in the file of the first, from 1.
    pub first: usize,
    /// The number of the last.
    pub last: usize,
    /// How many there are, without the empty lines among them.
    pub count: usize,
    /// What became of them.
    pub fate: Fate,
}

/// What became of a column. [`Account`] has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ColumnFate {
    /// Its name.
    pub name: String,
    /// What became of it.
    pub fate: Fate,
}

/// How many rows or columns met each fate. It displays as a list, such as "header 1, title 2".
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Counts(BTreeMap<Fate, usize>);

impl Counts {
    pub(crate) fn of(fates: impl IntoIterator<Item = Fate>) -> Counts {
        let mut counts = Counts::default();
        let fates: Vec<Fate> = fates.into_iter().collect();
        for run in fates.chunk_by(Fate::eq) {
            counts.add(run[0], run.len());
        }
        counts
    }

    pub(crate) fn add(&mut self, fate: Fate, count: usize) {
        if count > 0 && fate != Fate::Used {
            *self.0.entry(fate).or_default() += count;
        }
    }

    pub(crate) fn total(&self) -> usize {
        self.0.values().sum()
    }

    /// The list after a heading, as a clause to add to a line. An empty list adds nothing.
    pub(crate) fn clause(&self, heading: &str) -> String {
        if self.0.is_empty() { String::new() } else { format!("; {heading}: {self}") }
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items: Vec<String> =
            self.0.iter().map(|(fate, count)| format!("{} {count}", fate.label())).collect();
        f.write_str(&items.join(", "))
    }
}
