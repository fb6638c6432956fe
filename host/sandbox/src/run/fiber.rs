//! Runs a player on a stack of its own, from which it can yield.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Poll, Waker};

use wasmtime::{Engine, Result};

use super::{Confinement, Console, Program, Stop, Watch};

/// A loop keeps its fuel in a register. Only a yield makes it write that down, for the watchdog.
pub(super) const YIELD_FUEL: u64 = 1_000_000;

/// Calls with this much fuel or less are short and many, so the switch of stacks would show.
const MAX_FUEL_ON_THREAD: u64 = 100_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Runner {
    /// The caller's own stack.
    Thread,
    Fiber,
}

impl Runner {
    pub fn of_component(program: &Program, confinement: &Confinement) -> Self {
        if program.is_referee || confinement.watch == Watch::Fuel || confinement.fuel > MAX_FUEL_ON_THREAD {
            Runner::Fiber
        } else {
            Runner::Thread
        }
    }
}

/// Hands control to whoever polls the fiber, until the next poll.
pub(super) async fn suspend() {
    let mut is_resumed = false;
    poll_fn(|_| if std::mem::replace(&mut is_resumed, true) { Poll::Ready(()) } else { Poll::Pending }).await;
}

/// Polls until `running` ends or a command pauses.
pub(super) fn drive<T>(
    mut running: Pin<&mut (impl Future<Output = T> + ?Sized)>,
    engine: &Engine,
    confinement: &Confinement,
    console: &Console,
) -> Poll<T> {
    loop {
        let polled = running.as_mut().poll(&mut std::task::Context::from_waker(Waker::noop()));
        let mut pipes = console.lock();
        if polled.is_ready() || pipes.command.as_ref().is_some_and(|dialogue| dialogue.paused.is_some()) {
            return polled;
        }
        if confinement.watch == Watch::Fuel {
            pipes.sampler.on_yield(engine);
        }
    }
}

pub(super) fn complete<T>(
    running: impl Future<Output = Result<T>>,
    engine: &Engine,
    confinement: &Confinement,
    console: &Console,
) -> Result<T> {
    match drive(std::pin::pin!(running), engine, confinement, console) {
        Poll::Ready(result) => result,
        Poll::Pending => Err(Stop::Host("a component paused".into()).into()),
    }
}
