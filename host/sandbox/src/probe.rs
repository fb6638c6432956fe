//! A last guard against a build whose Wasmtime counts fuel in another way.

use anyhow::{Result, anyhow, ensure};
use wasmatch_core::random::Stream;

use crate::load::probe_program;
use crate::{Budget, ComponentPlayer, Confinement, Loader, Watch, with_player_stack};

pub(crate) fn check(loader: Loader<'_>) -> Result<()> {
    let fuel = fuel_used(loader)?;
    let expected = loader.metering.probe_fuel();
    ensure!(
        fuel == expected,
        "this build of wasmatch does not keep metering {}: its probe uses {fuel} fuel, and must use \
         {expected}; build it with `--locked`",
        loader.metering.version()
    );
    Ok(())
}

fn fuel_used(loader: Loader<'_>) -> Result<u64> {
    let program = loader.load_trusted(&probe_program()?)?;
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
