//! CPython with `guest-sdk/runtimes/python`, as componentize-py builds it.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use include_dir::{Dir, include_dir};
use wasm_encoder::{
    Alias, CanonicalFunctionSection, CanonicalOption, Component, ComponentAliasSection, ComponentExportKind,
    ComponentExportSection, ComponentInstanceSection, ComponentSectionId, ComponentTypeSection,
    ComponentValType, ExportKind, InstanceSection, ModuleArg, PrimitiveValType, RawSection,
};
use wasmatch_arena::files;
use wasmatch_sandbox::{MAX_PLAYER_BYTES, WINDOWS_INTERFACE};
use wasmparser::{Validator, WasmFeatures};

use super::RUNTIME_WIT;
use crate::interface::Interface;
use crate::wit::{GameWit, SEATS_INTERFACE, TABLE_INTERFACE, without_docs};
use crate::{Tell, toolchain};

static SHIM: Dir = include_dir!("$CARGO_MANIFEST_DIR/../../guest-sdk/runtimes/python/_wasmatch");
const SETTINGS: &str = include_str!("../../../../guest-sdk/runtimes/python/settings.wat");

/// `pyproject.toml` asks for the same.
const TOOL_VERSION: &str = "0.25.1";

/// All the files that a build starts from.
pub(super) struct Recipe {
    game: String,
    files: BTreeMap<String, Vec<u8>>,
}

impl Recipe {
    pub fn of(game: GameWit<'_>) -> Result<Self> {
        let interface = Interface::of(game)?;
        // One runtime serves the referee and the players, so that a game's file and a run folder have it once.
        let for_a_referee = match game.referees {
            Some(_) => format!(
                "import {TABLE_INTERFACE}; import {SEATS_INTERFACE}; export wasmatch:referee/referee@1.0.0;"
            ),
            None => String::new(),
        };
        let world = format!(
            "package wasmatch:python;\nworld runtime {{ import wasmatch:common/host@1.0.0; import wasmatch:runtime/report@1.0.0; \
             export wasmatch:%{}/player@1.0.0; export wasmatch:runtime/source@1.0.0; export wasmatch:runtime/cpython@1.0.0; \
             {for_a_referee} }}",
            game.name
        );
        let mut files: BTreeMap<String, Vec<u8>> = BTreeMap::new();
        for file in SHIM.files() {
            files.insert(format!("app/_wasmatch/{}", file.path().display()), file.contents().into());
        }
        files.insert("app/_wasmatch/interface.json".into(), interface.json().into());
        files.insert("app/settings.cpython-314-wasm32-wasi.so".into(), wat::parse_str(SETTINGS)?);
        files.insert("wit/world.wit".into(), world.into());
        for (name, text) in game.packages()? {
            files.insert(format!("wit/deps/{name}.wit"), without_docs(text).into());
        }
        files.insert("wit/deps/runtime.wit".into(), RUNTIME_WIT.into());
        // Without an environment of its own, the tool would take in the user's packages.
        files.insert("environment/site-packages/.empty".into(), Vec::new());
        Ok(Recipe { game: game.name.into(), files })
    }

    /// What tells one recipe from another.
    pub fn bytes(&self) -> Vec<u8> {
        let files = self.files.iter().flat_map(|(path, contents)| [path.as_bytes(), contents]);
        files.chain([TOOL_VERSION.as_bytes()]).collect::<Vec<_>>().join(&0)
    }

    pub fn build(&self, tell: Tell) -> Result<Vec<u8>> {
        let mut tool = find_tool()?;
        tell(&format!(
            "Building the Python runtime for {}. This machine does that once, in about a minute.",
            self.game
        ));
        let scratch = tempfile::tempdir().context("cannot make a scratch folder")?;
        for (path, contents) in &self.files {
            let path = scratch.path().join(path);
            fs::create_dir_all(path.parent().unwrap_or(scratch.path()))?;
            fs::write(&path, contents).with_context(|| format!("cannot write {}", path.display()))?;
        }
        let output = tool
            .args("-d wit -w runtime componentize _wasmatch -p app -o runtime.wasm".split(' '))
            .env("VIRTUAL_ENV", scratch.path().join("environment"))
            .current_dir(scratch.path())
            .stdin(Stdio::null())
            .output()?;
        ensure!(
            output.status.success(),
            "componentize-py failed ({}):\n{}",
            output.status,
            String::from_utf8_lossy(&output.stderr)
        );
        with_windows(files::read(&scratch.path().join("runtime.wasm"), MAX_PLAYER_BYTES)?)
    }
}

/// pip puts it beside wasmatch itself, in a folder that need not be on the PATH.
fn find_tool() -> Result<Command> {
    const TOOL: &str = "componentize-py";
    let beside = env::current_exe().and_then(fs::canonicalize).ok().map(|own| own.with_file_name(TOOL));
    let is_right = |tool: &&Path| {
        toolchain::output_of(Command::new(tool).arg("--version"))
            .is_some_and(|text| text.trim().ends_with(TOOL_VERSION))
    };
    let tool = beside.as_deref().into_iter().chain([Path::new(TOOL)]).find(is_right).map(Command::new);
    tool.with_context(|| {
        format!(
            "{TOOL} {TOOL_VERSION} is not installed, or not on the PATH. Install it with:\n  \
             pip install {TOOL}=={TOOL_VERSION}\nOr give a runtime that somebody has handed out, with --runtime FILE"
        )
    })
}

/// Adds `at: func(address: u32) -> list<list<u8>>`, which returns what is at that address. No
/// binding can do that, and Wasmtime has no other way to show a running component's memory.
fn with_windows(mut runtime: Vec<u8>) -> Result<Vec<u8>> {
    let types = Validator::new_with_features(WasmFeatures::all()).validate_all(&runtime)?;
    let known = types.as_ref();
    let bytes = known.component_type_count();
    let windows = bytes + 1;
    let signature = bytes + 2;
    let identity = wat::parse_str(r#"(module (func (export "at") (param i32) (result i32) local.get 0))"#)?;

    let mut added = Component::new();
    added.section(&RawSection { id: ComponentSectionId::CoreModule as u8, data: &identity });
    added.section(InstanceSection::new().instantiate(known.module_count(), [] as [(&str, ModuleArg); 0]));
    let core_function = Alias::CoreInstanceExport {
        instance: known.core_instance_count(),
        kind: ExportKind::Func,
        name: "at",
    };
    added.section(ComponentAliasSection::new().alias(core_function));
    let mut section = ComponentTypeSection::new();
    section.defined_type().list(PrimitiveValType::U8);
    section.defined_type().list(ComponentValType::Type(bytes));
    section
        .function()
        .params([("address", PrimitiveValType::U32)])
        .result(Some(ComponentValType::Type(windows)));
    added.section(&section);
    added.section(CanonicalFunctionSection::new().lift(
        known.function_count(),
        signature,
        [CanonicalOption::Memory(0)],
    ));
    let function = ("at", ComponentExportKind::Func, known.component_function_count());
    added.section(ComponentInstanceSection::new().export_items([function]));
    let instance = known.component_instance_count();
    added.section(ComponentExportSection::new().export(
        WINDOWS_INTERFACE,
        ComponentExportKind::Instance,
        instance,
        None,
    ));
    runtime.extend(&added.finish()[Component::HEADER.len()..]);
    Ok(runtime)
}
