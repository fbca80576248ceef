//! From bytes to cells: the encoding and the separator.

use std::borrow::Cow;
use std::collections::BTreeMap;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::grid::{Grid, MAX_LINE, MAX_ROWS, limit, trim};
use crate::{Error, Options, date, number};

fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |parity: usize| {
        4 * head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count() > head.len()
    };
    let text = match Encoding::for_bom(bytes) {
        _ if zeros(0) && zeros(1) && bytes.len().is_multiple_of(4) => {
            let unit = if bytes[0] == 0 { u32::from_be_bytes } else { u32::from_le_bytes };
            bytes.as_chunks().0.iter().map(|&four| char::from_u32(unit(four)).unwrap_or('\0')).collect()
        }
        Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
        None if zeros(1) => UTF_16LE.decode_without_bom_handling(bytes).0,
        None if zeros(0) => UTF_16BE.decode_without_bom_handling(bytes).0,
        // Digits are the same in every code page, so a wrong guess can only garble a name.
        None => std::str::from_utf8(bytes)
            .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed),
    };
    let start = text
        .trim_start_matches(['\u{feff}', ' ', '\t', '\r', '\n'])
        .chars()
        .take(300)
        .collect::<String>()
        .to_lowercase();
    let kind = match bytes {
        [0x1f, 0x8b, ..] => "gzip archive: unpack it first",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            "workbook in the old xls format, or with a password: save it as xlsx or CSV"
        }
        [b'%', b'P', b'D', b'F', ..] => "PDF document, not a table: export the data as CSV",
        _ if ["<!doctype", "<html", "<?xml", "<head", "<body", "<table"]
            .iter()
            .any(|tag| start.starts_with(tag)) =>
        {
            "web page (HTML), not a table: the download probably failed, so fetch it again as CSV"
        }
        _ if start.starts_with('{') || start.starts_with('[') && start.contains('{') => {
            "JSON document, not a table: export the data as CSV"
        }
        _ if text.trim_end_matches('\0').contains('\0') => {
            "binary file, not a table: export the data as CSV or xlsx"
        }
        _ => return Ok(text),
    };
    Err(Error::unreadable(format!("it is a {kind}")))
}

/// Splits at runs of white space, but not within quotes, nor between a date and its time.
fn words(line: &str) -> Vec<&str> {
    let mut words = Vec::<(usize, usize)>::new();
    let mut start = None;
    let mut quoted = false;
    for (i, c) in line.char_indices().chain([(line.len(), ' ')]) {
        quoted ^= c == '"';
        match (matches!(c, ' ' | '\t') && (!quoted || i == line.len()), start) {
            (false, None) => start = Some(i),
            (true, Some(first)) => {
                match words.last_mut().filter(|_| {
                    date::is_time(&line[first..i]) || matches!(&line[first..i], "AM" | "PM" | "%")
                }) {
                    Some(last) => last.1 = i,
                    None => words.push((first, i)),
                }
                start = None;
            }
            _ => {}
        }
    }
    words.into_iter().map(|(first, end)| &line[first..end]).collect()
}

/// The cells under a separator. A space stands for any white space, and zero for none.
fn split(text: &str, separator: u8, first_line: usize) -> Result<Grid, Error> {
    let mut grid = Grid::default();
    let mut record = csv::StringRecord::new();
    grid.separator = Some(separator);
    if separator == b' ' {
        return text
            .lines()
            .zip(first_line..)
            .try_for_each(|(line, number)| grid.push(number, words(line).into_iter()))
            .map(|()| grid);
    }
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes());
    let mut number = first_line;
    let mut counted = 0;
    while reader
        .read_record(&mut record)
        .map_err(|error| Error::unreadable(format!("it is not a table: {error}")))?
    {
        let raw = &text.as_bytes()[counted..reader.position().byte() as usize];
        let row = number + raw.iter().take_while(|&&byte| byte == b'\n').count();
        number = number + raw.iter().filter(|&&byte| byte == b'\n').count();
        counted = counted + raw.len();
        // A stray quote would swallow the rows after it.
        let swallowed = |cell: &str| {
            cell.lines().skip(1).any(|line| {
                line.starts_with(|c: char| c.is_ascii_digit() || c == '-') && line.contains(separator as char)
            })
        };
        if number > row + 1 && record.iter().any(|cell| swallowed(cell) || cell.lines().count() > 20) {
            return Err(Error::BadRow { row, reason: "a quotation mark is never closed: remove it".into() });
        }
        grid.push(row, record.iter())?;
    }
    Ok(grid)
}

/// The usual width of the rows that hold values, and how well the separator explains the sample.
fn judge(grid: &Grid) -> (usize, f64) {
    let mut widths = BTreeMap::<usize, f64>::new();
    let is_value = |cell: &str| number::is_number(cell) || date::is_date(cell);
    for row in (0..grid.len()).filter(|&row| grid.cells(row).any(is_value)) {
        // Text that holds digits and another separator was probably split in the wrong places.
        let torn = grid.cells(row).any(|cell| {
            !is_value(cell)
                && cell.contains([';', '\t', '|', ',', '"', ' '])
                && cell.starts_with(|c: char| c.is_ascii_digit() || c == '-')
                && !cell.ends_with(char::is_alphabetic)
        });
        *widths.entry(grid.width(row)).or_default() +=
            if torn { 0.3 } else { 1.0 } * if grid.cells(row).any(date::is_date) { 1.5 } else { 1.0 };
    }
    let total = widths.values().sum();
    (widths.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |entry| entry.0), total)
}

fn separator(sample: &str, options: &Options) -> Result<u8, Error> {
    let candidates = [b'\t', b';', b'|', b',', 0, b' '].into_iter().filter_map(|separator| {
        let grid = split(sample, separator, 1).ok()?;
        let (width, score) = judge(&grid);
        (width > 1 || separator == 0 || width == 1 && separator != b' ' && sample.contains(separator as char))
            .then_some((separator, width, score, grid))
    });
    let candidates: Vec<_> = candidates.collect();
    let best = candidates.iter().map(|candidate| candidate.2).fold(0.0, f64::max);
    let mut good = candidates.iter().filter(|candidate| candidate.2 >= 0.9 * best && candidate.2 > 0.0);
    let Some((separator, width, _, grid)) = good.next() else { return Ok(b',') };
    // "1,25" alone on a line is one number or two, and only a header of two names says two.
    let whole =
        good.find(|candidate| matches!(candidate.0, 0 | b' ')).filter(|_| *separator == b',' && *width > 1);
    let is_title = |row: &usize| !grid.cells(*row).any(|cell| number::is_number(cell) || date::is_date(cell));
    let header = (0..grid.len()).take_while(is_title).last().map(|row| grid.width(row));
    let rows = || (0..grid.len()).filter(|row| !is_title(row));
    let dated = rows().all(|row| date::is_date(grid.cell(row, 0)));
    let counts = rows().count() > 2
        && rows().zip(rows().skip(1)).all(|(a, b)| {
            grid.cell(a, 0).parse::<i64>().ok().map(|x| x.saturating_add(1)) == grid.cell(b, 0).parse().ok()
        });
    match (whole, header, options.decimal_comma) {
        (Some(whole), _, Some(true)) => Ok(whole.0),
        (Some(whole), Some(names), _) if names < *width && !counts && !dated => Ok(whole.0),
        (Some(whole), None, None) if !counts && !dated && !options.keep_rows => {
            let padded = rows().any(|row| {
                grid.cells(row)
                    .skip(1)
                    .any(|cell| cell.len() > 1 && cell.starts_with('0') && !cell.starts_with("0."))
                    || grid.cell(row, 0) == "-0"
            });
            let question = "its commas may be decimal marks or separators".into();
            if padded || whole.0 == b' ' {
                Ok(whole.0)
            } else {
                Err(Error::Ambiguous { question, option: "--decimal comma or --decimal point" })
            }
        }
        _ => Ok(*separator),
    }
}

pub(crate) fn read(bytes: &[u8], options: &Options) -> Result<Grid, Error> {
    let mut text = decode(bytes)?;
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into();
    }
    let text = text.trim_end_matches('\0');
    limit("bytes in a line", text.lines().map(str::len).max().unwrap_or(0), MAX_LINE)?;
    limit("rows", text.lines().filter(|line| !line.is_empty()).count(), MAX_ROWS)?;
    // Excel's own way to name the separator.
    if let Some((first, rest)) = text.split_once('\n')
        && let Some(&[separator]) = trim(first).strip_prefix("sep=").map(str::as_bytes)
    {
        return split(rest, separator, 2);
    }
    let ends = text
        .split_inclusive('\n')
        .take(300)
        .scan(0, |end, line| (*end < 4 * MAX_LINE).then(|| *end += line.len()).map(|()| *end));
    split(text, separator(&text[..ends.last().unwrap_or(0)], options)?, 1)
}
