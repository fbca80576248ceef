//! Keeping only some of a table's dates, as if the file held no others.

use super::strand::Strand;
use crate::Error;
use crate::account::Fate;
use crate::layout::frame::Frame;
use crate::time::span::Span;

/// It comes before the columns are judged, so that no other date has a say in what they are.
pub(super) fn cut(frame: &mut Frame, strands: &mut Vec<Strand>, span: &Span) -> Result<(), Error> {
    let ranges: Option<Vec<_>> = strands.iter().map(Strand::date_range).collect();
    let Some((first, last)) = ranges.into_iter().flatten().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else {
        return Err(Error::unreadable(
            "it has no dates, so --since and --until cannot tell which rows to keep",
        ));
    };

    let mut is_kept = vec![false; frame.file_rows()];
    for strand in strands.iter_mut() {
        strand.remove_dates(|date| !span.contains(date));
        for &row in strand.rows.iter().chain(&strand.labelled) {
            is_kept[row as usize] = true;
        }
    }
    if strands.iter().all(|strand| strand.rows.is_empty()) {
        return Err(Error::unreadable(format!(
            "--since and --until leave none of its rows, which run from {} to {}",
            first.without_time(),
            last.without_time()
        )));
    }
    strands.retain(|strand| strand.name.is_none() || !strand.rows.is_empty());
    frame.set_rows_aside(&is_kept, Fate::OutsideDates);
    Ok(())
}
