//! `wasmatch check GAME`, with no player.

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use wasmatch_arena::{Games, SharedGame};
use wasmatch_brought::{Bringer, Finding, Report};
use wasmatch_core::text::{counted, grouped};
use wasmatch_terminal::options::Settings;
use wasmatch_terminal::output::{Form, percent, print_json};
use wasmatch_terminal::{say, yes_or_no};

pub fn run(
    typed: &str,
    settings: &Settings,
    form: Form,
    games: &Games,
    bringer: &Bringer,
) -> Result<ExitCode> {
    ensure!(games.find(typed).is_err(), "{typed} is a built-in game, so give a PLAYER to check");
    let path = Path::new(typed);
    ensure!(path.exists(), "{typed} is not there; give a game's folder or file, or a GAME and a PLAYER");
    bringer.ensure_built(path)?;
    let game = bringer.open(path)?;
    let shared: SharedGame = game.clone();
    let report = game.check(&settings.configure(&shared)?)?;
    match form {
        Form::Json => print_json(&report)?,
        Form::Text => print(&report),
    }
    Ok(yes_or_no(report.fit))
}

fn print(report: &Report) {
    for Finding { trial, detail } in &report.failures {
        say!("A fault {trial}:\n  {}\n", detail.replace('\n', "\n  "));
    }
    for warning in &report.warnings {
        say!("warning: {warning}");
    }
    if report.fit {
        say!(
            "Played {}: the same twice, and with a player that fails or replies wildly in each seat. Each was audited and drawn.",
            counted(report.matches, "match", "matches")
        );
        let Report { fuel, fuel_limit, .. } = *report;
        say!(
            "The referee used up to {} of its {} fuel ({}).",
            grouped(fuel),
            grouped(fuel_limit),
            percent(fuel, fuel_limit)
        );
    }
    say!("{} is {} for a class.", report.name, if report.fit { "fit" } else { "not fit" });
}
