//! A game describes each of its settings once. Reading, checking, help and forms all come from that.

use std::ops::RangeInclusive;

use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

use super::{Change, TRUE_OR_FALSE, between, check_range, one_of};
use crate::InputError;

/// What a user is told of one setting.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Setting {
    pub name: String,
    pub aliases: Vec<String>,
    #[serde(flatten)]
    pub kind: Kind,
    /// The right values in words, as in "it must be ...".
    pub takes: String,
    /// Null if no value does the same as leaving it out.
    #[ts(type = "number | boolean | string | null")]
    pub default: Value,
    pub help: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Kind {
    Integer {
        min: i64,
        max: i64,
    },
    Boolean,
    Choice {
        choices: Vec<String>,
    },
    /// A path. The file's content goes into the run.
    File,
    /// In a form of the game's own.
    Text,
}

impl Setting {
    fn new(name: &str, kind: Kind, takes: impl Into<String>, help: &str) -> Self {
        Setting {
            name: name.into(),
            aliases: Vec::new(),
            kind,
            takes: takes.into(),
            default: Value::Null,
            help: help.into(),
        }
    }

    pub fn integer<T: Integer>(name: &str, range: &RangeInclusive<T>, help: &str) -> Self {
        let kind = Kind::Integer { min: narrowed(*range.start()), max: narrowed(*range.end()) };
        Setting::new(name, kind, between(range), help)
    }

    pub fn boolean(name: &str, help: &str) -> Self {
        Setting::new(name, Kind::Boolean, TRUE_OR_FALSE, help)
    }

    pub fn choice<T>(name: &str, choices: &[(&str, T)], help: &str) -> Self {
        let kind = Kind::Choice { choices: choices.iter().map(|(name, _)| name.to_string()).collect() };
        Setting::new(name, kind, one_of(choices), help)
    }

    pub fn file(name: &str, help: &str) -> Self {
        Setting::new(name, Kind::File, "a file", help)
    }

    pub fn text(name: &str, takes: impl Into<String>, help: &str) -> Self {
        Setting::new(name, Kind::Text, takes, help)
    }

    pub fn by_default(self, default: impl Into<Value>) -> Self {
        Setting { default: default.into(), ..self }
    }

    /// The default as a user would type it.
    pub fn typed_default(&self) -> Option<String> {
        match &self.default {
            Value::Null => None,
            Value::String(text) => Some(text.clone()),
            other => Some(other.to_string()),
        }
    }

    pub fn is_called(&self, key: &str) -> bool {
        self.name == key || self.aliases.iter().any(|alias| alias == key)
    }

    /// All that these settings are called: their names, and then their aliases.
    pub fn keys(settings: &[Setting]) -> Vec<&str> {
        let names = settings.iter().map(|setting| &setting.name);
        names.chain(settings.iter().flat_map(|setting| &setting.aliases)).map(String::as_str).collect()
    }
}

pub trait Integer: Copy + PartialOrd + Into<i128> + TryFrom<i128> + Send + Sync + 'static {}

impl<T: Copy + PartialOrd + Into<i128> + TryFrom<i128> + Send + Sync + 'static> Integer for T {}

fn narrowed(number: impl Integer) -> i64 {
    number.into().clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

/// The settings that make up an `S`, each with the field that it sets.
pub struct Schema<S> {
    defaults: S,
    settings: Vec<Setting>,
    /// One for each setting.
    setters: Vec<Setter<S>>,
    checks: Vec<Check<S>>,
}

type Field<S, T> = fn(&mut S) -> &mut T;
type Setter<S> = Box<dyn Fn(&mut S, &Change) -> Result<(), InputError> + Send + Sync>;
type Check<S> = Box<dyn Fn(&mut S) -> Result<(), InputError> + Send + Sync>;

impl<S: Clone + 'static> Schema<S> {
    pub fn new(defaults: S) -> Self {
        Schema { defaults, settings: Vec::new(), setters: Vec::new(), checks: Vec::new() }
    }

    pub fn integer<T: Integer>(
        mut self,
        name: &'static str,
        range: RangeInclusive<T>,
        field: Field<S, T>,
        help: &str,
    ) -> Self {
        let setting = Setting::integer(name, &range, help).by_default(narrowed(*field(&mut self.defaults)));
        let allowed = range.clone();
        self.checks.push(Box::new(move |stored| check_range(name, *field(stored), allowed.clone())));
        self.other(setting, move |it, change| change.integer(range.clone()).map(|value| *field(it) = value))
    }

    /// One that is None until it is set.
    pub fn optional_integer<T: Integer>(
        mut self,
        name: &'static str,
        range: RangeInclusive<T>,
        field: Field<S, Option<T>>,
        help: &str,
    ) -> Self {
        let allowed = range.clone();
        self.checks.push(Box::new(move |stored| {
            field(stored).map_or(Ok(()), |value| check_range(name, value, allowed.clone()))
        }));
        self.other(Setting::integer(name, &range, help), move |it, change| {
            change.integer(range.clone()).map(|value| *field(it) = Some(value))
        })
    }

    pub fn boolean(mut self, name: &str, field: Field<S, bool>, help: &str) -> Self {
        let setting = Setting::boolean(name, help).by_default(*field(&mut self.defaults));
        self.other(setting, move |it, change| change.boolean().map(|value| *field(it) = value))
    }

    pub fn choice<T: Copy + PartialEq + Sync>(
        mut self,
        name: &str,
        choices: &'static [(&str, T)],
        field: Field<S, T>,
        help: &str,
    ) -> Self {
        let usual = *field(&mut self.defaults);
        let default = choices.iter().find(|(_, choice)| *choice == usual).map(|&(name, _)| name);
        self.other(Setting::choice(name, choices, help).by_default(default), move |it, change| {
            change.choice(choices).map(|value| *field(it) = value)
        })
    }

    /// One that the game reads by itself.
    pub fn other(
        mut self,
        setting: Setting,
        set: impl Fn(&mut S, &Change) -> Result<(), InputError> + Send + Sync + 'static,
    ) -> Self {
        self.settings.push(setting);
        self.setters.push(Box::new(set));
        self
    }

    /// Gives the last setting a second name.
    pub fn also_called(mut self, alias: &str) -> Self {
        self.settings.last_mut().expect("an alias follows its setting").aliases.push(alias.into());
        self
    }

    pub fn settings(&self) -> &[Setting] {
        &self.settings
    }

    /// A change to a setting that it does not have is passed over.
    pub fn apply(&self, settings: &mut S, change: &Change) -> Result<(), InputError> {
        match self.settings.iter().position(|setting| setting.is_called(&change.key)) {
            Some(index) => self.setters[index](settings, change),
            None => Ok(()),
        }
    }

    /// Later changes win.
    pub fn configure<'a>(&self, changes: impl IntoIterator<Item = &'a Change>) -> Result<S, InputError> {
        let mut settings = self.defaults.clone();
        for change in changes {
            self.apply(&mut settings, change)?;
        }
        Ok(settings)
    }

    /// Refuses stored numbers that could not have been typed.
    pub fn check(&self, stored: &S) -> Result<(), InputError> {
        let mut stored = stored.clone();
        self.checks.iter().try_for_each(|check| check(&mut stored))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[derive(Clone, Debug, PartialEq)]
    struct Race {
        laps: u32,
        stops: Option<u8>,
        is_wet: bool,
    }

    fn schema() -> Schema<Race> {
        Schema::new(Race { laps: 3, stops: None, is_wet: false })
            .integer("laps", 1..=1000, |it| &mut it.laps, "how long it is")
            .also_called("length")
            .optional_integer("stops", 0..=2, |it| &mut it.stops, "")
            .choice("track", &[("wet", true), ("dry", false)], |it| &mut it.is_wet, "")
    }

    fn configure(typed: &[&str]) -> Result<Race, InputError> {
        let changes: Vec<Change> = typed.iter().map(|it| Change::from_argument(it).unwrap()).collect();
        schema().configure(&changes)
    }

    #[test]
    fn one_description_reads_checks_and_explains() {
        let race = configure(&["laps=5", "length=7", "track=WET"]).unwrap();
        assert_eq!(race, Race { laps: 7, stops: None, is_wet: true });
        let typed = configure(&["length=0"]).unwrap_err().message;
        assert_eq!(typed, "--set: length is `0`, but must be a whole number from 1 to 1,000");
        let stored = schema().check(&Race { stops: Some(3), ..race }).unwrap_err().message;
        assert_eq!(stored, "stops is 3, but must be a whole number from 0 to 2");
        let described = json!({
            "name": "laps", "aliases": ["length"], "kind": "integer", "min": 1, "max": 1000,
            "takes": "a whole number from 1 to 1,000", "default": 3, "help": "how long it is",
        });
        assert_eq!(json!(schema().settings()[0]), described);
        assert_eq!(schema().settings()[2].typed_default().unwrap(), "dry");
    }
}
