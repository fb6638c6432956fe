//! The committed engine, with a module that gives it one game's exports.

use anyhow::Result;
use wasi_preview1_component_adapter_provider::{
    WASI_SNAPSHOT_PREVIEW1_ADAPTER_NAME, WASI_SNAPSHOT_PREVIEW1_REACTOR_ADAPTER,
};
use wit_component::{ComponentEncoder, StringEncoding, embed_component_metadata};
use wit_parser::abi::{AbiVariant, WasmSignature, WasmType};
use wit_parser::{Resolve, WorldId, WorldItem};

use super::RUNTIME_WIT;
use crate::GameWit;
use crate::interface::Interface;

const ENGINE: &[u8] = include_bytes!("../../../../guest-sdk/runtimes/js/engine.wasm");

pub(super) fn build(game: GameWit<'_>) -> Result<Vec<u8>> {
    let interface = Interface::of(game)?;
    let (mut resolve, _) = game.resolve()?;
    resolve.push_str("runtime.wit", RUNTIME_WIT)?;
    let wit = format!(
        "package wasmatch:glue; world glue {{ export wasmatch:%{}/player@1.0.0; export wasmatch:runtime/source@1.0.0; }}",
        game.name
    );
    let package = resolve.push_str("glue.wit", &wit)?;
    let world = resolve.select_world(&[package], None)?;

    let mut glue = wat::parse_str(glue(&interface, &signatures(&resolve, world)))?;
    embed_component_metadata(&mut glue, &resolve, world, StringEncoding::UTF8)?;
    ComponentEncoder::default()
        .module(ENGINE)?
        .adapter(WASI_SNAPSHOT_PREVIEW1_ADAPTER_NAME, WASI_SNAPSHOT_PREVIEW1_REACTOR_ADAPTER)?
        .adapter("game", &glue)?
        .encode()
}

/// Those of the game's functions, which are the first export.
fn signatures(resolve: &Resolve, world: WorldId) -> Vec<WasmSignature> {
    let Some(&WorldItem::Interface { id, .. }) = resolve.worlds[world].exports.values().next() else {
        return Vec::new();
    };
    let functions = resolve.interfaces[id].functions.values();
    functions.map(|function| resolve.wasm_signature(AbiVariant::GuestExport, function)).collect()
}

fn glue(interface: &Interface, signatures: &[WasmSignature]) -> String {
    let mut description = interface.json().into_bytes();
    description.resize(description.len().next_multiple_of(8), b' ');
    let push = |&word| format!("(call $push (i64.const {}))", i64::from_le_bytes(word));
    let describe: String = description.as_chunks().0.iter().map(push).collect();
    let names =
        interface.functions.iter().map(|function| format!("{}#{}", interface.name, function.names.name));
    let exports: String = names
        .zip(signatures)
        .enumerate()
        .map(|(index, (name, signature))| export(index, &name, signature))
        .collect();
    format!(
        r#"(module
  (import "env" "memory" (memory 0))
  (import "__main_module__" "push" (func $push (param i64)))
  (import "__main_module__" "start" (func $start))
  (import "__main_module__" "call" (func $call (param i32) (result i64)))
  (import "__main_module__" "allocate" (func $allocate (param i32) (result i32)))
  (func (export "cabi_export_realloc") (param i32 i32 i32 i32) (result i32) (call $allocate (local.get 3)))
  (func (export "wasmatch:runtime/source@1.0.0#start") {describe} (call $start))
  {exports})"#
    )
}

fn export(index: usize, name: &str, signature: &WasmSignature) -> String {
    let spelled =
        |types: &[WasmType]| types.iter().map(|of| format!(" {}", Passing::of(*of).name)).collect::<String>();
    let push = |(number, of): (usize, &WasmType)| {
        format!("local.get {number} {} call $push ", Passing::of(*of).widen)
    };
    let pushes: String = signature.params.iter().enumerate().map(push).collect();
    let narrow = signature.results.first().map_or("drop", |of| Passing::of(*of).narrow);
    let params = spelled(&signature.params);
    let result = spelled(&signature.results);
    format!(
        "(func (export \"{name}\") (param{params}) (result{result}) {pushes} i32.const {index} call $call {narrow})\n"
    )
}

/// How a core value gets into the 64 bits that the engine takes, and out of them.
struct Passing {
    name: &'static str,
    widen: &'static str,
    narrow: &'static str,
}

impl Passing {
    fn of(core: WasmType) -> Self {
        match core {
            WasmType::I64 | WasmType::PointerOrI64 => Passing { name: "i64", widen: "", narrow: "" },
            WasmType::F64 => {
                Passing { name: "f64", widen: "i64.reinterpret_f64", narrow: "f64.reinterpret_i64" }
            }
            WasmType::F32 => Passing {
                name: "f32",
                widen: "i32.reinterpret_f32 i64.extend_i32_u",
                narrow: "i32.wrap_i64 f32.reinterpret_i32",
            },
            _ => Passing { name: "i32", widen: "i64.extend_i32_u", narrow: "i32.wrap_i64" },
        }
    }
}
