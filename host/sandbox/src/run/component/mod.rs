//! A player that the host calls through a game's WIT.

mod dynamic;
mod referee;
mod runtime;

use std::any::Any;

use serde::Serialize;
use wasmatch_core::Failure;
use wasmtime::component::{ComponentExportIndex, ComponentNamedList, Instance, Lift, Lower, TypedFunc};
use wasmtime::{Error, Result, Store};

pub use self::dynamic::DynamicExport;
pub(super) use self::referee::Line;
pub use self::referee::{Import, Outcome, Referee, Refereed, Refusal};
pub(crate) use self::referee::{is_for_referees, refuse_to_players};
use super::blame::Phase;
use super::failure::{examine, explain};
use super::fiber::{self, Runner};
use super::state::{begin_call, end_call, new_store};
use super::{Budget, Call, Confinement, Console, Spent, State, Watch, stack};
use crate::engine::Data;
use crate::{Export, Program};

pub struct ComponentPlayer {
    program: Program,
    confinement: Confinement,
    console: Console,
    /// None before the first call and after a failure, which frees the player's memory at once.
    running: Option<Running>,
}

struct Running {
    store: Store<State>,
    instance: Instance,
    /// Looking a function up costs several calls' time, so each is kept.
    functions: Vec<(ComponentExportIndex, Box<dyn Any>)>,
}

impl ComponentPlayer {
    /// The player starts at its first call, so a failure in start-up is that call's.
    pub fn new(program: &Program, confinement: Confinement) -> Self {
        ComponentPlayer { program: program.clone(), confinement, console: Console::default(), running: None }
    }

    pub fn console(&self) -> &Console {
        &self.console
    }

    pub fn call<P, R>(
        &mut self,
        export: &Export<P, R>,
        params: P,
        budget: Budget,
    ) -> Result<Spent<R>, Failure>
    where
        P: ComponentNamedList + Lower + Serialize + Send + Sync + 'static,
        R: ComponentNamedList + Lift + Send + Sync + 'static,
    {
        if self.confinement.watch == Watch::Calls {
            let arguments =
                serde_json::to_string(&params).map_err(|error| Failure::host(error.to_string()))?;
            self.console.lock().calls.push(Call { function: export.name, arguments });
        }
        self.attempt(budget, |running, confinement| running.call(export, params, budget, confinement))
    }

    /// Starts the player if need be, and says what has happened if `call` fails.
    fn attempt<T>(
        &mut self,
        budget: Budget,
        call: impl FnOnce(&mut Running, &Confinement) -> Result<T>,
    ) -> Result<T, Failure> {
        if self.running.is_none() {
            self.start()?;
        }
        let running = self.running.as_mut().expect("just started");
        match call(running, &self.confinement) {
            Ok(spent) => Ok(spent),
            Err(error) => {
                let error = examine(error, &mut running.store);
                self.running = None;
                Err(explain(&error, Phase::Call, budget, &self.confinement, &self.console))
            }
        }
    }

    pub fn start(&mut self) -> Result<(), Failure> {
        let mut running = self.instantiated()?;
        if let Some(exports) = &self.program.source {
            let compiled = runtime::compiled_source(&self.program)?;
            running
                .start_source(exports, compiled, &self.confinement)
                .map_err(|error| self.start_up_failure(&examine(error, &mut running.store)))?;
        }
        self.running = Some(running);
        Ok(())
    }

    fn instantiated(&self) -> Result<Running, Failure> {
        let runner = Runner::of_component(&self.program, &self.confinement);
        if runner == Runner::Thread && !stack::is_large() {
            return Err(Failure::host("a player was started outside `with_player_stack`"));
        }
        let mut store = new_store(&self.program, &self.confinement, &self.console, runner)
            .map_err(|error| self.start_up_failure(&error))?;
        let instance = self
            .instantiate(&mut store, self.confinement.start_up())
            .map_err(|error| self.start_up_failure(&examine(error, &mut store)))?;
        Ok(Running { store, instance, functions: Vec::new() })
    }

    fn start_up_failure(&self, error: &Error) -> Failure {
        explain(error, Phase::StartUp, self.confinement.start_up(), &self.confinement, &self.console)
    }

    fn instantiate(&self, store: &mut Store<State>, budget: Budget) -> Result<Instance> {
        let is_free = self.program.data == Data::Mapped;
        begin_call(&mut *store, if is_free { Budget { fuel: u64::MAX, ..budget } } else { budget })?;
        let linked = &self.program.linked;
        let instance = match store.data().runner {
            Runner::Thread => linked.instantiate(&mut *store)?,
            Runner::Fiber => {
                let instantiating = linked.instantiate_async(&mut *store);
                fiber::complete(instantiating, linked.engine(), &self.confinement, &self.console)?
            }
        };
        end_call(&mut *store)?;
        if is_free {
            store.data_mut().clock = 0;
        }
        Ok(instance)
    }
}

impl Running {
    fn function<F: Copy + 'static>(
        &mut self,
        index: ComponentExportIndex,
        look_up: impl FnOnce(Instance, &mut Store<State>) -> Result<F>,
    ) -> Result<F> {
        let known = self.functions.iter().find(|(known, _)| *known == index);
        if let Some(function) = known.and_then(|(_, function)| function.downcast_ref()) {
            return Ok(*function);
        }
        let function = look_up(self.instance, &mut self.store)?;
        self.functions.push((index, Box::new(function)));
        Ok(function)
    }

    fn call<P, R>(
        &mut self,
        export: &Export<P, R>,
        params: P,
        budget: Budget,
        confinement: &Confinement,
    ) -> Result<Spent<R>>
    where
        P: ComponentNamedList + Lower + Send + Sync + 'static,
        R: ComponentNamedList + Lift + Send + Sync + 'static,
    {
        let function: TypedFunc<P, R> =
            self.function(export.index, |instance, store| instance.get_typed_func(store, export.index))?;
        begin_call(&mut self.store, budget)?;
        let reply = match self.store.data().runner {
            Runner::Thread => function.call(&mut self.store, params)?,
            Runner::Fiber => {
                let engine = self.store.engine().clone();
                let console = self.store.data().console.clone();
                fiber::complete(function.call_async(&mut self.store, params), &engine, confinement, &console)?
            }
        };
        Ok(Spent { reply, fuel: end_call(&mut self.store)? })
    }
}
