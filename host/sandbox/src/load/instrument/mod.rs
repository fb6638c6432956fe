//! Makes a component count its own stack, since the native depth differs between platforms, make
//! its NaNs canonical, and pay for what Wasmtime has no price for. It also unrolls small loops.

mod allocation;
mod body;
mod component;
mod constants;
mod counters;
mod floats;
mod fuel;
mod heap;
mod loops;
mod module;
mod nans;
mod shape;
mod survey;
mod toll;

use wasmparser::{Parser, Payload};

use self::component::Additions;
pub use self::nans::NanChecks;
use super::features;
use crate::metering::STACK_SLOTS;
use crate::{LoadError, Metering};

/// A component that meters itself, and is ready for the compiler.
pub struct Instrumented {
    pub component: Vec<u8>,
    pub nan_checks: NanChecks,
}

/// Globals cannot be shared between components, so each part of a composed one counts by itself.
/// The native stack has room for this many full counts, and more parts share them.
const FULL_STACKS: u64 = 4;

pub(super) fn instrument(component: &[u8], metering: Metering) -> Result<Instrumented, LoadError> {
    let unfit = |reason: anyhow::Error| LoadError::Unfit(reason.to_string());
    if metering >= Metering::Three {
        shape::check_depth(component).map_err(unfit)?;
    }
    let modules =
        survey::survey(component, metering).map_err(|error| features::refusal(component, &error))?;
    if ends_inside_a_part(component) {
        return Err(LoadError::Unfit("it is cut off; build or copy it again".into()));
    }
    let size = shape::check(component, metering).map_err(unfit)?;
    let most = constants::MAX_ARRAYS_THAT_MAY_DROP_AN_OBJECT;
    if modules.iter().any(|module| module.constants.arrays_that_may_drop_an_object > most) {
        return Err(LoadError::Unfit(format!(
            "more than {most} of its constants are arrays that are filled with a new object and may be empty; make \
             them in a function"
        )));
    }
    let slots = u64::from(STACK_SLOTS) * FULL_STACKS / size.counters.max(FULL_STACKS);
    // Only a part that has code has a memory to pass a string from or to.
    let is_composed = size.counters > 1;
    let additions = Additions {
        counters: counters::module(slots as u32),
        toll: (is_composed && metering >= Metering::Three)
            .then(toll::module)
            .transpose()
            .map_err(cannot_meter)?,
    };
    component::instrument(component, modules, &additions, metering).map_err(cannot_meter)
}

fn cannot_meter(error: wasm_encoder::reencode::Error) -> LoadError {
    LoadError::Unfit(format!("it cannot be metered ({error}); build it again"))
}

/// The validator lets that pass where the part's last section is whole.
fn ends_inside_a_part(component: &[u8]) -> bool {
    Parser::new(0).parse_all(component).flatten().any(|payload| match payload {
        Payload::ModuleSection { unchecked_range, .. }
        | Payload::ComponentSection { unchecked_range, .. } => unchecked_range.end > component.len() as u64,
        _ => false,
    })
}
