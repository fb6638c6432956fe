//! game.toml.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use toml::Spanned;
use wasmatch_arena::Format;
use wasmatch_arena::toml_file::TomlFile;
use wasmatch_core::settings::check_range;
use wasmatch_core::text::{excerpt, is_reserved, one_line};
use wasmatch_project::{RefereeLanguage, language_of};

use super::settings::{SettingTable, Settings};

const MAX_SEATS: usize = 64;
const MAX_EXAMPLES: usize = 50;
const MAX_NAME_CHARS: usize = 40;

/// The host's own WIT packages and interfaces, and endings of files that an upload would be taken for.
const TAKEN_NAMES: &str =
    "common game glue own-referee pack player preview1 python referee referee-seats runtime sdk types wasm";

pub(crate) struct Manifest {
    pub name: String,
    pub title: String,
    pub language: RefereeLanguage,
    pub seats: RangeInclusive<usize>,
    pub score_unit: String,
    pub format: Format,
    pub fuel: u64,
    pub reply_bytes: u64,
    pub referee_fuel: u64,
    pub referee_memory: u32,
    pub examples: Vec<Example>,
}

/// A player that comes with the game.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Example {
    pub name: String,
    pub path: String,
    #[serde(default)]
    pub args: Vec<String>,
    #[serde(default)]
    pub about: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    name: Spanned<String>,
    title: Option<String>,
    lang: Spanned<String>,
    seats: Spanned<toml::Value>,
    table: Option<Spanned<u64>>,
    score: Option<String>,
    rank_by: Option<Spanned<String>>,
    #[serde(default)]
    graded_stats: Vec<String>,
    fuel: Option<Spanned<u64>>,
    reply_bytes: Option<Spanned<u64>>,
    referee_fuel: Option<Spanned<u64>>,
    referee_memory: Option<Spanned<u64>>,
    #[serde(default)]
    setting: Vec<Spanned<SettingTable>>,
    #[serde(default)]
    player: Vec<Spanned<Example>>,
}

impl Manifest {
    pub fn read(toml: &TomlFile) -> Result<(Manifest, Settings)> {
        let file: File = toml.parse()?;
        let number = |key: &str, given: &Option<Spanned<u64>>, range: RangeInclusive<u64>, usual: u64| {
            given.as_ref().map_or(Ok(usual), |given| {
                at(toml, given, |&value| Ok(check_range(key, value, range).map(|()| value)?))
            })
        };
        let name = at(toml, &file.name, |name| check_name(name.trim()).map(|()| name.trim().to_owned()))?;
        let seats = at(toml, &file.seats, seats_of)?;
        let (fewest, most) = (*seats.start() as u64, *seats.end() as u64);
        let tables = fewest.max(2).min(most)..=most;
        let table = number("table", &file.table, tables.clone(), *tables.start())? as usize;
        let ranks_by_score = match &file.rank_by {
            Some(typed) => at(toml, typed, |typed| is_by_score(typed, table))?,
            None => table == 1,
        };
        let manifest = Manifest {
            title: words(file.title.as_deref(), &name, 80),
            name,
            language: at(toml, &file.lang, |lang| {
                RefereeLanguage::named(lang).context("a referee's lang is python or rust")
            })?,
            seats,
            score_unit: words(file.score.as_deref(), "points", 20),
            format: Format {
                table,
                ranks_by_score,
                // Scores from different deals would mostly compare the deals.
                shares_deals: ranks_by_score,
                graded_stats: file.graded_stats,
                ..Format::default()
            },
            fuel: number("fuel", &file.fuel, 1..=1_000_000_000_000, 1_000_000_000)?,
            reply_bytes: number("reply_bytes", &file.reply_bytes, 1024..=1 << 20, 1 << 16)?,
            referee_fuel: number("referee_fuel", &file.referee_fuel, 1..=1_000_000_000_000, 20_000_000_000)?,
            referee_memory: number("referee_memory", &file.referee_memory, 1..=1024, 256)? as u32,
            examples: examples(toml, file.player)?,
        };
        Ok((manifest, Settings::read(toml, &file.setting)?))
    }
}

/// Reads a value. An error names its line.
pub(super) fn at<T, R>(toml: &TomlFile, value: &Spanned<T>, read: impl FnOnce(&T) -> Result<R>) -> Result<R> {
    read(value.get_ref()).with_context(|| toml.place(value.span().start))
}

/// It names a WIT package, modules in several languages, and files.
pub(crate) fn check_name(name: &str) -> Result<()> {
    let is_a_word = |word: &str| {
        word.starts_with(|c: char| c.is_ascii_lowercase())
            && word.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit())
    };
    ensure!(
        name.len() <= MAX_NAME_CHARS && name.split('-').all(is_a_word),
        "{} cannot name a game: a name has up to {MAX_NAME_CHARS} small letters, digits and hyphens, and each of its \
         words begins with a letter, as in connect-four",
        excerpt(name)
    );
    let is_taken =
        TAKEN_NAMES.split(' ').any(|taken| taken == name) || language_of(&format!(".{name}")).is_some();
    ensure!(!is_taken, "`{name}` cannot name a game, since wasmatch has a use of its own for that word");
    ensure!(!is_reserved(name), "`{name}` cannot name a game, since Windows takes such a file for a device");
    Ok(())
}

fn words(typed: Option<&str>, usual: &str, limit: usize) -> String {
    one_line(typed.map(str::trim).filter(|typed| !typed.is_empty()).unwrap_or(usual), limit)
}

fn seats_of(typed: &toml::Value) -> Result<RangeInclusive<usize>> {
    let count = |value: &toml::Value| {
        usize::try_from(value.as_integer()?).ok().filter(|count| (1..=MAX_SEATS).contains(count))
    };
    let seats = match typed.as_array().map(Vec::as_slice) {
        Some([fewest, most]) => count(fewest).zip(count(most)),
        _ => count(typed).zip(count(typed)),
    };
    seats.map(|(fewest, most)| fewest..=most).filter(|seats| !seats.is_empty()).with_context(|| {
        format!("seats must be a number from 1 to {MAX_SEATS}, or the fewest and the most, as in [2, 4]")
    })
}

fn is_by_score(typed: &str, table: usize) -> Result<bool> {
    match typed.trim().to_lowercase().as_str() {
        "score" => Ok(true),
        "wins" if table > 1 => Ok(false),
        "wins" => bail!("a game with one seat has nobody to beat, so rank_by must be \"score\""),
        _ => bail!("rank_by is {}, but must be \"wins\" or \"score\"", excerpt(typed)),
    }
}

fn examples(toml: &TomlFile, tables: Vec<Spanned<Example>>) -> Result<Vec<Example>> {
    ensure!(
        (1..=MAX_EXAMPLES).contains(&tables.len()),
        "{}: a game has 1 to {MAX_EXAMPLES} [[player]] tables, each with the name and path of an example player",
        toml.path.display()
    );
    let mut names = BTreeSet::new();
    for table in &tables {
        at(toml, table, |example| {
            example.check()?;
            ensure!(
                names.insert(example.name.to_lowercase()),
                "another player is called {} too",
                example.name
            );
            Ok(())
        })?;
    }
    let tidy = |example: Example| Example {
        about: one_line(example.about.trim(), 200),
        path: example.path.replace('\\', "/"),
        ..example
    };
    Ok(tables.into_iter().map(Spanned::into_inner).map(tidy).collect())
}

impl Example {
    fn check(&self) -> Result<()> {
        let Example { name, path, .. } = self;
        ensure!(
            is_a_plain_name(name),
            "{} cannot name a player: a name has up to {MAX_NAME_CHARS} letters, digits, - and _, and begins with a letter",
            excerpt(name)
        );
        let mut names = path.split(['/', '\\']).filter(|name| *name != ".").peekable();
        let is_inside = names.peek().is_some_and(|first| !first.is_empty())
            && names.all(|name| name != "..")
            && !path.contains(':');
        ensure!(
            is_inside,
            "{} must be a path inside the game's folder, such as players/{name}.py",
            excerpt(path)
        );
        Ok(())
    }
}

/// One that can be typed in any shell.
pub(super) fn is_a_plain_name(name: &str) -> bool {
    name.len() <= MAX_NAME_CHARS
        && name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_')
}
