//! What everything costs. A change here changes fuel figures: raise `METERING_VERSION` with it.

use anyhow::{Result, anyhow};
use wasmatch_core::random::Stream;
use wasmtime::OperatorCost;

use crate::{Budget, ComponentPlayer, Confinement, Sandbox, with_player_stack};

/// Covers the prices here and the code that `load` injects. It also keys the compile cache.
pub const METERING_VERSION: u32 = 1;
pub const WASMTIME_VERSION: &str = "48.0.11";

/// The price of any call to the host, on top of one fuel for each byte or handle that it moves.
pub(crate) const HOST_CALL_FUEL: u64 = 500;

/// The price of asking for a socket. The refusal must decode arguments of unknown size.
pub(crate) const REFUSED_CALL_FUEL: u64 = 10_000_000;

/// Start-up may use this much even when calls get less, since it pays for the data segments.
pub(crate) const START_UP_FUEL: u64 = 1_000_000_000;

/// The stack that a player may use, in the slots that `load::frames` counts.
pub(crate) const STACK_SLOTS: u32 = 1 << 20;

/// A slot takes at most 16 native bytes, so the count runs out well before the native stack.
pub(crate) const NATIVE_STACK_BYTES: usize = 64 * STACK_SLOTS as usize;

/// Wasmtime's prices (1 for an instruction, 0 for plain control flow, 1 for each byte or element
/// of a bulk operation), with more for the instructions that leave compiled code.
pub(crate) fn operator_cost() -> OperatorCost {
    let mut cost = OperatorCost::new();
    (cost.MemoryGrow, cost.TableGrow) = (200, 200);
    (cost.MemoryCopy, cost.MemoryFill, cost.MemoryInit, cost.DataDrop) = (10, 10, 10, 10);
    (cost.TableCopy, cost.TableFill, cost.TableInit, cost.ElemDrop, cost.RefFunc) = (20, 20, 20, 20, 20);
    cost
}

impl Sandbox {
    /// The fuel that a fixed probe uses. Hosts that differ in it meter differently.
    pub fn probe_fuel(&self) -> Result<u64> {
        if let Some(&fuel) = self.probe_fuel.get() {
            return Ok(fuel);
        }
        let program = self.load(&wat::parse_str(include_str!("probe.wat"))?)?;
        let run = program.export::<(), (u32,)>("wasmatch:probe/probe@1.0.0", "run")?;
        let confinement = Confinement {
            memory_mib: 1,
            fuel: 1_000_000,
            random: Stream::new(0, "probe", 0),
            is_profiled: false,
        };
        let budget = Budget::new(confinement.fuel, 0);
        let spent = with_player_stack(|| ComponentPlayer::new(&program, confinement).call(&run, (), budget))?
            .map_err(|failure| anyhow!("the metering probe failed: {failure:?}"))?;
        Ok(*self.probe_fuel.get_or_init(|| spent.fuel))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_stated_wasmtime_version_is_the_one_in_use() {
        let entry = format!("name = \"wasmtime\"\nversion = \"{}\"", super::WASMTIME_VERSION);
        assert!(include_str!("../../../Cargo.lock").replace('\r', "").contains(&entry));
    }
}
