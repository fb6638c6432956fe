//! What each of a referee's imports means. Their types are checked here, once, so a session can rely on them.

use anyhow::{Context, Result, ensure};
use wasmatch_core::text::excerpt;
use wasmatch_project::interface::Interface;
use wasmatch_project::wit::{SEATS_INTERFACE, TABLE_INTERFACE};
use wasmatch_sandbox::{Import, Program, Referee};

use crate::definition::Definition;
use crate::values::has_signature;

#[derive(Clone, Copy)]
pub(super) enum Service {
    /// The function with this place in the player's interface.
    Player(usize),
    Integer,
    Boolean,
    Text,
    Remove,
    IsRemoved,
    Note,
    Picture,
}

const OF_THE_TABLE: [(&str, Service); 7] = [
    ("integer", Service::Integer),
    ("boolean", Service::Boolean),
    ("text", Service::Text),
    ("remove", Service::Remove),
    ("is-removed", Service::IsRemoved),
    ("note", Service::Note),
    ("picture", Service::Picture),
];

pub(crate) struct LinkedReferee {
    pub(super) referee: Referee,
    /// One for each of its imports.
    pub(super) services: Vec<Service>,
}

impl LinkedReferee {
    pub fn of(program: Program, definition: &Definition) -> Result<Self> {
        let referee = Referee::of(program)?;
        let offered = [
            Interface::named(definition.wit(), TABLE_INTERFACE)?,
            Interface::named(definition.wit(), SEATS_INTERFACE)?,
        ];
        let services =
            referee.imports().iter().map(|import| service(import, &offered)).collect::<Result<_>>()?;
        Ok(LinkedReferee { referee, services })
    }
}

fn service(import: &Import, offered: &[Interface]) -> Result<Service> {
    let name = excerpt(&import.function);
    let unknown =
        || format!("it imports {name}, which neither player.wit nor this wasmatch has; build the game again");
    let interface =
        offered.iter().find(|interface| interface.name == import.interface).with_context(unknown)?;
    let index = interface
        .functions
        .iter()
        .position(|function| function.names.name == import.function)
        .with_context(unknown)?;
    ensure!(
        has_signature(&interface.functions[index], &import.signature),
        "it calls {name} with the wrong types; build the game again"
    );
    if interface.name == SEATS_INTERFACE {
        return Ok(Service::Player(index));
    }
    OF_THE_TABLE
        .iter()
        .find(|(name, _)| *name == import.function)
        .map(|&(_, service)| service)
        .with_context(unknown)
}
