//! TOML files that people write.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use serde::de::DeserializeOwned;
use toml::de::{DeTable, Deserializer, ValueDeserializer};
use toml::{Spanned, Value};
use wasmatch_core::settings::Change;
use wasmatch_core::text::{CodePage, decode};

use crate::{AnyGame, files, resolve_change};

/// A `[settings]` table: a game's settings and the limits, as `--set` takes them.
pub type Settings = BTreeMap<String, Spanned<Value>>;

pub struct TomlFile {
    pub path: PathBuf,
    pub text: String,
}

impl TomlFile {
    pub fn read(path: &Path) -> Result<Self> {
        Self::of_bytes(path, &files::read(path, files::MAX_SETTINGS_BYTES)?)
    }

    pub fn of_bytes(path: &Path, bytes: &[u8]) -> Result<Self> {
        let text = decode(bytes, CodePage::Unknown).with_context(|| path.display().to_string())?;
        Ok(TomlFile { path: path.into(), text })
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        self.parse_without(&[])
    }

    /// For a file that may also have `keys`, which `parse_key` reads.
    pub fn parse_without<T: DeserializeOwned>(&self, keys: &[&str]) -> Result<T> {
        let mut table = self.table()?;
        for &key in keys {
            table.get_mut().remove(key);
        }
        T::deserialize(Deserializer::from(table)).map_err(|error| {
            let mut message = self.explain(&error);
            if error.message().starts_with("unknown field") {
                message.extend(keys.iter().map(|key| format!(", `{key}`")));
            }
            anyhow!(message)
        })
    }

    pub fn parse_key<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        let Some(value) = self.table()?.get_mut().remove(key) else { return Ok(None) };
        T::deserialize(ValueDeserializer::from(value))
            .map(Some)
            .map_err(|error| anyhow!(self.explain(&error)))
    }

    fn table(&self) -> Result<Spanned<DeTable<'_>>> {
        DeTable::parse(&self.text).map_err(|error| anyhow!(self.explain(&error)))
    }

    fn explain(&self, error: &toml::de::Error) -> String {
        let start = error.span().map_or(0, |span| span.start);
        let rest =
            self.text.get(start..).unwrap_or_default().trim_start_matches(|c: char| c.is_ascii_digit());
        let hint = match rest.as_bytes() {
            [b',', b'0'..=b'9', ..] => "; write a number with a decimal point, and without commas",
            _ if rest.starts_with(['“', '”', '‘', '’', '„']) => "; use straight quotes",
            _ if rest.starts_with('\u{a0}') => "; that is a no-break space, so type a plain one",
            _ => "",
        };
        format!("{}: {}{hint}", self.place(start), error.message().trim())
    }

    /// The file and line of a byte offset.
    pub fn place(&self, offset: usize) -> String {
        format!(
            "{}: line {}",
            self.path.display(),
            1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
        )
    }

    /// What paths in the file are relative to.
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    pub fn changes(
        &self,
        game: &dyn AnyGame,
        settings: &Settings,
        locate: &dyn Fn(&str) -> PathBuf,
    ) -> Result<Vec<Change>> {
        let change = |(key, value): (&String, &Spanned<Value>)| {
            resolve_change(
                game,
                Change::new(key, &as_typed(value.get_ref()), self.place(value.span().start)),
                locate,
            )
        };
        settings.iter().map(change).collect()
    }
}

/// A list is typed with commas, and a list of lists with slashes.
fn as_typed(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Integer(number) => number.to_string(),
        Value::Float(number) => number.to_string(),
        Value::Boolean(yes) => yes.to_string(),
        Value::Array(items) => items
            .iter()
            .map(as_typed)
            .collect::<Vec<_>>()
            .join(if items.iter().any(Value::is_array) { "/" } else { "," }),
        other => format!("a {}", other.type_str()),
    }
}
