//! The `wit_world` that componentize-py puts into the runtime, for editors and for running natively.

use heck::ToShoutySnakeCase;

use super::{Generated, NOTICE, comment};
use crate::interface::{Case, Field, Function, Interface, Kind, Type};

pub(crate) fn generate(interface: &Interface) -> Generated {
    let classes: Vec<String> = interface.classes().into_iter().map(class).collect();
    let has_enum = interface.classes().iter().any(|of| matches!(of.kind, Kind::Enum(_)));
    let imports = format!(
        "from dataclasses import dataclass\n{}",
        if has_enum { "from enum import Enum\n" } else { "" }
    );
    let methods: Vec<String> = interface.functions.iter().map(method).collect();
    let exports =
        "from abc import abstractmethod\nfrom typing import Protocol\n\nfrom ..imports import types\n";
    let header = format!("# {NOTICE}\n");
    let files = [
        ("imports/__init__.py", header.clone()),
        (
            "imports/types.py",
            format!("{header}from __future__ import annotations\n\n{imports}\n\n{}", classes.join("\n\n")),
        ),
        (
            "exports/__init__.py",
            format!(
                "{header}from __future__ import annotations\n\n{exports}\n\nclass Player(Protocol):\n{}",
                methods.join("\n")
            ),
        ),
        ("interface.json", interface.json()),
    ];
    files.into_iter().map(|(name, text)| (format!("wit_world/{name}"), text.into())).collect()
}

fn class(of: &Type) -> String {
    let name = annotation(of, "");
    match &of.kind {
        Kind::Enum(names) => {
            let member = |(number, name): (usize, &String)| {
                format!("    {} = {number}\n", name.to_shouty_snake_case())
            };
            let members: String = names.iter().enumerate().map(member).collect();
            format!("class {name}(Enum):\n{}{members}", docstring("    ", of.docs.as_ref()))
        }
        Kind::Variant { cases, .. } => {
            let names: Vec<&str> = cases.iter().map(|case| case.class.as_str()).collect();
            let classes: String = cases.iter().map(|case| case_class(case) + "\n\n").collect();
            format!("{classes}{name} = (\n    {}\n)\n", names.join("\n    | "))
        }
        _ => {
            let fields: String = of.fields().iter().map(field).collect();
            format!("@dataclass\nclass {name}:\n{}{fields}", docstring("    ", of.docs.as_ref()))
        }
    }
}

fn case_class(case: &Case) -> String {
    let body = case.of.as_ref().map_or("pass".into(), |of| format!("value: {}", annotation(of, "")));
    format!("@dataclass\nclass {}:\n{}    {body}\n", case.class, comment("    # ", case.docs.as_ref()))
}

fn field(Field { names, of, .. }: &Field) -> String {
    format!("{}    {}: {}\n", comment("    # ", names.docs.as_ref()), names.python, annotation(of, ""))
}

fn method(Function { names, params, result }: &Function) -> String {
    let param = |param: &Field| format!(", {}: {}", param.names.python, annotation(&param.of, "types."));
    let params: String = params.fields().iter().map(param).collect();
    let result = result.as_ref().map_or("None".into(), |of| annotation(of, "types."));
    let body = if names.docs.is_some() {
        docstring("        ", names.docs.as_ref())
    } else {
        "        pass\n".into()
    };
    format!("    @abstractmethod\n    def {}(self{params}, /) -> {result}:\n{body}", names.python)
}

fn docstring(indent: &str, docs: Option<&String>) -> String {
    docs.map_or(String::new(), |docs| {
        format!("{indent}\"\"\"{}\"\"\"\n\n", docs.replace('\n', &format!("\n{indent}")))
    })
}

fn annotation(of: &Type, module: &str) -> String {
    match &of.kind {
        Kind::Bool => "bool".into(),
        Kind::Integer { .. } => "int".into(),
        Kind::String => "str".into(),
        Kind::List(item) => format!("list[{}]", annotation(item, module)),
        Kind::Option { some, .. } => format!("{} | None", annotation(some, module)),
        _ => format!("{module}{}", of.class.as_deref().unwrap_or_default()),
    }
}
