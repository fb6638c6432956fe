//! The commands that play a graded match again.

use std::collections::BTreeSet;
use std::path::Path;

use wasmatch_arena::files::GAME_ENDING;
use wasmatch_arena::{Fixture, RunFolder};
use wasmatch_core::settings::Change;
use wasmatch_core::text::shell_word;

use crate::rubric::Item;

/// For a student who has their own work, and no share.
pub(crate) struct OwnCommand {
    pub line: String,
    /// The rubric's files that it needs in that folder.
    pub needs: BTreeSet<String>,
}

pub(crate) fn in_share(item: &Item, folder: &RunFolder, fixture: &Fixture) -> String {
    let stored = |sha256: &str| {
        format!("players/{}", folder.player_path(sha256).file_name().unwrap_or_default().display())
    };
    let player =
        |&entrant: &usize| stored(folder.run.entrants[entrant].sha256.as_deref().unwrap_or_default());
    let game = folder.run.game_sha256.as_deref().map_or(folder.run.game.clone(), stored);
    let input = |change: &Change| {
        format!("inputs/{}.txt", item.configured.settings[&change.key].as_str().unwrap_or_default())
    };
    line(item, folder, fixture, game, fixture.seats.iter().map(player).collect(), input)
}

pub(crate) fn in_own_folder(
    item: &Item,
    folder: &RunFolder,
    fixture: &Fixture,
    own_seat: usize,
    own_player: &str,
) -> OwnCommand {
    let player = |opponent: Option<usize>| match opponent.map(|at| &item.opponents[at]) {
        None => own_player.into(),
        Some(opponent) => opponent
            .file
            .as_deref()
            .map_or(opponent.entry.entrant.name.clone(), |typed| format!("./{}", file_name(typed))),
    };
    let players = item.seating(own_seat).into_iter().map(player).collect();
    let opponents = item.opponents.iter().filter_map(|opponent| opponent.file.as_deref());
    let inputs = last_changes(item)
        .into_iter()
        .filter(|change| change.file.is_some())
        .map(|change| change.value.as_str());
    let game_file = folder.run.game_sha256.as_ref().map(|_| format!("{}.{GAME_ENDING}", folder.run.game));
    let game = game_file.clone().unwrap_or(folder.run.game.clone());
    OwnCommand {
        line: line(item, folder, fixture, game, players, |change| file_name(&change.value)),
        needs: opponents.chain(inputs).map(file_name).chain(game_file).collect(),
    }
}

fn line(
    item: &Item,
    folder: &RunFolder,
    fixture: &Fixture,
    game: String,
    players: Vec<String>,
    input: impl Fn(&Change) -> String,
) -> String {
    let mut words = vec!["wasmatch".into(), "play".into(), game];
    for (&entrant, player) in fixture.seats.iter().zip(players) {
        let name = folder.run.entrants[entrant].name.replace('=', "_");
        let name = name.trim_start_matches(['-', ' ']);
        words.push(if name == player || name.is_empty() { player } else { format!("{name}={player}") });
    }
    words.extend(["--seed".into(), fixture.seed.to_string()]);
    for change in last_changes(item) {
        let value = if change.file.is_some() { input(change) } else { change.value.clone() };
        words.extend(["--set".into(), format!("{}={value}", change.key)]);
    }
    words.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" ")
}

/// Without a file that the item has replaced, since its run does not hold that.
fn last_changes(item: &Item) -> Vec<&Change> {
    let changes = &item.changes;
    let is_replaced = |at: usize| {
        changes[at].file.is_some() && changes[at + 1..].iter().any(|later| later.key == changes[at].key)
    };
    (0..changes.len()).filter(|&at| !is_replaced(at)).map(|at| &changes[at]).collect()
}

/// The instructor's folders are nothing to a student.
fn file_name(typed: &str) -> String {
    Path::new(typed).file_name().map_or(typed.into(), |name| name.to_string_lossy().into())
}
