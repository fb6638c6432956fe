use heck::ToShoutySnakeCase;

use crate::bindings::python::{docstring, params, result};
use crate::bindings::rust::tuple;
use crate::interface::{Function, Interface, Kind, Type};

pub(super) fn stub(interface: &Interface) -> String {
    let methods: String = interface.functions.iter().map(method).collect();
    let types = if methods.contains("types.") { "from wit_world.imports import types\n" } else { "" };
    format!(
        "from wit_world import exports\n{types}\n\nclass Player(exports.Player):\n    \
         \"\"\"One instance lives for the whole match.\"\"\"\n{methods}"
    )
}

fn method(function: &Function) -> String {
    let docs = docstring("        ", function.names.docs.as_ref());
    let docs = docs.strip_suffix('\n').unwrap_or_default();
    let body = match &function.result {
        Some(of) => format!("        return {}\n", first(of)),
        None if docs.is_empty() => "        pass\n".into(),
        None => String::new(),
    };
    format!(
        "\n    def {}(self{}) -> {}:\n{docs}{body}",
        function.names.python,
        params(function),
        result(function)
    )
}

fn first(of: &Type) -> String {
    let class = of.class.as_deref().unwrap_or_default();
    match &of.kind {
        Kind::Bool => "False".into(),
        Kind::Integer { .. } => "0".into(),
        Kind::Float => "0.0".into(),
        Kind::Char => r#""\0""#.into(),
        Kind::String => "\"\"".into(),
        Kind::List(_) if of.is_bytes() => "b\"\"".into(),
        Kind::List(_) => "[]".into(),
        Kind::Record(fields) => {
            let fields: Vec<String> =
                fields.iter().map(|field| format!("{}={}", field.names.python, first(&field.of))).collect();
            format!("types.{class}({})", fields.join(", "))
        }
        Kind::Tuple(fields) => tuple(fields.iter().map(|field| first(&field.of)).collect()),
        Kind::Flags(_) => format!("types.{class}(0)"),
        Kind::Enum(names) => format!("types.{class}.{}", names[0].to_shouty_snake_case()),
        Kind::Variant { cases, .. } => {
            format!("types.{}({})", cases[0].class, cases[0].of.as_ref().map(first).unwrap_or_default())
        }
        Kind::Result { cases, .. } => {
            format!("types.Ok({})", cases[0].of.as_ref().map_or("None".into(), first))
        }
        Kind::Option { .. } => "None".into(),
    }
}
