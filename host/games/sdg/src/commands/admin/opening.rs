//! The board that `admin` is to play on: the one that is there, or its game begun again.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use wasmatch_core::text::excerpt;
use wasmatch_sdg_rules::Settings;
use wasmatch_sdg_rules::files::{Board, Players, StoredHistory, is_empty_xml};
use wasmatch_terminal::output::quoted;
use wasmatch_terminal::tell;

use super::START_AGAIN;
use crate::commands::blackboard::{Blackboard, read_xml};

/// Whoever has played a turn and has no program is a person too.
pub fn mark_persons(
    list: &mut Players,
    named: &[String],
    history: &StoredHistory,
    blackboard: &Blackboard,
) -> Result<()> {
    let names = list.names();
    if let Some(unknown) = named.iter().find(|name| !names.contains(name)) {
        bail!("--person names {}, but the players are: {}", excerpt(unknown), names.join(", "));
    }
    for player in &mut list.players {
        let has_folder = blackboard.player_file(&player.name)?.parent().is_some_and(Path::exists);
        player.is_person |= named.contains(&player.name);
        player.lacks_program = !player.is_person && !has_folder && history.has_turn_of(&player.name);
        if player.lacks_program {
            tell!(
                "note: {} has played but has no folder in players/, so it is taken for a person",
                player.name
            );
        }
    }
    Ok(())
}

pub fn restarted(
    blackboard: &Blackboard,
    settings: &Settings,
    mut list: Players,
    history: &StoredHistory,
) -> Result<Board> {
    let in_players = || blackboard.file("players.xml").display().to_string();
    settings.check_seats(list.players.len()).with_context(in_players)?;
    if history.is_under_way() || list.is_under_way() {
        return Ok(Board::new(&history.restarting(settings, &list.names()), list));
    }
    blackboard.warn_of_accounts(&list, settings);
    list.seat_beginner_first(settings);
    Ok(Board::new(&list.starting(settings).with_context(in_players)?, list))
}

pub fn resumed(
    blackboard: &Blackboard,
    settings: &Settings,
    list: Players,
    history: &StoredHistory,
) -> Result<Board> {
    let store = blackboard.content("store.xml")?;
    if !history.is_under_way() && !list.is_under_way() {
        ensure!(
            is_empty_xml(&store, "store"),
            "{} holds a game already, but history.xml has no turn; to begin from that position, give the first turn to `wasmatch sdg apply`, or else {START_AGAIN}",
            blackboard.file("store.xml").display()
        );
        blackboard.warn_of_accounts(&list, settings);
    }
    let board = Board::open(settings, list, &store, history).map_err(|unusable| {
        let new_history = format!("wasmatch sdg apply {} --new-history", quoted(&blackboard.0));
        let otherwise =
            format!("take players.xml and store.xml as they stand with `{new_history}`, or {START_AGAIN}");
        blackboard.explain(unusable, &otherwise)
    })?;
    // A person's last turn ends a game without its record.
    ensure!(
        !board.market.is_over() || board.has_person(),
        "{} holds a game already; {START_AGAIN}",
        blackboard.file("history.xml").display()
    );
    for player in
        board.list.players.iter().filter(|player| !player.plays_by_hand() && player.removed.is_none())
    {
        let path = blackboard.done_file(&player.name)?;
        let is_spent =
            |bytes: &[u8]| Ok(is_empty_xml(bytes, "transactions") || blackboard.has_played(&board, bytes));
        ensure!(
            !path.exists() || read_xml(&path, is_spent)?,
            "{} holds a turn that has not been played, and the program's would replace it; give it to `wasmatch sdg apply`, move it away, or {START_AGAIN}",
            path.display()
        );
    }
    Ok(board)
}
