//! A player that the host calls through a game's WIT.

use std::any::Any;

use wasmatch_core::Failure;
use wasmtime::component::{ComponentExportIndex, ComponentNamedList, Instance, Lift, Lower, TypedFunc};
use wasmtime::{Result, Store};

use super::failure::{Phase, explain};
use super::state::{begin_call, end_call, new_store};
use super::{Budget, Confinement, Console, Spent, State, profile, stack};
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
    /// Looking a function up costs several calls' time, so each `TypedFunc` is kept.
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
        P: ComponentNamedList + Lower + Send + Sync + 'static,
        R: ComponentNamedList + Lift + Send + Sync + 'static,
    {
        if self.running.is_none() {
            self.start()?;
        }
        let running = self.running.as_mut().expect("just started");
        running.call(export, params, budget).map_err(|error| {
            self.running = None;
            explain(&error, Phase::Call, budget, &self.confinement, &self.console)
        })
    }

    pub fn start(&mut self) -> Result<(), Failure> {
        if !stack::is_large() {
            return Err(Failure::host("a player was started outside `with_player_stack`"));
        }
        let budget = self.confinement.start_up();
        let start = || -> Result<Running> {
            let mut store = new_store(self.program.linked.engine(), &self.confinement, &self.console);
            begin_call(&mut store, budget)?;
            let linked = &self.program.linked;
            let instance = if self.confinement.is_profiled {
                profile::complete(linked.instantiate_async(&mut store), linked.engine(), &self.console)?
            } else {
                linked.instantiate(&mut store)?
            };
            end_call(&mut store)?;
            Ok(Running { store, instance, functions: Vec::new() })
        };
        let running = start()
            .map_err(|error| explain(&error, Phase::StartUp, budget, &self.confinement, &self.console))?;
        self.running = Some(running);
        Ok(())
    }
}

impl Running {
    fn call<P, R>(&mut self, export: &Export<P, R>, params: P, budget: Budget) -> Result<Spent<R>>
    where
        P: ComponentNamedList + Lower + Send + Sync + 'static,
        R: ComponentNamedList + Lift + Send + Sync + 'static,
    {
        let known = self.functions.iter().find(|(index, _)| *index == export.index);
        let function = match known.and_then(|(_, function)| function.downcast_ref::<TypedFunc<P, R>>()) {
            Some(function) => *function,
            None => {
                let function = self.instance.get_typed_func::<P, R>(&mut self.store, export.index)?;
                self.functions.push((export.index, Box::new(function)));
                function
            }
        };
        begin_call(&mut self.store, budget)?;
        let reply = if self.store.data().is_profiled {
            let (engine, console) = (self.store.engine().clone(), self.store.data().console.clone());
            profile::complete(function.call_async(&mut self.store, params), &engine, &console)?
        } else {
            function.call(&mut self.store, params)?
        };
        Ok(Spent { reply, fuel: end_call(&mut self.store)? })
    }
}
