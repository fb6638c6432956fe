//! Whole dollars, which files show as millions.

use std::fmt;
use std::str::FromStr;

use wasmatch_core::text::grouped;

pub type Money = i64;

pub const MILLION: Money = 1_000_000;

/// Larger amounts in a file are read as this, which leaves room for any sum of accounts.
pub(crate) const MAX_MONEY: Money = 1_000_000_000 * MILLION;

/// For an amount so large that its writer must have meant dollars.
pub(crate) fn dollars_warning(what: &str, amount: Money) -> Option<String> {
    (amount >= 10_000 * MILLION).then(|| {
        let meant = Millions(amount / MILLION);
        format!(
            "{what} is {} million; amounts are in millions, so {} dollars is written {meant}",
            Millions(amount),
            grouped(amount / MILLION)
        )
    })
}

/// An amount written as millions: 620,000 is `0.62`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Millions(pub Money);

impl fmt::Display for Millions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let whole = self.0.unsigned_abs() / 1_000_000;
        let fraction = self.0.unsigned_abs() % 1_000_000;
        let fraction = format!("{fraction:06}");
        write!(f, "{sign}{whole}.{:0<1}", fraction.trim_end_matches('0'))
    }
}

impl FromStr for Millions {
    /// What the text should have been.
    type Err = &'static str;

    /// Reads a decimal exactly and rounds it to the nearest dollar, halves away from zero.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "an amount in millions, such as 0.62";
        let unsigned = text.strip_prefix(['-', '+', '\u{2212}']).unwrap_or(text);
        let is_negative = text.starts_with(['-', '\u{2212}']);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let exponent: i32 = exponent.parse().map_err(|_| EXPECTED)?;
        let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
        let digits: Vec<u8> = whole.bytes().chain(fraction.bytes()).collect();
        if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
            return Err(EXPECTED);
        }
        if mantissa.contains(',') && fraction.len() == 3 && !whole.trim_start_matches('0').is_empty() {
            return Err("written with a decimal point, because its comma could also mark thousands");
        }
        // The digits before `point` are whole dollars, and the one at it decides the rounding.
        let point = whole.len() as i64 + i64::from(exponent) + 6;
        let digit = |at: i64| {
            usize::try_from(at).ok().and_then(|at| digits.get(at)).map_or(0, |d| Money::from(d - b'0'))
        };
        let dollars =
            (0..point.min(digits.len() as i64 + 20)).fold(0, |sum, at| (sum * 10 + digit(at)).min(MAX_MONEY));
        let dollars = dollars + Money::from(digit(point) >= 5);
        Ok(Millions(if is_negative { -dollars } else { dollars }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_read_exactly_and_rounded_to_a_dollar() {
        for (text, dollars) in [
            ("0.62", 620_000),
            ("0.6199999999999999", 620_000),
            ("1.0E-2", 10_000),
            ("5", 5_000_000),
            ("0,625", 625_000),
            ("5,0", 5_000_000),
            (".0000005", 1),
            ("0.00000049999999999999999", 0),
            ("-1.5", -1_500_000),
            ("1e2000000000", MAX_MONEY),
            ("1e-2000000000", 0),
        ] {
            assert_eq!(text.parse(), Ok(Millions(dollars)), "{text}");
        }
    }

    #[test]
    fn doubtful_amounts_are_refused() {
        for text in ["", ".", "NaN", "Infinity", "1.2.3", "5,000", "$5", "1e", "--1"] {
            assert!(text.parse::<Millions>().is_err(), "{text}");
        }
    }

    #[test]
    fn amounts_are_shown_without_spare_zeros() {
        assert_eq!(
            [620_000, 5_000_000, -1, 0].map(|d| Millions(d).to_string()),
            ["0.62", "5.0", "-0.000001", "0.0"]
        );
    }
}
