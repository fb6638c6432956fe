use std::path::Path;

use anyhow::{Context, Result};
use heck::ToSnakeCase;

use crate::bindings::comment;
use crate::interface::{Function, Interface, Kind};
use crate::template::Files;

/// How a type is passed is the bindings' choice, so the prototypes are taken from their header.
pub(super) fn stub(game: &str, interface: &Interface, files: &Files) -> Result<String> {
    let header = format!("bindings/{}.h", game.to_snake_case());
    let declared = String::from_utf8_lossy(files.get(Path::new(&header)).map_or(&[], Vec::as_slice));
    let define = |function: &Function| {
        let name = format!(
            " exports_wasmatch_{}_player_{}(",
            game.to_snake_case(),
            function.names.name.to_snake_case()
        );
        let line = declared.lines().find(|line| line.contains(&name));
        let prototype = line
            .with_context(|| format!("{header} does not declare {}", function.names.name))?
            .trim_end_matches(';');
        Ok(format!(
            "\n{}{prototype} {{\n{}}}\n",
            comment("// ", function.names.docs.as_ref()),
            body(function, prototype)
        ))
    };
    let functions: String = interface.functions.iter().map(define).collect::<Result<_>>()?;
    Ok(format!(
        "/* The types are in {header}. A list or string that is returned must come from malloc; the bindings\n   \
         free it. One that is passed in is yours to free, with the header's _free functions. */\n\
         #include <stdlib.h>\n#include <string.h>\n\n#include \"{header}\"\n{functions}"
    ))
}

fn body(function: &Function, prototype: &str) -> String {
    let Some(result) = &function.result else { return String::new() };
    let clear = if prototype.contains("*ret)") || prototype.contains("*ret,") {
        "    memset(ret, 0, sizeof *ret);\n"
    } else {
        ""
    };
    match result.kind {
        Kind::Option { .. } => "    return false; /* or true, with a value in *ret */\n".into(),
        Kind::Result { .. } => format!("{clear}    return true; /* or false, for an error */\n"),
        _ if prototype.starts_with("void ") => clear.into(),
        _ => "    return 0;\n".into(),
    }
}
