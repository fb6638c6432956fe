//! Times as course sites write them. They stay in the site's own zone, which an export does not name.

use std::fmt;
use std::sync::LazyLock;

use regex_lite::{Captures, Regex};
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

/// How each month's name begins in English, Dutch, French, German, Portuguese and Spanish, without accents.
const MONTHS: [&[&str]; 12] = [
    &["jan", "ene"],
    &["feb", "fev"],
    &["mar", "maa", "mrt", "mrz"],
    &["apr", "avr", "abr"],
    &["may", "mei", "mai"],
    &["jun", "juin"],
    &["jul", "juil"],
    &["aug", "aou", "ago"],
    &["sep", "set"],
    &["oct", "okt", "out"],
    &["nov"],
    &["dec", "dez", "dic"],
];

static DATES: LazyLock<[Regex; 5]> = LazyLock::new(|| {
    [
        r"^(?<year>20\d\d)(?<month>\d\d)(?<day>\d\d)",
        r"(?<year>20\d\d)[-./_](?<month>\d\d?)[-./_](?<day>\d\d?)",
        r"(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>20\d\d)",
        r"(?<day>\d\d?)\.?[ -](?:de )?(?<month>[a-z]{3,})[.,]*[ -](?:de )?(?<year>20\d\d)",
        r"(?<month>[a-z]{3,})\.? (?<day>\d\d?),? (?<year>20\d\d)",
    ]
    .map(crate::pattern)
});

static CLOCK: LazyLock<Regex> = LazyLock::new(|| {
    crate::pattern(
        r"(?<hour>\d\d?) ?[-:_.h]? ?(?<minute>\d\d)(?:[-:_.]?(?<second>\d\d))? ?(?:(?<half>[ap])\.? ?m)?",
    )
});

/// As Chinese, Japanese and Korean have it: `2026年 3月 1日`.
static EASTERN_DATE: LazyLock<Regex> =
    LazyLock::new(|| crate::pattern(r"(20\d\d) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]"));
static EASTERN_MORNING: LazyLock<Regex> = LazyLock::new(|| crate::pattern(r"(?:上午|午前|오전) ?([\d:]+)"));
static EASTERN_AFTERNOON: LazyLock<Regex> = LazyLock::new(|| crate::pattern(r"(?:下午|午後|오후) ?([\d:]+)"));

fn in_western_form(text: &str) -> String {
    let text = EASTERN_DATE.replace(text, "$1-$2-$3 ");
    EASTERN_AFTERNOON.replace(&EASTERN_MORNING.replace(&text, "$1 am"), "$1 pm").into()
}

/// As `2026-03-01 10:22:00`, so that it sorts as text.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Time(String);

impl Time {
    /// None unless it has a date and a time of day, and it is plain which number is the month.
    pub(crate) fn read(text: &str) -> Option<Time> {
        let text: String =
            in_western_form(text).nfkd().filter(char::is_ascii).collect::<String>().trim().to_lowercase();
        let (date, month) = DATES.iter().find_map(|form| {
            let date = form.captures(&text)?;
            let month = month_of(&date["month"])?;
            Some((date, month))
        })?;
        let clock = CLOCK.captures(&text[date.get(0)?.end()..])?;
        let hour = match (number(&clock, "hour"), clock.name("half").map(|half| half.as_str())) {
            (hour, Some("a")) => hour % 12,
            (hour, Some(_)) => hour % 12 + 12,
            (hour, None) => hour,
        };
        let year = number(&date, "year");
        let day = number(&date, "day");
        let minute = number(&clock, "minute");
        let second = number(&clock, "second");
        let is_real = (1..=12).contains(&month) && (1..=31).contains(&day) && hour < 24 && minute < 60;
        is_real.then(|| Time(format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")))
    }

    /// To the minute: 23:59:30 is in time for 23:59.
    pub(crate) fn is_after(&self, due: &Time) -> bool {
        let minute = |time: &Time| time.0.rsplit_once(':').map(|(minute, _)| minute.to_owned());
        minute(self) > minute(due)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

fn number(found: &Captures<'_>, name: &str) -> u32 {
    found.name(name).and_then(|digits| digits.as_str().parse().ok()).unwrap_or(0)
}

fn month_of(text: &str) -> Option<u32> {
    let named = || (1..).zip(MONTHS).find(|(_, starts)| starts.iter().any(|start| text.starts_with(start)));
    text.parse().ok().or_else(|| named().map(|(month, _)| month))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_sites_form_is_read_and_none_is_guessed() {
        for (text, time) in [
            ("Mar 1, 2026 1022 AM", "2026-03-01 10:22:00"),
            ("Mar 1, 2026 922 PM", "2026-03-01 21:22:00"),
            ("March 10, 2026 12:05\u{202f}AM", "2026-03-10 00:05:00"),
            ("1 March, 2026 12_05 p.m.", "2026-03-01 12:05:00"),
            ("01 févr. 2026 14 h 30", "2026-02-01 14:30:00"),
            ("2 de abril de 2026 0905", "2026-04-02 09:05:00"),
            ("01.03.2026 2359", "2026-03-01 23:59:00"),
            ("2026-03-01-10-00-07", "2026-03-01 10:00:07"),
            ("2026-03-01T10:22:33.5Z", "2026-03-01 10:22:33"),
            ("20260301102233123", "2026-03-01 10:22:33"),
        ] {
            assert_eq!(Time::read(text), Some(Time(time.into())), "{text}");
        }
        for text in
            ["01-03-2026 1022", "03/01/2026 10:22", "Mar 1, 2026", "1 lis 2026 1022", "2026-13-01 10:00"]
        {
            assert_eq!(Time::read(text), None, "{text}");
        }
    }
}
