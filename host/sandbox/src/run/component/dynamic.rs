//! Calls whose types are known only at run time, as those of a game that a user brings are.

use wasmatch_core::Failure;
use wasmtime::Result;
use wasmtime::component::types::ComponentFunc;
use wasmtime::component::{ComponentExportIndex, Func, Val};

use super::referee::size_of;
use super::{ComponentPlayer, Running};
use crate::metering::FUEL_PER_VALUE;
use crate::run::fiber::{self, Runner};
use crate::run::state::{begin_call, end_call};
use crate::run::{Budget, Confinement, Spent, Stop};
use crate::{LoadError, Program};

/// As `Val`s, a reply takes up to this many times the room that it would in a type of its own.
const ROOM_FOR_VALS: u64 = 16;

/// A function of a program. Whoever calls it checks its type.
#[derive(Clone, Copy)]
pub struct DynamicExport {
    index: ComponentExportIndex,
    has_result: bool,
}

impl Program {
    pub fn dynamic_export(
        &self,
        interface: &str,
        function: &str,
    ) -> Result<(DynamicExport, ComponentFunc), LoadError> {
        let (index, signature) = self.find_export(interface, function)?;
        let has_result = signature.results().len() > 0;
        Ok((DynamicExport { index, has_result }, signature))
    }
}

impl ComponentPlayer {
    /// The reply is None for a function without a result.
    pub fn call_dynamic(
        &mut self,
        export: DynamicExport,
        arguments: &[Val],
        budget: Budget,
    ) -> Result<Spent<Option<Val>>, Failure> {
        self.attempt(budget, |running, confinement| {
            running.call_dynamic(export, arguments, budget, confinement)
        })
    }
}

impl Running {
    fn call_dynamic(
        &mut self,
        export: DynamicExport,
        arguments: &[Val],
        budget: Budget,
        confinement: &Confinement,
    ) -> Result<Spent<Option<Val>>> {
        let function: Func = self.function(export.index, |instance, store| {
            instance
                .get_func(store, export.index)
                .ok_or_else(|| Stop::Host("an export is missing".into()).into())
        })?;
        let mut reply = export.has_result.then_some(Val::Bool(false));
        begin_call(
            &mut self.store,
            Budget { reply_bytes: budget.reply_bytes.max(1 << 16) * ROOM_FOR_VALS, ..budget },
        )?;
        self.store.data_mut().watchdog.excuse(|| FUEL_PER_VALUE * arguments.iter().map(size_of).sum::<u64>());
        match self.store.data().runner {
            Runner::Thread => function.call(&mut self.store, arguments, reply.as_mut_slice())?,
            Runner::Fiber => {
                let engine = self.store.engine().clone();
                let console = self.store.data().console.clone();
                let calling = function.call_async(&mut self.store, arguments, reply.as_mut_slice());
                fiber::complete(calling, &engine, confinement, &console)?;
            }
        }
        Ok(Spent { reply, fuel: end_call(&mut self.store)? })
    }
}
