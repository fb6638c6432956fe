//! What stands between wit-bindgen and a Rust player of a game that has no module in the SDK.

use heck::ToSnakeCase;

use super::{Generated, NOTICE};
use crate::interface::{Case, Field, Function, Interface, Kind, Type};

pub(crate) fn generate(game: &str, interface: &Interface) -> Generated {
    let forward = |function: &Function| {
        let arguments: Vec<String> =
            function.params.fields().iter().map(|param| name(&param.names.name)).collect();
        let method = name(&function.names.name);
        format!(
            "    fn {method}({}){} {{\n        PLAYER.with_borrow_mut(|player_| player_.{method}({}))\n    }}\n",
            params(function).join(", "),
            result(function),
            arguments.join(", ")
        )
    };
    let functions: Vec<String> = interface.functions.iter().map(forward).collect();
    let functions = functions.join("\n");
    let module = name(game);
    let text = format!(
        r#"// {NOTICE}
#![allow(dead_code, unused_imports, clippy::all)]

mod bindings {{
    wit_bindgen::generate!({{ path: "wit", generate_all, generate_unused_types: true, additional_derives: [PartialEq] }});
}}

pub use bindings::wasmatch::common::host;
pub use bindings::wasmatch::{module}::types;

thread_local!(static PLAYER: std::cell::RefCell<crate::Player> = Default::default());

struct Exports;

impl bindings::exports::wasmatch::{module}::player::Guest for Exports {{
{functions}}}

#[cfg(target_arch = "wasm32")]
bindings::export!(Exports with_types_in bindings);
"#
    );
    vec![("wasmatch/game.rs".into(), text.into())]
}

/// As wit-bindgen spells a function, field or module.
pub(crate) fn name(wit: &str) -> String {
    const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false \
        final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct super \
        trait true try type typeof unsafe unsized use virtual where while yield";
    let mark = if KEYWORDS.split(' ').any(|keyword| keyword == wit) { "_" } else { "" };
    wit.to_snake_case() + mark
}

pub(crate) fn params(function: &Function) -> Vec<String> {
    let param = |param: &Field| format!("{}: {}", name(&param.names.name), annotation(&param.of));
    function.params.fields().iter().map(param).collect()
}

/// With its arrow, if there is one.
pub(crate) fn result(function: &Function) -> String {
    function.result.as_ref().map_or(String::new(), |of| format!(" -> {}", annotation(of)))
}

pub(crate) fn annotation(of: &Type) -> String {
    match &of.kind {
        Kind::Bool => "bool".into(),
        Kind::Integer { signed } => format!("{}{}", if *signed { 'i' } else { 'u' }, 8 * of.size),
        Kind::Float => format!("f{}", 8 * of.size),
        Kind::Char => "char".into(),
        Kind::String => "String".into(),
        Kind::List(item) => format!("Vec<{}>", annotation(item)),
        Kind::Tuple(fields) => tuple(fields.iter().map(|field| annotation(&field.of)).collect()),
        Kind::Option { some, .. } => format!("Option<{}>", annotation(some)),
        Kind::Result { cases, .. } => {
            let payload = |case: &Case| case.of.as_ref().map_or("()".into(), annotation);
            format!("Result<{}, {}>", payload(&cases[0]), payload(&cases[1]))
        }
        _ => format!("types::{}", of.class.as_deref().unwrap_or_default()),
    }
}

/// Python writes one alike.
pub(crate) fn tuple(items: Vec<String>) -> String {
    format!("({}{})", items.join(", "), if items.len() == 1 { "," } else { "" })
}
