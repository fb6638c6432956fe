//! What release 0.1.0 wrote and built. Every later release must take it as it is, so nothing in
//! `fixtures/` is ever regenerated: a new format adds a folder.

use crate::support::{Output, Scratch, players, repository};

#[test]
fn released_runs_verify_and_open_and_released_players_play() {
    let scratch = Scratch::new();
    for game in ["sdg", "auction", "ants", "bazaar"] {
        let run = repository(&format!("tests/fixtures/0.1.0/{game}"));
        for command in ["verify", "verify --audit", "standings", "logs", "view"] {
            Output::of(scratch.command(command).arg(&run)).expect(0, "");
        }
        let player = std::fs::read_dir(run.join("players")).unwrap().next().unwrap().unwrap().path();
        std::fs::copy(player, scratch.path("old.wasm")).unwrap();
        let short = if game == "ants" { "--set rounds=100" } else { "" };
        let result = scratch.json(&format!("play {game} old.wasm old.wasm --seed 2 {short}"));
        assert!(
            players(&result).iter().all(|player| player["removed"].is_null() && player["fuel"] != 0),
            "{result}"
        );
    }
}
