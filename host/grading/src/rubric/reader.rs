//! Reads a rubric's items, under the settings that they share.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};
use toml::Spanned;
use wasmatch_arena::{Configured, Entry, Limits, SharedGame, configure};
use wasmatch_core::settings::Change;
use wasmatch_core::text::one_line;
use wasmatch_project::Players;
use wasmatch_sandbox::Metering;

use super::files::Files;
use super::item::{Item, ItemTable, Opponent};

/// What holds for every item.
pub(super) struct Shared {
    changes: Vec<Change>,
    pub limits: Limits,
    pub metering: Metering,
}

impl Shared {
    pub fn of(game: &SharedGame, mut changes: Vec<Change>, usual_metering: Option<Metering>) -> Result<Self> {
        let Configured { limits, metering, .. } = configure(game, &changes)?;
        let metering = metering.or(usual_metering).unwrap_or(Metering::NEWEST);
        // Said outright, so that an item's settings cannot move the default.
        changes.retain(|change| change.key != "fuel" && change.key != "metering");
        changes.push(Change::new("fuel", &limits.fuel.to_string(), "the rubric"));
        changes.push(Change::new("metering", &metering.version().to_string(), "the rubric"));
        Ok(Shared { changes, limits, metering })
    }
}

pub(super) struct ItemReader<'a> {
    files: &'a Files<'a>,
    players: &'a Players,
    shared: &'a Shared,
    /// As typed.
    pub opponents: BTreeMap<String, Opponent>,
    names: BTreeSet<String>,
}

impl<'a> ItemReader<'a> {
    pub fn new(files: &'a Files<'a>, players: &'a Players, shared: &'a Shared) -> Self {
        ItemReader { files, players, shared, opponents: BTreeMap::new(), names: BTreeSet::new() }
    }

    pub fn read(&mut self, table: &Spanned<ItemTable>) -> Result<Item> {
        let start = table.span().start;
        let table = table.get_ref();
        let own = self.files.changes(&**self.players.game(), &table.settings)?;
        self.item(table, [self.shared.changes.clone(), own].concat()).with_context(|| {
            format!("{}: the item `{}`", self.files.rubric.place(start), one_line(&table.name, 60))
        })
    }

    fn item(&mut self, table: &ItemTable, changes: Vec<Change>) -> Result<Item> {
        let opponents = table.opponents.iter().map(|typed| self.opponent(typed)).collect::<Result<_>>()?;
        let item = Item::read(self.players.game(), table, changes, opponents)?;
        ensure!(
            item.configured.limits == self.shared.limits
                && item.configured.metering == Some(self.shared.metering),
            "fuel, match_fuel, memory and metering are the same for all items; set them in [limits]"
        );
        ensure!(
            self.names.insert(item.scoring.name.clone()),
            "another item has this name; each needs its own"
        );
        Ok(item)
    }

    fn opponent(&mut self, typed: &str) -> Result<Opponent> {
        if let Some(known) = self.opponents.get(typed) {
            return Ok(known.clone());
        }
        let mut built_ins = self.players.game().about().built_ins.iter();
        let opponent = match built_ins.find(|player| player.name.eq_ignore_ascii_case(typed.trim())) {
            Some(player) => Opponent { entry: Entry::built_in(player), file: None },
            None => {
                let entry = self.players.at(&self.files.locate(typed));
                let entry =
                    entry.with_context(|| format!("the opponent `{typed}` is not a built-in player"))?;
                Opponent { entry, file: Some(typed.into()) }
            }
        };
        self.opponents.insert(typed.into(), opponent.clone());
        Ok(opponent)
    }
}
