//! Numbers as people write them.

/// The markers of a missing value, in any case.
const MISSING: &[&str] = &[
    "",
    "na",
    "n/a",
    "n.a.",
    "n.a",
    "nan",
    "-nan",
    "nat",
    "null",
    "none",
    "nil",
    "nd",
    "n.d.",
    "n/d",
    "missing",
    "<na>",
    "(null)",
    "\\n",
    ".",
    "..",
    "...",
    "-",
    "--",
    "---",
    "–",
    "—",
    "?",
    "k.a.",
    "н/д",
    "－",
    "holiday",
    "bank holiday",
    "closed",
    "no data",
];
/// How a spreadsheet's error values start.
const SPREADSHEET_ERRORS: &[&str] =
    &["#N/A", "#NA", "#NV", "#VALUE!", "#DIV/0!", "#NUM!", "#REF!", "#NULL!", "#WERT!", "#Н/Д"];
/// The signs that may stand before or after a number, and do not change it.
const SYMBOLS: [char; 15] = ['$', '€', '£', '¥', '₹', '₩', '₽', '₺', '￥', '元', '円', '원', '%', '％', '+'];
/// What may group the thousands, beside the point or the comma that is not the decimal mark.
const GROUP_MARKS: [char; 6] = [' ', '\'', '’', '\u{a0}', '\u{202f}', '\u{2009}'];
/// No number is written with marks or signs in more bytes than this.
const LONGEST_NUMBER: usize = 64;
/// The most layers around a number: a currency, a sign and a currency again, as in `USD (5 $)`.
const MOST_LAYERS: usize = 3;
/// The currencies that may stand before or after a number.
const CURRENCY_CODES: &[&str] = &[
    "USD", "EUR", "GBP", "GBp", "GBX", "CHF", "JPY", "CAD", "AUD", "NZD", "CNY", "HKD", "INR", "BRL", "SEK",
    "NOK", "DKK", "PLN", "ZAR", "US$", "HK$", "R$", "C$", "A$", "kr.", "kr", "zł", "Fr.", "Kč", "Ft", "RUB",
    "KRW", "руб.", "руб",
];

/// Whether the cell is empty, or marks a missing value.
pub(crate) fn is_missing(cell: &str) -> bool {
    // No marker ends in a digit, so most cells need no search.
    let is_marker = !cell.ends_with(|c: char| c.is_ascii_digit())
        && MISSING.iter().any(|marker| marker.eq_ignore_ascii_case(cell));
    is_marker || (cell.starts_with('#') && SPREADSHEET_ERRORS.iter().any(|error| cell.starts_with(error)))
}

/// A number without its sign, currency or percent sign.
struct Bare<'a> {
    negative: bool,
    /// The digits and the marks between them.
    text: &'a str,
}

fn bare(cell: &str) -> Bare<'_> {
    let mut negative = false;
    let mut text = cell;
    for _ in 0..MOST_LAYERS {
        if text.starts_with(|c: char| c.is_ascii_digit()) && text.ends_with(|c: char| c.is_ascii_digit()) {
            break;
        }
        text = without_currency(text).trim_matches(|c: char| c.is_whitespace() || SYMBOLS.contains(&c));
        if !negative && let Some(inner) = without_minus(text) {
            negative = true;
            text = inner;
        }
    }
    Bare { negative, text }
}

fn without_currency(text: &str) -> &str {
    // Most texts are far quicker to clear this way than code by code.
    if text.bytes().filter(u8::is_ascii_alphabetic).nth(1).is_none() && !text.contains('$') && text.is_ascii()
    {
        return text;
    }
    for code in CURRENCY_CODES {
        if let Some(rest) = text.strip_prefix(code).or(text.strip_suffix(code)) {
            return rest;
        }
    }
    text
}

/// What is left of a negative number without its sign: a minus before or after it, or an accountant's
/// brackets.
fn without_minus(text: &str) -> Option<&str> {
    if let Some(rest) = text.strip_prefix(['-', '−', '–']).or(text.strip_suffix('-')) {
        return Some(rest);
    }
    text.strip_prefix('(')?.strip_suffix(')')
}

/// Whether these are digits, with any marks among them where thousands have theirs: between groups of three, or in
/// India of two before the last three.
fn is_whole_part(whole: &str, group_mark: char) -> bool {
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let mut groups = whole.split(|c| c == group_mark || GROUP_MARKS.contains(&c));
    let first = groups.next().unwrap_or_default();
    let Some(last) = groups.next_back() else { return is_digits(first) };
    let opens_well = is_digits(first) && (1..=3).contains(&first.len()) && !first.starts_with('0');
    opens_well
        && groups.all(|group| is_digits(group) && matches!(group.len(), 2 | 3))
        && is_digits(last)
        && last.len() == 3
}

/// The finite number that a cell holds, with a comma or a point as its decimal mark.
#[inline]
pub(crate) fn parse(cell: &str, comma: bool) -> Option<f64> {
    let plain = if comma { None } else { cell.parse::<f64>().ok() };
    plain.or_else(|| parse_marked(cell, comma)).filter(|value| value.is_finite())
}

/// As [`parse`], for text that has not been decoded, and has no space, no thousands mark and no sign but a plus or a
/// minus. It need not be finite.
#[inline]
pub(crate) fn parse_plain(text: &[u8], comma: bool) -> Option<f64> {
    if comma { parse_plain_with_comma(text) } else { fast_float2::parse(text).ok() }
}

fn parse_plain_with_comma(text: &[u8]) -> Option<f64> {
    let mut buffer = [0; LONGEST_NUMBER];
    let with_point = buffer.get_mut(..text.len())?;
    for (place, &byte) in with_point.iter_mut().zip(text) {
        *place = match byte {
            b',' => b'.',
            b'.' => return None,
            _ => byte,
        };
    }
    fast_float2::parse(with_point).ok()
}

/// The usual form of a character that East Asian keyboards type at full width.
fn half_width(c: char) -> char {
    if ('！'..='～').contains(&c) { char::from(b'!' + (c as u32 - '！' as u32) as u8) } else { c }
}

/// A number that may have any of the marks and signs that people put in one.
fn parse_marked(cell: &str, comma: bool) -> Option<f64> {
    if cell.len() <= LONGEST_NUMBER && !cell.is_ascii() && cell.contains(|c| ('０'..='９').contains(&c)) {
        return parse(&cell.chars().map(half_width).collect::<String>(), comma);
    }
    if cell.len() > LONGEST_NUMBER || !cell.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let Bare { negative, text } = bare(cell);
    let decimal_mark = if comma { b',' } else { b'.' };
    let group_mark = if comma { '.' } else { ',' };
    let whole_len = text.bytes().position(|byte| byte == decimal_mark || byte == b'e' || byte == b'E');
    let (whole, rest) = text.split_at(whole_len.unwrap_or(text.len()));
    if !is_whole_part(whole, group_mark) {
        return None;
    }

    // Files hold millions of numbers, so the plain form is put together on the stack.
    let mut plain = [0; LONGEST_NUMBER];
    let mut len = 0;
    for digit in whole.bytes().filter(u8::is_ascii_digit) {
        plain[len] = digit;
        len += 1;
    }
    for c in rest.chars() {
        plain[len] = match c {
            '0'..='9' | 'e' | 'E' | '+' | '-' => c as u8,
            '−' => b'-',
            _ if c == char::from(decimal_mark) => b'.',
            _ => return None,
        };
        len += 1;
    }
    let value: f64 = str::from_utf8(&plain[..len]).ok()?.parse().ok()?;
    Some(if negative { -value } else { value })
}

/// The number that a cell holds with a decimal point, or failing that, with a decimal comma.
pub(crate) fn parse_either(cell: &str) -> Option<f64> {
    parse(cell, false).or_else(|| parse(cell, true))
}

/// Whether the text holds a currency's sign.
pub(crate) fn has_currency_sign(text: &str) -> bool {
    text.contains(|c: char| !c.is_ascii() && SYMBOLS.contains(&c))
}
