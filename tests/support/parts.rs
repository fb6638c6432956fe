//! Adds parts to a component that is finished.

use wasm_encoder::{
    ComponentExportKind, ComponentExportSection, ComponentInstanceSection, ComponentSection, CustomSection,
    Encode, InstanceSection, ModuleArg, RawSection,
};
use wasmatch_sandbox::{Pack, RUNTIME_SECTION};
use wasmparser::{Validator, WasmFeatures};

pub const EMPTY_COMPONENT: &[u8] = b"\0asm\x0d\0\x01\0";
const MODULE_SECTION: u8 = 1;
const COMPONENT_SECTION: u8 = 4;

fn append(component: &mut Vec<u8>, section: &impl ComponentSection) {
    component.push(section.id());
    section.encode(component);
}

/// A component that has this module, and nothing else.
pub fn holding(module: &[u8]) -> Vec<u8> {
    let mut component = EMPTY_COMPONENT.to_vec();
    append(&mut component, &RawSection { id: MODULE_SECTION, data: module });
    component
}

pub fn instantiating(module: &[u8]) -> Vec<u8> {
    let mut component = holding(module);
    append(&mut component, InstanceSection::new().instantiate(0, [] as [(&str, ModuleArg); 0]));
    component
}

pub fn with_unused_part(component: &[u8], part: &[u8]) -> Vec<u8> {
    let mut whole = component.to_vec();
    append(&mut whole, &RawSection { id: COMPONENT_SECTION, data: part });
    whole
}

/// The part is instantiated, and exported if it is given a name.
pub fn with_part(component: &[u8], part: &[u8], name: Option<&str>) -> Vec<u8> {
    let types = Validator::new_with_features(WasmFeatures::all()).validate_all(component).unwrap();
    let mut whole = with_unused_part(component, part);
    let no_arguments: [(&str, ComponentExportKind, u32); 0] = [];
    append(
        &mut whole,
        ComponentInstanceSection::new().instantiate(types.as_ref().component_count(), no_arguments),
    );
    if let Some(name) = name {
        let instance = types.as_ref().component_instance_count();
        append(
            &mut whole,
            ComponentExportSection::new().export(name, ComponentExportKind::Instance, instance, None),
        );
    }
    whole
}

/// The same player, claiming to be source on a runtime.
pub fn as_source_on_a_runtime(component: &[u8]) -> Vec<u8> {
    let starter = r#"(component (core module $m (func (export "f"))) (core instance $i (instantiate $m))
        (func (export "start") (canon lift (core func $i "f"))))"#;
    let runtime =
        with_part(component, &wat::parse_str(starter).unwrap(), Some("wasmatch:runtime/source@1.0.0"));
    labelled_as_source(runtime)
}

pub fn labelled_as_source(mut component: Vec<u8>) -> Vec<u8> {
    append(&mut component, &CustomSection { name: RUNTIME_SECTION.into(), data: b"mine".into() });
    Pack { arguments: vec!["main".into()], ..Pack::default() }.add_to(&component).unwrap()
}

/// Empty components, one inside the other.
pub fn nested(depth: usize) -> Vec<u8> {
    let mut heads: Vec<Vec<u8>> = Vec::new();
    let mut size = EMPTY_COMPONENT.len();
    for _ in 1..depth {
        let mut head = [EMPTY_COMPONENT, &[COMPONENT_SECTION]].concat();
        size.encode(&mut head);
        size += head.len();
        heads.push(head);
    }
    heads.reverse();
    [&heads.concat(), EMPTY_COMPONENT].concat()
}
