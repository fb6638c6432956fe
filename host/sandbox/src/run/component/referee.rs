//! A referee that is a component. It is confined as a player is, and a whole match is one call to it.
//!
//! It runs on a stack of its own, and stands still while the host serves one of its imports. So a
//! player that it asks has neither its stack nor its time.

use std::pin::pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Poll, Waker};

use wasmatch_core::text::grouped;
use wasmatch_core::{Failure, Halt};
use wasmtime::component::types::{ComponentFunc, ComponentInstance, ComponentItem};
use wasmtime::component::{ComponentType, Lift, Linker, TypedFunc, Val};
use wasmtime::{Engine, Result};

use super::{ComponentPlayer, Running};
use crate::metering::{FUEL_PER_VALUE, HOST_CALL_FUEL, MAX_REFEREE_VALUES};
use crate::run::state::{begin_call, end_call};
use crate::run::{Budget, Confinement, Context, Spent, State, Stop, charge, fiber, fuel_used};
use crate::wasi::{self, Talks};
use crate::{Export, LoadError, Program};

const INTERFACE: &str = "wasmatch:referee/referee@1.0.0";
const MAX_OUTCOMES_BYTES: u64 = 1 << 20;

/// Whether an import is one that only a referee may call.
pub(crate) fn is_for_referees(import: &str) -> bool {
    import.starts_with("wasmatch:referee/") || import.starts_with("wasmatch:referee-seats/")
}

/// One runtime serves a game's referee and its players, so a player may have these imports too.
pub(crate) fn refuse_to_players(
    linker: &mut Linker<State>,
    name: &str,
    instance: &ComponentInstance,
) -> Result<()> {
    let imports = functions_of(name, instance, linker.engine());
    let mut linker = linker.instance(name)?;
    imports.iter().try_for_each(|import| linker.func_new(&import.function, |_, _, _, _| Err(out_of_turn())))
}

fn out_of_turn() -> wasmtime::Error {
    Stop::bad_call("only a referee may call that, and only in `play`")
}

pub struct Referee {
    program: Program,
    play: Export<(u32, bool), (Vec<Outcome>,)>,
    imports: Vec<Import>,
}

/// A function that a referee calls. Whoever serves it checks its type.
pub struct Import {
    pub interface: String,
    pub function: String,
    pub signature: ComponentFunc,
}

/// What a referee says of one seat.
#[derive(ComponentType, Lift)]
#[component(record)]
pub struct Outcome {
    pub score: i64,
    pub stats: Vec<(String, i64)>,
}

/// Why the host does not serve a call.
pub enum Refusal {
    /// The referee is at fault, and fails where it stands.
    Misuse(String),
    Host(Halt),
}

pub struct Refereed {
    /// A `Failure::Player` is the referee's own.
    pub outcomes: Result<Spent<Vec<Outcome>>, Failure>,
    /// What it printed.
    pub log: String,
}

/// What passes between a referee that stands still and the host.
#[derive(Default)]
pub(in crate::run) struct Line(Mutex<Option<Message>>);

enum Message {
    Call { import: usize, arguments: Vec<Val> },
    Answer(Option<Val>),
    Misuse(String),
}

impl Line {
    /// What the referee would pay to pass the answer that waits for it.
    fn fuel_of_the_answer(&self) -> u64 {
        match &*self.0.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(Message::Answer(Some(answer))) => FUEL_PER_VALUE * size_of(answer),
            _ => 0,
        }
    }

    fn replace(&self, message: Option<Message>) -> Option<Message> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), message)
    }
}

impl Referee {
    pub fn of(program: Program) -> Result<Self, LoadError> {
        let component = program.component();
        let engine = component.engine();
        let failed = |error: wasmtime::Error| LoadError::Host(format!("{error:#}"));
        let mut linker = wasi::linker_for(component, program.metering, Talks::ThroughWit)?;
        linker.allow_shadowing(true);
        let mut imports = Vec::new();
        for (name, import) in
            component.component_type().imports(engine).filter(|(name, _)| is_for_referees(name))
        {
            let ComponentItem::ComponentInstance(instance) = &import.ty else { continue };
            let mut linker = linker.instance(name).map_err(failed)?;
            for import in functions_of(name, instance, engine) {
                let number = imports.len();
                linker
                    .func_new_async(&import.function, move |store, _, arguments, results| {
                        Box::new(call_the_host(store, number, arguments, results))
                    })
                    .map_err(failed)?;
                imports.push(import);
            }
        }
        let linked = linker.instantiate_pre(component).map_err(failed)?;
        let play = program.export(INTERFACE, "play")?;
        Ok(Referee { program: Program { linked, is_referee: true, ..program }, play, imports })
    }

    pub fn imports(&self) -> &[Import] {
        &self.imports
    }

    /// Plays one match on the confinement's fuel. `serve` is given the place of an import, and its arguments.
    pub fn play(
        &self,
        confinement: Confinement,
        parameters: (u32, bool),
        serve: impl FnMut(usize, Vec<Val>) -> Result<Option<Val>, Refusal>,
    ) -> Refereed {
        let budget = Budget::new(confinement.fuel, MAX_OUTCOMES_BYTES);
        let mut referee = ComponentPlayer::new(&self.program, confinement);
        let played =
            referee.attempt(budget, |running, _| running.play(&self.play, parameters, budget, serve));
        let log = referee.console.lock().printed.text();
        Refereed { outcomes: played.and_then(|served| served.map_err(Failure::Host)), log }
    }
}

impl Running {
    fn play(
        &mut self,
        export: &Export<(u32, bool), (Vec<Outcome>,)>,
        parameters: (u32, bool),
        budget: Budget,
        mut serve: impl FnMut(usize, Vec<Val>) -> Result<Option<Val>, Refusal>,
    ) -> Result<Result<Spent<Vec<Outcome>>, Halt>> {
        let play: TypedFunc<_, (Vec<Outcome>,)> =
            self.instance.get_typed_func(&mut self.store, export.index)?;
        let line = Arc::new(Line::default());
        self.store.data_mut().line = Some(line.clone());
        begin_call(&mut self.store, budget)?;
        let (outcomes,) = {
            let mut playing = pin!(play.call_async(&mut self.store, parameters));
            loop {
                if let Poll::Ready(ending) =
                    playing.as_mut().poll(&mut std::task::Context::from_waker(Waker::noop()))
                {
                    break ending?;
                }
                // Without a call, it has only yielded.
                let Some(Message::Call { import, arguments }) = line.replace(None) else { continue };
                line.replace(Some(match serve(import, arguments) {
                    Ok(answer) => Message::Answer(answer),
                    Err(Refusal::Misuse(what)) => Message::Misuse(what),
                    Err(Refusal::Host(halt)) => return Ok(Err(halt)),
                }));
            }
        };
        Ok(Ok(Spent { reply: outcomes, fuel: end_call(&mut self.store)? }))
    }
}

async fn call_the_host(
    mut store: Context<'_>,
    import: usize,
    arguments: &[Val],
    results: &mut [Val],
) -> Result<()> {
    let size: u64 = arguments.iter().map(size_of).sum();
    if size > MAX_REFEREE_VALUES {
        let most = grouped(MAX_REFEREE_VALUES);
        return Err(Stop::bad_call(format!("one call may pass {most} values and bytes of text")));
    }
    charge(&mut store, HOST_CALL_FUEL + FUEL_PER_VALUE * size)?;
    let line = store.data().line.as_ref().ok_or_else(out_of_turn)?;
    line.replace(Some(Message::Call { import, arguments: arguments.into() }));
    let progress = store.data().progress(fuel_used(&store)?);
    let state = store.data_mut();
    if state.watchdog.is_timing() {
        state.watchdog.end_timed_call(progress)?;
    }
    fiber::suspend().await;
    state.watchdog.begin_call(progress)?;
    state.watchdog.excuse(|| state.line.as_ref().map_or(0, |line| line.fuel_of_the_answer()));
    match state.line.as_ref().and_then(|line| line.replace(None)) {
        Some(Message::Answer(answer)) => {
            if let Some((result, answer)) = results.first_mut().zip(answer) {
                *result = answer;
            }
            Ok(())
        }
        Some(Message::Misuse(what)) => Err(Stop::bad_call(what)),
        _ => Err(Stop::Host("a referee was resumed without an answer".into()).into()),
    }
}

/// Its values, and the bytes of its text and names. That is the same on every host.
pub(super) fn size_of(value: &Val) -> u64 {
    let of_payload = |payload: &Option<Box<Val>>| payload.as_deref().map_or(0, size_of);
    1 + match value {
        Val::String(text) | Val::Enum(text) => text.len() as u64,
        Val::List(items) | Val::Tuple(items) => items.iter().map(size_of).sum(),
        Val::Record(fields) => fields.iter().map(|(name, field)| name.len() as u64 + size_of(field)).sum(),
        Val::Flags(names) => names.iter().map(|name| name.len() as u64).sum(),
        Val::Variant(name, payload) => name.len() as u64 + of_payload(payload),
        Val::Option(payload) | Val::Result(Ok(payload) | Err(payload)) => of_payload(payload),
        _ => 0,
    }
}

fn functions_of(interface: &str, instance: &ComponentInstance, engine: &Engine) -> Vec<Import> {
    let mut imports = Vec::new();
    for (function, item) in instance.exports(engine) {
        if let ComponentItem::ComponentFunc(signature) = item.ty {
            imports.push(Import { interface: interface.into(), function: function.into(), signature });
        }
    }
    imports
}
