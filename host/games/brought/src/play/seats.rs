//! A player of a user's game: a component that is called through the WIT, or a command that reads lines of JSON.

use std::sync::Arc;

use serde::{Serialize, Serializer};
use wasmatch_arena::{Protocol, Seat, ask_in_json, write_json_line};
use wasmatch_core::Failure;
use wasmatch_project::interface::{Function, Interface};
use wasmatch_sandbox::{
    Budget, CommandPlayer, ComponentPlayer, Confinement, Console, DynamicExport, LoadError, Program, Spent,
};
use wasmtime::component::Val;

use crate::values::{self, Json, has_signature, make_canonical};

pub(crate) struct Calls;

pub(crate) struct Call<'a> {
    pub function: &'a Function,
    /// The function's place in the interface.
    pub index: usize,
    pub arguments: &'a [Val],
    /// How often this seat has had that function called, this call included.
    pub number: u32,
    pub reply_bytes: u64,
}

/// None for news.
pub(crate) struct Reply(pub Option<Val>);

impl Serialize for Reply {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.as_ref().map(Json).serialize(serializer)
    }
}

impl Call<'_> {
    /// What a command reads.
    pub fn line(&self) -> anyhow::Result<Vec<u8>> {
        #[derive(Serialize)]
        struct Line<'a> {
            call: &'a str,
            args: Vec<Json<'a>>,
        }
        let mut line = Vec::new();
        write_json_line(
            &mut line,
            &Line { call: &self.function.names.name, args: self.arguments.iter().map(Json).collect() },
        )?;
        Ok(line)
    }

    fn read_reply(&self, json: &[u8]) -> Result<Reply, String> {
        values::read(self.function.result.as_ref(), json).map(Reply)
    }
}

/// How a removal names a call, as in "move #3".
pub(super) fn moment(function: &Function, number: u32) -> String {
    format!("{} #{number}", function.names.name)
}

impl Protocol for Calls {
    type Request<'a> = Call<'a>;
    type Notice<'a> = ();
    type Reply = Reply;

    fn moment(call: &Call<'_>) -> String {
        moment(call.function, call.number)
    }

    fn reply_bytes(call: &Call<'_>) -> u64 {
        call.reply_bytes
    }

    fn recorded_reply(call: &Call<'_>, json: &str) -> Option<Reply> {
        call.read_reply(json.as_bytes()).ok()
    }
}

pub(crate) struct Player {
    program: Program,
    /// In the interface's order. None for a command.
    exports: Option<Arc<[DynamicExport]>>,
}

impl Player {
    pub fn of(program: Program, interface: &Interface) -> Result<Self, LoadError> {
        let export = |function: &Function| {
            let name = &function.names.name;
            let (export, signature) = program.dynamic_export(&interface.name, name)?;
            let wrong = || {
                LoadError::against_wit(
                    &interface.name,
                    &format!(
                        "its `{name}` has another type than the game's (if the game has changed, `wasmatch build` renews a project's bindings)"
                    ),
                )
            };
            has_signature(function, &signature).then_some(export).ok_or_else(wrong)
        };
        let exports =
            (!program.is_command()).then(|| interface.functions.iter().map(export).collect()).transpose()?;
        Ok(Player { program, exports })
    }

    pub fn seat(&self, confinement: Confinement) -> Box<dyn Seat<Calls>> {
        match &self.exports {
            Some(exports) => Box::new(ComponentSeat {
                player: ComponentPlayer::new(&self.program, confinement),
                exports: exports.clone(),
            }),
            None => Box::new(CommandSeat(CommandPlayer::new(&self.program, confinement))),
        }
    }
}

struct ComponentSeat {
    player: ComponentPlayer,
    exports: Arc<[DynamicExport]>,
}

impl Seat<Calls> for ComponentSeat {
    fn ask(&mut self, call: &Call<'_>, budget: Budget) -> Result<Spent<Option<Reply>>, Failure> {
        let mut spent = self.player.call_dynamic(self.exports[call.index], call.arguments, budget)?;
        if let Some(reply) = &mut spent.reply {
            make_canonical(reply);
        }
        Ok(spent.map(|reply| Some(Reply(reply))))
    }

    fn console(&self) -> Option<&Console> {
        Some(self.player.console())
    }
}

struct CommandSeat(CommandPlayer);

impl Seat<Calls> for CommandSeat {
    fn ask(&mut self, call: &Call<'_>, budget: Budget) -> Result<Spent<Option<Reply>>, Failure> {
        let line = call.line().map_err(|error| Failure::host(error.to_string()))?;
        Ok(ask_in_json(&mut self.0, &line, budget, |reply| call.read_reply(reply))?.map(Some))
    }

    fn console(&self) -> Option<&Console> {
        Some(self.0.console())
    }
}
