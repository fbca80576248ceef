//! The columns of a dated table, and the names that they go by.

use super::choosing::main_fields;
use super::column::{Column, Usage};
use super::strand::Strand;
use crate::Error;
use crate::account::Fate;
use crate::layout::frame::Frame;
use crate::limits::{MAX_COLUMNS, limit};
use crate::values::names::{self, Naming};

/// A long table has no more columns than this, over all its names.
const MAX_LONG_COLUMNS: usize = 20 * MAX_COLUMNS;

/// Each of the file's columns. Those that are `taken` give the time.
pub(super) fn wide_columns(frame: &Frame, taken: &[Option<Fate>], strand_of: &[usize]) -> Vec<Column> {
    let fields = &frame.fields;
    let column = |field: usize| Column { name: fields[field].name.clone(), field, strand: strand_of[field] };
    let mut columns: Vec<Column> = (0..fields.len()).map(column).collect();
    // A terminal's export may have a series' name over its dates, and none over its numbers.
    for field in 1..fields.len() {
        let over_dates = &fields[field - 1].parts;
        let names_series = !over_dates.is_empty() && names::time_naming(over_dates) == Naming::Not;
        if taken[field - 1].is_some()
            && names_series
            && fields[field].parts.is_empty()
            && frame.is_numeric(field)
        {
            columns[field].name.clone_from(&fields[field - 1].name);
            columns[field - 1].name = format!("{} dates", fields[field - 1].name);
        }
    }
    columns
}

/// Each name's columns of numbers. The main one goes by the name alone.
pub(super) fn long_columns(
    frame: &Frame,
    strands: &[Strand],
    usages: &[Usage],
) -> Result<Vec<Column>, Error> {
    let fields: Vec<usize> = (0..usages.len()).filter(|&field| usages[field].is_numeric()).collect();
    limit("columns over all its series", fields.len() * strands.len(), MAX_LONG_COLUMNS)?;
    let main_fields = main_fields(usages);
    let mut columns = Vec::new();
    for (strand, own) in strands.iter().enumerate() {
        let own_name = own.name.as_deref().unwrap_or_default();
        for &field in &fields {
            let field_name = &frame.fields[field].name;
            let name =
                if main_fields == [field] { own_name.into() } else { format!("{own_name} {field_name}") };
            columns.push(Column { name, field, strand });
        }
    }
    Ok(columns)
}
