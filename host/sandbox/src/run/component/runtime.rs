//! What a runtime does in start-up, after it is instantiated.

use std::sync::Arc;

use wasmatch_core::Failure;
use wasmatch_core::random::Stream;
use wasmtime::Result;

use super::{ComponentPlayer, Running};
use crate::Program;
use crate::metering::START_UP_FUEL;
use crate::run::source::{Cpython, Position, SourceExports};
use crate::run::{Budget, Confinement, Watch};

const MAX_COMPILED_BYTES: usize = 2 << 20;

/// It depends on nothing but the player's file, so the matches of a run can share it.
pub(super) fn compiled_source(program: &Program) -> Result<Arc<[u8]>, Failure> {
    const MEMORY_MIB: u32 = 256;
    let Some(cpython) = program.source.as_ref().and_then(|exports| exports.cpython.as_ref()) else {
        return Ok(Arc::default());
    };
    if let Some(compiled) = program.compiled_source.get() {
        return Ok(compiled.clone());
    }
    let random = Stream::new(0, "compile", 0);
    let confinement = Confinement {
        memory_mib: MEMORY_MIB,
        fuel: START_UP_FUEL,
        match_fuel: None,
        random,
        watch: Watch::Nothing,
    };
    let mut compiler = ComponentPlayer::new(program, confinement);
    let outcome = compiler.instantiated().and_then(|running| {
        compiler.running = Some(running);
        compiler.call(&cpython.compile, (), Budget::new(START_UP_FUEL, MAX_COMPILED_BYTES as u64))
    });
    let compiled = match outcome {
        Ok(spent) if spent.reply.0.len() <= MAX_COMPILED_BYTES => spent.reply.0.into(),
        Err(Failure::Player(removal)) if removal.machine_dependent => return Err(Failure::Player(removal)),
        Err(failure @ Failure::Host(_)) => return Err(failure),
        // Then each match compiles what it needs.
        _ => Arc::default(),
    };
    Ok(program.compiled_source.get_or_init(|| compiled).clone())
}

impl Running {
    pub(super) fn start_source(
        &mut self,
        exports: &SourceExports,
        compiled: Arc<[u8]>,
        confinement: &Confinement,
    ) -> Result<()> {
        let mut budget = confinement.start_up();
        if let Some(cpython) = &exports.cpython {
            let address = self.call(&cpython.address, (), budget, confinement)?;
            budget = budget.after(address.fuel);
            let windows = self.call(&cpython.windows_at, address.reply, budget, confinement)?;
            budget = budget.after(windows.fuel);
            self.store.data_mut().position = Position::Cpython(Cpython::new(windows.reply.0));
            if !compiled.is_empty() {
                budget =
                    budget.after(self.call(&cpython.use_compiled, (compiled,), budget, confinement)?.fuel);
            }
        }
        self.call(&exports.start, (), budget, confinement).map(drop)
    }
}
