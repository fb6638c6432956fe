//! QuickJS as a runtime for any game's WIT.
//!
//! The host adds a few lines of WebAssembly for each game. They `push` a call's arguments as the
//! canonical ABI has flattened them, and `call` the function by its place in the interface. Before
//! `start` they push the interface's description.

mod engine;
mod failure;
mod interface;
mod lift;
mod lower;
mod memory;
mod modules;
mod native;
mod typescript;

use std::cell::{OnceCell, RefCell};

use engine::Engine;

mod bindings {
    #![allow(unsafe_code, reason = "generated")]
    wit_bindgen::generate!({ path: ["../../../wit/common", "../runtime.wit"], world: "wasmatch:runtime/engine", generate_all });
}
use bindings::wasmatch::common::host;
use bindings::wasmatch::runtime::report;

thread_local! {
    static PUSHED: RefCell<Vec<u64>> = const { RefCell::new(Vec::new()) };
    static ENGINE: OnceCell<Engine> = const { OnceCell::new() };
}

#[allow(unsafe_code, reason = "exports need their plain names")]
mod exports {
    use super::{ENGINE, Engine, PUSHED, memory};

    unsafe extern "C" {
        /// Unless it is called here, the linker calls it in every export.
        fn __wasm_call_ctors();
    }

    #[unsafe(no_mangle)]
    extern "C" fn push(value: u64) {
        PUSHED.with_borrow_mut(|pushed| pushed.push(value));
    }

    #[unsafe(no_mangle)]
    extern "C" fn start() {
        // SAFETY: the host calls `start` once, and nothing before it needs the C library's constructors.
        unsafe { __wasm_call_ctors() };
        let description: Vec<u8> = PUSHED.take().into_iter().flat_map(u64::to_le_bytes).collect();
        let interface = serde_json::from_slice(&description).expect("the host describes the interface");
        ENGINE.with(|engine| _ = engine.set(Engine::start(interface)));
    }

    #[unsafe(no_mangle)]
    extern "C" fn call(function: usize) -> u64 {
        ENGINE.with(|engine| engine.get().expect("it has started").call(function, &PUSHED.take()))
    }

    #[unsafe(no_mangle)]
    extern "C" fn allocate(size: usize) -> u32 {
        memory::keep(vec![0; size])
    }

    /// Debian's C library lacks it. The resolver links to it, but is told that there are no links to follow.
    #[unsafe(no_mangle)]
    extern "C" fn realpath(_: *const u8, _: *mut u8) -> *mut u8 {
        std::ptr::null_mut()
    }

    /// QuickJS asks for this to seed its hash tables. The seat's stream is the player's alone.
    #[unsafe(no_mangle)]
    extern "C" fn getentropy(buffer: *mut u8, length: usize) -> i32 {
        // SAFETY: the C function's contract is that `buffer` has room for `length` bytes.
        unsafe { buffer.write_bytes(0x5a, length) };
        0
    }
}
