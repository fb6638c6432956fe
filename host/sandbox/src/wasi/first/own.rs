//! `wasmatch:common/host`, which later meterings offer unchanged.

use wasmtime::Result;
use wasmtime::component::WasmStr;

use super::Function;
use crate::run::{Context, charge, fuel_used};

pub(super) fn define(function: &mut Function<'_, '_>) -> Result<bool> {
    if function.interface != "wasmatch:common/host" {
        return Ok(false);
    }
    match function.name {
        "log" => function.is(log),
        "random" => function.is(|store, ()| Ok((store.data().chance.next_u64(),))),
        "fuel-left" => {
            function.is(|store, ()| Ok((store.data().budget.on_time().saturating_sub(fuel_used(store)?),)))
        }
        "fuel-limit" => function.is(|store, ()| Ok((store.data().fuel_limit,))),
        _ => Ok(false),
    }
}

fn log(store: &mut Context<'_>, (message,): (WasmStr,)) -> Result<()> {
    let length = {
        let message = message.to_str(&*store)?;
        let printed = &mut store.data().console.lock().printed;
        printed.write(message.as_bytes());
        printed.write(b"\n");
        message.len()
    };
    charge(store, length as u64)
}
