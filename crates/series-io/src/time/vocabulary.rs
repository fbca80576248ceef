//! The words that a date may hold.

use std::collections::HashMap;
use std::sync::LazyLock;

/// Each month in English, German, French, Spanish, Italian, Portuguese, Dutch, the Nordic languages, Polish, Czech,
/// Hungarian, Romanian, Turkish, Greek, Russian, Ukrainian and Chinese, in the cases that dates use. A short form is
/// listed only if it is not how a long one starts.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero gennaio janeiro januari tammikuuta styczeń stycznia leden ledna január \
     ianuarie ocak ιανουαρίου январь января січень січня 一月",
    "february februar février fevrier febrero febbraio fevereiro februari helmikuuta luty lutego únor února február \
     februarie şubat φεβρουαρίου февраль февраля лютий лютого 二月",
    "march märz maerz mrz mars marzo março marco maart mrt marts maaliskuuta marzec marca březen března március \
     martie mart μαρτίου март марта березень березня 三月",
    "april avril abril aprile huhtikuuta kwiecień kwietnia duben dubna április aprilie nisan απριλίου апрель апреля \
     квітень квітня 四月",
    "may mai mayo maggio maio mei maj toukokuuta maja květen května május mayıs μαΐου μαϊ май мая травень травня 五月",
    "june juni juin junio giugno junho kesäkuuta czerwiec czerwca červen června čvn június iunie haziran ιουνίου июнь \
     июня червень червня 六月",
    "july juli juillet julio luglio julho heinäkuuta lipiec lipca červenec července čvc július iulie temmuz ιουλίου \
     июль июля липень липня 七月",
    "august août aout agosto augustus augusti elokuuta sierpień sierpnia srpen srpna augusztus ağustos αυγούστου \
     август августа серпень серпня 八月",
    "september septembre septiembre setiembre settembre setembro syyskuuta wrzesień września září szeptember \
     septembrie eylül σεπτεμβρίου сентябрь сентября вересень вересня 九月",
    "october oktober octobre octubre ottobre outubro lokakuuta październik października říjen října október octombrie \
     ekim οκτωβρίου октябрь октября жовтень жовтня 十月",
    "november novembre noviembre novembro marraskuuta listopad listopada listopadu noiembrie kasım νοεμβρίου ноябрь \
     ноября нояб листопад листопада 十一月",
    "december dezember décembre decembre diciembre dicembre dezembro desember joulukuuta grudzień grudnia prosinec \
     prosince decembrie aralık δεκεμβρίου декабрь декабря грудень грудня 十二月",
];
/// The days of the week, in the most used of those languages.
const WEEKDAYS: &str = "\
    monday tuesday wednesday thursday friday saturday sunday \
    montag dienstag mittwoch donnerstag freitag samstag sonnabend sonntag \
    lundi mardi mercredi jeudi vendredi samedi dimanche \
    lunes martes miércoles miercoles jueves viernes sábado sabado domingo \
    lunedì martedì mercoledì giovedì venerdì sabato domenica \
    segunda terça quarta quinta sexta feira \
    maandag dinsdag woensdag donderdag vrijdag zaterdag zondag \
    måndag mandag tisdag tirsdag onsdag torsdag fredag lördag lørdag söndag søndag \
    poniedziałek wtorek środa czwartek piątek sobota niedziela pt \
    понедельник вторник среда четверг пятница суббота воскресенье пн чт пт сб вс";
/// Words that join the parts of a date, and say nothing.
const FILLERS: &str = "st nd rd th er de del of the den at um à às t m z г года року р r roku";
/// The characters of the East Asian words for a month, a day and the days of the week.
const EAST_ASIAN_FILLERS: &str = "月日号號星期周週曜一二三四五六天火水木金土월일요화수목금토";
/// Japan's eras and Taiwan's, each with the year before its first.
const ERAS: [(&str, i32); 5] =
    [("令和", 2018), ("平成", 1988), ("昭和", 1925), ("民國", 1911), ("民国", 1911)];
/// A month is cut to no fewer letters than this.
const SHORTEST_MONTH: usize = 3;
/// A day of the week is cut to no fewer letters than this.
const SHORTEST_WEEKDAY: usize = 2;

/// What a word in a date means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Word {
    /// A month, from 1. "Mar" is also Tuesday in several languages.
    Month {
        month: i32,
        may_be_weekday: bool,
    },
    Quarter,
    Week,
    /// It follows the year, which then comes first.
    Year,
    /// Years count from this one.
    Era(i32),
    Afternoon,
    Morning,
    Filler,
}

/// The starts of a word that have at least this many letters, and the word itself.
fn starts(word: &'static str, fewest: usize) -> impl Iterator<Item = &'static str> {
    word.char_indices().skip(fewest).map(move |(end, _)| &word[..end]).chain([word])
}

static WORDS: LazyLock<HashMap<&'static str, Word>> = LazyLock::new(|| {
    let mut words = HashMap::new();
    for weekday in WEEKDAYS.split(' ') {
        words.extend(starts(weekday, SHORTEST_WEEKDAY).map(|start| (start, Word::Filler)));
    }
    let weekdays = words.clone();
    let month_word =
        |month: i32, word: &str| Word::Month { month, may_be_weekday: weekdays.contains_key(word) };
    // Where two months start alike, the earlier has the short form, and each has its own whole name.
    for (month, names) in (1..13).zip(MONTHS).rev() {
        for name in names.split(' ') {
            words.extend(starts(name, SHORTEST_MONTH).map(|start| (start, month_word(month, start))));
        }
    }
    for (month, names) in (1..).zip(MONTHS) {
        words.extend(names.split(' ').map(|name| (name, month_word(month, name))));
    }
    words.extend(FILLERS.split(' ').map(|word| (word, Word::Filler)));
    words.extend(ERAS.map(|(name, year_before)| (name, Word::Era(year_before))));
    words.extend([("q", Word::Quarter), ("w", Word::Week), ("年", Word::Year), ("년", Word::Year)]);
    words.extend(["下午", "午後", "오후"].map(|word| (word, Word::Afternoon)));
    words.extend(["上午", "午前", "오전"].map(|word| (word, Word::Morning)));
    words
});

/// What a run of letters means in a date, if anything.
pub(super) fn meaning(word: &str) -> Option<Word> {
    if let Some(&known) = WORDS.get(word.to_lowercase().as_str()) {
        return Some(known);
    }
    // These languages put no space between words.
    let rest = word.trim_start_matches(|c| EAST_ASIAN_FILLERS.contains(c));
    if rest.is_empty() {
        return Some(Word::Filler);
    }
    WORDS.get(rest).copied().filter(|word| matches!(word, Word::Morning | Word::Afternoon))
}

/// If a date opens with the letter of a Japanese era, as `R3.1.4` does: the year before that era, and the rest.
pub(super) fn era_letter(text: &str) -> Option<(i32, &str)> {
    let mut eras = ['R', 'H', 'S'].into_iter().zip(ERAS);
    let (year_before, rest) =
        eras.find_map(|(letter, (_, year))| Some((year, text.strip_prefix(letter)?)))?;
    let year_digits = rest.bytes().take_while(u8::is_ascii_digit).count();
    matches!(year_digits, 1 | 2).then_some((year_before, rest))
}

/// The month, from 1, that a cell names, with nothing else in it.
pub(super) fn month_named(text: &str) -> Option<i32> {
    match meaning(text.trim_end_matches('.'))? {
        Word::Month { month, .. } => Some(month),
        _ => None,
    }
}
