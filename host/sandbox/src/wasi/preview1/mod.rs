//! WASI preview 1 for commands, on the same console, clock and files as WASI 0.2.
//!
//! `load::adapter` says why the standard adapter will not do. Ours passes each call on with a view
//! of the command's memory, and then applies the patches that the call has made.

mod call;
mod descriptors;
mod files;
mod handles;
mod poll;
mod process;
mod streams;

use std::collections::VecDeque;

use bytes::Bytes;
use wasmtime::Result;
use wasmtime::component::{Linker, WasmList};
use wasmtime_wasi::p1::types::Errno;

use self::call::{Call, Fault, Outcome};
use self::descriptors::Descriptors;
use super::conversation::define_pausing;
use crate::run::{Context, State, Stop, charge};

pub(crate) const INTERFACE: &str = "wasmatch:preview1/calls@2.0.0";

/// Every function is passed on with this many, as `path_open` has.
pub(crate) const ARGUMENTS: usize = 9;

/// For each of the adapter's own calls.
const PATCH_FUEL: u64 = 50;

pub(crate) struct Function {
    pub name: &'static str,
    /// `i` for an i32, and `I` for an i64.
    pub params: &'static str,
    body: fn(&mut Call<'_>) -> Outcome,
}

impl Function {
    pub fn wit_name(&self) -> String {
        self.name.replace('_', "-")
    }
}

const fn function(name: &'static str, params: &'static str, body: fn(&mut Call<'_>) -> Outcome) -> Function {
    Function { name, params, body }
}

pub(crate) const FUNCTIONS: &[Function] = &[
    function("args_get", "ii", process::arguments),
    function("args_sizes_get", "ii", process::argument_sizes),
    function("environ_get", "ii", |_| Ok(())),
    function("environ_sizes_get", "ii", process::variable_sizes),
    function("clock_res_get", "ii", poll::resolution),
    function("clock_time_get", "iIi", poll::time),
    function("poll_oneoff", "iiii", poll::poll),
    function("proc_exit", "i", process::exit),
    function("proc_raise", "i", |_| Err(Errno::Notsup.into())),
    function("random_get", "ii", process::random),
    function("sched_yield", "", |_| Ok(())),
    function("fd_close", "i", handles::close),
    function("fd_renumber", "ii", handles::renumber),
    function("fd_fdstat_get", "ii", handles::describe),
    function("fd_fdstat_set_flags", "ii", handles::set_flags),
    function("fd_fdstat_set_rights", "iII", handles::unsupported),
    function("fd_prestat_get", "ii", handles::preopen),
    function("fd_prestat_dir_name", "iii", handles::preopen_name),
    function("fd_read", "iiii", streams::read),
    function("fd_pread", "iiiIi", streams::read_at),
    function("fd_write", "iiii", streams::write),
    function("fd_pwrite", "iiiIi", streams::write_at),
    function("fd_seek", "iIii", streams::seek),
    function("fd_tell", "ii", streams::tell),
    function("fd_advise", "iIIi", files::needless),
    function("fd_datasync", "i", files::needless),
    function("fd_sync", "i", files::needless),
    function("fd_allocate", "iII", handles::unsupported),
    function("fd_filestat_get", "ii", files::stat),
    function("fd_filestat_set_size", "iI", files::refuse_change),
    function("fd_filestat_set_times", "iIIi", files::refuse_change),
    function("fd_readdir", "iiiIi", files::list),
    function("path_open", "iiiiiIIii", files::open),
    function("path_filestat_get", "iiiii", files::stat_at),
    function("path_readlink", "iiiiii", files::read_link),
    function("path_create_directory", "iii", |call| files::refuse_change_in(call, 0)),
    function("path_filestat_set_times", "iiiiIIi", |call| files::refuse_change_in(call, 0)),
    function("path_link", "iiiiiii", |call| files::refuse_change_in(call, 0)),
    function("path_remove_directory", "iii", |call| files::refuse_change_in(call, 0)),
    function("path_rename", "iiiiii", |call| files::refuse_change_in(call, 0)),
    function("path_symlink", "iiiii", |call| files::refuse_change_in(call, 2)),
    function("path_unlink_file", "iii", |call| files::refuse_change_in(call, 0)),
    function("sock_accept", "iii", handles::no_socket),
    function("sock_recv", "iiiiii", handles::no_socket),
    function("sock_send", "iiiii", handles::no_socket),
    function("sock_shutdown", "ii", handles::no_socket),
];

/// One seat's share of preview 1.
#[derive(Default)]
pub(crate) struct Preview1 {
    /// None until the first call.
    descriptors: Option<Descriptors>,
    patches: VecDeque<Patch>,
}

struct Patch {
    address: u32,
    bytes: Bytes,
}

type Params = (u64, u64, u64, u64, u64, u64, u64, u64, u64, WasmList<u8>);

pub(super) fn define(linker: &mut Linker<State>) -> Result<()> {
    let mut calls = linker.instance(INTERFACE)?;
    for function in FUNCTIONS {
        define_pausing(&mut calls, &function.wit_name(), move |store, params| {
            Ok((run(function, store, params)?,))
        })?;
    }
    calls.func_wrap("patch-address", |mut store, ()| {
        charge(&mut store, PATCH_FUEL)?;
        Ok((store.data().preview1.patches.front().map_or(-1, |patch| i64::from(patch.address)),))
    })?;
    calls.func_wrap("patch-bytes", |mut store, ()| {
        charge(&mut store, PATCH_FUEL)?;
        let patch = store.data_mut().preview1.patches.pop_front();
        Ok((Vec::from(patch.ok_or_else(|| Stop::bad_call("there is no patch"))?.bytes),))
    })
}

/// Returns the error number.
fn run(function: &Function, store: &mut Context<'_>, params: &Params) -> Result<u32> {
    let &(a, b, c, d, e, f, g, h, i, ref memory) = params;
    let descriptors = store.data_mut().preview1.descriptors.take();
    let mut descriptors = descriptors.unwrap_or_else(|| Descriptors::new(&store.data().files));
    let mut call =
        Call::new(store.data(), &mut descriptors, memory.as_le_slice(&*store), [a, b, c, d, e, f, g, h, i]);
    let outcome = (function.body)(&mut call);
    let Call { patches, fuel, wakes_at, .. } = call;

    let state = store.data_mut();
    state.preview1 = Preview1 { descriptors: Some(descriptors), patches };
    state.owe(fuel);
    state.sleep_until(wakes_at);
    match outcome {
        Ok(()) => Ok(0),
        Err(Fault::Errno(errno)) => Ok(u16::from(errno).into()),
        Err(Fault::Stop(error)) => Err(error),
    }
}
