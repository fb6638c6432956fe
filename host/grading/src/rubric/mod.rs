//! A rubric: items with points, each a fixed set of matches and a condition.

mod condition;
mod files;
mod item;
mod reader;
mod scheme;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
pub(crate) use condition::Condition;
pub(crate) use files::{BUNDLED_RUNTIMES, bundled_folder};
pub(crate) use item::{Item, Match};
pub(crate) use scheme::{Scheme, Scoring, Terms};
use serde::Deserialize;
use serde_json::json;
use toml::Spanned;
use wasmatch_arena::toml_file::{Settings, TomlFile};
use wasmatch_arena::{About, Contest, Games, Limits, Schedule, SharedGame};
use wasmatch_core::random::sha256_hex;
use wasmatch_project::{Interpreted, Players, Runtimes, Tell};
use wasmatch_sandbox::{Metering, Sandbox};

use self::files::Files;
use self::item::{ItemTable, Opponent};
use self::reader::{ItemReader, Shared};
use crate::Points;
use crate::submission::{Accepted, Chooser, likeness};
use crate::time::Time;

const MAX_ITEMS: usize = 200;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RubricFile {
    game: Spanned<String>,
    #[serde(default)]
    source_only: bool,
    #[serde(default)]
    runtimes: Vec<String>,
    due: Option<Spanned<toml::Value>>,
    #[serde(default)]
    settings: Settings,
    #[serde(default)]
    limits: Settings,
    #[serde(default)]
    item: Vec<Spanned<ItemTable>>,
}

/// What holds where a rubric is silent.
#[derive(Default)]
pub struct Defaults {
    pub metering: Option<Metering>,
    pub runtimes: Vec<PathBuf>,
}

pub struct Rubric {
    pub metering: Metering,
    pub(crate) limits: Limits,
    pub(crate) items: Vec<Item>,
    pub(crate) scheme: Scheme,
    pub(crate) accepted: Accepted,
    pub(crate) players: Players,
    pub(crate) sandbox: Arc<Sandbox>,
    pub(crate) text: String,
    /// Each setting's file and runtime that it names, as typed and as found.
    pub(crate) files: Vec<(String, PathBuf)>,
    /// A name, or the path of a game that a user has brought.
    pub(crate) typed_game: String,
}

impl Rubric {
    pub fn read(
        path: &Path,
        games: &Games,
        defaults: &Defaults,
        sandbox: Arc<Sandbox>,
        tell: Tell,
    ) -> Result<Self> {
        let file = TomlFile::read(path)?;
        let table: RubricFile = file.parse()?;
        let files = Files { rubric: &file, found: RefCell::default() };
        let typed_game = table.game.get_ref();
        let game = &games
            .named_or_at(typed_game, &files.locate(typed_game))
            .with_context(|| file.place(table.game.span().start))?;
        ensure!(
            (1..=MAX_ITEMS).contains(&table.item.len()),
            "{}: a rubric has 1 to {MAX_ITEMS} [[item]] tables",
            path.display()
        );
        let named: Vec<PathBuf> = table.runtimes.iter().map(|typed| files.note(typed)).collect();
        let runtimes = Runtimes::new(game.clone(), &named, sandbox.clone(), tell)
            .with_context(|| path.display().to_string())?;
        let named_runtimes: Vec<String> = runtimes.chosen().iter().map(|code| code.sha256()).collect();
        let runtimes = runtimes.or_else(&defaults.runtimes)?.or_else(&files.inside(BUNDLED_RUNTIMES))?;

        let changes =
            [files.changes(&**game, &table.settings)?, files.changes(&**game, &table.limits)?].concat();
        let shared = Shared::of(game, changes, defaults.metering)?;
        let players = Players(runtimes.under(Some(shared.metering)));
        let mut reader = ItemReader::new(&files, &players, &shared);
        let items = table.item.iter().map(|table| reader.read(table)).collect::<Result<Vec<_>>>()?;
        warn_of_settings(path, &items, tell);

        let scheme = Scheme {
            fingerprint: fingerprint(&table, game.about(), &shared, &items, &named_runtimes),
            items: items.iter().map(|item| item.scoring.clone()).collect(),
            due: table.due.as_ref().map(|due| read_due(&file, due)).transpose()?,
            known_players: known_players(game.about(), &reader.opponents)?,
        };
        let Shared { limits, metering, .. } = shared;
        let accepted = accepted(&table, metering).with_context(|| path.display().to_string())?;
        let files = files.found.take();
        Ok(Rubric {
            metering,
            limits,
            items,
            scheme,
            accepted,
            players,
            sandbox,
            text: file.text,
            files,
            typed_game: typed_game.clone(),
        })
    }

    pub fn game(&self) -> &SharedGame {
        self.players.game()
    }

    pub fn total(&self) -> Points {
        self.scheme.total()
    }

    pub(crate) fn chooser(&self) -> Chooser<'_> {
        Chooser { players: &self.players, accepted: self.accepted, known_players: &self.scheme.known_players }
    }

    pub(crate) fn seats(&self) -> usize {
        self.items.iter().map(|item| item.seats).max().unwrap_or(0)
    }

    /// An opponent that does not load is the rubric's fault, and must not cost a student anything.
    pub fn check_opponents(&self) -> Result<()> {
        for item in &self.items {
            let entries = item.opponents.iter().map(|opponent| opponent.entry.clone()).collect();
            Contest::new(item.configured.clone(), entries, 0, Schedule::Single)
                .load_all(&self.sandbox)
                .with_context(|| format!("the rubric's item `{}`", item.scoring.name))?;
        }
        Ok(())
    }

    /// Compiles the runtimes that need not be built first, so that no submission waits for that.
    pub fn prepare_runtimes(&self) -> Result<()> {
        let runtimes = &self.players.0;
        if self.accepted != Accepted::BuiltOnly {
            runtimes.of(Interpreted::Js)?;
            runtimes.load_chosen()?;
        }
        Ok(())
    }
}

fn warn_of_settings(rubric: &Path, items: &[Item], tell: Tell) {
    let warnings: BTreeSet<&String> = items.iter().flat_map(|item| &item.configured.warnings).collect();
    for warning in warnings {
        tell(&format!("warning: {}: {warning}", rubric.display()));
    }
}

/// Stored marks hold its hash, so its form must stay, down to how a condition prints.
fn essence_of(item: &Item) -> serde_json::Value {
    let Scoring { name, points, partial, condition, .. } = &item.scoring;
    let opponents: Vec<_> = item.opponents.iter().map(|opponent| &opponent.entry.entrant.sha256).collect();
    let matches: Vec<_> = item.matches.iter().map(|it| (it.seed, it.seat)).collect();
    json!([name, points, partial, format!("{condition:?}"), opponents, item.configured.settings, matches])
}

/// Of all that can change a mark.
fn fingerprint(
    table: &RubricFile,
    game: &About,
    shared: &Shared,
    items: &[Item],
    named_runtimes: &[String],
) -> String {
    let mut essence = vec![json!(game.name), json!(shared.limits), items.iter().map(essence_of).collect()];
    // Marks from before there were such things stay current.
    if shared.metering != Metering::One {
        essence.push(json!(shared.metering));
    }
    if table.source_only {
        essence.push(json!("source_only"));
    }
    essence.extend(game.sha256().map(|sha256| json!(sha256)));
    essence.extend(named_runtimes.iter().map(|sha256| json!(sha256)));
    sha256_hex(json!(essence).to_string().as_bytes())
}

fn accepted(&RubricFile { source_only, .. }: &RubricFile, metering: Metering) -> Result<Accepted> {
    if metering == Metering::One {
        ensure!(!source_only, "source cannot play under metering 1; put `metering = 2` in [limits]");
        return Ok(Accepted::BuiltOnly);
    }
    Ok(if source_only { Accepted::SourceOnly } else { Accepted::Any })
}

/// In quotes or not.
fn read_due(file: &TomlFile, due: &Spanned<toml::Value>) -> Result<Time> {
    let typed = file.text.get(due.span()).unwrap_or_default();
    Time::read(typed.trim_matches(['"', '\''])).with_context(|| {
        format!("{}: `due` needs a date and a time, as in \"2026-03-01 23:59\"", file.place(due.span().start))
    })
}

fn known_players(game: &About, opponents: &BTreeMap<String, Opponent>) -> Result<BTreeMap<String, String>> {
    let mut known = BTreeMap::new();
    for Opponent { entry, .. } in opponents.values().filter(|opponent| opponent.file.is_some()) {
        known.insert(likeness(&entry.read()?), format!("the opponent {}", entry.entrant.name));
    }
    for player in game.built_ins_and_rivals() {
        known.insert(likeness(&player.file()), format!("the built-in {}", player.name));
    }
    Ok(known)
}
