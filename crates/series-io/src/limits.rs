//! How large a file may be, and how to hold one without running out of memory.

use std::io::Read;

use crate::Error;

/// The most bytes in a file, and in a compressed one once it is unpacked: 256 MiB.
pub const MAX_BYTES: usize = 256 << 20;
/// The most rows in a table, beside its titles, header and notes.
pub const MAX_ROWS: usize = 5_000_000;
/// The most columns.
pub const MAX_COLUMNS: usize = 10_000;
/// The most bytes in a line: 1 MiB.
pub const MAX_LINE: usize = 1 << 20;
/// The most rows in a file: those of the largest table, and room for what stands around it.
pub(crate) const MAX_FILE_ROWS: usize = MAX_ROWS + 1000;
/// The most cells, whose index then takes 75 MB.
pub(crate) const MAX_CELLS: usize = 50_000_000;
/// The most bytes in all the cells. Text can grow when it is decoded, but its places must fit in a `u32`.
pub(crate) const MAX_TEXT: usize = 2 * MAX_BYTES;

/// A stream is read at least this many bytes at a time, so that a usual file takes one step.
const LEAST_READ: usize = 1 << 22;

/// Checks that no more of `what` were found than the limit.
pub(crate) fn limit(what: &'static str, found: usize, limit: usize) -> Result<(), Error> {
    if found > limit { Err(Error::TooLarge { what, limit }) } else { Ok(()) }
}

/// Checks the rows of a whole file, of which not all need be the table's.
pub(crate) fn limit_file_rows(found: usize) -> Result<(), Error> {
    if found > MAX_FILE_ROWS { Err(Error::TooLarge { what: "rows", limit: MAX_ROWS }) } else { Ok(()) }
}

/// Makes room for this many more, or says that there is none. `Vec::reserve` would abort.
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<(), Error> {
    items
        .try_reserve_exact(more)
        .map_err(|_| Error::unreadable("it is too large for the memory there is: split the file"))
}

/// An empty list with room for this many.
pub(crate) fn with_room<T>(len: usize) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    reserve(&mut items, len)?;
    Ok(items)
}

/// Makes room for this many more in a list that may grow large. Growing by a quarter keeps its peak near its size.
pub(crate) fn grow<T>(items: &mut Vec<T>, more: usize) -> Result<(), Error> {
    if items.capacity() - items.len() >= more {
        return Ok(());
    }
    reserve(items, more.max(items.len() / 4))
}

/// A file's contents, to be taken apart in place.
pub(crate) fn copy(bytes: &[u8]) -> Result<Vec<u8>, Error> {
    limit("bytes", bytes.len(), MAX_BYTES)?;
    let mut copy = with_room(bytes.len() + 1)?;
    copy.extend_from_slice(bytes);
    Ok(copy)
}

/// Reads a stream to its end, unless it has more than [`MAX_BYTES`] of `what`.
pub(crate) fn read_all(mut reader: impl Read, what: &'static str) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    loop {
        let step = (bytes.len() / 4).max(LEAST_READ).min(MAX_BYTES + 1 - bytes.len());
        reserve(&mut bytes, step)?;
        let read = (&mut reader)
            .take(step as u64)
            .read_to_end(&mut bytes)
            .map_err(|error| Error::unreadable(format!("it cannot be read: {error}")))?;
        limit(what, bytes.len(), MAX_BYTES)?;
        if read < step {
            return Ok(bytes);
        }
    }
}
