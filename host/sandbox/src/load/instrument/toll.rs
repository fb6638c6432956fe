//! Makes a composed component pay for the strings that its parts pass to each other.
//!
//! Wasmtime copies a string in native code, for no fuel. But first it asks the receiving part's
//! `realloc` for the room. So this module stands in front of each `realloc`, and takes a unit of fuel
//! for each byte that is asked for.

use wasm_encoder::reencode::Error;
use wasm_encoder::{
    CodeSection, EntityType, ExportKind, ExportSection, FunctionSection, ImportSection, Module, NameMap,
    NameSection, TypeSection, ValType,
};

use super::fuel::{STEP_FUEL, spend_in_steps};
use super::nans::{self, Draft};

/// It imports the part's own function by these names, and exports its own by the second.
pub(super) const IMPORTS: &str = "part";
pub(super) const REALLOC: &str = "realloc";

/// How it is named in backtraces and profiles.
const NAME: &str = "(passing a string or list)";

const PARAMS: [ValType; 4] = [ValType::I32; 4];
const PARTS_FUNCTION: u32 = 0;
const OWN_FUNCTION: u32 = 1;

pub(super) fn module() -> Result<Module, Error> {
    let mut types = TypeSection::new();
    types.ty().function(PARAMS, [ValType::I32]);
    let mut function_names = NameMap::new();
    function_names.append(OWN_FUNCTION, NAME);
    let mut names = NameSection::new();
    names.functions(&function_names);

    let mut module = Module::new();
    module
        .section(&types)
        .section(ImportSection::new().import(IMPORTS, REALLOC, EntityType::Function(0)))
        .section(FunctionSection::new().function(0))
        .section(ExportSection::new().export(REALLOC, ExportKind::Func, OWN_FUNCTION))
        .section(CodeSection::new().function(&nans::finish(&function())?.0))
        .section(&names);
    Ok(module)
}

fn function() -> Draft {
    const NEW_SIZE: u32 = 3;
    const UNPAID: u32 = 4;
    let mut function = Draft { locals: vec![(1, ValType::I64)], local_count: UNPAID + 1, code: Vec::new() };
    let mut code = function.instructions();
    code.local_get(NEW_SIZE).i64_extend_i32_u().i64_const(STEP_FUEL).i64_add();
    code.i64_const(-STEP_FUEL).i64_and().local_set(UNPAID);
    spend_in_steps(&mut code, UNPAID);
    for param in 0..PARAMS.len() as u32 {
        code.local_get(param);
    }
    code.return_call(PARTS_FUNCTION).end();
    function
}
