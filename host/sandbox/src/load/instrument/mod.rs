//! Makes a component count its own stack, since the native depth differs between platforms, make
//! its NaNs canonical, and pay for what Wasmtime has no price for. It also unrolls small loops.

mod body;
mod counters;
mod floats;
mod heap;
mod loops;
mod module;
mod nans;
mod shape;
mod survey;

use std::convert::Infallible;

use wasm_encoder::reencode::{Error, Reencode, ReencodeComponent, component_utils};
use wasm_encoder::{
    Alias, Component, ComponentAliasSection, ComponentOuterAliasKind, InstanceSection, ModuleArg,
    ModuleSection, NestedComponentSection,
};
use wasmparser::{CustomSectionReader, Instance, InstanceSectionReader, Parser, Payload};

use self::survey::ModuleSurvey;
use super::features;
use crate::metering::STACK_SLOTS;
use crate::{LoadError, Metering};

/// Globals cannot be shared between components, so each part of a composed one counts by itself.
/// The native stack has room for this many full counts, and more parts share them.
const FULL_STACKS: u64 = 4;

pub(super) fn instrument(component: &[u8], metering: Metering) -> Result<Vec<u8>, LoadError> {
    let modules = survey::survey(component, metering.features())
        .map_err(|error| features::refusal(component, &error))?;
    if ends_inside_a_part(component) {
        return Err(LoadError::Unfit("it is cut off; build or copy it again".into()));
    }
    let size = shape::check(component, metering).map_err(|reason| LoadError::Unfit(reason.to_string()))?;
    let slots = u64::from(STACK_SLOTS) * FULL_STACKS / size.counters.max(FULL_STACKS);
    let mut output = Component::new();
    output.section(&ModuleSection(&counters::module(slots as u32)));
    Copier { modules: modules.into_iter(), metering, has_counters: false }
        .parse_component(&mut output, Parser::new(0), component)
        .map_err(|error| LoadError::Unfit(format!("it cannot be metered ({error}); build it again")))?;
    Ok(output.finish())
}

/// The validator lets that pass where the part's last section is whole.
fn ends_inside_a_part(component: &[u8]) -> bool {
    Parser::new(0).parse_all(component).flatten().any(|payload| match payload {
        Payload::ModuleSection { unchecked_range, .. }
        | Payload::ComponentSection { unchecked_range, .. } => unchecked_range.end > component.len() as u64,
        _ => false,
    })
}

/// Copies a component, making room in it and in each of its parts for the counters, as module 0
/// and instance 0.
struct Copier {
    modules: std::vec::IntoIter<ModuleSurvey>,
    metering: Metering,
    /// Whether the part that is being copied has instantiated them. One without code never does.
    has_counters: bool,
}

impl Reencode for Copier {
    type Error = Infallible;
}

impl ReencodeComponent for Copier {
    fn module_index(&mut self, index: u32) -> u32 {
        index + 1
    }

    fn outer_module_index(&mut self, _count: u32, index: u32) -> u32 {
        index + 1
    }

    fn instance_index(&mut self, index: u32) -> u32 {
        index + 1
    }

    fn parse_instance_section(
        &mut self,
        instances: &mut InstanceSection,
        section: InstanceSectionReader<'_>,
    ) -> Result<(), Error> {
        if !std::mem::replace(&mut self.has_counters, true) {
            instances.instantiate(0, [] as [(&str, ModuleArg); 0]);
        }
        component_utils::parse_instance_section(self, instances, section)
    }

    fn parse_instance(&mut self, section: &mut InstanceSection, instance: Instance<'_>) -> Result<(), Error> {
        let Instance::Instantiate { module_index, args } = &instance else {
            return component_utils::parse_instance(self, section, instance);
        };
        let mut with: Vec<_> =
            args.iter().map(|arg| (arg.name, ModuleArg::Instance(arg.index + 1))).collect();
        with.push((counters::MODULE, ModuleArg::Instance(0)));
        section.instantiate(module_index + 1, with);
        Ok(())
    }

    fn parse_component_submodule(
        &mut self,
        component: &mut Component,
        parser: Parser,
        wasm: &[u8],
    ) -> Result<(), Error> {
        let survey = self.modules.next().expect("every module has been surveyed");
        component.section(&ModuleSection(&module::instrument(parser, wasm, &survey, self.metering)?));
        Ok(())
    }

    fn parse_component_subcomponent(
        &mut self,
        component: &mut Component,
        parser: Parser,
        data: &[u8],
        whole: &[u8],
    ) -> Result<(), Error> {
        let mut part = Component::new();
        let counters = Alias::Outer { kind: ComponentOuterAliasKind::CoreModule, count: 1, index: 0 };
        part.section(ComponentAliasSection::new().alias(counters));
        let outer_has_counters = std::mem::replace(&mut self.has_counters, false);
        component_utils::parse_component(self, &mut part, parser, data, whole)?;
        self.has_counters = outer_has_counters;
        component.section(&NestedComponentSection(&part));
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
