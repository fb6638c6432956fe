use crate::bindings::comment;
use crate::bindings::typescript::{typed_array, variable};
use crate::interface::{Function, Interface, Kind, Type};

pub(super) fn stub(interface: &Interface) -> String {
    let methods: Vec<String> = interface.functions.iter().map(method).collect();
    format!(
        "/** @type {{typeof import(\"{}\")}} */\nexport const player = {{\n{}}};\n",
        interface.name,
        methods.join("\n")
    )
}

fn method(Function { names, params, result }: &Function) -> String {
    let params: Vec<String> = params.fields().iter().map(|param| variable(&param.names)).collect();
    let body = result.as_ref().map_or(String::new(), |of| format!("\n    return {};\n  ", first(of)));
    format!("{}  {}({}) {{{body}}},\n", comment("  // ", names.docs.as_ref()), names.js, params.join(", "))
}

fn first(of: &Type) -> String {
    match &of.kind {
        Kind::Bool => "false".into(),
        Kind::Integer { .. } if of.size == 8 => "0n".into(),
        Kind::Integer { .. } | Kind::Float => "0".into(),
        Kind::Char => r#""\0""#.into(),
        Kind::String => "\"\"".into(),
        Kind::List(item) => typed_array(item).map_or("[]".into(), |array| format!("{array}.of()")),
        Kind::Record(fields) => {
            let fields: Vec<String> =
                fields.iter().map(|field| format!("{}: {}", field.names.js, first(&field.of))).collect();
            format!("{{ {} }}", fields.join(", "))
        }
        Kind::Tuple(fields) => {
            format!("[{}]", fields.iter().map(|field| first(&field.of)).collect::<Vec<_>>().join(", "))
        }
        Kind::Flags(_) => "{}".into(),
        Kind::Enum(names) => format!("\"{}\"", names[0]),
        Kind::Variant { cases, .. } | Kind::Result { cases, .. } => {
            let value = cases[0].of.as_ref().map_or(String::new(), |of| format!(", val: {}", first(of)));
            format!("{{ tag: \"{}\"{value} }}", cases[0].name)
        }
        Kind::Option { .. } if of.is_nested_option() => "{ tag: \"none\" }".into(),
        Kind::Option { .. } => "undefined".into(),
    }
}
