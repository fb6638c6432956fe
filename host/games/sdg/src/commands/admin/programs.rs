//! The programs in a blackboard's players/ folder.

use std::path::Path;

use anyhow::{Result, ensure};
use wasmatch_arena::{Configured, Contest, Entry, files};
use wasmatch_project::Packer;
use wasmatch_project::tree::Folder;
use wasmatch_sandbox::{MAX_PLAYER_BYTES, Metering, is_wasm};
use wasmatch_sdg_rules::files::{Board, Player};
use wasmatch_terminal::output::quoted;
use wasmatch_terminal::tell;

use crate::commands::blackboard::Blackboard;

/// The board's game from its start. A person is an entrant without a file.
pub fn contest(blackboard: &Blackboard, board: &Board, configured: Configured, seed: u64) -> Result<Contest> {
    let players = &board.list.players;
    let entries = players.iter().map(|player| entry(blackboard, player, &configured));
    let entries = entries.collect::<Result<Vec<_>>>()?;
    let settings = serde_json::to_value(board.start.settings())?.into();
    let contest = Contest::single(Configured { settings, ..configured }, &entries, seed)?;
    for (player, entrant) in players.iter().zip(&contest.run.entrants) {
        ensure!(
            player.name == entrant.name,
            "players.xml: the name `{}` is too long, or differs from another only in letter case",
            player.name
        );
    }
    Ok(contest)
}

fn entry(blackboard: &Blackboard, player: &Player, configured: &Configured) -> Result<Entry> {
    let name = &player.name;
    if player.plays_by_hand() {
        return Ok(Entry::without_file(name, name.clone()));
    }
    let file = blackboard.player_file(name)?;
    ensure!(
        files::is_taken(&file),
        "cannot read {}: there is no such file; if a person plays there, add --person {}",
        file.display(),
        quoted(name)
    );
    files::ensure_plain(&file)?;
    let entry = Entry::from_file(name, &file)?;
    if configured.metering == Some(Metering::One) { Ok(entry) } else { with_auxiliary_files(entry, &file) }
}

/// The rest of a player's folder becomes its files. One that is too large to pack must not stop the game.
fn with_auxiliary_files(entry: Entry, file: &Path) -> Result<Entry> {
    let program = files::read(file, MAX_PLAYER_BYTES)?;
    if !is_wasm(&program) {
        return Ok(entry);
    }
    let packed = files::read_entrants(|| {
        let folder = Folder::at(file.parent().unwrap_or(file))?;
        let mut packer = Packer::adding_to(&program, &folder)?;
        packer.leave_out(file);
        packer.add_all()?;
        packer.warn_of_links(wasmatch_terminal::output::print_aside);
        packer.finish()
    })?;
    match packed {
        Ok(player) => Ok(Entry { origin: entry.origin, ..Entry::from_bytes(&entry.entrant.name, &player) }),
        Err(error) => {
            tell!("warning: {} plays without the other files in its folder: {error:#}", entry.entrant.name);
            Ok(entry)
        }
    }
}
