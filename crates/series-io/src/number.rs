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
    "holiday",
    "bank holiday",
    "closed",
    "no data",
];
/// How a spreadsheet's error values start.
const SPREADSHEET_ERRORS: &[&str] =
    &["#N/A", "#NA", "#NV", "#VALUE!", "#DIV/0!", "#NUM!", "#REF!", "#NULL!", "#WERT!"];
/// The signs that may stand before or after a number, and do not change it.
const SYMBOLS: [char; 10] = ['$', '€', '£', '¥', '₹', '₩', '₽', '₺', '%', '+'];
/// The most layers around a number: a currency, a sign and a currency again, as in `USD (5 $)`.
const MOST_LAYERS: usize = 3;
/// The currencies that may stand before or after a number.
const CURRENCY_CODES: &[&str] = &[
    "USD", "EUR", "GBP", "GBp", "GBX", "CHF", "JPY", "CAD", "AUD", "NZD", "CNY", "HKD", "INR", "BRL", "SEK",
    "NOK", "DKK", "PLN", "ZAR", "US$", "HK$", "R$", "C$", "A$", "kr.", "kr", "zł", "Fr.",
];

/// Whether the cell is empty, or marks a missing value.
pub(crate) fn is_missing(cell: &str) -> bool {
    // No marker ends in a digit, so most cells need no search.
    let is_marker = !cell.ends_with(|c: char| c.is_ascii_digit())
        && MISSING.iter().any(|marker| marker.eq_ignore_ascii_case(cell));
    is_marker || SPREADSHEET_ERRORS.iter().any(|error| cell.starts_with(error))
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

/// Whether the digits are grouped as thousands are: in threes, or in India in twos before the last three.
fn are_thousands(groups: &[&str]) -> bool {
    let [first, middle @ .., last] = groups else { return true };
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && middle.iter().all(|group| matches!(group.len(), 2 | 3))
        && last.len() == 3
}

/// The finite number that a cell holds, with a comma or a point as its decimal mark.
pub(crate) fn parse(cell: &str, comma: bool) -> Option<f64> {
    if !comma && let Ok(value) = cell.parse::<f64>() {
        return if value.is_finite() { Some(value) } else { None };
    }
    let Bare { negative, text } = bare(cell);
    let decimal_mark = if comma { ',' } else { '.' };
    let group_mark = if comma { '.' } else { ',' };
    let (whole, rest) = text.split_at(text.find([decimal_mark, 'e', 'E']).unwrap_or(text.len()));
    let groups: Vec<&str> =
        whole.split([group_mark, ' ', '\'', '’', '\u{a0}', '\u{202f}', '\u{2009}']).collect();
    let all_digits = groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    if !all_digits || !are_thousands(&groups) || rest.contains(group_mark) {
        return None;
    }
    let plain = groups.concat() + &rest.replace(',', ".").replace('−', "-");
    let value: f64 = plain.parse().ok()?;
    if !value.is_finite() {
        return None;
    }
    Some(if negative { -value } else { value })
}

/// The number that a cell holds with a decimal point, or failing that, with a decimal comma.
pub(crate) fn parse_either(cell: &str) -> Option<f64> {
    parse(cell, false).or_else(|| parse(cell, true))
}

pub(crate) fn is_number(cell: &str) -> bool {
    parse_either(cell).is_some()
}
