//! The time zone of a Parquet column.
//!
//! Parquet keeps times in UTC, where Tokyo's midnight is on the day before. The zone is only in the writer's notes.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::TimeZone;
use parquet::basic::LogicalType;
use parquet::file::metadata::ParquetMetaData;
use parquet::schema::types::Type;

/// No zone's name has more bytes than this.
const LONGEST_NAME: usize = 40;

pub(super) fn zone_of(metadata: &ParquetMetaData, column: &Type) -> Option<TimeZone> {
    let notes = metadata.file_metadata().key_value_metadata()?;
    let note = |key: &str| notes.iter().find(|note| note.key == key)?.value.as_deref();
    let is_in_utc = matches!(
        column.get_basic_info().logical_type_ref(),
        Some(LogicalType::Timestamp(time)) if time.is_adjusted_to_u_t_c
    );
    let by_pandas = note("pandas").and_then(|note| pandas_zone(note, column.name()));
    by_pandas.or_else(|| arrow_zone(note("ARROW:schema").filter(|_| is_in_utc)?))
}

fn parse_zone(name: &str) -> Option<TimeZone> {
    DateTimeParser::new().parse_time_zone(name).ok()
}

/// pandas notes each column's zone, as JSON.
fn pandas_zone(note: &str, column: &str) -> Option<TimeZone> {
    let (_, from_column) = note.split_once(&format!("\"field_name\": \"{column}\""))?;
    let own = from_column.split("\"field_name\"").next()?;
    parse_zone(own.split_once("\"timezone\": \"")?.1.split('"').next()?)
}

/// The zone in Arrow's schema, if it names only one. There each text follows its length, in four bytes.
fn arrow_zone(note: &str) -> Option<TimeZone> {
    let schema = BASE64_STANDARD.decode(note).ok()?;
    let text_at = |place: usize| {
        let (len, rest) = schema[place..].split_first_chunk()?;
        let len = Some(u32::from_le_bytes(*len) as usize).filter(|&len| len <= LONGEST_NAME)?;
        str::from_utf8(rest.get(..len)?).ok()
    };
    // A column may be called Japan, which is also a zone.
    let names =
        (0..schema.len()).filter_map(text_at).filter(|text| text.contains(['/', ':']) || *text == "UTC");
    let mut zones: Vec<TimeZone> = names.filter_map(parse_zone).collect();
    zones.dedup();
    if zones.len() == 1 { zones.pop() } else { None }
}
