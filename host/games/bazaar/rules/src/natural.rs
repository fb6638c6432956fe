//! Scores. The course's test states have some with hundreds of digits.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use serde_json::value::RawValue;

/// The number of digits, which orders first, and the digits.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Natural(usize, Vec<u8>);

impl Natural {
    pub fn add(&mut self, points: u32) {
        let mut carry = points;
        for digit in self.1.iter_mut().rev() {
            carry += u32::from(*digit);
            *digit = (carry % 10) as u8;
            carry /= 10;
        }
        while carry > 0 {
            self.1.insert(0, (carry % 10) as u8);
            carry /= 10;
        }
        self.0 = self.1.len();
    }

    /// No score of a real game comes near the cap.
    pub fn capped(&self) -> u32 {
        self.1.iter().fold(0u32, |number, &digit| number.saturating_mul(10).saturating_add(digit.into()))
    }
}

impl Default for Natural {
    fn default() -> Self {
        Natural(1, vec![0])
    }
}

impl fmt::Display for Natural {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.1.iter().try_for_each(|digit| write!(f, "{digit}"))
    }
}

impl Serialize for Natural {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        RawValue::from_string(self.to_string()).map_err(ser::Error::custom)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Natural {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        if !raw.get().bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(de::Error::custom("a score must be a whole number from 0, in plain digits"));
        }
        Ok(Natural(raw.get().len(), raw.get().bytes().map(|digit| digit - b'0').collect()))
    }
}
