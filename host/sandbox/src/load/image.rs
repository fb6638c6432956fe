//! A runtime's memory is many megabytes that each player mostly reads, so it is mapped copy-on-write.
//!
//! Only some platforms can do that, and there Wasmtime charges no fuel for the data. So instantiating
//! such a program is free everywhere, which is sound because none of its code runs in that.

use wasmparser::{Parser, Payload};

use crate::Metering;
use crate::engine::Data;
use crate::player_file::runtime_label;

pub(super) fn data_of(wasm: &[u8], metering: Metering) -> Data {
    let runs_nothing = || {
        Parser::new(0).parse_all(wasm).all(|payload| {
            !matches!(
                payload,
                Err(_) | Ok(Payload::StartSection { .. } | Payload::ComponentStartSection { .. })
            )
        })
    };
    if is_runtime(wasm, metering) && Parser::is_component(wasm) && runs_nothing() {
        Data::Mapped
    } else {
        Data::Copied
    }
}

pub(super) fn is_runtime(wasm: &[u8], metering: Metering) -> bool {
    metering != Metering::One && runtime_label(wasm).is_some()
}
