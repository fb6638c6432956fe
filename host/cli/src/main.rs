//! The `wasmatch` binary: arguments in, text out.

mod commands;
mod crash;
mod help;
mod parallel;
mod progress;
mod shortage;
mod version;

use std::process::ExitCode;
use std::sync::Arc;

use anyhow::Result;
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};
use wasmatch_arena::Games;
use wasmatch_brought::Bringer;
use wasmatch_terminal::{ERROR, Listing, options, output, say, tell};

use crate::commands::{
    build, check, compare, grade, logs, merge, new, new_game, pack, play, players, requests, runtime, serve,
    settings, standings, tournament, verify, view, wrap,
};

/// Referees programming games between WebAssembly players, the same way on every machine.
#[derive(Parser)]
#[command(name = "wasmatch", after_help = "Start with:\n  wasmatch demo")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Play a match between built-in players
    #[command(after_help = "Example:\n  wasmatch demo")]
    Demo,
    Play(play::Arguments),
    Players(players::Arguments),
    Settings(settings::Arguments),
    Logs(logs::Arguments),
    Requests(requests::Arguments),
    Verify(verify::Arguments),
    View(view::Arguments),
    Serve(serve::Arguments),
    New(new::Arguments),
    NewGame(new_game::Arguments),
    Build(build::Arguments),
    Runtime(runtime::Arguments),
    Pack(pack::Arguments),
    Check(check::Arguments),
    Tournament(Box<tournament::Arguments>),
    Merge(merge::Arguments),
    Standings(standings::Arguments),
    Compare(compare::Arguments),
    Grade(grade::Arguments),
    Wrap(wrap::Arguments),
    /// Print the script that completes commands in a shell
    #[command(after_help = "Example:\n  source <(wasmatch completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
    #[command(name = wasmatch_sandbox::COMPILE_COMMAND, hide = true)]
    CompileWorker,
}

fn main() -> ExitCode {
    let listed = wasmatch_games::list();
    crash::log_panics(&listed);
    shortage::survive_a_limit_on_file_size();
    let result = match interface(&listed).try_get_matches() {
        Ok(matches) => {
            listed.iter().find_map(|listing| listing.run(&matches)).unwrap_or_else(|| run(&matches, &listed))
        }
        Err(usage) if usage.use_stderr() => {
            tell!("{}", usage.to_string().trim_end());
            Ok(ERROR.into())
        }
        Err(help) => {
            say!("{}", help.to_string().trim_end());
            Ok(ExitCode::SUCCESS)
        }
    };
    result.and_then(|status| output::finish().map(|()| status)).unwrap_or_else(|error| {
        tell!("error: {error:#}");
        ERROR.into()
    })
}

fn games_of(listed: &[Listing]) -> Games {
    listed.iter().map(|listing| listing.game.clone()).collect()
}

/// The commands that serve every game, and what each game adds to them.
fn interface(listed: &[Listing]) -> clap::Command {
    let games = games_of(listed);
    let shared = Arguments::command().version(version::text()).mut_subcommands(|command| {
        if command.get_name() == "tournament" { tournament::with_flags_of(&games, command) } else { command }
    });
    help::filled_in(shared, &games).subcommands(listed.iter().filter_map(Listing::command))
}

fn print_completions(shell: clap_complete::Shell, listed: &[Listing]) -> Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut interface(listed), "wasmatch", &mut script);
    output::print(&String::from_utf8(script)?);
    Ok(ExitCode::SUCCESS)
}

fn run(matches: &ArgMatches, listed: &[Listing]) -> Result<ExitCode> {
    let bringer = &Arc::new(Bringer::new(games_of(listed), options::sandbox, output::print_aside));
    let games = &games_of(listed).with_importer(bringer.clone());
    let own_matches = matches.subcommand().map_or(matches, |(_, own)| own);
    let command = Arguments::from_arg_matches(matches)?.command;
    if matches!(command, Command::Play(_) | Command::Tournament(_)) {
        wasmatch_web::when_the_server_is_gone(|| std::process::exit(ERROR.into()))?;
    }
    match command {
        Command::Demo => play::demo(games),
        Command::Play(arguments) => play::run(arguments, games),
        Command::Players(arguments) => players::run(arguments, games),
        Command::Settings(arguments) => settings::run(arguments, games),
        Command::Logs(arguments) => logs::run(arguments, games),
        Command::Verify(arguments) => verify::run(arguments, games),
        Command::View(arguments) => view::run(arguments, games),
        Command::Serve(arguments) => serve::run(arguments, games),
        Command::New(arguments) => new::run(arguments, games),
        Command::Build(arguments) => build::run(arguments, games, bringer),
        Command::NewGame(arguments) => new_game::run(arguments, bringer),
        Command::Runtime(arguments) => runtime::run(arguments, games),
        Command::Requests(arguments) => requests::run(arguments, games),
        Command::Pack(arguments) => pack::run(arguments),
        Command::Check(arguments) => check::run(arguments, games, bringer),
        Command::Tournament(arguments) => tournament::run(*arguments, own_matches, games),
        Command::Merge(arguments) => merge::run(arguments, games),
        Command::Standings(arguments) => standings::run(arguments, games),
        Command::Compare(arguments) => compare::run(arguments, games),
        Command::Grade(arguments) => grade::run(arguments, games),
        Command::Wrap(arguments) => wrap::run(arguments),
        Command::Completions { shell } => print_completions(shell, listed),
        Command::CompileWorker => Ok(wasmatch_sandbox::compile_worker()),
    }
}
