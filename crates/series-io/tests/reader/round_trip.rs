//! A known series, written in a random form, comes back exactly or is refused.

use encoding_rs::Encoding;
use jiff::civil::{Date, Weekday};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use series_io::{Error, Options, Series, Table};

const QUICK_CASES: u64 = 3000;
/// Short files with open dates are rightly refused. More refusals than this share would be a fault.
const MOST_REFUSED: f64 = 0.03;

const DATE_FORMS: [&str; 30] = [
    "%F",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%-m/%-d/%y",
    "%d/%m/%y",
    "%y-%m-%d",
    "%Y%m%d",
    "%d%m%Y",
    "%m%d%Y",
    "%y%m%d",
    "%d%m%y",
    "%b %-d, %Y",
    "%d-%b-%y",
    "%y-%b-%d",
    "%d%b%Y",
    "%A, %B %-d, %Y",
    "%F 16:00:00-05:00",
    "%FT00:00:00Z",
    "%m/%d/%Y 4:00:00 PM",
    "%Y%m%d 160000",
    "%Y%m%d160000",
    "local",
    "seconds",
    "milliseconds",
    "serial",
    "stata",
    "parts",
];
const MARKERS: [&str; 9] = ["", "NA", "#N/A", "null", ".", "-", "n/a", "-999", "-9999.00"];
const TITLES: [&str; 5] =
    ["Prices of ACME", "# exported 2021-04-01", "From{s}2021-01-04", "Rows{s}250", "Total return, in euro"];
const FOOTERS: [&str; 4] = ["Source: invented", "Total{s}123456", "(c) 2021 ACME", "Average{s}1000"];

/// What files in a language have in common.
struct Language {
    encoding: &'static Encoding,
    date: &'static str,
    close: &'static str,
    /// A date, with `{M}` for the month's name.
    form: &'static str,
    months: &'static str,
}

const fn language(
    encoding: &'static Encoding,
    date: &'static str,
    close: &'static str,
    form: &'static str,
    months: &'static str,
) -> Language {
    Language { encoding, date, close, form, months }
}

static LANGUAGES: [Language; 8] = [
    language(&encoding_rs::WINDOWS_1252_INIT, "Date", "Close", "%-d %B %Y", ""),
    language(
        &encoding_rs::WINDOWS_1252_INIT,
        "Datum",
        "Schlusskurs",
        "%-d. {M} %Y",
        "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez",
    ),
    language(
        &encoding_rs::WINDOWS_1252_INIT,
        "Date",
        "Clôture",
        "%-d {M} %Y",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    ),
    language(
        &encoding_rs::WINDOWS_1250_INIT,
        "Data",
        "Zamknięcie",
        "%-d {M} %Y",
        "sty lut mar kwi maj cze lip sie wrz paź lis gru",
    ),
    language(
        &encoding_rs::WINDOWS_1251_INIT,
        "Дата",
        "Цена",
        "%-d {M} %Y",
        "янв. февр. мар. апр. мая июн. июл. авг. сент. окт. нояб. дек.",
    ),
    language(&encoding_rs::GBK_INIT, "日期", "收盘", "%Y年%-m月%-d日", ""),
    language(&encoding_rs::SHIFT_JIS_INIT, "日付", "終値", "%Y年%m月%d日", ""),
    language(&encoding_rs::EUC_KR_INIT, "날짜", "종가", "%Y년 %-m월 %-d일", ""),
];

struct Dice(Xoshiro256PlusPlus);

impl Dice {
    fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.0.random_range(0..items.len())]
    }

    fn one_in(&mut self, times: u32) -> bool {
        self.0.random_range(0..times) == 0
    }

    /// Each day's price in cents, on trading days, on every day or once a week.
    fn series(&mut self) -> Vec<(Date, i64)> {
        let len = *self.pick(&[8, 25, 70, 300]);
        let (step, has_weekends) = *self.pick(&[(1, false), (1, false), (1, true), (7, true)]);
        let mut day = jiff::civil::date(
            self.0.random_range(1975..2019),
            self.0.random_range(1..=12),
            self.0.random_range(1..=28),
        );
        let mut cents: i64 = *self.pick(&[5000, 99_000, 2_500_000]);
        let mut series = Vec::new();
        while series.len() < len {
            day += jiff::Span::new().days(step);
            if has_weekends || !matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday) {
                cents += self.0.random_range(-cents / 60..=cents / 60);
                series.push((day, cents));
            }
        }
        series
    }
}

fn date_cells(day: Date, form: &str, language: &Language) -> Vec<String> {
    let days = day.duration_since(jiff::civil::date(1970, 1, 1)).as_hours() / 24;
    let month = language.months.split(' ').nth(day.month() as usize - 1).unwrap_or("");
    vec![match form {
        "parts" => return vec![day.year().to_string(), day.month().to_string(), day.day().to_string()],
        "seconds" => (86_400 * days).to_string(),
        "milliseconds" => (86_400_000 * days).to_string(),
        "serial" => (days + 25_569).to_string(),
        "stata" => (days + 3653).to_string(),
        "local" => day.strftime(language.form).to_string().replace("{M}", month),
        _ => day.strftime(form).to_string(),
    }]
}

/// A file, and how to find the series in it.
pub(crate) struct Sample {
    pub(crate) bytes: Vec<u8>,
    text: String,
    /// The series' name, if the file has several.
    name: Option<&'static str>,
    expected: Vec<(Date, i64)>,
    /// Whether nothing may tell from when its days count.
    counts_days: bool,
}

impl Sample {
    pub(crate) fn new(seed: u64) -> Sample {
        let mut dice = Dice(Xoshiro256PlusPlus::seed_from_u64(seed));
        let language = dice.pick(&LANGUAGES);
        let form = if dice.one_in(5) { "local" } else { dice.pick(&DATE_FORMS) };
        let separator = *dice.pick(&[",", ";", "\t", "|", " "]);
        let (decimal, group) = *dice.pick(&[(".", ""), (".", ","), (",", ""), (",", "."), (",", " ")]);
        let currency = *dice.pick(&["", "", "$"]);
        let price = |cents: i64| match cents / 100_000 {
            0 => format!("{currency}{}{decimal}{:02}", cents / 100, cents % 100),
            thousands => {
                format!("{currency}{thousands}{group}{:03}{decimal}{:02}", cents / 100 % 1000, cents % 100)
            }
        };
        let marker = *dice.pick(&MARKERS);
        let marker = if marker.is_empty() && separator == " " {
            "NA".into()
        } else {
            marker.replace(".00", &format!("{decimal}00"))
        };
        let dates = if form == "parts" { vec!["year", "month", "day"] } else { vec![language.date] };
        let layout = *dice.pick(&["plain", "plain", "volume", "wide", "long", "beside"]);
        let layout =
            if layout == "beside" && (form == "parts" || separator == " ") { "plain" } else { layout };

        let (mut expected, other) = (dice.series(), dice.series());
        let mut rows: Vec<Vec<String>> = Vec::new();
        let mut has_value = Vec::new();
        for (t, &(day, cents)) in expected.iter().enumerate() {
            has_value.push(t < 3 || !dice.one_in(15));
            let value = if has_value[t] { price(cents) } else { marker.clone() };
            let rest = match layout {
                "volume" => vec![value, dice.0.random_range(100..90_000).to_string()],
                "wide" => vec![price(other[t % other.len()].1), value],
                "long" => vec!["AAA".into(), value],
                _ => vec![value],
            };
            rows.push([date_cells(day, form, language), rest].concat());
            if layout == "long" {
                rows.push(
                    [date_cells(day, form, language), vec!["BBB".into(), price(other[t % other.len()].1)]]
                        .concat(),
                );
            }
        }
        let mut has_value = has_value.into_iter();
        expected.retain(|_| has_value.next().unwrap());
        if layout == "long" && dice.one_in(2) {
            rows.sort_by_key(|row| row[dates.len()].clone());
        }
        if dice.one_in(2) {
            rows.reverse();
        }
        if layout == "beside" {
            rows.resize(rows.len().max(other.len()), Vec::new());
            for (t, row) in rows.iter_mut().enumerate() {
                let left = other
                    .get(t)
                    .map_or(vec![String::new(); 2], |&(day, cents)| vec![day.to_string(), price(cents)]);
                row.splice(0..0, left.into_iter().chain([String::new()]));
            }
        }
        let header = match layout {
            "volume" => [dates, vec![language.close, "Volume"]].concat(),
            "wide" => [dates, vec!["BBB", "AAA"]].concat(),
            "long" => [dates, vec!["Ticker", language.close]].concat(),
            "beside" => vec![language.date, "BBB", "", language.date, "AAA"],
            _ => [dates, vec![language.close]].concat(),
        };
        // A small count of days is a date only by its name.
        let counts_days = matches!(form, "serial" | "stata");
        let has_header = layout != "plain" || counts_days || !dice.one_in(4);
        if has_header {
            rows.insert(0, header.into_iter().map(String::from).collect());
        }
        if has_header && dice.one_in(5) {
            for (place, row) in rows.iter_mut().enumerate() {
                row.insert(0, if place == 0 { "\"\"".into() } else { place.to_string() });
            }
        }

        let quotes_all = dice.one_in(6);
        let quote = |cell: &String| {
            if (quotes_all && cell != "\"\"") || cell.contains(separator) {
                format!("\"{cell}\"")
            } else {
                cell.clone()
            }
        };
        let mut lines: Vec<String> =
            rows.iter().map(|row| row.iter().map(quote).collect::<Vec<_>>().join(separator)).collect();
        if dice.one_in(4) {
            lines.insert(dice.0.random_range(1..lines.len()), String::new());
        }
        while has_header && dice.one_in(3) {
            let gap = *dice.pick(&["", "\n"]);
            lines.insert(0, dice.pick(&TITLES).replace("{s}", separator) + gap);
        }
        while dice.one_in(3) {
            lines.push(dice.pick(&["", "\n"]).to_string() + &dice.pick(&FOOTERS).replace("{s}", separator));
        }
        let text = lines.join("\n").replace('\n', dice.pick::<&str>(&["\n", "\r\n", "\r"]));
        let bytes = match dice.0.random_range(0..4) {
            0 => text.clone().into_bytes(),
            1 => format!("\u{feff}{text}").into_bytes(),
            2 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ => language.encoding.encode(&text).0.into(),
        };
        Sample {
            bytes,
            text,
            name: matches!(layout, "wide" | "long" | "beside").then_some("AAA"),
            expected,
            counts_days,
        }
    }

    fn read(&self) -> Result<Series, Error> {
        let table = Table::from_bytes(&self.bytes, &Options::new())?;
        table.returns(self.name.map_or_else(|| table.main_column(), |name| table.column(name))?)
    }

    fn is_in(&self, series: &Series) -> bool {
        let pairs = || self.expected.windows(2);
        let has_values = series.values.len() == pairs().len()
            && pairs().zip(&series.values).all(|(pair, value)| {
                (value - 100.0 * (pair[1].1 as f64 / pair[0].1 as f64).ln()).abs() < 1e-9
            });
        let has_dates = match &series.dates {
            Some(dates) => pairs().zip(dates).all(|(pair, date)| pair[1].0.to_string() == date.to_string()),
            None => self.counts_days,
        };
        has_values && has_dates
    }
}

#[test]
fn a_series_in_any_form_comes_back_exactly_or_is_refused() {
    let cases = crate::cases(QUICK_CASES);
    let mut refused = 0;
    let mut misread = Vec::new();
    for seed in 0..cases {
        let sample = Sample::new(seed);
        let opening: String = sample.text.chars().take(160).collect();
        match sample.read() {
            Ok(series) if sample.is_in(&series) => {}
            Ok(series) => misread.push(format!("{seed}: {series}\n{opening:?}")),
            Err(error) => {
                println!("refused {seed}: {error}\n{opening:?}");
                refused += 1;
            }
        }
    }
    println!("{refused} of {cases} were refused");
    assert!(misread.is_empty(), "{} were misread:\n{}", misread.len(), misread.join("\n"));
    assert!(f64::from(refused) < MOST_REFUSED * cases as f64);
}
