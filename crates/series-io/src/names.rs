//! What a column's name says of it.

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
    for c in name.chars().take(200) {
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

fn has(words: &[String], list: &str) -> bool {
    list.split(' ').any(|entry| {
        words
            .iter()
            .any(|word| entry.strip_suffix('*').map_or(word == entry, |start| word.starts_with(start)))
    })
}

pub(crate) fn role(name: &str) -> Role {
    let words = words(name);
    let has = |list| has(&words, list);
    // In capitals and alone, these may be tickers.
    let ticker = name.len() <= 3 && name.chars().all(|c| c.is_ascii_uppercase());
    let close = has(
        "close closing adjclose last settle* schluss* último ultimo dernier clôture cloture cierre chiusura fechamento zamkni* slot* 终值 終値 收盘*",
    );
    if has(
        "volume* vol tickvol turnover umsatz stück* stueck* shares trades openint interest dividend* split* gains cap marketcap permno unnamed spread wolumen",
    ) {
        Role::Count
    } else if ticker {
        Role::Unknown
    } else if has("return* ret retx rets logret* rendite* rendement* retorno* rendimiento* pnl") {
        Role::Return
    } else if has("change* chg var variation variación veränderung* pct") || name.contains('%') {
        Role::Change
    } else if has(
        "open opening high low bid ask prev previous vwap eröffnung* erster hoch* höchst* tief* apertura máximo mínimo ouverture haut bas abertura",
    ) {
        Role::OtherPrice
    } else if has("adj adjusted adjclose ajustado bereinigt*") {
        Role::AdjustedClose
    } else if close {
        Role::Close
    } else if has("price* px prc kurs preis precio prix cours prezzo preço nav mid") {
        Role::Price
    } else {
        Role::Unknown
    }
}

pub(crate) fn is_time(name: &str) -> bool {
    has(
        &words(name),
        "date* datum fecha data day time timestamp ts epoch unix zeit* period month yyyymm* yyyymmdd caldt dt t 日期 日付",
    )
}

pub(crate) fn is_counter(name: &str) -> bool {
    let words = words(name);
    words.is_empty() || words.len() <= 2 && has(&words, "index id row no nr obs observation n t i time day")
}
