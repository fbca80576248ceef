//! From a Parquet file to cells.

use std::panic::{AssertUnwindSafe, catch_unwind};

use jiff::Timestamp;
use jiff::tz::TimeZone;
use parquet::basic::{LogicalType, TimeUnit};
use parquet::data_type::Decimal;
use parquet::file::metadata::ParquetMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::schema::types::Type;

use super::parquet_zone::zone_of;
use crate::cell::Cell;
use crate::date::DAY;
use crate::grid::{Grid, NewRow};
use crate::limits::{MAX_BYTES, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, limit};
use crate::{Date, Error};

/// The bytes in a number. A column may be coded in far fewer, but is that large once it is unpacked.
const NUMBER_BYTES: usize = 8;
/// What pandas calls an index that has no name.
const UNNAMED_INDEX: &str = "__index_level_0__";

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::unreadable(format!(
        "it is a Parquet file that cannot be read ({error}): save it again with snappy, gzip, LZ4 or zstd, or as CSV"
    ))
}

pub(super) fn read(bytes: Vec<u8>) -> Result<Grid, Error> {
    // The reader of rows panics on some damage, and on the types that it does not know.
    catch_unwind(AssertUnwindSafe(|| read_rows(bytes)))
        .unwrap_or_else(|_| Err(damaged("it is damaged, or has a column of a rare type")))
}

fn read_rows(bytes: Vec<u8>) -> Result<Grid, Error> {
    let reader = SerializedFileReader::new(bytes::Bytes::from(bytes)).map_err(damaged)?;
    let metadata = reader.metadata();
    check_size(metadata)?;
    let columns = metadata.file_metadata().schema().get_fields();
    let zones: Vec<Option<TimeZone>> = columns.iter().map(|column| zone_of(metadata, column)).collect();

    let mut grid = Grid::default();
    grid.opens_with_header = true;
    let mut row = NewRow::default();
    for (place, column) in columns.iter().enumerate() {
        row.set(place, Cell::Text(if column.name() == UNNAMED_INDEX { "index" } else { column.name() }))?;
    }
    grid.push(1, &mut row)?;
    for (before, record) in reader.get_row_iter(None).map_err(damaged)?.enumerate() {
        let record = record.map_err(damaged)?;
        for (place, (_, field)) in record.get_column_iter().enumerate() {
            row.set(place, typed(field, &columns[place], zones[place].as_ref()))?;
        }
        grid.push(before + 2, &mut row)?;
    }
    Ok(grid)
}

fn check_size(metadata: &ParquetMetaData) -> Result<(), Error> {
    let size = |claimed: i64| usize::try_from(claimed).unwrap_or(usize::MAX);
    let mut rows = 0usize;
    let mut bytes = 0usize;
    for group in metadata.row_groups() {
        rows = rows.saturating_add(size(group.num_rows()));
        for chunk in group.columns() {
            let unpacked =
                size(chunk.uncompressed_size()).max(size(chunk.num_values()).saturating_mul(NUMBER_BYTES));
            bytes = bytes.saturating_add(unpacked);
        }
    }
    let columns = metadata.file_metadata().schema().get_fields().len();
    limit("rows", rows, MAX_ROWS)?;
    limit("columns", columns, MAX_COLUMNS)?;
    limit("cells", rows * columns, MAX_CELLS)?;
    limit("bytes when unpacked", bytes, MAX_BYTES)
}

fn typed<'a>(field: &'a Field, column: &Type, zone: Option<&TimeZone>) -> Cell<'a> {
    let date =
        |microseconds: i64| date(microseconds, zone).map_or(Cell::Text("a date out of range"), Cell::Date);
    match *field {
        Field::Null => Cell::EMPTY,
        Field::Bool(true) => Cell::Text("true"),
        Field::Bool(false) => Cell::Text("false"),
        Field::Byte(value) => number(value),
        Field::Short(value) => number(value),
        Field::Int(value) => number(value),
        Field::UByte(value) => number(value),
        Field::UShort(value) => number(value),
        Field::UInt(value) => number(value),
        Field::ULong(value) => number(value as f64),
        Field::Float16(value) => number(value),
        Field::Float(value) => number(value),
        Field::Double(value) => number(value),
        Field::Decimal(ref value) => number(decimal(value)),
        Field::Long(value) => match column.get_basic_info().logical_type_ref() {
            Some(LogicalType::Timestamp(time)) => date(in_microseconds(value, &time.unit)),
            Some(LogicalType::Time(time)) => Cell::Time(in_microseconds(value, &time.unit)),
            _ => number(value as f64),
        },
        Field::Date(days) => date(i64::from(days).saturating_mul(DAY)),
        Field::TimestampMillis(time) => date(in_microseconds(time, &TimeUnit::MILLIS)),
        Field::TimestampMicros(time) => date(time),
        Field::TimeMillis(time) => Cell::Time(in_microseconds(time.into(), &TimeUnit::MILLIS)),
        Field::TimeMicros(time) => Cell::Time(time),
        Field::Str(ref text) => Cell::Text(text),
        Field::Bytes(ref bytes) => Cell::Text(bytes.as_utf8().unwrap_or("bytes")),
        Field::Group(_) | Field::ListInternal(_) | Field::MapInternal(_) => Cell::Text("a nested value"),
    }
}

/// NaN is how pandas and NumPy mark a missing value.
fn number(value: impl Into<f64>) -> Cell<'static> {
    let value = value.into();
    if value.is_nan() { Cell::Text("NaN") } else { Cell::Number(value) }
}

/// A decimal is a whole number in two's complement, most significant byte first, over a power of ten.
fn decimal(value: &Decimal) -> f64 {
    let is_negative = value.data().first().is_some_and(|&byte| byte.cast_signed() < 0);
    let mut whole = if is_negative { -1.0 } else { 0.0 };
    for &byte in value.data() {
        whole = 256.0 * whole + f64::from(byte);
    }
    whole / 10f64.powi(value.scale())
}

fn in_microseconds(time: i64, unit: &TimeUnit) -> i64 {
    match unit {
        TimeUnit::MILLIS => time.saturating_mul(1000),
        TimeUnit::MICROS => time,
        TimeUnit::NANOS => time.div_euclid(1000),
    }
}

fn date(microseconds: i64, zone: Option<&TimeZone>) -> Option<Date> {
    let utc = Date::from_microseconds(microseconds)?;
    let Some(zone) = zone else { return Some(utc) };
    let seconds = zone.to_offset(Timestamp::from_microsecond(microseconds).ok()?).seconds();
    Some(utc.plus(i64::from(seconds) * crate::date::SECOND).in_zone((seconds / 60) as i16))
}
