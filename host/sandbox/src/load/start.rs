//! Puts a module's `start` function off until its imports work.
//!
//! A module and its adapter import each other, so WASI is wired up only after the module has been
//! instantiated. `_initialize` is the export that is called next. Kotlin's `start` calls WASI.

use std::borrow::Cow;
use std::convert::Infallible;

use wasm_encoder::reencode::{Error, Reencode, utils};
use wasm_encoder::{CodeSection, ExportKind, ExportSection, Function, FunctionSection, Module, RawSection};
use wasmparser::{ExternalKind, Parser, Payload, TypeRef};

const INITIALIZE: &str = "_initialize";

#[derive(Default)]
struct Outline {
    start: Option<u32>,
    initialize: Option<u32>,
    /// The type of each function, imports first.
    types: Vec<u32>,
    has_code: bool,
}

/// Takes a valid module.
pub(super) fn put_off(wasm: &[u8]) -> Result<Cow<'_, [u8]>, Error<Infallible>> {
    let outline = outline(wasm)?;
    let Some(start) = outline.start.filter(|_| outline.has_code) else { return Ok(wasm.into()) };
    let mut module = Module::new();
    let copier = &mut wasm_encoder::reencode::RoundtripReencoder;
    for payload in Parser::new(0).parse_all(wasm) {
        match payload? {
            Payload::StartSection { .. } => {}
            Payload::FunctionSection(section) => {
                let mut functions = FunctionSection::new();
                utils::parse_function_section(copier, &mut functions, section)?;
                module.section(functions.function(outline.types[start as usize]));
            }
            Payload::ExportSection(section) => {
                let mut exports = ExportSection::new();
                for export in section {
                    let export = export?;
                    if export.name != INITIALIZE {
                        copier.parse_export(&mut exports, export)?;
                    }
                }
                module.section(exports.export(INITIALIZE, ExportKind::Func, outline.types.len() as u32));
            }
            Payload::CodeSectionStart { range, .. } => {
                let bodies =
                    wasmparser::BinaryReader::new(&wasm[range.start as usize..range.end as usize], 0);
                let mut code = CodeSection::new();
                for body in wasmparser::CodeSectionReader::new(bodies)? {
                    code.raw(body?.as_bytes());
                }
                module.section(code.function(&calling([start].into_iter().chain(outline.initialize))));
            }
            other => {
                if let Some((id, range)) = other.as_section() {
                    module.section(&RawSection { id, data: &wasm[range.start as usize..range.end as usize] });
                }
            }
        }
    }
    Ok(module.finish().into())
}

fn calling(functions: impl Iterator<Item = u32>) -> Function {
    let mut caller = Function::new([]);
    for function in functions {
        caller.instructions().call(function);
    }
    caller.instructions().end();
    caller
}

fn outline(wasm: &[u8]) -> wasmparser::Result<Outline> {
    let mut outline = Outline::default();
    for payload in Parser::new(0).parse_all(wasm) {
        match payload? {
            Payload::StartSection { func, .. } => outline.start = Some(func),
            Payload::ImportSection(section) => {
                for import in section.into_imports() {
                    if let TypeRef::Func(of_type) = import?.ty {
                        outline.types.push(of_type);
                    }
                }
            }
            Payload::FunctionSection(section) => {
                outline.has_code = section.count() > 0;
                outline.types.extend(section.into_iter().collect::<Result<Vec<_>, _>>()?);
            }
            Payload::ExportSection(section) => {
                for export in section {
                    let export = export?;
                    if export.name == INITIALIZE && export.kind == ExternalKind::Func {
                        outline.initialize = Some(export.index);
                    }
                }
            }
            _ => {}
        }
    }
    Ok(outline)
}
