//! A runtime's memory is many megabytes that each player mostly reads, so it is mapped copy-on-write.
//!
//! Only some platforms can do that, and there Wasmtime charges no fuel for the data. So instantiating
//! such a program is free everywhere, which is sound because none of its code runs in that.

use wasmparser::{CompositeInnerType, Parser, Payload, TypeSectionReader};

use crate::Metering;
use crate::engine::Data;
use crate::player_file::runtime_label;

pub(super) fn data_of(wasm: &[u8], metering: Metering) -> Data {
    let may_run_code = |payload| match payload {
        Err(_) | Ok(Payload::StartSection { .. } | Payload::ComponentStartSection { .. }) => true,
        // Its constants may then allocate, which a `start` function of ours pays for.
        Ok(Payload::TypeSection(types)) => metering >= Metering::Three && declares_objects(types),
        Ok(_) => false,
    };
    if is_runtime(wasm, metering)
        && Parser::is_component(wasm)
        && !Parser::new(0).parse_all(wasm).any(may_run_code)
    {
        Data::Mapped
    } else {
        Data::Copied
    }
}

fn declares_objects(section: TypeSectionReader<'_>) -> bool {
    let mut types = section.into_iter().map_while(Result::ok).flat_map(|group| group.into_types());
    types.any(|of_type| !matches!(of_type.composite_type.inner, CompositeInnerType::Func(_)))
}

pub(super) fn is_runtime(wasm: &[u8], metering: Metering) -> bool {
    metering != Metering::One && runtime_label(wasm).is_some()
}
