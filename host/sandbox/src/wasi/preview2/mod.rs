//! WASI 0.2, on wasmtime-wasi's bindings.
//!
//! Its own code serves the environment, exit, terminals, randomness, streams, polling and sockets,
//! behind wrappers that charge for it. Time and sleeping are ours, since its timers are real. So are
//! the files, since it has only the machine's.

mod clocks;
mod filesystem;
mod pipes;
mod poll;
mod random;
mod streams;

use std::pin::pin;
use std::task::{Poll, Waker};

use wasmtime::Result;
use wasmtime::component::{HasSelf, Linker, Resource, ResourceTable, ResourceType, WasmStr};
use wasmtime_wasi::WasiCtx;
use wasmtime_wasi::cli::{WasiCli, WasiCliCtxView};
use wasmtime_wasi::p2::bindings::{self, cli, sockets, sync};
use wasmtime_wasi::sockets::{WasiSockets, WasiSocketsCtxView};

use self::pipes::{InputPipe, OutputPipe};
use self::poll::Waits;
use super::stdio::Output;
use super::{MAX_RANDOM_BYTES, Talks};
use crate::metering::REFUSED_CALL_FUEL;
use crate::run::State;

/// The version under which wasmtime-wasi defines its interfaces. It serves any 0.2.
const VERSION: &str = "0.2.12";

const INTERFACES: &[(&str, &str)] = &[
    (
        "cli",
        "environment exit stdin stdout stderr terminal-input terminal-output terminal-stdin terminal-stdout terminal-stderr",
    ),
    ("clocks", "monotonic-clock wall-clock"),
    ("filesystem", "preopens types"),
    ("io", "error poll streams"),
    ("random", "insecure insecure-seed random"),
    ("sockets", "instance-network ip-name-lookup network tcp tcp-create-socket udp udp-create-socket"),
];

/// One seat's share of WASI 0.2.
#[derive(Default)]
pub(crate) struct Preview2 {
    /// Made at its first use, which many players never come to.
    context: Option<Box<WasiCtx>>,
    waits: Waits,
}

pub(super) fn offers(import: &str) -> bool {
    let name = import.strip_prefix("wasi:").and_then(|rest| rest.split_once("@0.2.")?.0.split_once('/'));
    name.is_some_and(|(package, interface)| {
        INTERFACES
            .iter()
            .any(|(known, all)| *known == package && all.split(' ').any(|known| known == interface))
    })
}

pub(super) fn define(linker: &mut Linker<State>, talks: Talks) -> Result<()> {
    type Ours = HasSelf<State>;
    linker.allow_shadowing(true);
    define_cli(linker)?;
    define_sockets(linker)?;
    random::define(linker)?;
    sync::io::error::add_to_linker::<_, HasSelf<ResourceTable>>(linker, |state| &mut state.enter().handles)?;
    sync::io::poll::add_to_linker::<_, Ours>(linker, State::enter)?;
    sync::io::streams::add_to_linker::<_, Ours>(linker, State::enter)?;
    bindings::clocks::monotonic_clock::add_to_linker::<_, Ours>(linker, State::enter)?;
    bindings::clocks::wall_clock::add_to_linker::<_, Ours>(linker, State::enter)?;
    bindings::filesystem::preopens::add_to_linker::<_, Ours>(linker, State::enter)?;
    sync::filesystem::types::add_to_linker::<_, Ours>(linker, State::enter)?;
    if talks == Talks::OnStdio {
        poll::define_pauses(&mut linker.instance(&format!("wasi:io/poll@{VERSION}"))?)?;
        streams::define_pauses(&mut linker.instance(&format!("wasi:io/streams@{VERSION}"))?)?;
    }
    Ok(())
}

fn define_cli(linker: &mut Linker<State>) -> Result<()> {
    fn view(state: &mut State) -> WasiCliCtxView<'_> {
        let (context, table) = state.enter().context();
        WasiCliCtxView { ctx: context.cli(), table }
    }
    fn with_arguments(state: &mut State) -> WasiCliCtxView<'_> {
        let bytes =
            state.arguments.iter().map(|argument| argument.len() as u64 + super::FUEL_PER_HANDLE).sum();
        state.enter().owe(bytes);
        view(state)
    }
    cli::environment::add_to_linker::<_, WasiCli>(linker, with_arguments)?;
    cli::exit::add_to_linker::<_, WasiCli>(linker, view)?;
    cli::stdin::add_to_linker::<_, WasiCli>(linker, view)?;
    cli::stdout::add_to_linker::<_, WasiCli>(linker, view)?;
    cli::stderr::add_to_linker::<_, WasiCli>(linker, view)?;
    cli::terminal_input::add_to_linker::<_, WasiCli>(linker, view)?;
    cli::terminal_output::add_to_linker::<_, WasiCli>(linker, view)?;
    cli::terminal_stdin::add_to_linker::<_, WasiCli>(linker, view)?;
    cli::terminal_stdout::add_to_linker::<_, WasiCli>(linker, view)?;
    cli::terminal_stderr::add_to_linker::<_, WasiCli>(linker, view)
}

/// Language runtimes import these, so they link. No socket can be made, so no method can be reached.
fn define_sockets(linker: &mut Linker<State>) -> Result<()> {
    use sockets::ip_name_lookup::ResolveAddressStream;
    use sockets::network::{ErrorCode, IpAddressFamily, Network};
    fn view(state: &mut State) -> WasiSocketsCtxView<'_> {
        let (context, table) = state.enter().context();
        WasiSocketsCtxView { ctx: context.sockets(), table }
    }
    fn refusing(state: &mut State) -> WasiSocketsCtxView<'_> {
        state.owe_at_least(REFUSED_CALL_FUEL);
        view(state)
    }
    fn denied<T>(state: &mut State) -> Result<(Result<Resource<T>, ErrorCode>,)> {
        state.owe_at_least(REFUSED_CALL_FUEL);
        Ok((Err(ErrorCode::AccessDenied),))
    }
    sockets::network::add_to_linker::<_, WasiSockets>(
        linker,
        sockets::network::LinkOptions::default().network_error_code(true),
        view,
    )?;
    sockets::instance_network::add_to_linker::<_, WasiSockets>(linker, view)?;
    sockets::tcp_create_socket::add_to_linker::<_, WasiSockets>(linker, refusing)?;
    sockets::ip_name_lookup::add_to_linker::<_, WasiSockets>(linker, view)?;
    sync::sockets::tcp::add_to_linker::<_, WasiSockets>(linker, view)?;
    sync::sockets::udp::add_to_linker::<_, WasiSockets>(linker, view)?;
    sync::sockets::udp_create_socket::add_to_linker::<_, WasiSockets>(linker, view)?;

    // wasmtime-wasi would start a Tokio runtime, with a thread for each core, just to refuse these two.
    linker
        .instance(&format!("wasi:sockets/udp-create-socket@{VERSION}"))?
        .func_wrap("create-udp-socket", |mut store, _: (IpAddressFamily,)| {
            denied::<wasmtime_wasi::p2::UdpSocket>(store.data_mut())
        })?;
    let mut lookup = linker.instance(&format!("wasi:sockets/ip-name-lookup@{VERSION}"))?;
    lookup.func_wrap("resolve-addresses", |mut store, _: (Resource<Network>, WasmStr)| {
        denied::<ResolveAddressStream>(store.data_mut())
    })?;
    // In later releases its own destructor is asynchronous, which would rule out `Runner::Thread`.
    lookup.resource("resolve-address-stream", ResourceType::host::<ResolveAddressStream>(), |_, _| Ok(()))
}

impl State {
    fn context(&mut self) -> (&mut WasiCtx, &mut ResourceTable) {
        let context = self.preview2.context.take().unwrap_or_else(|| self.new_context(0));
        (self.preview2.context.insert(context), &mut self.handles)
    }

    /// It holds nothing of its own, so it can be made again at any time.
    fn new_context(&self, insecure_seed: u128) -> Box<WasiCtx> {
        let output = |output| OutputPipe { console: self.console.clone(), output };
        let context = WasiCtx::builder()
            .args(&self.arguments)
            .stdin(InputPipe { console: self.console.clone(), waits: self.preview2.waits.clone() })
            .stdout(output(Output::Stdout))
            .stderr(output(Output::Stderr))
            .secure_random(self.chance.clone())
            .insecure_random(self.chance.clone())
            .insecure_random_seed(insecure_seed)
            .max_random_size(MAX_RANDOM_BYTES)
            .allow_tcp(false)
            .allow_udp(false)
            .allow_ip_name_lookup(false)
            .build();
        Box::new(context)
    }
}

/// Nothing here ever waits for the machine, so a future is either ready or waits for the match.
fn if_ready<T>(future: impl Future<Output = T>) -> Option<T> {
    match pin!(future).poll(&mut std::task::Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => Some(value),
        Poll::Pending => None,
    }
}

/// The same handle, borrowed once more or as the type that the table really holds.
fn borrowed<T: 'static, U: 'static>(handle: &Resource<T>) -> Resource<U> {
    Resource::new_borrow(handle.rep())
}
