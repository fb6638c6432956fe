//! Declarations of the values that the JavaScript runtime passes.

use super::{Generated, NOTICE};
use crate::interface::{Case, Field, Function, Interface, Kind, Names, Type};

pub(crate) fn generate(interface: &Interface) -> Generated {
    let types_module = interface.name.replace("/player@", "/types@");
    let classes = interface.classes();
    let declarations: String = classes.iter().map(|of| declaration(of)).collect();
    let names: Vec<String> = classes.into_iter().map(annotation).collect();
    let functions: String = interface.functions.iter().map(function).collect();
    let text = format!(
        "// {NOTICE}\n\ndeclare module \"{types_module}\" {{\n{declarations}}}\n\n\
         declare module \"{}\" {{\n  import type {{ {} }} from \"{types_module}\";\n{functions}}}\n",
        interface.name,
        names.join(", "),
    );
    vec![
        ("wasmatch/game.d.ts".into(), text.into()),
        ("wasmatch/interface.json".into(), interface.json().into()),
    ]
}

fn declaration(of: &Type) -> String {
    let name = annotation(of);
    let docs = doc_comment("  ", of.docs.as_ref());
    match &of.kind {
        Kind::Enum(names) => format!("{docs}  export type {name} = \"{}\";\n", names.join("\" | \"")),
        Kind::Flags(flags) => {
            let flag = |flag: &Names| {
                format!("{}    {}?: boolean;\n", doc_comment("    ", flag.docs.as_ref()), flag.js)
            };
            format!(
                "{docs}  export interface {name} {{\n{}  }}\n",
                flags.iter().map(flag).collect::<String>()
            )
        }
        Kind::Variant { cases, .. } => {
            format!("{docs}  export type {name} ={};\n", cases.iter().map(case).collect::<String>())
        }
        _ => format!(
            "{docs}  export interface {name} {{\n{}  }}\n",
            of.fields().iter().map(field).collect::<String>()
        ),
    }
}

fn case(case: &Case) -> String {
    format!("\n{}    | {}", doc_comment("    ", case.docs.as_ref()), tagged(&case.name, case.of.as_ref()))
}

fn tagged(tag: &str, of: Option<&Type>) -> String {
    let value = of.map_or(String::new(), |of| format!("; val: {}", annotation(of)));
    format!("{{ tag: \"{tag}\"{value} }}")
}

fn field(Field { names, of, .. }: &Field) -> String {
    let mark = if matches!(of.kind, Kind::Option { .. }) && !of.is_nested_option() { "?" } else { "" };
    format!("{}    {}{mark}: {};\n", doc_comment("    ", names.docs.as_ref()), names.js, annotation(of))
}

fn function(Function { names, params, result }: &Function) -> String {
    let params: Vec<String> = params
        .fields()
        .iter()
        .map(|param| format!("{}: {}", variable(&param.names), annotation(&param.of)))
        .collect();
    let result = result.as_ref().map_or("void".into(), annotation);
    let docs = doc_comment("  ", names.docs.as_ref());
    let name = variable(names);
    let signature = format!("function {name}({}): {result};", params.join(", "));
    if name == names.js {
        format!("{docs}  export {signature}\n")
    } else {
        format!("{docs}  {signature}\n  export {{ {name} as {} }};\n", names.js)
    }
}

/// A word that JavaScript has taken may name a property, but no variable.
pub(crate) fn variable(names: &Names) -> String {
    const KEYWORDS: &str = "arguments await break case catch class const continue debugger default delete do else enum \
        eval export extends false finally for function if implements import in instanceof interface let new null package \
        private protected public return static super switch this throw true try typeof var void while with yield";
    let mark = if KEYWORDS.split(' ').any(|keyword| keyword == names.js) { "_" } else { "" };
    format!("{}{mark}", names.js)
}

/// The typed array that a list of these is.
pub(crate) fn typed_array(item: &Type) -> Option<String> {
    let kind = match item.kind {
        Kind::Integer { signed } => {
            format!("{}{}", if item.size == 8 { "Big" } else { "" }, if signed { "Int" } else { "Uint" })
        }
        Kind::Float => "Float".into(),
        _ => return None,
    };
    Some(format!("{kind}{}Array", 8 * item.size))
}

fn doc_comment(indent: &str, docs: Option<&String>) -> String {
    docs.map_or(String::new(), |docs| {
        format!("{indent}/** {} */\n", docs.replace('\n', " ").replace("*/", "* /"))
    })
}

fn annotation(of: &Type) -> String {
    match &of.kind {
        Kind::Bool => "boolean".into(),
        Kind::Integer { .. } => if of.size == 8 { "bigint" } else { "number" }.into(),
        Kind::Float => "number".into(),
        Kind::Char | Kind::String => "string".into(),
        Kind::List(item) => typed_array(item).unwrap_or_else(|| format!("Array<{}>", annotation(item))),
        Kind::Tuple(fields) => {
            format!("[{}]", fields.iter().map(|field| annotation(&field.of)).collect::<Vec<_>>().join(", "))
        }
        Kind::Result { cases, .. } => {
            format!("{} | {}", tagged("ok", cases[0].of.as_ref()), tagged("err", cases[1].of.as_ref()))
        }
        Kind::Option { some, .. } if of.is_nested_option() => {
            format!("{} | {}", tagged("none", None), tagged("some", Some(some)))
        }
        Kind::Option { some, .. } => format!("{} | undefined", annotation(some)),
        _ => of.class.clone().unwrap_or_default(),
    }
}
