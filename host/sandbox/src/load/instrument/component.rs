//! Copies a component, adding our own modules to it and to each of its parts.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::mem::take;

use wasm_encoder::reencode::{Error, Reencode, ReencodeComponent, component_utils};
use wasm_encoder::{
    Alias, CanonicalFunctionSection, Component, ComponentAliasSection, ComponentOuterAliasKind, ExportKind,
    InstanceSection, Module, ModuleArg, ModuleSection, NestedComponentSection,
};
use wasmparser::{
    CanonicalFunction, CanonicalOption, ComponentAlias, ComponentAliasSectionReader, CustomSectionReader,
    ExternalKind, Instance, Parser, Payload,
};

use super::survey::ModuleSurvey;
use super::{Instrumented, NanChecks, counters, module, toll};
use crate::Metering;

/// They become the first modules of the component and of each part.
pub(super) struct Additions {
    pub counters: Module,
    pub toll: Option<Module>,
}

const COUNTERS_MODULE: u32 = 0;
const TOLL_MODULE: u32 = 1;

pub(super) fn instrument(
    component: &[u8],
    modules: Vec<ModuleSurvey>,
    additions: &Additions,
    metering: Metering,
) -> Result<Instrumented, Error> {
    let mut output = Component::new();
    for module in [&additions.counters].into_iter().chain(&additions.toll) {
        output.section(&ModuleSection(module));
    }
    let mut copier = Copier {
        modules: modules.into_iter(),
        metering,
        takes_toll: additions.toll.is_some(),
        part: Part::default(),
        nan_checks: NanChecks::Injected,
    };
    copier.parse_component(&mut output, Parser::new(0), component)?;
    Ok(Instrumented { component: output.finish(), nan_checks: copier.nan_checks })
}

struct Copier {
    modules: std::vec::IntoIter<ModuleSurvey>,
    metering: Metering,
    takes_toll: bool,
    /// The one that is being copied.
    part: Part,
    nan_checks: NanChecks,
}

/// The core instances and functions of one component, without those of its own parts.
#[derive(Default)]
struct Part {
    instances: IndexSpace,
    functions: IndexSpace,
    /// The instance that holds them. A part without code has none.
    counters: Option<u32>,
    /// For each `realloc` by its old index, the new index of the function in front of it.
    tolls: BTreeMap<u32, u32>,
}

/// Where the player's own items are, once ours stand among them.
#[derive(Default)]
struct IndexSpace {
    new_indices: Vec<u32>,
    count: u32,
}

impl IndexSpace {
    fn add_ours(&mut self) -> u32 {
        self.count += 1;
        self.count - 1
    }

    fn add_the_players(&mut self) {
        let index = self.add_ours();
        self.new_indices.push(index);
    }

    fn new_index(&self, old: u32) -> u32 {
        self.new_indices[old as usize]
    }
}

impl Copier {
    fn added_modules(&self) -> u32 {
        1 + u32::from(self.takes_toll)
    }

    fn copy_canonical(
        &mut self,
        component: &mut Component,
        function: CanonicalFunction,
    ) -> Result<(), Error> {
        if let CanonicalFunction::Lift { options, .. } | CanonicalFunction::Lower { options, .. } = &function
        {
            for option in options {
                if let CanonicalOption::Realloc(realloc) = *option {
                    self.add_toll(component, realloc);
                }
            }
        }
        let makes_a_core_function = !matches!(function, CanonicalFunction::Lift { .. });
        let mut section = CanonicalFunctionSection::new();
        self.parse_component_canonical(&mut section, function)?;
        component.section(&section);
        if makes_a_core_function {
            self.part.functions.add_the_players();
        }
        Ok(())
    }

    fn add_toll(&mut self, component: &mut Component, realloc: u32) {
        let part = &mut self.part;
        if !self.takes_toll || part.tolls.contains_key(&realloc) {
            return;
        }
        let mut instances = InstanceSection::new();
        instances.export_items([(toll::REALLOC, ExportKind::Func, part.functions.new_index(realloc))]);
        instances.instantiate(TOLL_MODULE, [(toll::IMPORTS, ModuleArg::Instance(part.instances.add_ours()))]);
        let instance = part.instances.add_ours();
        let function = Alias::CoreInstanceExport { instance, kind: ExportKind::Func, name: toll::REALLOC };
        component.section(&instances).section(ComponentAliasSection::new().alias(function));
        part.tolls.insert(realloc, part.functions.add_ours());
    }
}

impl Reencode for Copier {
    type Error = Infallible;

    fn function_index(&mut self, index: u32) -> Result<u32, Error> {
        Ok(self.part.functions.new_index(index))
    }
}

impl ReencodeComponent for Copier {
    fn module_index(&mut self, index: u32) -> u32 {
        index + self.added_modules()
    }

    fn outer_module_index(&mut self, _count: u32, index: u32) -> u32 {
        self.module_index(index)
    }

    fn instance_index(&mut self, index: u32) -> u32 {
        self.part.instances.new_index(index)
    }

    fn canonical_option(&mut self, option: CanonicalOption) -> Result<wasm_encoder::CanonicalOption, Error> {
        match option {
            CanonicalOption::Realloc(realloc) if let Some(&toll) = self.part.tolls.get(&realloc) => {
                Ok(wasm_encoder::CanonicalOption::Realloc(toll))
            }
            _ => component_utils::canonical_option(self, option),
        }
    }

    fn parse_component_payload(
        &mut self,
        component: &mut Component,
        payload: Payload<'_>,
        whole: &[u8],
    ) -> Result<(), Error> {
        let Payload::ComponentCanonicalSection(section) = payload else {
            return component_utils::parse_component_payload(self, component, payload, whole);
        };
        section.into_iter().try_for_each(|function| self.copy_canonical(component, function?))
    }

    fn parse_component_alias_section(
        &mut self,
        aliases: &mut ComponentAliasSection,
        section: ComponentAliasSectionReader<'_>,
    ) -> Result<(), Error> {
        for alias in section {
            let alias = alias?;
            if matches!(alias, ComponentAlias::CoreInstanceExport { kind: ExternalKind::Func, .. }) {
                self.part.functions.add_the_players();
            }
            aliases.alias(self.component_alias(alias)?);
        }
        Ok(())
    }

    fn parse_instance(&mut self, section: &mut InstanceSection, instance: Instance<'_>) -> Result<(), Error> {
        let counters = *self.part.counters.get_or_insert_with(|| {
            section.instantiate(COUNTERS_MODULE, [] as [(&str, ModuleArg); 0]);
            self.part.instances.add_ours()
        });
        if let Instance::Instantiate { module_index, args } = &instance {
            let mut with: Vec<_> = args
                .iter()
                .map(|arg| (arg.name, ModuleArg::Instance(self.instance_index(arg.index))))
                .collect();
            with.push((counters::MODULE, ModuleArg::Instance(counters)));
            section.instantiate(self.module_index(*module_index), with);
        } else {
            component_utils::parse_instance(self, section, instance)?;
        }
        self.part.instances.add_the_players();
        Ok(())
    }

    fn parse_component_submodule(
        &mut self,
        component: &mut Component,
        parser: Parser,
        wasm: &[u8],
    ) -> Result<(), Error> {
        let survey = self.modules.next().expect("every module has been surveyed");
        let (module, nan_checks) = module::instrument(parser, wasm, &survey, self.metering)?;
        self.nan_checks = self.nan_checks.max(nan_checks);
        component.section(&ModuleSection(&module));
        Ok(())
    }

    fn parse_component_subcomponent(
        &mut self,
        component: &mut Component,
        parser: Parser,
        data: &[u8],
        whole: &[u8],
    ) -> Result<(), Error> {
        let mut copy = Component::new();
        let mut ours = ComponentAliasSection::new();
        for index in 0..self.added_modules() {
            ours.alias(Alias::Outer { kind: ComponentOuterAliasKind::CoreModule, count: 1, index });
        }
        copy.section(&ours);
        let outer = take(&mut self.part);
        component_utils::parse_component(self, &mut copy, parser, data, whole)?;
        self.part = outer;
        component.section(&NestedComponentSection(&copy));
        Ok(())
    }

    fn parse_component_custom_section(
        &mut self,
        _: &mut Component,
        _: CustomSectionReader<'_>,
    ) -> Result<(), Error> {
        Ok(())
    }
}
