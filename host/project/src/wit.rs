//! A game's WIT, whether it is built in or a user has brought it.

use anyhow::{Context, Result};
use wasmatch_arena::About;
use wasmatch_core::random::sha256_hex;
use wit_parser::{Resolve, WorldId};

use crate::WIT;

pub const TABLE_INTERFACE: &str = "wasmatch:referee/table@1.0.0";
pub const SEATS_INTERFACE: &str = "wasmatch:referee-seats/players@1.0.0";

#[derive(Clone, Copy)]
pub struct GameWit<'a> {
    pub name: &'a str,
    /// The package `wasmatch:NAME`, with `types`, `player` and one world.
    pub players: &'a str,
    /// The package `wasmatch:referee-seats`, if its referee is a component.
    pub referees: Option<&'a str>,
}

impl<'a> GameWit<'a> {
    pub fn of(game: &'a About) -> Result<Self> {
        let name = &game.name;
        Ok(match &game.brought {
            Some(brought) => {
                GameWit { name, players: &brought.players_wit, referees: Some(&brought.referees_wit) }
            }
            None => GameWit { name, players: package(name)?, referees: None },
        })
    }

    /// Each package after those that it uses, with a name for its file.
    pub(crate) fn packages(self) -> Result<Vec<(&'static str, &'a str)>> {
        let mut packages = vec![("common", package("common")?), ("game", self.players)];
        if let Some(seats) = self.referees {
            packages.extend([("referee", package("referee")?), ("seats", seats)]);
        }
        Ok(packages)
    }

    /// With the world of its players.
    pub(crate) fn resolve(self) -> Result<(Resolve, WorldId)> {
        let mut resolve = Resolve::default();
        let mut ids = Vec::new();
        for (name, text) in self.packages()? {
            ids.push(resolve.push_str(format!("{name}.wit"), text)?);
        }
        let world = resolve.select_world(&ids[1..2], None)?;
        Ok((resolve, world))
    }

    /// What tells a runtime for it from one for another game. Only a user's game can change its interface.
    pub(crate) fn label(self) -> String {
        match self.referees {
            Some(_) => format!("{} {}", self.name, &sha256_hex(without_docs(self.players).as_bytes())[..12]),
            None => self.name.into(),
        }
    }
}

/// One of the packages that come with wasmatch.
pub fn package(name: &str) -> Result<&'static str> {
    let file = WIT.get_file(format!("{name}/{name}.wit")).and_then(|file| file.contents_utf8());
    file.with_context(|| format!("there is no WIT for {name}"))
}

/// So that rewording a comment builds no new runtime.
pub(crate) fn without_docs(wit: &str) -> String {
    wit.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("///")).collect()
}
