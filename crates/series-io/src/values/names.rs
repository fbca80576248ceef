//! What a column's name says of it. A name only suggests: `table::roles` has the column's numbers confirm it.
//!
//! Spaces part the entries of each list of words. An entry that ends in `*` may have any ending.

use std::collections::HashMap;
use std::sync::LazyLock;

/// A name's first words say what it is, so no more than this many characters are read.
const NAME_CHARS: usize = 200;
/// A name of up to this many capitals may be a ticker, such as RET or LOW, whatever word it spells.
const LONGEST_TICKER: usize = 3;
/// The scripts from this character on put no space between words.
const FIRST_UNSPACED: char = '\u{2e80}';

/// What a word is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Topic {
    Close,
    /// A volume, or another figure that is no price.
    Tally,
    Return,
    Change,
    Open,
    High,
    Low,
    /// A bid, an ask, or another price that is no close.
    OtherPrice,
    Adjusted,
    Price,
    Time,
    RowNumber,
    /// The name of a series in a long table.
    Identifier,
    /// It goes with the others, and changes nothing.
    Filler,
    /// It makes a return a running sum.
    Cumulative,
}

const WORDS: [(Topic, &str); 15] = [
    (Topic::Cumulative, "cumul* cum ytd qtd mtd inception kumul* 累计 累積 누적"),
    (
        Topic::Close,
        "close closing adjclose last settle* schluss* último ultimo dernier clôture cloture cierre chiusura \
         fechamento zamkni* slot* kapanış zuletzt laatste senaste şimdi terakhir cuối закрыти* послед* 终值 終値 收盘 收盤 종가",
    ),
    (
        Topic::Tally,
        "volume* vol tickvol turnover amount umsatz stück* stueck* shares trades openint interest dividend* split* \
         gains cap marketcap permno permco unnamed spread wolumen factor coefficient объём объем 成交 出来高 市值 거래량 \
         因子",
    ),
    (
        Topic::Return,
        "return* ret retx rets logret* rendite* rendement* retorno* rendimiento* pnl доходност* 收益率 報酬率 収益率 수익률",
    ),
    (
        Topic::Change,
        "change* chg var variation variación veränderung* pct изм* 涨跌 漲跌 前日比 騰落 등락 대비",
    ),
    (
        Topic::Open,
        "open opening eröffnung* erster apertura ouverture abertura otwarcie откр* 开盘 開盤 始値 시가",
    ),
    (Topic::High, "high hoch* höchst* máximo haut massimo najwyzszy макс* 最高 高値 고가"),
    (Topic::Low, "low tief* mínimo bas minimo najnizszy мин* 最低 安値 저가"),
    (Topic::OtherPrice, "bid ask pre preclose prev previous prior vortag* vwap 前收 昨收 前日終 전일"),
    (Topic::Adjusted, "adj adjusted adjclose ajustado bereinigt* 复权 調整後 수정"),
    (
        Topic::Price,
        "price* px prc kurs preis precio prix cours prezzo preço nav mid цена курс 价格 價格 净值 価額 가격",
    ),
    (
        Topic::Time,
        "date dates datetime* datum fecha data day time timestamp ts epoch unix zeit* period month year yyyymm* \
         caldt datadate tradedate dt t dato päivä dátum tarih дата время 日期 时间 時間 日付 日時 時刻 年月日 날짜 일자",
    ),
    (Topic::RowNumber, "index id row no nr obs observation n i unnamed"),
    (
        Topic::Identifier,
        "ticker* tic symbol* name* code id isin cusip sedol ric permno gvkey secid security stock asset fund series \
         instrument pair coin token market contract product currency variable тикер 代码 代碼 名称 コード 銘柄 종목",
    ),
    (
        Topic::Filler,
        "trade trading daily total of the in at as stock market capital utc gmt local ms observation end start \
         number usd eur",
    ),
];

/// The topics of each whole word, and the entries that need only be a part of one.
struct Vocabulary {
    whole: HashMap<&'static str, Topics>,
    starts: Vec<(&'static str, Topic)>,
    unspaced: Vec<(&'static str, Topic)>,
}

static VOCABULARY: LazyLock<Vocabulary> = LazyLock::new(|| {
    let mut vocabulary = Vocabulary { whole: HashMap::new(), starts: Vec::new(), unspaced: Vec::new() };
    for (topic, list) in WORDS {
        for entry in list.split(' ') {
            if let Some(start) = entry.strip_suffix('*') {
                vocabulary.starts.push((start, topic));
            } else if entry.starts_with(|c| c >= FIRST_UNSPACED) {
                vocabulary.unspaced.push((entry, topic));
            } else {
                vocabulary.whole.entry(entry).or_default().add(topic);
            }
        }
    }
    vocabulary
});

/// A set of topics.
#[derive(Clone, Copy, Debug, Default)]
struct Topics(u16);

impl Topics {
    fn of_word(word: &str) -> Topics {
        let mut topics = VOCABULARY.whole.get(word).copied().unwrap_or_default();
        for &(_, topic) in VOCABULARY.starts.iter().filter(|(start, _)| word.starts_with(start)) {
            topics.add(topic);
        }
        if !word.is_ascii() {
            for &(_, topic) in VOCABULARY.unspaced.iter().filter(|(part, _)| word.contains(part)) {
                topics.add(topic);
            }
        }
        topics
    }

    fn of_name(name: &str) -> Topics {
        Topics(words(name).iter().fold(0, |all, word| all | Topics::of_word(word).0))
    }

    fn add(&mut self, topic: Topic) {
        self.0 |= 1 << topic as u16;
    }

    fn has(self, topic: Topic) -> bool {
        self.0 & 1 << topic as u16 != 0
    }

    fn has_any(self, topics: &[Topic]) -> bool {
        topics.iter().any(|&topic| self.has(topic))
    }

    fn is_empty(self) -> bool {
        self.0 == 0
    }
}

/// The lower-case words of a name, split also where a capital follows a small letter.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for c in name.chars().take(NAME_CHARS) {
        if c.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(c);
    }
    spaced
        .to_lowercase()
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

fn may_be_ticker(name: &str) -> bool {
    name.len() <= LONGEST_TICKER && name.chars().all(|c| c.is_ascii_uppercase())
}

/// What a column is, in the order in which a person would reach for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    AdjustedClose,
    Close,
    Return,
    Price,
    Unknown,
    /// A change in price that a vendor lists beside it.
    Change,
    /// An open, high, low, bid or ask.
    OtherPrice,
    /// A volume, a dividend, a spread or the like.
    Tally,
}

/// What a name suggests.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meaning {
    pub(crate) role: Role,
    /// Whether it has no other word, as "High" has none and "High Yield" has.
    pub(crate) is_pure: bool,
    pub(crate) may_be_ticker: bool,
}

pub(crate) fn meaning(name: &str) -> Meaning {
    let topics = Topics::of_name(name);
    let role = if topics.has(Topic::Tally) {
        Role::Tally
    } else if topics.has(Topic::Return) && topics.has(Topic::Cumulative) {
        Role::Unknown
    } else if topics.has(Topic::Return) {
        Role::Return
    } else if topics.has(Topic::Change) || name.contains('%') {
        Role::Change
    } else if topics.has_any(&[Topic::Open, Topic::High, Topic::Low, Topic::OtherPrice]) {
        Role::OtherPrice
    } else if topics.has(Topic::Adjusted) {
        Role::AdjustedClose
    } else if topics.has(Topic::Close) {
        Role::Close
    } else if topics.has(Topic::Price) {
        Role::Price
    } else {
        Role::Unknown
    };
    // "Low Vol" and "High Dividend" are styles of investing.
    let is_style = role == Role::Tally && topics.has_any(&[Topic::High, Topic::Low]);
    let is_pure = !is_style && words(name).iter().all(|word| !Topics::of_word(word).is_empty());
    Meaning { role, is_pure, may_be_ticker: may_be_ticker(name) }
}

/// One of the four prices of a day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Open,
    High,
    Low,
    Close,
}

/// What a name says of a column of prices.
#[derive(Clone, Debug)]
pub(crate) struct Quote {
    /// A name that says none of the four is a close.
    pub(crate) side: Side,
    pub(crate) is_adjusted: bool,
    /// Whether it says only that something is adjusted, and not that it is a price.
    pub(crate) may_be_factor: bool,
    /// The words that are left, such as a ticker.
    pub(crate) owner: Vec<String>,
}

/// Reads a name such as `AAPL.Open`, `adjHigh` or `PX_LOW`.
pub(crate) fn quote(name: &str) -> Quote {
    let topics = Topics::of_name(name);
    let sides = [
        (Side::Close, Topic::Close),
        (Side::Open, Topic::Open),
        (Side::High, Topic::High),
        (Side::Low, Topic::Low),
    ];
    let side = sides.iter().find(|&&(_, topic)| topics.has(topic)).map_or(Side::Close, |&(side, _)| side);
    let mut owner = words(name);
    owner.retain(|word| {
        let own = Topics::of_word(word);
        own.has(Topic::OtherPrice)
            || !own.has_any(&[
                Topic::Open,
                Topic::High,
                Topic::Low,
                Topic::Close,
                Topic::Adjusted,
                Topic::Price,
            ])
    });
    // A ticker such as 7203.T is told from another by its digits. A lone digit only numbers the columns: "2. high".
    let digits: String = name.chars().filter(char::is_ascii_digit).collect();
    if digits.len() > 1 {
        owner.push(digits);
    }
    let may_be_factor = !topics.has_any(&[Topic::Close, Topic::Price]);
    Quote { side, is_adjusted: topics.has(Topic::Adjusted), may_be_factor, owner }
}

/// How far a name is that of a date or a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Naming {
    Not,
    /// It has other words too, as "3 Month Bill" has, or may be a ticker.
    Partly,
    Wholly,
}

/// How far any of a column's header cells is the name of a date or a time.
pub(crate) fn time_naming(parts: &[impl AsRef<str>]) -> Naming {
    let of_part = |name: &str| {
        let is_about_time = |word: &String| Topics::of_word(word).has_any(&[Topic::Time, Topic::Filler]);
        if !Topics::of_name(name).has(Topic::Time) {
            Naming::Not
        } else if words(name).iter().all(is_about_time)
            && !may_be_ticker(name)
            && !name.starts_with(char::is_numeric)
        {
            Naming::Wholly
        } else {
            Naming::Partly
        }
    };
    parts.iter().map(|part| of_part(part.as_ref())).max().unwrap_or(Naming::Not)
}

/// A unit of a date, which a column may hold alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Year,
    Quarter,
    Month,
    Day,
    Hour,
    Minute,
    Second,
}

const UNITS: [(Unit, &str); 7] = [
    (Unit::Year, "year yr yyyy y jahr année annee año anno ano jaar rok år год 年 년"),
    (Unit::Quarter, "quarter qtr q quartal trimestre"),
    (Unit::Month, "month mon mo mm m monat mois mes mese mês maand miesiąc månad месяц 月 월"),
    (Unit::Day, "day dy dd d tag jour día dia giorno dag dzień день 日 일"),
    (Unit::Hour, "hour hr hh stunde heure hora ora час 时 時"),
    (Unit::Minute, "minute min minuto минута 分"),
    (Unit::Second, "second sec ss sekunde 秒"),
];

/// The unit that is the whole of a name.
pub(crate) fn unit(name: &str) -> Option<Unit> {
    let name = name.trim_matches(|c: char| !c.is_alphanumeric()).to_lowercase();
    UNITS.iter().find(|(_, list)| list.split(' ').any(|entry| entry == name)).map(|&(unit, _)| unit)
}

/// Whether this is a name for a row number, or has no words at all.
pub(crate) fn is_row_number(name: &str) -> bool {
    words(name)
        .iter()
        .all(|word| Topics::of_word(word).has_any(&[Topic::RowNumber, Topic::Time, Topic::Filler]))
}

/// Whether this is a name for what tells the series of a long table apart.
pub(crate) fn is_identifier(name: &str) -> bool {
    Topics::of_name(name).has(Topic::Identifier)
}

/// Whether a name has a known word that is not ASCII, which shows that it was decoded rightly.
pub(crate) fn has_known_foreign_word(name: &str) -> bool {
    words(name).iter().any(|word| !word.is_ascii() && !name.contains('\u{fffd}') && is_known(word))
}

/// A word that only starts in ASCII as a known one does is no evidence.
fn is_known(word: &str) -> bool {
    VOCABULARY.whole.contains_key(word)
        || VOCABULARY.starts.iter().any(|(start, _)| !start.is_ascii() && word.starts_with(start))
        || VOCABULARY.unspaced.iter().any(|(part, _)| word.contains(part))
}
