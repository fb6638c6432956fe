//! Arguments, exit and randomness. There are no variables.

use super::call::{Call, Fault, Outcome};
use crate::run::Stop;

pub(super) fn argument_sizes(call: &mut Call<'_>) -> Outcome {
    let [count, bytes] = call.arguments();
    let arguments = &call.state.arguments;
    call.spend(arguments.len() as u64)?;
    call.write_u32(count, arguments.len() as u32)?;
    call.write_u32(bytes, arguments.iter().map(|argument| argument.len() as u32 + 1).sum())
}

pub(super) fn arguments(call: &mut Call<'_>) -> Outcome {
    let [list, buffer] = call.arguments();
    let mut pointers = Vec::new();
    let mut text = Vec::new();
    for argument in call.state.arguments.iter() {
        pointers.extend(buffer.wrapping_add(text.len() as u32).to_le_bytes());
        text.extend(argument.bytes().chain([0]));
    }
    call.write(list, pointers)?;
    call.write(buffer, text)
}

pub(super) fn variable_sizes(call: &mut Call<'_>) -> Outcome {
    let [count, bytes] = call.arguments();
    call.write_u32(count, 0)?;
    call.write_u32(bytes, 0)
}

pub(super) fn exit(call: &mut Call<'_>) -> Outcome {
    let [status] = call.arguments();
    Err(Fault::Stop(Stop::Exit { success: status == 0 }.into()))
}

pub(super) fn random(call: &mut Call<'_>) -> Outcome {
    let [buffer, length] = call.arguments();
    call.ensure_room(buffer, length)?;
    call.write(buffer, call.state.chance.bytes(length as usize))
}
