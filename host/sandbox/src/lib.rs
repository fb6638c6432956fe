//! Loads, meters and confines WebAssembly players. It knows no game.
//!
//! Each of these uses only those after it: `sandbox` is the way in, `load` turns a file into a
//! [`Program`], `run` turns a program into a live player, `engine` sets Wasmtime up, and `metering` says
//! what everything costs. `wasi` is all that a live player can reach. It and the files of `run` are one
//! layer, since a player's store holds the state of each, and Wasmtime gives each one's functions that store.

mod engine;
mod load;
mod load_error;
mod metering;
mod pack;
mod player_file;
mod probe;
mod run;
mod sandbox;
mod wasi;

pub use engine::{AddressSpace, Backend, Options, cache_home, wasmtime_version};
pub use load::{
    COMPILE_COMMAND, Instrumented, Loader, NanChecks, compile_worker, has_first_adapter, panic_is_contained,
    prepare, wrap,
};
pub use load_error::LoadError;
pub use metering::{MAX_PLAYER_BYTES, Metering};
pub use pack::{MAX_PACKED_DEPTH, MAX_PACKED_ENTRIES, Pack, is_wasm, split_pack, too_many_entries};
pub use player_file::{Code, PlayerFile, RUNTIME_SECTION, runtime_label};
pub use run::{
    Budget, Call, CommandPlayer, ComponentPlayer, Confinement, Console, DynamicExport, Export, Import,
    Outcome, Profile, Program, Referee, Refereed, Refusal, Share, Spent, WINDOWS_INTERFACE, Watch,
    spawn_with_player_stack, with_player_stack,
};
pub use sandbox::Sandbox;
