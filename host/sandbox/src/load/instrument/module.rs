//! Copies a core module, adding the imports, types and functions that the injected code needs.

use std::convert::Infallible;

use wasm_encoder::reencode::{Error, Reencode, utils};
use wasm_encoder::{
    BlockType, CodeSection, CustomSection, ElementSection, FunctionSection, GlobalSection, ImportSection,
    Module, NameMap, NameSection, SectionId, StartSection, StorageType, TypeSection, ValType,
};
use wasmparser::{CompositeInnerType, Element, ElementKind, KnownCustom, Name, Operator, Parser, SubType};

use super::body::{self, Surroundings};
use super::nans::{self, Draft, NanChecks};
use super::survey::ModuleSurvey;
use super::{constants, counters, heap, loops};
use crate::Metering;
use crate::metering::Overflow;

/// The order of a module's sections, which is not that of their ids.
const SECTIONS: [SectionId; 13] = {
    use SectionId::*;
    [Type, Import, Function, Table, Memory, Tag, Global, Export, Start, Element, DataCount, Code, Data]
};

pub(super) fn instrument(
    parser: Parser,
    wasm: &[u8],
    survey: &ModuleSurvey,
    metering: Metering,
) -> Result<(Module, NanChecks), Error> {
    let mut module = Module::new();
    let mut injector = Injector {
        parser: parser.clone(),
        wasm,
        survey,
        metering,
        results_of_type: Vec::new(),
        results_of_body: Vec::new(),
        ours: Vec::new(),
        our_start: None,
        has_stack_pointer: false,
        nan_checks: NanChecks::Injected,
    };
    injector.parse_core_module(&mut module, parser, wasm)?;
    Ok((module, injector.nan_checks))
}

struct OurFunction {
    name: &'static str,
    of_type: u32,
    draft: Draft,
}

struct Injector<'a> {
    parser: Parser,
    wasm: &'a [u8],
    survey: &'a ModuleSurvey,
    metering: Metering,
    /// For each function type, the type of a block that yields its results.
    results_of_type: Vec<BlockType>,
    results_of_body: Vec<BlockType>,
    /// They follow the module's own.
    ours: Vec<OurFunction>,
    our_start: Option<u32>,
    has_stack_pointer: bool,
    nan_checks: NanChecks,
}

impl Injector<'_> {
    fn allocator(&self) -> u32 {
        self.survey.function_count
    }

    fn surroundings(&self) -> Surroundings {
        let overflow = if self.metering == Metering::One { Overflow::Raised } else { Overflow::Suspected };
        Surroundings {
            wrapped_pointer: self.has_stack_pointer.then_some(overflow),
            allocator: self.allocator(),
        }
    }

    fn declare_our_functions(&self, functions: &mut FunctionSection) {
        for ours in &self.ours {
            functions.function(ours.of_type);
        }
    }

    /// `types` has `type_count` so far, of which `declared` are the module's own.
    fn write_our_functions(
        &mut self,
        types: &mut TypeSection,
        type_count: u32,
        declared: &[SubType],
    ) -> Result<(), Error> {
        let [allocator_type, byte_array_type, start_type] = [0, 1, 2].map(|place| type_count + place);
        let survey = self.survey;
        if survey.makes_objects() {
            types.ty().function(heap::PARAMS, [ValType::I32]);
            types.ty().array(&StorageType::I8, true);
            let draft = heap::function(byte_array_type);
            self.ours.push(OurFunction { name: heap::NAME, of_type: allocator_type, draft });
        }
        if survey.constants.allocate {
            types.ty().function([], []);
            let sections = self.parser.clone().parse_all(self.wasm).collect::<Result<Vec<_>, _>>()?;
            let allocator = self.allocator();
            for draft in constants::functions(self, &sections, declared, &survey.constants, allocator)? {
                self.our_start = Some(allocator + self.ours.len() as u32);
                self.ours.push(OurFunction { name: constants::NAME, of_type: start_type, draft });
            }
        }
        Ok(())
    }

    fn add_our_functions(&self, code: &mut CodeSection) -> Result<(), Error> {
        for ours in &self.ours {
            code.function(&nans::finish(&ours.draft)?.0);
        }
        Ok(())
    }

    /// Writes what we would have added to a section that the module lacks.
    fn supply(&self, module: &mut Module, missing: SectionId) -> Result<(), Error> {
        match (missing, self.our_start) {
            (SectionId::Import, _) => {
                let mut imports = ImportSection::new();
                counters::import(&mut imports);
                module.section(&imports);
            }
            (SectionId::Function, Some(_)) => {
                let mut functions = FunctionSection::new();
                self.declare_our_functions(&mut functions);
                module.section(&functions);
            }
            (SectionId::Start, Some(function_index)) => _ = module.section(&StartSection { function_index }),
            (SectionId::Code, Some(_)) => {
                let mut code = CodeSection::new();
                self.add_our_functions(&mut code)?;
                module.section(&code);
            }
            _ => {}
        }
        Ok(())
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
        for of_type in &declared {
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
        self.write_our_functions(types, next_index, &declared)
    }

    fn parse_import_section(
        &mut self,
        imports: &mut ImportSection,
        section: wasmparser::ImportSectionReader<'_>,
    ) -> Result<(), Error> {
        counters::import(imports);
        utils::parse_import_section(self, imports, section)
    }

    fn intersperse_section_hook(
        &mut self,
        module: &mut Module,
        last: Option<SectionId>,
        next: Option<SectionId>,
    ) -> Result<(), Error> {
        let place = |section: Option<SectionId>| SECTIONS.iter().position(|&known| Some(known) == section);
        let passed_over = place(last).map_or(0, |last| last + 1)..place(next).unwrap_or(SECTIONS.len());
        SECTIONS[passed_over].iter().try_for_each(|&missing| self.supply(module, missing))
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
        self.declare_our_functions(functions);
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

    fn start_section(&mut self, start: u32) -> Result<u32, Error> {
        Ok(self.our_start.unwrap_or(start))
    }

    fn parse_element(
        &mut self,
        elements: &mut ElementSection,
        mut element: Element<'_>,
    ) -> Result<(), Error> {
        if self.survey.constants.allocate_in_active_segments
            && matches!(element.kind, ElementKind::Active { .. })
        {
            element.kind = ElementKind::Declared;
        }
        utils::parse_element(self, elements, element)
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
            let (function, nan_checks) = nans::finish(&draft)?;
            self.nan_checks = self.nan_checks.max(nan_checks);
            code.function(&function);
        }
        self.add_our_functions(code)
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
        for (index, ours) in (self.allocator()..).zip(&self.ours) {
            functions.append(index, ours.name);
        }
        let mut names = NameSection::new();
        names.functions(&functions);
        module.section(&names);
        Ok(())
    }
}
