//! The `wasmatch` binary: arguments in, text out.

#[macro_use]
mod output;
mod commands;
mod crash;
mod games;
mod options;
mod progress;
mod shortage;
mod version;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::commands::{
    build, check, compare, grade, logs, merge, new, pack, play, players, requests, runtime, serve, standings,
    tournament, verify, view, wrap,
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
    Logs(logs::Arguments),
    Requests(requests::Arguments),
    Verify(verify::Arguments),
    View(view::Arguments),
    Serve(serve::Arguments),
    New(new::Arguments),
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
    #[command(flatten)]
    Game(games::Command),
    #[command(name = wasmatch_sandbox::COMPILE_COMMAND, hide = true)]
    CompileWorker,
}

/// A check or verification said no.
const NO: u8 = 1;
/// Bad input, or the host failed.
const ERROR: u8 = 2;

fn main() -> ExitCode {
    crash::log_panics();
    shortage::survive_a_limit_on_file_size();
    let result = match parse() {
        Ok(arguments) => run(arguments.command),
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

fn interface() -> clap::Command {
    Arguments::command().version(&*version::text().leak())
}

fn parse() -> Result<Arguments, clap::Error> {
    Arguments::from_arg_matches(&interface().try_get_matches()?)
}

fn print_completions(shell: clap_complete::Shell) -> Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut interface(), "wasmatch", &mut script);
    output::print(&String::from_utf8(script)?);
    Ok(ExitCode::SUCCESS)
}

fn run(command: Command) -> Result<ExitCode> {
    match command {
        Command::Demo => play::demo(),
        Command::Play(arguments) => play::run(arguments),
        Command::Players(arguments) => players::run(arguments),
        Command::Logs(arguments) => logs::run(arguments),
        Command::Verify(arguments) => verify::run(arguments),
        Command::View(arguments) => view::run(arguments),
        Command::Serve(arguments) => serve::run(arguments),
        Command::New(arguments) => new::run(arguments),
        Command::Build(arguments) => build::run(arguments),
        Command::Runtime(arguments) => runtime::run(arguments),
        Command::Requests(arguments) => requests::run(arguments),
        Command::Pack(arguments) => pack::run(arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Tournament(arguments) => tournament::run(*arguments),
        Command::Merge(arguments) => merge::run(arguments),
        Command::Standings(arguments) => standings::run(arguments),
        Command::Compare(arguments) => compare::run(arguments),
        Command::Grade(arguments) => grade::run(arguments),
        Command::Wrap(arguments) => wrap::run(arguments),
        Command::Completions { shell } => print_completions(shell),
        Command::Game(command) => games::run(command),
        Command::CompileWorker => Ok(wasmatch_sandbox::compile_worker()),
    }
}

fn yes_or_no(yes: bool) -> ExitCode {
    if yes { ExitCode::SUCCESS } else { NO.into() }
}
