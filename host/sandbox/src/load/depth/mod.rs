//! Makes a component count its own stack, since the native depth differs between platforms.
//!
//! One new core instance holds the count of free slots, and every other module imports it, so
//! recursion across modules is counted too.

mod module;

use std::collections::BTreeSet;
use std::convert::Infallible;

use wasm_encoder::reencode::{Error, Reencode, ReencodeComponent, component_utils};
use wasm_encoder::{
    Component, ComponentSectionId, ConstExpr, ExportKind, ExportSection, GlobalSection, GlobalType,
    InstanceSection, Module, ModuleArg, ModuleSection, RawSection, ValType,
};
use wasmparser::{CustomSectionReader, Instance, Parser, Payload};

use super::LoadError;
use super::frames::Frame;
use crate::Metering;
use crate::metering::STACK_SLOTS;

const COUNTER_MODULE: &str = "wasmatch:stack";
const COUNTER_NAME: &str = "free-slots";
/// Holds an [`Overflow`], for the host to read after a trap.
pub(crate) const OVERFLOW_NAME: &str = "wasmatch:overflow";
const COUNTER_TYPE: GlobalType = GlobalType { val_type: ValType::I32, mutable: true, shared: false };

#[derive(Clone, Copy)]
pub(crate) enum Overflow {
    /// The injected code has raised the trap.
    Raised = 1,
    /// What looks like the pointer to a stack in linear memory has gone below zero.
    Suspected = 2,
}

const MAX_MODULES: usize = 256;

pub(super) fn instrument(
    component: &[u8],
    frames: Vec<Frame>,
    metering: Metering,
) -> Result<Vec<u8>, LoadError> {
    check_shape(component).map_err(|reason| {
        LoadError::Unfit(format!("{reason}; build it as one component, straight from its language's tools"))
    })?;
    let mut output = Component::new();
    output.section(&ModuleSection(&counter_module()));
    output.section(InstanceSection::new().instantiate(0, [] as [(&str, ModuleArg); 0]));
    Outer { frames: frames.into_iter(), metering }
        .parse_component(&mut output, Parser::new(0), component)
        .map_err(|error| LoadError::Unfit(format!("it cannot be metered ({error}); build it again")))?;
    Ok(output.finish())
}

/// The counter cannot be passed into an inner component, so all code must be at the top. And with
/// each module instantiated once, the host's memory for instances is bounded by the file's size.
fn check_shape(component: &[u8]) -> anyhow::Result<()> {
    use wasmparser::{
        ComponentAlias as Alias, ComponentExternalKind as Kind, ComponentOuterAliasKind as Outer,
    };
    let mut nesting = 0;
    let mut instantiated = BTreeSet::new();
    let mut passes_module = false;
    for payload in Parser::new(0).parse_all(component) {
        match payload? {
            Payload::Version { .. } => nesting += 1,
            Payload::End(_) => nesting -= 1,
            Payload::ModuleSection { .. }
            | Payload::InstanceSection(_)
            | Payload::ComponentSection { .. }
                if nesting > 1 =>
            {
                anyhow::bail!("it is composed of other components")
            }
            Payload::InstanceSection(section) => {
                for instance in section {
                    if let Instance::Instantiate { module_index, .. } = instance? {
                        anyhow::ensure!(instantiated.insert(module_index), "it instantiates a module twice");
                    }
                }
            }
            Payload::ComponentExportSection(section) => {
                passes_module |= section.into_iter().flatten().any(|export| export.kind == Kind::Module);
            }
            Payload::ComponentAliasSection(section) => {
                passes_module |= section.into_iter().flatten().any(|alias| {
                    matches!(
                        alias,
                        Alias::InstanceExport { kind: Kind::Module, .. }
                            | Alias::Outer { kind: Outer::CoreModule, .. }
                    )
                });
            }
            _ => {}
        }
    }
    anyhow::ensure!(!passes_module, "it passes core modules around");
    anyhow::ensure!(instantiated.len() <= MAX_MODULES, "it has more than {MAX_MODULES} modules");
    Ok(())
}

fn counter_module() -> Module {
    let mut module = Module::new();
    let mut globals = GlobalSection::new();
    let mut exports = ExportSection::new();
    for (name, value) in [(COUNTER_NAME, STACK_SLOTS as i32), (OVERFLOW_NAME, 0)] {
        exports.export(name, ExportKind::Global, globals.len());
        globals.global(COUNTER_TYPE, &ConstExpr::i32_const(value));
    }
    module.section(&globals).section(&exports);
    module
}

/// Copies the component, making room for the counter as module 0 and instance 0.
struct Outer {
    frames: std::vec::IntoIter<Frame>,
    metering: Metering,
}

impl Reencode for Outer {
    type Error = Infallible;
}

impl ReencodeComponent for Outer {
    fn module_index(&mut self, index: u32) -> u32 {
        index + 1
    }

    fn instance_index(&mut self, index: u32) -> u32 {
        index + 1
    }

    fn parse_instance(&mut self, section: &mut InstanceSection, instance: Instance<'_>) -> Result<(), Error> {
        let Instance::Instantiate { module_index, args } = &instance else {
            return component_utils::parse_instance(self, section, instance);
        };
        let mut with: Vec<_> =
            args.iter().map(|arg| (arg.name, ModuleArg::Instance(arg.index + 1))).collect();
        with.push((COUNTER_MODULE, ModuleArg::Instance(0)));
        section.instantiate(module_index + 1, with);
        Ok(())
    }

    fn parse_component_submodule(
        &mut self,
        component: &mut Component,
        parser: Parser,
        wasm: &[u8],
    ) -> Result<(), Error> {
        component.section(&ModuleSection(&module::instrument(
            parser,
            wasm,
            &mut self.frames,
            self.metering,
        )?));
        Ok(())
    }

    fn parse_component_subcomponent(
        &mut self,
        component: &mut Component,
        _: Parser,
        data: &[u8],
        _: &[u8],
    ) -> Result<(), Error> {
        component.section(&RawSection { id: ComponentSectionId::Component.into(), data });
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
