//! From bytes to text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    BIG5, CoderResult, EUC_JP, EUC_KR, Encoding, GBK, IBM866, KOI8_R, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE,
    WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253, WINDOWS_1254,
};

use crate::Error;
use crate::cell::Cell;
use crate::error::excerpt;
use crate::limits::{grow, reserve};
use crate::values::kind::is_date;
use crate::values::names;
use crate::values::number::{has_currency_sign, parse_either};

/// This many bytes hold enough characters to show how wide a character is, or which code page they are in.
const SAMPLE_BYTES: usize = 4096;
/// Text is decoded this many bytes at a time.
const CHUNK_BYTES: usize = 1 << 16;
/// The encodings in which a header or a date is sought, if a text is not in UTF-8. That may have a damaged byte.
const LIKELY: [&Encoding; 13] = [
    WINDOWS_1252,
    GBK,
    SHIFT_JIS,
    EUC_KR,
    BIG5,
    EUC_JP,
    WINDOWS_1251,
    WINDOWS_1250,
    WINDOWS_1254,
    WINDOWS_1253,
    KOI8_R,
    IBM866,
    UTF_8,
];
/// The names that Windows and Python give to some encodings, and that the web's standard lacks.
const OTHER_NAMES: [(&str, &Encoding); 7] = [
    ("cp932", SHIFT_JIS),
    ("cp936", GBK),
    ("cp949", EUC_KR),
    ("cp950", BIG5),
    ("euc_kr", EUC_KR),
    ("latin-1", WINDOWS_1252),
    ("utf-8-sig", UTF_8),
];

/// A file's text.
pub(crate) struct Text {
    /// Valid UTF-8.
    pub(crate) bytes: Vec<u8>,
    /// The name of the file's encoding, if it had to be guessed.
    pub(crate) guessed_encoding: Option<&'static str>,
}

/// Decodes a file from the encoding with this name, or else from the one that it seems to be in.
pub(crate) fn decode(mut bytes: Vec<u8>, name: Option<&str>) -> Result<Text, Error> {
    let stated = name.map(encoding_named).transpose()?;
    // Digits in UTF-16 have a zero in every second byte, and in UTF-32 in three bytes of four.
    let head = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let mostly_zero = |first: usize| {
        let zeros = head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
        4 * zeros > head.len()
    };
    let even_bytes_zero = mostly_zero(0);
    let odd_bytes_zero = mostly_zero(1);
    if stated.is_none() && even_bytes_zero && odd_bytes_zero && bytes.len().is_multiple_of(4) {
        return Ok(Text { bytes: from_utf32(&bytes), guessed_encoding: None });
    }

    let mut guessed_encoding = None;
    let encoding = if let Some((marked, mark_len)) = Encoding::for_bom(&bytes) {
        bytes.drain(..mark_len);
        marked
    } else if let Some(stated) = stated {
        stated
    } else if odd_bytes_zero {
        UTF_16LE
    } else if even_bytes_zero {
        UTF_16BE
    } else if str::from_utf8(&bytes).is_ok() {
        return Ok(Text { bytes, guessed_encoding });
    } else {
        let guessed = guess(&bytes);
        guessed_encoding = Some(guessed.name());
        guessed
    };
    let is_damaged = to_utf8(&mut bytes, encoding)?;
    if is_damaged && stated == Some(encoding) {
        return Err(Error::unreadable(format!(
            "it is not in {}: give another --encoding, or none to have it detected",
            encoding.name()
        )));
    }
    Ok(Text { bytes, guessed_encoding })
}

fn encoding_named(name: &str) -> Result<&'static Encoding, Error> {
    let other =
        OTHER_NAMES.iter().find(|(other, _)| other.eq_ignore_ascii_case(name)).map(|&(_, found)| found);
    other.or_else(|| Encoding::for_label_no_replacement(name.as_bytes())).ok_or_else(|| {
        Error::unreadable(format!(
            "'{}' is not an encoding: give --encoding a name such as utf-8, utf-16, gbk, big5, shift-jis, euc-kr or \
             windows-1251",
            excerpt(name)
        ))
    })
}

/// A header is too short for statistics alone, so the encoding in which most cells make sense comes first.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let mut sample = Vec::new();
    for line in bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r').filter(|line| !line.is_ascii())
    {
        sample.extend(line.iter().take(SAMPLE_BYTES));
        if sample.len() >= SAMPLE_BYTES {
            break;
        }
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);

    let mut best = detector.guess(None, Utf8Detection::Deny);
    let mut most = cells_that_make_sense(&sample, best);
    for encoding in LIKELY {
        let count = cells_that_make_sense(&sample, encoding);
        if count > most {
            best = encoding;
            most = count;
        }
    }
    best
}

/// How many of the cells that are not ASCII are a known name, a date or a number.
fn cells_that_make_sense(sample: &[u8], encoding: &'static Encoding) -> usize {
    let (text, _) = encoding.decode_without_bom_handling(sample);
    let makes_sense = |cell: &str| {
        names::has_known_foreign_word(cell)
            || is_date(Cell::Text(cell))
            || parse_either(cell).is_some()
            || cell.split([' ', '(', ')']).any(|word| word.chars().count() == 1 && has_currency_sign(word))
    };
    let cells = text.split([',', ';', '\t', '|', '"', '\r', '\n']);
    cells.filter(|cell| !cell.is_ascii() && makes_sense(cell.trim_matches(' '))).count()
}

/// Decodes the bytes, and says whether some of them were no character.
fn to_utf8(bytes: &mut Vec<u8>, encoding: &'static Encoding) -> Result<bool, Error> {
    if encoding == UTF_8 && str::from_utf8(bytes).is_ok() {
        return Ok(false);
    }
    // Often only the header needs decoding, and then the rest need not be held twice.
    let mut end = bytes.len();
    if encoding.is_ascii_compatible() {
        let last = bytes.iter().rposition(|byte| !byte.is_ascii()).unwrap_or(0);
        end = memchr::memchr(b'\n', &bytes[last..]).map_or(end, |len| last + len);
    }

    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = Vec::new();
    let mut chunk = vec![0; CHUNK_BYTES];
    let mut rest = &bytes[..end];
    let mut is_damaged = false;
    loop {
        let (result, read, written, replaced) = decoder.decode_to_utf8(rest, &mut chunk, true);
        grow(&mut text, written)?;
        text.extend_from_slice(&chunk[..written]);
        is_damaged |= replaced;
        rest = &rest[read..];
        if result == CoderResult::InputEmpty {
            break;
        }
    }
    if end == bytes.len() {
        *bytes = text;
    } else {
        reserve(bytes, text.len().saturating_sub(end))?;
        bytes.splice(..end, text);
    }
    Ok(is_damaged)
}

/// A unit that is no character becomes a zero, which marks the file as binary.
fn from_utf32(bytes: &[u8]) -> Vec<u8> {
    let to_unit = if bytes[0] == 0 { u32::from_be_bytes } else { u32::from_le_bytes };
    let (units, _) = bytes.as_chunks();
    let text: String = units.iter().map(|&unit| char::from_u32(to_unit(unit)).unwrap_or('\0')).collect();
    text.trim_start_matches('\u{feff}').into()
}
