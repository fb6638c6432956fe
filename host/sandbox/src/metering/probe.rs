//! A last guard against a build whose Wasmtime counts fuel in another way.

use anyhow::{Result, anyhow, ensure};
use wasmatch_core::random::Stream;

use crate::{Budget, ComponentPlayer, Confinement, Metering, Sandbox, Watch, with_player_stack};

impl Sandbox {
    /// Fails if this build does not keep the prices. Only the first call takes any time.
    pub fn check_prices(&self, metering: Metering) -> Result<()> {
        if self.is_probed.get().is_none() {
            let (fuel, expected) = (self.run_probe(metering)?, metering.probe_fuel());
            ensure!(
                fuel == expected,
                "this build of wasmatch does not keep metering {}: its probe uses {fuel} fuel, and must use \
                 {expected}; build it with `--locked`",
                metering.version()
            );
            let _ = self.is_probed.set(());
        }
        Ok(())
    }

    fn run_probe(&self, metering: Metering) -> Result<u64> {
        let program = self.under(metering).load_trusted(&wat::parse_str(include_str!("probe.wat"))?)?;
        let run = program.export::<(), (u32,)>("wasmatch:probe/probe@1.0.0", "run")?;
        let confinement = Confinement {
            memory_mib: 1,
            fuel: 1_000_000,
            match_fuel: None,
            random: Stream::new(0, "probe", 0),
            watch: Watch::Nothing,
        };
        let budget = Budget::new(confinement.fuel, 0);
        let spent = with_player_stack(|| ComponentPlayer::new(&program, confinement).call(&run, (), budget))?
            .map_err(|failure| anyhow!("the metering probe failed: {failure}"))?;
        Ok(spent.fuel)
    }
}
