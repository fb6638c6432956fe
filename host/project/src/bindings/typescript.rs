//! Declarations of the values that the JavaScript runtime passes.

use super::{Generated, NOTICE};
use crate::interface::{Case, Field, Function, Interface, Kind, Type};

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
    let value = case.of.as_ref().map_or(String::new(), |of| format!("; val: {}", annotation(of)));
    format!("\n{}    | {{ tag: \"{}\"{value} }}", doc_comment("    ", case.docs.as_ref()), case.name)
}

fn field(Field { names, of, .. }: &Field) -> String {
    let mark = if matches!(of.kind, Kind::Option { .. }) { "?" } else { "" };
    format!("{}    {}{mark}: {};\n", doc_comment("    ", names.docs.as_ref()), names.js, annotation(of))
}

fn function(Function { names, params, result }: &Function) -> String {
    let params: Vec<String> = params
        .fields()
        .iter()
        .map(|param| format!("{}: {}", param.names.js, annotation(&param.of)))
        .collect();
    let result = result.as_ref().map_or("void".into(), annotation);
    format!(
        "{}  export function {}({}): {result};\n",
        doc_comment("  ", names.docs.as_ref()),
        names.js,
        params.join(", ")
    )
}

fn doc_comment(indent: &str, docs: Option<&String>) -> String {
    docs.map_or(String::new(), |docs| format!("{indent}/** {} */\n", docs.replace('\n', " ")))
}

fn annotation(of: &Type) -> String {
    match &of.kind {
        Kind::Bool => "boolean".into(),
        Kind::Integer { .. } => if of.size == 8 { "bigint" } else { "number" }.into(),
        Kind::String => "string".into(),
        Kind::List(item) => match item.kind {
            Kind::Integer { signed } => {
                let big = if item.size == 8 { "Big" } else { "" };
                format!("{big}{}{}Array", if signed { "Int" } else { "Uint" }, 8 * item.size)
            }
            _ => format!("Array<{}>", annotation(item)),
        },
        Kind::Option { some, .. } => format!("{} | undefined", annotation(some)),
        _ => of.class.clone().unwrap_or_default(),
    }
}
