//! The parts of WebAssembly that a player may use, and what to tell one that uses another.

use wasmatch_core::text::one_line;
use wasmparser::{BinaryReaderError, Parser, Validator, WasmFeatures};

use crate::{LoadError, Metering};

impl Metering {
    pub(crate) fn features(self) -> WasmFeatures {
        let always = WasmFeatures::WASM2
            | WasmFeatures::TAIL_CALL
            | WasmFeatures::EXTENDED_CONST
            | WasmFeatures::COMPONENT_MODEL;
        match self {
            Metering::One => always - WasmFeatures::GC_TYPES,
            Metering::Two | Metering::Three => {
                always
                    | WasmFeatures::GC
                    | WasmFeatures::EXCEPTIONS
                    | WasmFeatures::FUNCTION_REFERENCES
                    | WasmFeatures::MULTI_MEMORY
            }
        }
    }
}

/// What compilers emit and players may not use, each with the way to build without it.
const REFUSED: &[(WasmFeatures, &str)] = &[
    (
        WasmFeatures::THREADS,
        "threads, whose order is not deterministic; build for wasm32-wasip1, and without -pthread, -matomics and \
         --shared-memory",
    ),
    (
        WasmFeatures::RELAXED_SIMD,
        "relaxed SIMD, whose results differ between processors; build with -mno-relaxed-simd (clang, zig cc) or \
         -Ctarget-feature=-relaxed-simd (Rust)",
    ),
    (
        WasmFeatures::LEGACY_EXCEPTIONS,
        "legacy exceptions, which Wasmtime cannot run; build with -mllvm -wasm-use-legacy-eh=false (clang) or \
         -Xwasm-use-new-exception-proposal (Kotlin), or convert the file with `wasm-opt --translate-to-exnref`",
    ),
    (WasmFeatures::COMPACT_IMPORTS, "compact imports; give wasm-opt --disable-compact-imports"),
    (WasmFeatures::MEMORY64, "64-bit memory; build for wasm32, not wasm64"),
    (WasmFeatures::WIDE_ARITHMETIC, "wide arithmetic; build with -mno-wide-arithmetic (clang)"),
    (
        WasmFeatures::CM_ASYNC,
        "the asynchronous component model; build against WASI 0.2, and give componentize-qjs --sync",
    ),
];

/// Explains why a file has failed to validate.
pub(super) fn refusal(wasm: &[u8], error: &BinaryReaderError) -> LoadError {
    let cause = one_line(error.message(), 200);
    let is_valid_with = |features| Validator::new_with_features(features).validate_all(wasm).is_ok();
    LoadError::Unfit(if !Parser::new(0).parse_all(wasm).all(|payload| payload.is_ok()) {
        format!("it is cut off or damaged ({cause}); build or copy it again")
    } else if !is_valid_with(WasmFeatures::all()) {
        format!("it is not valid WebAssembly ({cause}); build it again")
    } else {
        let needed = REFUSED.iter().find(|(feature, _)| !is_valid_with(WasmFeatures::all() - *feature));
        let what = needed
            .map_or(format!("{cause}; build it for WebAssembly 3.0 or earlier"), |(_, what)| (*what).into());
        format!("it uses a WebAssembly feature that players may not use: {what}")
    })
}
