//! Numbers as people write them.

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
const CURRENCY_CODES: &[&str] = &[
    "USD", "EUR", "GBP", "GBp", "GBX", "CHF", "JPY", "CAD", "AUD", "NZD", "CNY", "HKD", "INR", "BRL", "SEK",
    "NOK", "DKK", "PLN", "ZAR", "US$", "HK$", "R$", "C$", "A$", "kr.", "kr", "zł", "Fr.",
];

pub(crate) fn is_missing(cell: &str) -> bool {
    let spreadsheet = ["#N/A", "#NA", "#NV", "#VALUE!", "#DIV/0!", "#NUM!", "#REF!", "#NULL!", "#WERT!"];
    !cell.ends_with(|c: char| c.is_ascii_digit())
        && MISSING.iter().any(|marker| marker.eq_ignore_ascii_case(cell))
        || spreadsheet.iter().any(|marker| cell.starts_with(marker))
}

/// The sign, and the digits and marks without any currency or percent sign.
fn bare(cell: &str) -> (bool, &str) {
    let is_symbol =
        |c: char| c.is_whitespace() || matches!(c, '$' | '€' | '£' | '¥' | '₹' | '₩' | '₽' | '₺' | '%' | '+');
    let mut negative = false;
    let mut rest = cell;
    for _ in 0..3 {
        if rest.starts_with(|c: char| c.is_ascii_digit()) && rest.ends_with(|c: char| c.is_ascii_digit()) {
            break;
        }
        rest = CURRENCY_CODES
            .iter()
            .find_map(|code| rest.strip_prefix(code).or(rest.strip_suffix(code)))
            .unwrap_or(rest)
            .trim_matches(is_symbol);
        let signed = rest
            .strip_prefix(['-', '−', '–'])
            .or(rest.strip_suffix('-'))
            .or(rest.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')));
        if let Some(inner) = signed.filter(|_| !negative) {
            negative = true;
            rest = inner;
        }
    }
    (negative, rest)
}

/// The finite number that a cell holds, with a comma or a point as its decimal mark.
pub(crate) fn parse(cell: &str, comma: bool) -> Option<f64> {
    if !comma && let Ok(value) = cell.parse::<f64>() {
        return value.is_finite().then_some(value);
    }
    let (negative, body) = bare(cell);
    let (decimal, group) = if comma { (',', '.') } else { ('.', ',') };
    let (whole, rest) = body.split_at(body.find([decimal, 'e', 'E']).unwrap_or(body.len()));
    let groups: Vec<&str> = whole.split([group, ' ', '\'', '’', '\u{a0}', '\u{202f}', '\u{2009}']).collect();
    // Thousands come in threes, or in India in twos before the last three.
    let grouped = match &groups[..] {
        [first, middle @ .., last] => {
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && middle.iter().all(|part| matches!(part.len(), 2 | 3))
                && last.len() == 3
        }
        _ => true,
    };
    let digits = groups.iter().all(|part| part.bytes().all(|byte| byte.is_ascii_digit()));
    let plain = (grouped && digits && !rest.contains(group))
        .then(|| groups.concat() + &rest.replace(',', ".").replace('−', "-"))?;
    plain
        .parse::<f64>()
        .ok()
        .filter(|value| value.is_finite())
        .map(|value| if negative { -value } else { value })
}

pub(crate) fn is_number(cell: &str) -> bool {
    parse(cell, false).or_else(|| parse(cell, true)).is_some()
}
