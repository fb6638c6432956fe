//! A first player for a game that has no template. It answers each call with the first value of its type.

mod c;
mod commands;
mod js;
mod python;
mod rust;

use anyhow::Result;

use crate::Language;
use crate::interface::Interface;
use crate::template::Files;

/// The file with the strategy. `files` has the project's bindings.
pub(crate) fn strategy(
    game: &str,
    interface: &Interface,
    language: Language,
    files: &Files,
) -> Result<String> {
    Ok(match language {
        Language::Rust => rust::stub(interface),
        Language::C => c::stub(game, interface, files)?,
        Language::Python => python::stub(interface),
        Language::Js => js::stub(interface),
        Language::Cpp => commands::cpp(interface),
        Language::Go => commands::go(interface),
        Language::Zig => commands::zig(interface),
        Language::Kotlin => commands::kotlin(interface),
    })
}
