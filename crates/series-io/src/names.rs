//! What a column's name says of it.

/// A name's first words say what it is, so no more than this many characters are read.
const NAME_CHARS: usize = 200;
/// A name of up to this many capitals may be a ticker, such as RET or LOW, whatever word it spells.
const LONGEST_TICKER: usize = 3;
/// The name of a row number has at most this many words, as "Row no" has.
const MOST_COUNTER_WORDS: usize = 2;

/// The words for a closing price.
const CLOSE: &str = "\
    close closing adjclose last settle* schluss* último ultimo dernier clôture cloture cierre chiusura \
    fechamento zamkni* slot* 终值 終値 收盘*";
/// The words for a volume, or another figure that is no series.
const COUNT: &str = "\
    volume* vol tickvol turnover umsatz stück* stueck* shares trades openint interest dividend* split* \
    gains cap marketcap permno unnamed spread wolumen";
/// The words for a return.
const RETURN: &str = "return* ret retx rets logret* rendite* rendement* retorno* rendimiento* pnl";
/// The words for a change in price.
const CHANGE: &str = "change* chg var variation variación veränderung* pct";
/// The words for an opening price.
const OPEN: &str = "open opening eröffnung* erster apertura ouverture abertura";
/// The words for a day's highest price.
const HIGH: &str = "high hoch* höchst* máximo haut";
/// The words for a day's lowest price.
const LOW: &str = "low tief* mínimo bas";
/// The words for a bid, an ask, or another price that is no close.
const OTHER_PRICE: &str = "bid ask prev previous vwap";
/// The words for a price that is adjusted for splits and dividends.
const ADJUSTED: &str = "adj adjusted adjclose ajustado bereinigt*";
/// The words for any price.
const PRICE: &str = "price* px prc kurs preis precio prix cours prezzo preço nav mid";
/// The words for a date or a time.
const TIME: &str = "\
    date* datum fecha data day time timestamp ts epoch unix zeit* period month yyyymm* yyyymmdd caldt \
    dt t 日期 日付";
/// The words for a row number.
const COUNTER: &str = "index id row no nr obs observation n t i time day";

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
    /// A volume, a row number or the like, which is never a series.
    Count,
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

/// Whether a list has one of the words. Spaces part its entries, and one that ends in `*` may have any
/// ending.
fn has(words: &[String], list: &str) -> bool {
    list.split(' ').any(|entry| match entry.strip_suffix('*') {
        Some(start) => words.iter().any(|word| word.starts_with(start)),
        None => words.iter().any(|word| word == entry),
    })
}

/// What a column with this name is.
pub(crate) fn role(name: &str) -> Role {
    let words = words(name);
    let may_be_ticker = name.len() <= LONGEST_TICKER && name.chars().all(|c| c.is_ascii_uppercase());
    if has(&words, COUNT) {
        Role::Count
    } else if may_be_ticker {
        Role::Unknown
    } else if has(&words, RETURN) {
        Role::Return
    } else if has(&words, CHANGE) || name.contains('%') {
        Role::Change
    } else if [OPEN, HIGH, LOW, OTHER_PRICE].iter().any(|list| has(&words, list)) {
        Role::OtherPrice
    } else if has(&words, ADJUSTED) {
        Role::AdjustedClose
    } else if has(&words, CLOSE) {
        Role::Close
    } else if has(&words, PRICE) {
        Role::Price
    } else {
        Role::Unknown
    }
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
    /// The words that are left, such as a ticker.
    pub(crate) owner: Vec<String>,
}

/// Reads a name such as `AAPL.Open`, `adjHigh` or `PX_LOW`.
pub(crate) fn quote(name: &str) -> Quote {
    let mut words = words(name);
    // A ticker such as 7203.T is told from another by its digits.
    let digits: String = name.chars().filter(char::is_ascii_digit).collect();
    let sides = [(Side::Close, CLOSE), (Side::Open, OPEN), (Side::High, HIGH), (Side::Low, LOW)];
    let side = sides.iter().find(|(_, list)| has(&words, list)).map_or(Side::Close, |(side, _)| *side);
    let is_adjusted = has(&words, ADJUSTED);
    words.retain(|word| {
        ![OPEN, HIGH, LOW, CLOSE, ADJUSTED, PRICE].iter().any(|list| has(std::slice::from_ref(word), list))
    });
    // A lone digit only numbers the columns, as in "2. high".
    if digits.len() > 1 {
        words.push(digits);
    }
    Quote { side, is_adjusted, owner: words }
}

/// Whether this is a name for a date or a time.
pub(crate) fn is_time(name: &str) -> bool {
    has(&words(name), TIME)
}

/// Whether this is a name for a row number, or has no words at all.
pub(crate) fn is_counter(name: &str) -> bool {
    let words = words(name);
    words.is_empty() || (words.len() <= MOST_COUNTER_WORDS && has(&words, COUNTER))
}
