//! The adapter that gives a preview 1 command its WASI.
//!
//! A module that exports a game's WIT gets the standard adapter. That one is not sound for a
//! command, which exports no allocator: it takes pages that older C libraries and Go hand out
//! again. Nor can it read stdin without blocking.

mod first;

use anyhow::Result;
use wit_component::{StringEncoding, embed_component_metadata};

use crate::Metering;
use crate::wasi::preview1::{ARGUMENTS, FUNCTIONS, INTERFACE};

pub(super) fn for_a_command(metering: Metering) -> Result<Vec<u8>> {
    let (code, wit) = match metering {
        Metering::One => (first::code(), first::WIT.into()),
        Metering::Two | Metering::Three => (forwarding_code(), forwarding_wit()),
    };
    let mut adapter = wat::parse_str(code)?;
    let mut resolve = wit_parser::Resolve::default();
    let package = resolve.push_str("adapter.wit", &wit)?;
    embed_component_metadata(
        &mut adapter,
        &resolve,
        resolve.select_world(&[package], None)?,
        StringEncoding::UTF8,
    )?;
    Ok(adapter)
}

/// `forward.wat`, and for each function of preview 1 one that passes it on to the host.
fn forwarding_code() -> String {
    let mut imports = String::new();
    let mut exports = String::new();
    for function in FUNCTIONS {
        let name = function.name;
        let wit_name = function.wit_name();
        let widened = "i64 ".repeat(ARGUMENTS);
        imports += &format!(
            "(import \"{INTERFACE}\" \"{wit_name}\" (func ${name} (param {widened} i32 i32) (result i32)))"
        );

        let params = function.params.replace('i', " i32").replace('I', " i64");
        let argument = |at: usize| match function.params.as_bytes().get(at) {
            Some(b'i') => format!("(i64.extend_i32_u (local.get {at}))"),
            Some(_) => format!("(local.get {at})"),
            None => "(i64.const 0)".into(),
        };
        let call = format!(
            "(call ${name} {} (i32.const 0) (call $size))",
            (0..ARGUMENTS).map(argument).collect::<String>()
        );
        let rest = if name == "proc_exit" {
            format!("(drop {call})")
        } else {
            format!("(result i32) {call} (call $apply)")
        };
        exports += &format!("(func (export \"{name}\") (param{params}) {rest})");
    }
    imports + include_str!("forward.wat") + &exports
}

fn forwarding_wit() -> String {
    let arguments: String = (0..ARGUMENTS).map(|at| format!("argument{at}: u64, ")).collect();
    let declare = |name: String| format!("{name}: func({arguments}memory: list<u8>) -> u32;\n");
    let functions: String = FUNCTIONS.iter().map(|function| declare(function.wit_name())).collect();
    include_str!("forward.wit").replace("// FUNCTIONS", &functions)
}
