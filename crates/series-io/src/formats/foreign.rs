//! The formats that are not read, and the way out of each.

use crate::Error;

/// A document says what kind it is within this many bytes.
const OPENING_BYTES: usize = 300;
/// How a web page may open.
const HTML_TAGS: [&str; 7] = ["<!doctype", "<html", "<head", "<body", "<table", "<meta", "<div"];

const UNPACK: &str = "unpack it first";
const EXPORT: &str = "export the data as CSV";

/// A format, by the bytes that it has at some place.
struct Signature {
    place: usize,
    bytes: &'static [u8],
    name: &'static str,
    way_out: &'static str,
}

const fn opens_with(bytes: &'static [u8], name: &'static str, way_out: &'static str) -> Signature {
    Signature { place: 0, bytes, name, way_out }
}

const SIGNATURES: &[Signature] = &[
    opens_with(b"BZh91AY", "a bzip2 archive", UNPACK),
    opens_with(b"\xfd7zXZ\0", "an xz archive", UNPACK),
    opens_with(b"\x28\xb5\x2f\xfd", "a Zstandard (zstd) archive", UNPACK),
    opens_with(b"\x04\x22\x4d\x18", "an LZ4 archive", UNPACK),
    opens_with(b"7z\xbc\xaf\x27\x1c", "a 7z archive", UNPACK),
    opens_with(b"Rar!\x1a\x07", "a RAR archive", UNPACK),
    Signature { place: 4, bytes: b"1AY&SY", name: "a bzip2 archive", way_out: UNPACK },
    Signature { place: 257, bytes: b"ustar", name: "a tar archive", way_out: UNPACK },
    opens_with(b"%PDF", "a PDF document", EXPORT),
    opens_with(b"{\\rtf", "an RTF document", EXPORT),
    opens_with(b"\x89PNG", "a PNG image", EXPORT),
    opens_with(b"\xff\xd8\xff", "a JPEG image", EXPORT),
    opens_with(b"SQLite format 3", "an SQLite database", EXPORT),
    opens_with(b"ARROW1", "an Arrow or Feather file", "save it as Parquet or CSV"),
    opens_with(b"\x89HDF", "an HDF5 file", EXPORT),
    opens_with(b"Obj\x01", "an Avro file", "save it as Parquet or CSV"),
    opens_with(b"\x93NUMPY", "a NumPy array", "save it as CSV, with numpy.savetxt"),
    opens_with(b"\x80\x04\x95", "a Python pickle", "save it as Parquet or CSV"),
    opens_with(b"\x80\x05\x95", "a Python pickle", "save it as Parquet or CSV"),
    opens_with(b"RDX", "an R data file", "save it as CSV, with write.csv"),
    opens_with(b"X\n\0\0\0", "an R data file (RDS)", "save it as CSV, with write.csv"),
    opens_with(b"MATLAB 5", "a MATLAB file", "save it as CSV, with writetable"),
    opens_with(b"MATLAB 7", "a MATLAB file", "save it as CSV, with writetable"),
    opens_with(b"<stata_dta>", "a Stata file", "save it as CSV, with export delimited"),
    opens_with(b"\x71\x02\x01\0", "a Stata file", "save it as CSV, with export delimited"),
    opens_with(b"\x72\x02\x01\0", "a Stata file", "save it as CSV, with export delimited"),
    opens_with(b"\x73\x02\x01\0", "a Stata file", "save it as CSV, with export delimited"),
    opens_with(b"$FL2", "an SPSS file", EXPORT),
    Signature { place: 12, bytes: b"\xc2\xea\x81\x60", name: "a SAS data set", way_out: EXPORT },
];

fn refuse(name: &str, way_out: &str) -> Error {
    Error::unreadable(format!("it is {name}, which is not read: {way_out}"))
}

/// The refusal of a format that this build of the crate leaves out.
pub(super) fn not_built(name: &str, feature: &str) -> Error {
    Error::unreadable(format!(
        "it is {name}, which this build does not read: {EXPORT}, or turn on series-io's feature `{feature}`"
    ))
}

/// Refuses a file that opens as one of the formats does that are not read.
pub(super) fn check_bytes(bytes: &[u8]) -> Result<(), Error> {
    let is_binary = || bytes.iter().take(OPENING_BYTES).any(|byte| *byte == 0 || !byte.is_ascii());
    for Signature { place, bytes: signature, name, way_out } in SIGNATURES {
        let has_signature = bytes.get(*place..).is_some_and(|rest| rest.starts_with(signature));
        // A table may open with the same few letters.
        let may_be_name = signature.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b' ');
        if has_signature && (!may_be_name || is_binary()) {
            return Err(refuse(name, way_out));
        }
    }
    Ok(())
}

/// Refuses a decoded file that is some other kind of text than a table, or no text at all.
pub(super) fn check_text(text: &[u8]) -> Result<(), Error> {
    let text = text.trim_ascii_start();
    let opening = String::from_utf8_lossy(&text[..text.len().min(OPENING_BYTES)]).to_lowercase();
    let after_bracket = opening.strip_prefix('[').map(str::trim_start);
    let opens_list = after_bracket
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || "[{\"-".contains(c)));

    if HTML_TAGS.iter().any(|tag| opening.starts_with(tag)) || opening.contains("<html") {
        let way_out =
            "if the download failed, fetch it again as CSV; if a spreadsheet opens it, save it from there";
        Err(refuse("a web page (HTML)", way_out))
    } else if opening.starts_with("<?xml") {
        Err(refuse(
            "an XML document",
            "export the data as CSV, or if a spreadsheet opens it, save it as xlsx",
        ))
    } else if opening.starts_with('{') || (opens_list && text.trim_ascii_end().ends_with(b"]")) {
        Err(refuse("a JSON document", EXPORT))
    } else if memchr::memchr(0, text).is_some() {
        Err(refuse("a binary file of an unknown format", "export the data as CSV or xlsx"))
    } else {
        Ok(())
    }
}
