//! How a component is put together. A small file could otherwise instantiate its parts without end.

use anyhow::{Context, Result, ensure};
use wasmparser::{
    ComponentAlias, ComponentExternalKind as Kind, ComponentInstance, ComponentOuterAliasKind as OuterKind,
    ComponentTypeRef, Encoding, Instance, Parser, Payload,
};

use crate::Metering;
use crate::metering::MAX_PLAYER_BYTES;

const MAX_MODULES: u64 = 256;
const MAX_INSTANCES: u64 = 4096;
/// Components are copied and compiled by recursion, and machines' stacks differ.
const MAX_DEPTH: usize = 100;
/// The host's memory for an instance is bounded by its module's size.
const MAX_INSTANTIATED_BYTES: u64 = 2 * MAX_PLAYER_BYTES;

/// What instantiating something once comes to.
#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    bytes: u64,
    modules: u64,
    /// Of modules and of components.
    instances: u64,
    /// The component instances that have code of their own, and so their own counters.
    pub counters: u64,
}

/// A module or component that is being read. In its index spaces, None is something from outside.
#[derive(Default)]
struct Scope {
    is_module: bool,
    modules: Vec<Option<Size>>,
    components: Vec<Option<Size>>,
    total: Size,
    has_code: bool,
}

/// Comes before validation, whose time grows with the square of the depth.
pub(super) fn check_depth(component: &[u8]) -> Result<()> {
    let mut depth = 0;
    for payload in Parser::new(0).parse_all(component).map_while(Result::ok) {
        match payload {
            Payload::Version { .. } => depth += 1,
            Payload::End(_) => depth -= 1,
            _ => {}
        }
        ensure!(
            depth <= MAX_DEPTH,
            "its parts are nested more than {MAX_DEPTH} deep; compose it of fewer layers"
        );
    }
    Ok(())
}

/// Takes a valid component.
pub(super) fn check(component: &[u8], metering: Metering) -> Result<Size> {
    if metering == Metering::One {
        return check_flat(component);
    }
    let mut scopes: Vec<Scope> = Vec::new();
    for payload in Parser::new(0).parse_all(component) {
        match payload? {
            Payload::Version { encoding, .. } => {
                scopes.push(Scope { is_module: encoding == Encoding::Module, ..Scope::default() });
            }
            Payload::End(_) => {
                let scope = scopes.pop().context("it ends twice")?;
                match scopes.last_mut() {
                    None => return Ok(scope.size()),
                    Some(outer) if !scope.is_module => outer.components.push(Some(scope.size())),
                    Some(_) => {}
                }
            }
            payload => {
                if let Some((scope, outer)) = scopes.split_last_mut() {
                    scope.read(payload, outer)?;
                }
            }
        }
    }
    anyhow::bail!("it has no end")
}

impl Scope {
    fn size(&self) -> Size {
        Size {
            instances: self.total.instances + 1,
            counters: self.total.counters + u64::from(self.has_code),
            ..self.total
        }
    }

    fn read(&mut self, payload: Payload<'_>, outer: &[Scope]) -> Result<()> {
        match payload {
            Payload::ModuleSection { unchecked_range: range, .. } => {
                self.modules.push(Some(Size {
                    bytes: range.end - range.start,
                    modules: 1,
                    instances: 1,
                    counters: 0,
                }));
            }
            Payload::InstanceSection(section) => {
                for instance in section {
                    if let Instance::Instantiate { module_index, .. } = instance? {
                        self.has_code = true;
                        self.instantiate(self.modules[module_index as usize])?;
                    }
                }
            }
            Payload::ComponentInstanceSection(section) => {
                for instance in section {
                    if let ComponentInstance::Instantiate { component_index, .. } = instance? {
                        self.instantiate(self.components[component_index as usize])?;
                    }
                }
            }
            Payload::ComponentImportSection(section) => {
                for import in section {
                    match import?.ty {
                        ComponentTypeRef::Module(_) => self.modules.push(None),
                        ComponentTypeRef::Component(_) => self.components.push(None),
                        _ => {}
                    }
                }
            }
            Payload::ComponentExportSection(section) => {
                for export in section {
                    let export = export?;
                    match export.kind {
                        Kind::Module => self.modules.push(self.modules[export.index as usize]),
                        Kind::Component => self.components.push(self.components[export.index as usize]),
                        _ => {}
                    }
                }
            }
            Payload::ComponentAliasSection(section) => {
                for alias in section {
                    self.alias(alias?, outer);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn alias(&mut self, alias: ComponentAlias<'_>, outer: &[Scope]) {
        match alias {
            ComponentAlias::InstanceExport { kind: Kind::Module, .. } => self.modules.push(None),
            ComponentAlias::InstanceExport { kind: Kind::Component, .. } => self.components.push(None),
            ComponentAlias::Outer { kind, count, index } => {
                let source = outer.get(outer.len() - count as usize).unwrap_or(self);
                match kind {
                    OuterKind::CoreModule => self.modules.push(source.modules[index as usize]),
                    OuterKind::Component => self.components.push(source.components[index as usize]),
                    OuterKind::CoreType | OuterKind::Type => {}
                }
            }
            _ => {}
        }
    }

    fn instantiate(&mut self, part: Option<Size>) -> Result<()> {
        let part = part.context(
            "it instantiates a module or component that is passed to it; compose it so that it contains its parts",
        )?;
        self.total.bytes += part.bytes;
        self.total.modules += part.modules;
        self.total.instances += part.instances;
        self.total.counters += part.counters;
        ensure!(
            self.total.modules <= MAX_MODULES
                && self.total.instances <= MAX_INSTANCES
                && self.total.bytes <= MAX_INSTANTIATED_BYTES,
            "it makes more than {MAX_MODULES} instances of modules or {MAX_INSTANCES} in all, or instances of over {} MiB \
             of code; compose it of fewer parts",
            MAX_INSTANTIATED_BYTES >> 20
        );
        Ok(())
    }
}

/// In metering 1 all code is at the top, and each module is instantiated once.
fn check_flat(component: &[u8]) -> Result<Size> {
    let mut nesting = 0;
    let mut instantiated = std::collections::BTreeSet::new();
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
                        ensure!(instantiated.insert(module_index), "it instantiates a module twice");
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
                        ComponentAlias::InstanceExport { kind: Kind::Module, .. }
                            | ComponentAlias::Outer { kind: OuterKind::CoreModule, .. }
                    )
                });
            }
            _ => {}
        }
    }
    ensure!(!passes_module, "it passes core modules around");
    ensure!(instantiated.len() as u64 <= MAX_MODULES, "it has more than {MAX_MODULES} modules");
    Ok(Size { counters: 1, ..Size::default() })
}
