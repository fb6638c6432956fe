//! A player that is a WASI command and talks on stdin and stdout.
//!
//! Its `main` runs on a fiber for the whole match. It pauses inside the host's write function once
//! it has replied, and inside the read function when there is nothing to read.

use std::pin::Pin;
use std::task::Poll;

use wasmatch_core::text::{excerpt, grouped};
use wasmatch_core::{Cause, Failure};
use wasmtime::{AsContextMut, Error, Result, Store};

use super::blame::Phase;
use super::console::Dialogue;
use super::failure::{examine, explain};
use super::fiber::{self, Runner};
use super::state::{State, begin_call, end_call, new_store};
use super::{Budget, Confinement, Console, Context, Pause, Spent, Stop};
use crate::{Metering, Program};

/// A command that replies without reading must not fill the host's memory with its input.
const MAX_UNREAD_BYTES: usize = 64 << 20;

pub struct CommandPlayer {
    program: Program,
    confinement: Confinement,
    console: Console,
    /// Yields the fuel of its last stretch if it exits with success. None once it has ended.
    main: Option<Pin<Box<dyn Future<Output = Result<u64>>>>>,
}

/// How a stretch of running ended. None is a successful exit.
type Stretch = Spent<Option<Pause>>;

impl CommandPlayer {
    /// The command starts at its first call, so a failure in start-up is that call's.
    pub fn new(program: &Program, confinement: Confinement) -> Self {
        let console = Console::default();
        let budget = confinement.start_up();
        console.lock().command = Some(Dialogue::new(budget));
        let store = new_store(program, &confinement, &console, Runner::Fiber);
        let own = program.clone();
        let run = async move {
            let mut store = store?;
            run_main(&own, &mut store).await.map_err(|error| examine(error, &mut store))
        };
        CommandPlayer { program: program.clone(), confinement, console, main: Some(Box::pin(run)) }
    }

    pub fn console(&self) -> &Console {
        &self.console
    }

    /// Adds to the command's stdin. It reads that when it next runs.
    pub fn send(&mut self, input: &[u8]) {
        dialogue(&self.console, |d| d.stdin.extend(input));
    }

    /// Runs the command until it has written a line, and returns that.
    pub fn reply(&mut self, budget: Budget) -> Result<Spent<Vec<u8>>, Failure> {
        if dialogue(&self.console, |d| d.starting) {
            let start_up = self.run(Phase::StartUp, self.confinement.start_up())?;
            if start_up.reply.is_none() && dialogue(&self.console, Dialogue::line_length).is_none() {
                return Err(self.exited(budget));
            }
        }
        let mut fuel = 0;
        if dialogue(&self.console, Dialogue::line_length).is_none() {
            let stretch = self.run(Phase::Call, budget)?;
            match stretch.reply {
                Some(Pause::Replied) => fuel = stretch.fuel,
                Some(Pause::WantsInput) => return Err(self.bad_reply(self.unflushed())),
                None => return Err(self.exited(budget)),
            }
        }
        let (line, unread) = dialogue(&self.console, |d| {
            let length = d.line_length().unwrap_or(0);
            (d.stdout.drain(..length).collect::<Vec<u8>>(), d.stdin.len())
        });
        if unread > MAX_UNREAD_BYTES {
            return Err(self.bad_reply(format!(
                "left over {} bytes of its input unread",
                grouped(MAX_UNREAD_BYTES as u64)
            )));
        }
        Ok(Spent { reply: line, fuel })
    }

    /// Runs the command to its end in one call, with nothing to read, and returns all that it wrote.
    pub fn output(&mut self, budget: Budget) -> Result<Spent<Vec<u8>>, Failure> {
        dialogue(&self.console, |d| d.stdin_closed = true);
        let stretch = self.run(Phase::Call, budget)?;
        Ok(stretch.map(|_| dialogue(&self.console, |d| d.stdout.drain(..).collect())))
    }

    /// Lets the command read its last input and print its last words. Nothing it does counts.
    pub fn wind_down(&mut self, budget: Budget) {
        if !dialogue(&self.console, |d| d.starting) {
            let _ = self.run(Phase::Call, budget);
        }
        self.main = None;
    }

    fn run(&mut self, phase: Phase, budget: Budget) -> Result<Stretch, Failure> {
        let Some(main) = &mut self.main else { return Err(self.exited(budget)) };
        dialogue(&self.console, |d| d.budget = budget);
        let polled =
            fiber::drive(main.as_mut(), self.program.linked.engine(), &self.confinement, &self.console);
        let paused = dialogue(&self.console, |d| {
            d.starting = false;
            d.paused.take()
        });
        let Poll::Ready(ending) = polled else {
            let (pause, fuel) = paused.ok_or_else(|| Failure::host("a command paused for no reason"))?;
            return Ok(Spent { reply: Some(pause), fuel });
        };
        self.main = None;
        match ending {
            Ok(fuel) => Ok(Spent { reply: None, fuel }),
            Err(error) => {
                Err(explain(&error, self.phase_of_failure(phase), budget, &self.confinement, &self.console))
            }
        }
    }

    /// A command that runs in one call has a start-up all the same, but metering 1 overlooks that.
    fn phase_of_failure(&self, running: Phase) -> Phase {
        let is_instantiated = dialogue(&self.console, |d| d.is_instantiated);
        if is_instantiated || self.program.metering == Metering::One { running } else { Phase::StartUp }
    }

    fn exited(&self, budget: Budget) -> Failure {
        explain(
            &Error::from(Stop::Exit { success: true }),
            Phase::Call,
            budget,
            &self.confinement,
            &self.console,
        )
    }

    fn bad_reply(&mut self, detail: String) -> Failure {
        self.main = None;
        Failure::player(Cause::BadReply, detail)
    }

    fn unflushed(&self) -> String {
        let written =
            dialogue(&self.console, |d| String::from_utf8_lossy(d.stdout.make_contiguous()).into_owned());
        let so_far = if written.is_empty() {
            String::new()
        } else {
            format!(" (so far it wrote {})", excerpt(&written))
        };
        format!(
            "waited for input without having replied{so_far}; end each reply with a newline and flush stdout"
        )
    }
}

async fn run_main(program: &Program, store: &mut Store<State>) -> Result<u64> {
    let main = program.main.as_ref().ok_or_else(|| Stop::Host("this program is not a command".into()))?;
    let budget = dialogue(&store.data().console, |d| d.budget);
    begin_call(&mut *store, budget)?;
    let instance = program.linked.instantiate_async(&mut *store).await?;
    dialogue(&store.data().console, |d| d.is_instantiated = true);
    let main = instance.get_typed_func::<(), (Result<(), ()>,)>(&mut *store, main.index)?;
    match main.call_async(&mut *store, ()).await {
        Ok((Ok(()),)) => {}
        Ok((Err(()),)) => return Err(Stop::Exit { success: false }.into()),
        Err(error) if Stop::exit_in(&error) == Some(true) => {}
        Err(error) => return Err(error),
    }
    end_call(store)
}

fn dialogue<T>(console: &Console, use_it: impl FnOnce(&mut Dialogue) -> T) -> T {
    use_it(console.lock().command.as_mut().expect("a command has a dialogue"))
}

/// Ends the call in progress from inside a host function, and begins the next when the host resumes.
pub(crate) async fn pause(store: &mut Context<'_>, why: Pause) -> Result<()> {
    let fuel = end_call(store.as_context_mut())?;
    dialogue(&store.data().console, |d| d.paused = Some((why, fuel)));
    fiber::suspend().await;
    let budget = dialogue(&store.data().console, |d| d.budget);
    begin_call(store.as_context_mut(), budget)
}
