//! The whole world of a player: WASI with nothing of the machine in it, and our own `host` interface.
//!
//! `preview2` stands on wasmtime-wasi, and `preview1` serves commands. `first` is the WASI of
//! metering 1, which stays as it was released.

mod chance;
mod conversation;
mod first;
pub(crate) mod preview1;
mod preview2;
mod stdio;

pub(crate) use chance::Chance;
pub(crate) use preview1::Preview1;
pub(crate) use preview2::Preview2;
use wasmtime::component::types::ComponentItem;
use wasmtime::component::{Component, Linker};

use crate::load_error::unknown_import;
use crate::run::{REPORT, State, define_report, is_for_referees, refuse_to_players};
use crate::{LoadError, Metering};

/// Every match begins at 2000-01-01 00:00 UTC, and every file is of that date.
const START_SECONDS: u64 = 946_684_800;
const NANOS_PER_SECOND: u64 = 1_000_000_000;

/// Passing a handle takes the host about as long as this many instructions.
const FUEL_PER_HANDLE: u64 = 100;

const MAX_RANDOM_BYTES: u64 = 16 << 20;

/// How a player and the host talk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Talks {
    OnStdio,
    ThroughWit,
}

/// Defines all that `component` imports.
pub(crate) fn linker_for(
    component: &Component,
    metering: Metering,
    talks: Talks,
) -> Result<Linker<State>, LoadError> {
    let failed = |error: wasmtime::Error| LoadError::crash(&format!("{error:#}"));
    let engine = component.engine();
    let mut linker = Linker::new(engine);
    if metering != Metering::One {
        preview2::define(&mut linker, talks).map_err(failed)?;
    }
    for (name, import) in component.component_type().imports(engine) {
        let ComponentItem::ComponentInstance(instance) = &import.ty else {
            if matches!(import.ty, ComponentItem::Type(_)) {
                continue;
            }
            return Err(unknown_import(name));
        };
        let offered = match talks {
            _ if metering == Metering::One => first::offer(&mut linker, name, instance, talks),
            _ if preview2::offers(name) => Ok(true),
            Talks::OnStdio if name == preview1::INTERFACE => preview1::define(&mut linker).map(|()| true),
            Talks::ThroughWit if name == REPORT => define_report(&mut linker).map(|()| true),
            Talks::ThroughWit if is_for_referees(name) => {
                refuse_to_players(&mut linker, name, instance).map(|()| true)
            }
            // Files that `wrap` made under metering 1 import its adapter's interface.
            _ => first::offer(&mut linker, name, instance, talks),
        };
        if !offered.map_err(failed)? {
            return Err(unknown_import(name));
        }
    }
    Ok(linker)
}
