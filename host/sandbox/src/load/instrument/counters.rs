//! The globals that the injected code counts in. One new core instance in each component holds
//! them, and every other module there imports them, so that counts run across modules.

use wasm_encoder::{
    ConstExpr, ExportKind, ExportSection, GlobalSection, GlobalType, ImportSection, Module, ValType,
};

use crate::metering::{FIRST_HEAP_BYTES, OVERFLOW_NAME};

pub(super) const MODULE: &str = "wasmatch:stack";

/// They become a module's first globals.
pub(super) const FREE_SLOTS: u32 = 0;
pub(super) const OVERFLOW: u32 = 1;
pub(super) const HEAP_ROOM: u32 = 2;
pub(super) const HEAP_PERIOD: u32 = 3;
pub(super) const COUNT: u32 = NAMES.len() as u32;

/// Each period is half of some size of the heap, so that its array makes the heap double exactly.
pub(super) const FIRST_PERIOD_BYTES: u32 = FIRST_HEAP_BYTES / 2;

const NAMES: [&str; 4] = ["free-slots", OVERFLOW_NAME, "heap-room", "heap-period"];
const TYPE: GlobalType = GlobalType { val_type: ValType::I32, mutable: true, shared: false };

pub(super) fn module(slots: u32) -> Module {
    let mut globals = GlobalSection::new();
    let mut exports = ExportSection::new();
    for (name, value) in NAMES.into_iter().zip([slots, 0, FIRST_PERIOD_BYTES, FIRST_PERIOD_BYTES]) {
        exports.export(name, ExportKind::Global, globals.len());
        globals.global(TYPE, &ConstExpr::i32_const(value as i32));
    }
    let mut module = Module::new();
    module.section(&globals).section(&exports);
    module
}

pub(super) fn import(imports: &mut ImportSection) {
    for name in NAMES {
        imports.import(MODULE, name, TYPE);
    }
}
