//! The `wit_world` that componentize-py puts into the runtime, for editors and for running natively.

use heck::ToShoutySnakeCase;

use super::{Generated, NOTICE, comment};
use crate::interface::{Case, Field, Function, Interface, Kind, Names, Type};

pub(crate) fn generate(interface: &Interface) -> Generated {
    let classes: Vec<String> =
        wrappers(interface).into_iter().chain(interface.classes().into_iter().map(class)).collect();
    let imports = imports_of_types(interface);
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

/// `wit_world/players.py`, through which a referee's tests call players that are Python objects.
pub(crate) fn generate_seats(interface: &Interface) -> Generated {
    let method = |function: &Function| {
        let mut seat = "seat".to_owned();
        while function.params.fields().iter().any(|param| param.names.python == seat) {
            seat.insert_str(0, "to_");
        }
        let name = &function.names.python;
        let arguments: Vec<&str> =
            function.params.fields().iter().map(|param| param.names.python.as_str()).collect();
        let arguments = arguments.join(", ");
        let body = match function.result {
            Some(_) => format!("return self._table.player_in({seat}).{name}({arguments})"),
            None => format!(
                "if not self._table.is_removed({seat}):\n            self._table.player_in({seat}).{name}({arguments})"
            ),
        };
        let docs = docstring("        ", function.names.docs.as_ref());
        format!(
            "\n    def {name}(self, {seat}: int{}, /) -> {}:\n{docs}        {body}\n",
            params(function),
            result(function)
        )
    };
    let methods: String = interface.functions.iter().map(method).collect();
    let text = format!(
        "# {NOTICE}\nfrom __future__ import annotations\n\nfrom typing import TYPE_CHECKING\n\nfrom .imports import types\n\n\
         if TYPE_CHECKING:\n    from .referee import Table\n\n\nclass Players:\n    \
         def __init__(self, table: Table) -> None:\n        self._table = table\n{methods}"
    );
    vec![("wit_world/players.py".into(), text.into())]
}

fn imports_of_types(interface: &Interface) -> String {
    let mut imports = String::from("from dataclasses import dataclass\n");
    let has_enum = interface.has(|of| matches!(of.kind, Kind::Enum(_)));
    let has_flags = interface.has(|of| matches!(of.kind, Kind::Flags(_)));
    let kinds: Vec<&str> =
        [has_enum.then_some("Enum"), has_flags.then_some("Flag")].into_iter().flatten().collect();
    if !kinds.is_empty() {
        imports += &format!("from enum import {}\n", kinds.join(", "));
    }
    if !wrappers(interface).is_empty() {
        imports += "from typing import Generic, TypeVar\n\nT = TypeVar(\"T\")\n";
    }
    imports
}

/// The classes for results and for options of options, where the game has those.
fn wrappers(interface: &Interface) -> Vec<String> {
    let mut names = Vec::new();
    if interface.has(|of| matches!(of.kind, Kind::Result { .. })) {
        names.extend(["Ok", "Err"]);
    }
    names.extend(interface.has(Type::is_nested_option).then_some("Some"));
    names.iter().map(|name| format!("@dataclass\nclass {name}(Generic[T]):\n    value: T\n")).collect()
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
        Kind::Flags(flags) => {
            let member = |(bit, flag): (usize, &Names)| {
                format!("    {} = {}\n", flag.name.to_shouty_snake_case(), 1u64 << bit)
            };
            let members: String = flags.iter().enumerate().map(member).collect();
            format!("class {name}(Flag):\n{}{members}", docstring("    ", of.docs.as_ref()))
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

fn method(function: &Function) -> String {
    let names = &function.names;
    let body = if names.docs.is_some() {
        docstring("        ", names.docs.as_ref())
    } else {
        "        pass\n".into()
    };
    format!(
        "    @abstractmethod\n    def {}(self{}, /) -> {}:\n{body}",
        names.python,
        params(function),
        result(function)
    )
}

/// Each after a comma.
pub(crate) fn params(function: &Function) -> String {
    let param = |param: &Field| format!(", {}: {}", param.names.python, annotation(&param.of, "types."));
    function.params.fields().iter().map(param).collect()
}

pub(crate) fn result(function: &Function) -> String {
    function.result.as_ref().map_or("None".into(), |of| annotation(of, "types."))
}

pub(crate) fn docstring(indent: &str, docs: Option<&String>) -> String {
    let Some(docs) = docs else { return String::new() };
    let text =
        docs.replace('\\', "\\\\").replace("\"\"\"", "\\\"\\\"\\\"").replace('\n', &format!("\n{indent}"));
    let gap = if text.ends_with('"') { " " } else { "" };
    format!("{indent}\"\"\"{text}{gap}\"\"\"\n\n")
}

fn annotation(of: &Type, module: &str) -> String {
    match &of.kind {
        Kind::Bool => "bool".into(),
        Kind::Integer { .. } => "int".into(),
        Kind::Float => "float".into(),
        Kind::Char | Kind::String => "str".into(),
        Kind::List(_) if of.is_bytes() => "bytes".into(),
        Kind::List(item) => format!("list[{}]", annotation(item, module)),
        Kind::Tuple(fields) => {
            let items: Vec<String> = fields.iter().map(|field| annotation(&field.of, module)).collect();
            format!("tuple[{}]", items.join(", "))
        }
        Kind::Result { cases, .. } => {
            let payload = |case: &Case| case.of.as_ref().map_or("None".into(), |of| annotation(of, module));
            format!("{module}Ok[{}] | {module}Err[{}]", payload(&cases[0]), payload(&cases[1]))
        }
        Kind::Option { some, .. } if of.is_nested_option() => {
            format!("{module}Some[{}] | None", annotation(some, module))
        }
        Kind::Option { some, .. } => format!("{} | None", annotation(some, module)),
        _ => format!("{module}{}", of.class.as_deref().unwrap_or_default()),
    }
}
