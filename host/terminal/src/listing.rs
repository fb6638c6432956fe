//! All that a game's crate hands to the binary.

use std::process::ExitCode;

use anyhow::Result;
use clap::{ArgMatches, Command, Subcommand};
use wasmatch_arena::{Binding, SharedGame, hosted};

/// A game's own commands, `wasmatch GAME ...`.
pub trait Commands: Subcommand {
    fn run(self, game: &SharedGame) -> Result<ExitCode>;
}

pub struct Listing {
    pub game: SharedGame,
    /// How a crash log's name begins, if the game's specification has a word on that.
    pub crash_log: Option<&'static str>,
    commands: Option<AnyCommands>,
}

struct AnyCommands {
    add_to: fn(Command) -> Command,
    run: fn(&ArgMatches, &SharedGame) -> Result<ExitCode>,
}

impl Listing {
    pub fn of<B: Binding>() -> Self {
        Listing { game: hosted::<B>(), crash_log: None, commands: None }
    }

    pub fn with_commands<C: Commands>(self) -> Self {
        let run = |matches: &ArgMatches, game: &SharedGame| C::from_arg_matches(matches)?.run(game);
        Listing { commands: Some(AnyCommands { add_to: C::augment_subcommands, run }), ..self }
    }

    pub fn with_crash_log(self, prefix: &'static str) -> Self {
        Listing { crash_log: Some(prefix), ..self }
    }

    /// `wasmatch GAME`, if the game has commands of its own.
    pub fn command(&self) -> Option<Command> {
        let command = (self.commands.as_ref()?.add_to)(Command::new(self.game.name().to_owned()));
        Some(command.subcommand_required(true).arg_required_else_help(true))
    }

    /// None unless `matches`, which are the whole command line's, ask for one of its commands.
    pub fn run(&self, matches: &ArgMatches) -> Option<Result<ExitCode>> {
        let (_, own) = matches.subcommand().filter(|(name, _)| *name == self.game.name())?;
        Some((self.commands.as_ref()?.run)(own, &self.game))
    }
}
