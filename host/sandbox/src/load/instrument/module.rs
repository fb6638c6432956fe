//! Copies a core module, adding the imports, types and function that the injected code needs.

use std::convert::Infallible;

use wasm_encoder::reencode::{Error, Reencode, utils};
use wasm_encoder::{
    BlockType, CodeSection, CustomSection, FunctionSection, GlobalSection, ImportSection, Module, NameMap,
    NameSection, SectionId, StorageType, TypeSection, ValType,
};
use wasmparser::{CompositeInnerType, KnownCustom, Name, Operator, Parser};

use super::body::{self, Surroundings};
use super::survey::ModuleSurvey;
use super::{counters, heap, loops, nans};
use crate::Metering;
use crate::metering::Overflow;

pub(super) fn instrument(
    parser: Parser,
    wasm: &[u8],
    survey: &ModuleSurvey,
    metering: Metering,
) -> Result<Module, Error> {
    let mut module = Module::new();
    let mut injector = Injector {
        survey,
        metering,
        results_of_type: Vec::new(),
        results_of_body: Vec::new(),
        allocator_types: None,
        imports_counters: false,
        has_stack_pointer: false,
    };
    injector.parse_core_module(&mut module, parser, wasm)?;
    Ok(module)
}

struct Injector<'a> {
    survey: &'a ModuleSurvey,
    metering: Metering,
    /// For each function type, the type of a block that yields its results.
    results_of_type: Vec<BlockType>,
    results_of_body: Vec<BlockType>,
    /// None in a module that needs no `heap::function`.
    allocator_types: Option<AllocatorTypes>,
    imports_counters: bool,
    has_stack_pointer: bool,
}

#[derive(Clone, Copy)]
struct AllocatorTypes {
    function: u32,
    byte_array: u32,
}

impl Injector<'_> {
    fn import_counters(&mut self, imports: &mut ImportSection) {
        counters::import(imports);
        self.imports_counters = true;
    }

    fn surroundings(&self) -> Surroundings {
        let overflow = match self.metering {
            Metering::One => Overflow::Raised,
            Metering::Two => Overflow::Suspected,
        };
        Surroundings {
            wrapped_pointer: self.has_stack_pointer.then_some(overflow),
            allocator: self.survey.function_count,
        }
    }
}

impl Reencode for Injector<'_> {
    type Error = Infallible;

    fn global_index(&mut self, index: u32) -> Result<u32, Error> {
        Ok(index + counters::COUNT)
    }

    fn parse_type_section(
        &mut self,
        types: &mut TypeSection,
        section: wasmparser::TypeSectionReader<'_>,
    ) -> Result<(), Error> {
        utils::parse_type_section(self, types, section.clone())?;
        let mut declared = Vec::new();
        for group in section {
            declared.extend(group?.into_types());
        }
        let mut next_index = declared.len() as u32;
        for of_type in declared {
            let results = match &of_type.composite_type.inner {
                CompositeInnerType::Func(function) => self.val_types(function.results().to_vec())?,
                _ => Vec::new(),
            };
            self.results_of_type.push(match results[..] {
                [] => BlockType::Empty,
                [result] => BlockType::Result(result),
                _ => {
                    types.ty().function([], results);
                    next_index += 1;
                    BlockType::FunctionType(next_index - 1)
                }
            });
        }
        if self.survey.makes_objects() {
            types.ty().function(heap::PARAMS, [ValType::I32]);
            types.ty().array(&StorageType::I8, true);
            self.allocator_types = Some(AllocatorTypes { function: next_index, byte_array: next_index + 1 });
        }
        Ok(())
    }

    fn parse_import_section(
        &mut self,
        imports: &mut ImportSection,
        section: wasmparser::ImportSectionReader<'_>,
    ) -> Result<(), Error> {
        self.import_counters(imports);
        utils::parse_import_section(self, imports, section)
    }

    fn intersperse_section_hook(
        &mut self,
        module: &mut Module,
        _: Option<SectionId>,
        next: Option<SectionId>,
    ) -> Result<(), Error> {
        if !self.imports_counters && !matches!(next, Some(SectionId::Type | SectionId::Import)) {
            let mut imports = ImportSection::new();
            self.import_counters(&mut imports);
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
            self.results_of_body.push(self.results_of_type[index? as usize]);
        }
        utils::parse_function_section(self, functions, section)?;
        if let Some(types) = self.allocator_types {
            functions.function(types.function);
        }
        Ok(())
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

    fn parse_code_section(
        &mut self,
        code: &mut CodeSection,
        section: wasmparser::CodeSectionReader<'_>,
    ) -> Result<(), Error> {
        let survey = self.survey;
        let surroundings = self.surroundings();
        for (index, body) in section.into_iter().enumerate() {
            let results = self.results_of_body[index];
            let mut draft = body::instrument(self, &body?, &survey.bodies[index], results, surroundings)?;
            if self.metering >= Metering::Two {
                draft.code = loops::unroll(&draft.code)?;
            }
            code.function(&nans::finish(draft)?);
        }
        if let Some(types) = self.allocator_types {
            code.function(&nans::finish(heap::function(types.byte_array))?);
        }
        Ok(())
    }

    /// Keeps the function names for backtraces. Other sections would point at the old offsets.
    fn parse_custom_section(
        &mut self,
        module: &mut Module,
        section: wasmparser::CustomSectionReader<'_>,
    ) -> Result<(), Error> {
        let KnownCustom::Name(subsections) = section.as_known() else { return Ok(()) };
        if !self.survey.makes_objects() {
            module.section(&CustomSection { name: "name".into(), data: section.data().into() });
            return Ok(());
        }
        let mut functions = NameMap::new();
        for subsection in subsections.map_while(Result::ok) {
            if let Name::Function(names) = subsection {
                let named = names.into_iter().map_while(Result::ok);
                for naming in named.filter(|naming| naming.index < self.survey.function_count) {
                    functions.append(naming.index, naming.name);
                }
            }
        }
        functions.append(self.survey.function_count, heap::NAME);
        let mut names = NameSection::new();
        names.functions(&functions);
        module.section(&names);
        Ok(())
    }
}
