//! The code that is injected into each core module. The counter's globals become its first.

use std::collections::VecDeque;
use std::convert::Infallible;

use wasm_encoder::reencode::{Error, Reencode, utils};
use wasm_encoder::{
    BlockType, CodeSection, CustomSection, Function, FunctionSection, GlobalSection, ImportSection, Module,
    SectionId, TypeSection,
};
use wasmparser::{Operator, Parser};

use super::{COUNTER_MODULE, COUNTER_NAME, COUNTER_TYPE, OVERFLOW_NAME, Overflow};
use crate::Metering;
use crate::load::frames::Frame;
use crate::metering::{NOP_FUEL, REF_FUNC_FUEL};

const COUNTER: u32 = 0;
const OVERFLOW: u32 = 1;
const ADDED_GLOBALS: u32 = 2;

/// LLVM keeps a second stack in linear memory, with its pointer in the module's first global.
const STACK_POINTER: u32 = 0;

pub(super) fn instrument(
    parser: Parser,
    wasm: &[u8],
    frames: &mut dyn Iterator<Item = Frame>,
    metering: Metering,
) -> Result<Module, Error> {
    let mut module = Module::new();
    let mut injector = Injector {
        frames,
        metering,
        block_of_type: Vec::new(),
        block_of_body: VecDeque::new(),
        imports_counter: false,
        has_stack_pointer: false,
    };
    injector.parse_core_module(&mut module, parser, wasm)?;
    Ok(module)
}

struct Injector<'a> {
    frames: &'a mut dyn Iterator<Item = Frame>,
    metering: Metering,
    /// For each function type, the type of a block that yields its results.
    block_of_type: Vec<BlockType>,
    block_of_body: VecDeque<BlockType>,
    imports_counter: bool,
    has_stack_pointer: bool,
}

impl Injector<'_> {
    fn import_counter(&mut self, imports: &mut ImportSection) {
        imports.import(COUNTER_MODULE, COUNTER_NAME, COUNTER_TYPE);
        imports.import(COUNTER_MODULE, OVERFLOW_NAME, COUNTER_TYPE);
        self.imports_counter = true;
    }
}

impl Reencode for Injector<'_> {
    type Error = Infallible;

    fn global_index(&mut self, index: u32) -> Result<u32, Error> {
        Ok(index + ADDED_GLOBALS)
    }

    fn parse_type_section(
        &mut self,
        types: &mut TypeSection,
        section: wasmparser::TypeSectionReader<'_>,
    ) -> Result<(), Error> {
        utils::parse_type_section(self, types, section.clone())?;
        for function in section.into_iter_err_on_gc_types() {
            let results = self.val_types(function?.results().to_vec())?;
            self.block_of_type.push(match results[..] {
                [] => BlockType::Empty,
                [result] => BlockType::Result(result),
                _ => {
                    types.ty().function([], results);
                    BlockType::FunctionType(types.len() - 1)
                }
            });
        }
        Ok(())
    }

    fn parse_import_section(
        &mut self,
        imports: &mut ImportSection,
        section: wasmparser::ImportSectionReader<'_>,
    ) -> Result<(), Error> {
        self.import_counter(imports);
        utils::parse_import_section(self, imports, section)
    }

    fn intersperse_section_hook(
        &mut self,
        module: &mut Module,
        _: Option<SectionId>,
        next: Option<SectionId>,
    ) -> Result<(), Error> {
        if !self.imports_counter && !matches!(next, Some(SectionId::Type | SectionId::Import)) {
            let mut imports = ImportSection::new();
            self.import_counter(&mut imports);
            module.section(&imports);
        }
        Ok(())
    }

    fn parse_function_section(
        &mut self,
        functions: &mut FunctionSection,
        section: wasmparser::FunctionSectionReader<'_>,
    ) -> Result<(), Error> {
        for index in section.clone() {
            self.block_of_body.push_back(self.block_of_type[index? as usize]);
        }
        utils::parse_function_section(self, functions, section)
    }

    fn parse_global_section(
        &mut self,
        globals: &mut GlobalSection,
        section: wasmparser::GlobalSectionReader<'_>,
    ) -> Result<(), Error> {
        if let Some(first) = section.clone().into_iter().next() {
            let start = first?.init_expr.get_operators_reader().read()?;
            self.has_stack_pointer =
                matches!(start, Operator::I32Const { value } if value >= 4096 && value % 16 == 0);
        }
        utils::parse_global_section(self, globals, section)
    }

    /// Keeps the function names for backtraces. Other sections would point at the old offsets.
    fn parse_custom_section(
        &mut self,
        module: &mut Module,
        section: wasmparser::CustomSectionReader<'_>,
    ) -> Result<(), Error> {
        if section.name() == "name" {
            module.section(&CustomSection { name: "name".into(), data: section.data().into() });
        }
        Ok(())
    }

    fn parse_function_body(
        &mut self,
        code: &mut CodeSection,
        body: wasmparser::FunctionBody<'_>,
    ) -> Result<(), Error> {
        let slots = self.frames.next().flatten().map(|slots| slots.min(i32::MAX as u32) as i32);
        let block = self.block_of_body.pop_front().expect("validation gives each body a type");
        let mut function = self.new_function_with_parsed_locals(&body)?;
        if let Some(slots) = slots {
            overflow_if_below(&mut function, COUNTER, slots, Overflow::Raised);
            add_to_counter(&mut function, -slots);
            // A branch out of the function now lands at the end of this block, where it is counted.
            function.instructions().block(block);
        }
        let mut operators = body.get_operators_reader()?;
        while !operators.eof() {
            let operator = operators.read()?;
            match (&operator, slots) {
                (
                    Operator::Return | Operator::ReturnCall { .. } | Operator::ReturnCallIndirect { .. },
                    Some(slots),
                ) => {
                    add_to_counter(&mut function, slots);
                }
                (Operator::GlobalGet { global_index: STACK_POINTER }, _) if self.has_stack_pointer => {
                    // Unchecked, the pointer would wrap and the cause would read as a wild access.
                    if let Some(bytes) = frame_reserved(operators.get_binary_reader()) {
                        let overflow = match self.metering {
                            Metering::One => Overflow::Raised,
                            Metering::Two => Overflow::Suspected,
                        };
                        overflow_if_below(&mut function, STACK_POINTER + ADDED_GLOBALS, bytes, overflow);
                    }
                }
                (Operator::Nop, _) => continue,
                (Operator::RefFunc { .. }, _) => spend(&mut function, REF_FUNC_FUEL - 1),
                _ => {}
            }
            function.instruction(&self.instruction(operator)?);
        }
        if let Some(slots) = slots {
            add_to_counter(&mut function, slots);
            function.instructions().end();
        }
        code.function(&function);
        Ok(())
    }
}

/// The `N` of `i32.const N; i32.sub`, with which LLVM makes room on its stack.
fn frame_reserved(rest: wasmparser::BinaryReader<'_>) -> Option<i32> {
    let mut operators = wasmparser::OperatorsReader::new(rest);
    let Operator::I32Const { value } = operators.read().ok()? else { return None };
    (value > 0 && value % 16 == 0 && matches!(operators.read(), Ok(Operator::I32Sub))).then_some(value)
}

fn overflow_if_below(function: &mut Function, global: u32, needed: i32, overflow: Overflow) {
    let mut code = function.instructions();
    code.global_get(global).i32_const(needed).i32_lt_u();
    code.if_(BlockType::Empty).i32_const(overflow as i32).global_set(OVERFLOW);
    if let Overflow::Raised = overflow {
        code.unreachable();
    }
    code.end();
}

/// Takes fuel, and no time.
fn spend(function: &mut Function, fuel: u32) {
    let mut code = function.instructions();
    for _ in 0..fuel / u32::from(NOP_FUEL) {
        code.nop();
    }
    for _ in 0..fuel % u32::from(NOP_FUEL) {
        code.i32_const(0).drop();
    }
}

fn add_to_counter(function: &mut Function, slots: i32) {
    function.instructions().global_get(COUNTER).i32_const(slots).i32_add().global_set(COUNTER);
}
