//! The settings that game.toml declares.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::{Map, Value};
use toml::Spanned;
use wasmatch_arena::is_a_common_key;
use wasmatch_arena::toml_file::TomlFile;
use wasmatch_core::InputError;
use wasmatch_core::settings::{Change, Kind, Schema, Setting};
use wasmatch_core::text::{excerpt, one_line};

use super::manifest::{at, is_a_plain_name};

const MAX_SETTINGS: usize = 100;
const MAX_TEXT_BYTES: usize = 10_000;
/// Every JSON reader holds these exactly.
const NUMBERS: RangeInclusive<i64> = -1_000_000_000_000_000..=1_000_000_000_000_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SettingTable {
    name: String,
    default: toml::Value,
    min: Option<i64>,
    max: Option<i64>,
    choices: Option<Vec<String>>,
    #[serde(default)]
    help: String,
}

pub(crate) struct Settings(Schema<Map<String, Value>>);

impl Settings {
    pub(super) fn read(toml: &TomlFile, tables: &[Spanned<SettingTable>]) -> Result<Self> {
        ensure!(
            tables.len() <= MAX_SETTINGS,
            "{}: a game may have {MAX_SETTINGS} settings",
            toml.path.display()
        );
        let mut settings: Vec<Setting> = Vec::new();
        for table in tables {
            settings.push(at(toml, table, |table| {
                let is_known =
                    Change::new(&table.name, "", "").resolve_key(&Setting::keys(&settings)).is_ok();
                ensure!(!is_known, "another setting is called {} too", table.name);
                table.setting()
            })?);
        }
        let defaults =
            settings.iter().map(|setting| (setting.name.clone(), setting.default.clone())).collect();
        let add = |schema: Schema<Map<String, Value>>, setting: Setting| {
            schema.other(setting.clone(), move |values, change| {
                values.insert(setting.name.clone(), value_of(&setting.kind, change)?);
                Ok(())
            })
        };
        Ok(Settings(settings.into_iter().fold(Schema::new(defaults), add)))
    }

    pub fn described(&self) -> &[Setting] {
        self.0.settings()
    }

    pub fn configure(&self, changes: &[Change]) -> Result<Value> {
        Ok(self.0.configure(changes)?.into())
    }

    /// Refuses stored settings that could not have been typed.
    pub fn check(&self, stored: &Value) -> Result<()> {
        let values = stored.as_object().context("the settings are no object")?;
        let changes: Vec<Change> =
            values.iter().map(|(key, value)| Change::new(key, &as_typed(value), "the settings")).collect();
        ensure!(self.configure(&changes)? == *stored, "these are not the game's settings");
        Ok(())
    }
}

impl SettingTable {
    fn setting(&self) -> Result<Setting> {
        let name = &self.name;
        ensure!(is_a_plain_name(name), "{} cannot name a setting; use letters, digits and _", excerpt(name));
        ensure!(!is_a_common_key(name), "every game has a setting {name} already; choose another name");
        let help = &one_line(self.help.trim(), 300);
        let has_range = self.min.or(self.max).is_some();
        let (setting, default) = match (&self.default, &self.choices) {
            (toml::Value::Integer(default), None) => {
                (Setting::integer(name, &self.range()?, help), default.to_string())
            }
            (toml::Value::Boolean(default), None) if !has_range => {
                (Setting::boolean(name, help), default.to_string())
            }
            (toml::Value::String(default), None) if !has_range => {
                (Setting::text(name, "any text", help), default.clone())
            }
            (toml::Value::String(default), Some(choices)) if !has_range => {
                let choices: Vec<(&str, ())> = choices.iter().map(|choice| (choice.trim(), ())).collect();
                (Setting::choice(name, &choices, help), default.clone())
            }
            (toml::Value::Float(_), _) => {
                bail!(
                    "the default of {name} has a fraction, but numbers are whole; count in hundredths or thousandths"
                )
            }
            _ => bail!(
                "the default of {name} must be a whole number with min and max, true or false, or text with or without choices"
            ),
        };
        let default = value_of(&setting.kind, &Change::new(name, &default, "its default"))?;
        Ok(setting.by_default(default))
    }

    fn range(&self) -> Result<RangeInclusive<i64>> {
        let name = &self.name;
        let (min, max) =
            self.min.zip(self.max).with_context(|| format!("{name} is a number, so it needs min and max"))?;
        ensure!(min <= max, "the min of {name} is above its max");
        ensure!(
            NUMBERS.contains(&min) && NUMBERS.contains(&max),
            "the min and max of {name} may have 15 digits"
        );
        Ok(min..=max)
    }
}

fn value_of(kind: &Kind, change: &Change) -> Result<Value, InputError> {
    Ok(match kind {
        Kind::Integer { min, max } => change.integer(*min..=*max)?.into(),
        Kind::Boolean => change.boolean()?.into(),
        Kind::Choice { choices } => {
            let choices: Vec<(&str, &str)> =
                choices.iter().map(|choice| (choice.as_str(), choice.as_str())).collect();
            // Two may differ only in what a typed one need not get right.
            let exact = choices.iter().find(|(choice, _)| *choice == change.value);
            exact.map_or_else(|| change.choice(&choices), |(choice, _)| Ok(*choice))?.into()
        }
        _ if change.value.len() > MAX_TEXT_BYTES => {
            return Err(change.wrong(format!("text of up to {MAX_TEXT_BYTES} bytes")));
        }
        Kind::Text | Kind::File => change.value.clone().into(),
    })
}

fn as_typed(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}
