//! Players as people write them.
//!
//! `template` starts a project and `build` makes one file of it. Python and JavaScript need no build:
//! `source` packs their files, which a `runtime` then runs inside the sandbox. [`Players`] finds out
//! which of all that a user means. A project is read as a `tree`, on disk or in an archive alike.

mod bindings;
mod build;
mod calls;
pub mod interface;
mod kotlin;
mod manifest;
mod packing;
mod players;
mod referee;
mod runtime;
mod source;
mod stale;
mod stubs;
mod template;
mod toolchain;
pub mod tree;
pub mod wit;

pub use build::{build, build_compiled, compile_referee};
pub use calls::CallWriter;
use include_dir::{Dir, include_dir};
pub use manifest::{Language, Manifest};
pub use packing::Packer;
pub use players::{Players, built_player, is_one_player};
pub use referee::{RefereeLanguage, game_template, referees_bindings};
pub use runtime::{Interpreted, Runtimes, machines_runtime};
pub use source::{Source, defines_a_player, is_main_file, language_of};
pub use template::{Files, Template, interface_files, opponents, template, write_files};
pub use wit::GameWit;

pub static WIT: Dir = include_dir!("$CARGO_MANIFEST_DIR/../../wit");

/// Shows a line of progress, or a warning.
pub type Tell = fn(&str);

fn quoted(word: impl AsRef<std::ffi::OsStr>) -> String {
    wasmatch_core::text::shell_word(&word.as_ref().to_string_lossy())
}
