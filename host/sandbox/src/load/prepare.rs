//! Decides whether a file is a player, and makes it a component that meters itself.

use std::borrow::Cow;

use wasi_preview1_component_adapter_provider::{
    WASI_SNAPSHOT_PREVIEW1_ADAPTER_NAME as PREVIEW1,
    WASI_SNAPSHOT_PREVIEW1_REACTOR_ADAPTER as REACTOR_ADAPTER,
};
use wasmatch_core::text::one_line;
use wasmparser::{BinaryReaderError, Parser, Payload, Validator};
use wit_component::ComponentEncoder;

use super::contained::contained;
use super::features::refusal;
use super::instrument::{Instrumented, instrument};
use super::{adapter, start};
use crate::load_error::unknown_import;
use crate::{LoadError, MAX_PLAYER_BYTES, Metering, is_wasm, split_pack};

pub(super) fn check_size(bytes: usize) -> Result<(), LoadError> {
    if bytes as u64 <= MAX_PLAYER_BYTES {
        return Ok(());
    }
    Err(LoadError::Unfit(format!(
        "it is too large: a player may have {} MiB; build it in release mode, without debug information",
        MAX_PLAYER_BYTES >> 20
    )))
}

/// The checks that need no parsing. Validating is left to the compile worker, under its limits.
pub(super) fn check_file(bytes: &[u8]) -> Result<(), LoadError> {
    const BUILD: &str =
        "build the source for WebAssembly (wasm32-wasip1 or wasm32-wasip2) and give the .wasm file";
    check_size(bytes.len())?;
    let reason = match bytes {
        _ if is_wasm(bytes) => return Ok(()),
        [] => "it is empty; build or copy it again".into(),
        _ if b"\0asm".starts_with(bytes) => "it is cut off; build or copy it again".into(),
        // Wasmtime marks its ELF files with this OS ABI.
        [0x7f, b'E', b'L', b'F', _, _, _, 200, ..] => {
            "it is precompiled by Wasmtime, and native code cannot be \
             confined; give the .wasm file that it was made from"
                .into()
        }
        [0x7f, b'E', b'L', b'F', ..]
        | [b'M', b'Z', ..]
        | [0xce | 0xcf, 0xfa, 0xed, 0xfe, ..]
        | [0xca, 0xfe, 0xba, 0xbe, ..] => {
            format!("it is a native program, not WebAssembly; {BUILD}")
        }
        [b'P', b'K', 3, 4, ..] | [0x1f, 0x8b, ..] => {
            "it is an archive, not WebAssembly; unpack it and give the .wasm file".into()
        }
        _ => format!("it is not WebAssembly; {BUILD}"),
    };
    Err(LoadError::Unfit(reason))
}

/// The component that is compiled. Public for the fuzzer.
pub fn prepare(wasm: &[u8], metering: Metering) -> Result<Instrumented, LoadError> {
    let under = |metering| instrument(&as_component(wasm, metering)?, metering);
    match under(metering) {
        Err(LoadError::Unfit(_)) if metering == Metering::One && under(Metering::Two).is_ok() => {
            Err(needs_newer_metering())
        }
        prepared => prepared,
    }
}

pub(super) fn needs_newer_metering() -> LoadError {
    let newest = Metering::NEWEST.version();
    LoadError::Unfit(format!(
        "it needs metering 2 or later, and this run has 1; a run in a new folder has {newest}"
    ))
}

/// Makes a component of a core module that carries its WIT, or of a WASI preview 1 command. Its
/// files and arguments stay with it.
pub fn wrap(player: &[u8]) -> Result<Vec<u8>, LoadError> {
    check_file(player)?;
    let (wasm, pack) = split_pack(player);
    Ok([&as_component(wasm, Metering::NEWEST)?, pack].concat())
}

/// Whether it is a command that `wrap` made under metering 1, whose adapter has no files or arguments.
pub fn has_first_adapter(player: &[u8]) -> bool {
    Parser::new(0).parse_all(player).map_while(Result::ok).any(|payload| match payload {
        Payload::ComponentImportSection(imports) => {
            imports.into_iter().flatten().any(|import| import.name.name == "wasmatch:preview1/host@1.0.0")
        }
        _ => false,
    })
}

fn as_component(wasm: &[u8], metering: Metering) -> Result<Cow<'_, [u8]>, LoadError> {
    check_file(wasm)?;
    if Parser::is_component(wasm) {
        return Ok(wasm.into());
    }
    Validator::new_with_features(metering.features())
        .validate_all(wasm)
        .map_err(|error| refusal(wasm, &error))?;
    let adapter = choose_adapter(wasm, metering).map_err(|error| refusal(wasm, &error))??;
    let wasm = &match metering {
        Metering::One => wasm.into(),
        Metering::Two | Metering::Three => {
            start::put_off(wasm).map_err(|error| LoadError::Unfit(format!("it is damaged ({error})")))?
        }
    };
    let wrapped =
        contained(|| ComponentEncoder::default().module(wasm)?.adapter(PREVIEW1, &adapter)?.encode())
            .unwrap_or_else(|_| Err(anyhow::anyhow!("the WIT that it carries is damaged")));
    wrapped.map(Cow::Owned).map_err(|error| {
        LoadError::Unfit(format!(
            "its imports and exports do not make a component ({}); build it against the game's WIT, or as a \
             WASI command that exports `_start` and `memory`",
            one_line(&format!("{error:#}"), 400)
        ))
    })
}

fn choose_adapter(
    module: &[u8],
    metering: Metering,
) -> Result<Result<Vec<u8>, LoadError>, BinaryReaderError> {
    let mut starts = false;
    let mut exports_wit = false;
    let mut carries_wit = false;
    let mut foreign = None;
    for payload in Parser::new(0).parse_all(module) {
        match payload? {
            Payload::CustomSection(section) => carries_wit |= section.name().starts_with("component-type"),
            Payload::ExportSection(section) => {
                for export in section {
                    let name = export?.name;
                    starts |= name == "_start";
                    exports_wit |= name.contains("wasmatch:");
                }
            }
            Payload::ImportSection(section) => {
                for import in section.into_imports() {
                    let import = import?;
                    if import.module != PREVIEW1 && !import.module.contains(':') {
                        foreign.get_or_insert(format!("{}.{}", import.module, import.name));
                    }
                }
            }
            _ => {}
        }
    }
    Ok(match foreign {
        Some(name) => Err(unknown_import(&name)),
        None if starts && !exports_wit => {
            adapter::for_a_command(metering).map_err(|error| LoadError::Host(format!("{error:#}")))
        }
        None if carries_wit => Ok(REACTOR_ADAPTER.into()),
        None => Err(LoadError::Unfit(
            "it is a core module that neither carries a game's WIT nor exports `_start`; build it with the \
             SDK or wit-bindgen and keep its custom sections, or build it as a WASI command"
                .into(),
        )),
    })
}
