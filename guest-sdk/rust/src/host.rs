//! What the host offers in every game. In a native test, stand-ins answer.

#[cfg(target_arch = "wasm32")]
mod calls {
    wit_bindgen::generate!({
        path: "../../wit/common",
        inline: "package wasmatch:sdk; world sdk { import wasmatch:common/host@1.0.0; }",
        generate_all,
    });
    pub use wasmatch::common::host::{fuel_left, fuel_limit, log, random};
}

#[cfg(not(target_arch = "wasm32"))]
mod calls {
    pub fn log(message: &str) {
        eprintln!("{message}");
    }

    pub fn fuel_left() -> u64 {
        u64::MAX
    }

    pub use fuel_left as fuel_limit;

    pub fn random() -> u64 {
        0
    }
}

/// Adds a line to this player's log. `println!` and `eprintln!` do the same.
pub fn log(message: &str) {
    calls::log(message);
}

/// The fuel that the current call may still use.
pub fn fuel_left() -> u64 {
    calls::fuel_left()
}

/// The fuel that each call may use.
pub fn fuel_limit() -> u64 {
    calls::fuel_limit()
}

pub(crate) fn random() -> u64 {
    calls::random()
}
