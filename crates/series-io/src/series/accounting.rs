//! Drawing up the account of a series.

use crate::account::{Account, ColumnFate, Counts, Fate, RowRun};
use crate::table::strand::Strand;
use crate::{Error, Table};

impl Table {
    /// What becomes of every row and column of the file when this column is made into returns. [`Account`] has an
    /// example.
    ///
    /// # Errors
    ///
    /// [`Error::BadRow`] on text that is not a number or a date with two different values, and [`Error::Ambiguous`] if
    /// the decimal mark is in doubt.
    pub fn account(&self, column: usize) -> Result<Account, Error> {
        let (field, strand) = self.parts_of(column)?;
        let mut fates = vec![Fate::OtherSeries; self.frame.file_rows()];
        let used = strand.rows.iter().map(|&row| (row, Fate::Used));
        let labelled = strand.labelled.iter().map(|&row| (row, Fate::NoDate));
        let skipped = self.observations(column)?.skipped;
        for (row, fate) in used.chain(labelled).chain(skipped).chain(self.frame.set_aside.iter().copied()) {
            fates[row as usize] = fate;
        }

        let mut rows: Vec<RowRun> = Vec::new();
        for (row, fate) in (0..).zip(fates) {
            let number = self.frame.row_number(row);
            match rows.last_mut() {
                Some(run) if run.fate == fate => {
                    run.last = number;
                    run.count += 1;
                }
                _ => rows.push(RowRun { first: number, last: number, count: 1, fate }),
            }
        }
        let names = self.frame.fields.iter().map(|own| own.name.clone());
        let columns = names
            .zip(self.column_fates(field, strand))
            .map(|(name, fate)| ColumnFate { name, fate })
            .collect();
        Ok(Account { choices: self.frame.choices.clone(), rows, columns })
    }

    /// The fate of each of the file's columns, when this one is read on a strand.
    fn column_fates<'a>(&'a self, field: usize, strand: &'a Strand) -> impl Iterator<Item = Fate> + 'a {
        self.usages.iter().enumerate().map(move |(other, usage)| {
            if other == field {
                Fate::Used
            } else if strand.time_fields.contains(&other) {
                Fate::Dates
            } else {
                usage.fate
            }
        })
    }

    /// The account in short, as clauses to add to a line, but for the strand's own rows.
    pub(super) fn summary(&self, field: usize, strand: &Strand) -> String {
        let mut rows = Counts::of(self.frame.set_aside.iter().map(|&(_, fate)| fate));
        let own_rows = strand.rows.len() + strand.weekends.len() + strand.labelled.len();
        rows.add(Fate::NoDate, strand.labelled.len());
        rows.add(Fate::OtherSeries, self.frame.file_rows() - self.frame.set_aside.len() - own_rows);
        let columns = Counts::of(self.column_fates(field, strand));
        rows.clause("other rows") + &columns.clause("other columns") + &self.frame.choices_clause()
    }
}
