use heck::ToUpperCamelCase;

use crate::bindings::comment;
use crate::bindings::rust::{annotation, name, params, result, tuple};
use crate::interface::{Function, Interface, Kind, Type};

pub(super) fn stub(interface: &Interface) -> String {
    let methods: Vec<String> = interface.functions.iter().map(method).collect();
    let methods = methods.join("\n");
    let types = if methods.contains("types::") { "use game::types;\n\n" } else { "" };
    format!(
        "// `game::host` has `random`, `log` and `fuel_left`.\n#[path = \"../wasmatch/game.rs\"]\nmod game;\n\n{types}\
         /// One lives for the whole match.\n#[derive(Default)]\nstruct Player {{}}\n\n\
         #[allow(unused_variables, clippy::too_many_arguments, clippy::type_complexity)]\nimpl Player {{\n{methods}}}\n"
    )
}

fn method(function: &Function) -> String {
    let params: String = params(function).iter().map(|param| format!(", {param}")).collect();
    let body = function.result.as_ref().map_or(String::new(), |of| format!("\n        {}\n    ", first(of)));
    let docs = comment("    // ", function.names.docs.as_ref());
    format!("{docs}    fn {}(&mut self{params}){} {{{body}}}\n", name(&function.names.name), result(function))
}

fn first(of: &Type) -> String {
    let class = annotation(of);
    match &of.kind {
        Kind::Bool => "false".into(),
        Kind::Integer { .. } => "0".into(),
        Kind::Float => "0.0".into(),
        Kind::Char => r"'\0'".into(),
        Kind::String => "String::new()".into(),
        Kind::List(_) => "Vec::new()".into(),
        Kind::Record(fields) => {
            let fields: Vec<String> = fields
                .iter()
                .map(|field| format!("{}: {}", name(&field.names.name), first(&field.of)))
                .collect();
            format!("{class} {{ {} }}", fields.join(", "))
        }
        Kind::Tuple(fields) => tuple(fields.iter().map(|field| first(&field.of)).collect()),
        Kind::Flags(_) => format!("{class}::empty()"),
        Kind::Enum(names) => format!("{class}::{}", names[0].to_upper_camel_case()),
        Kind::Variant { cases, .. } => {
            let payload = cases[0].of.as_ref().map_or(String::new(), |of| format!("({})", first(of)));
            format!("{class}::{}{payload}", cases[0].name.to_upper_camel_case())
        }
        Kind::Result { cases, .. } => format!("Ok({})", cases[0].of.as_ref().map_or("()".into(), first)),
        Kind::Option { .. } => "None".into(),
    }
}
