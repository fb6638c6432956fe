//! Loads, meters and confines WebAssembly players. It knows no game.
//!
//! `load` turns a file into a [`Program`], `run` turns a program into a live player, and `wasi` is
//! all that such a player can reach.

mod address_space;
mod engine;
mod load;
mod metering;
mod pack;
mod player_file;
mod pool;
mod run;
mod wasi;

pub use address_space::AddressSpace;
pub use engine::{Backend, Options, Sandbox, cache_home, wasmtime_version};
pub use load::{
    COMPILE_COMMAND, Export, LoadError, Loader, MAX_PLAYER_BYTES, Program, compile_worker, has_first_adapter,
    is_wasm, panic_is_contained, prepare, wrap,
};
pub use metering::Metering;
pub use pack::{MAX_PACKED_DEPTH, MAX_PACKED_ENTRIES, Pack, split_pack, too_many_entries};
pub use player_file::{Code, PlayerFile, RUNTIME_SECTION, runtime_label};
pub use run::{
    Budget, Call, CommandPlayer, ComponentPlayer, Confinement, Console, Profile, Share, Spent,
    WINDOWS_INTERFACE, Watch, spawn_with_player_stack, with_player_stack,
};
