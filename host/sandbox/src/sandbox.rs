//! The way in: the engines, with all that the players on them share.

use std::sync::{Arc, OnceLock};

use anyhow::Result;
use wasmtime::Engine;

use crate::engine::Engines;
use crate::load::InUse;
use crate::run::Allowance;
use crate::{Loader, Metering, Options, probe};

/// Any number of threads may share it.
pub struct Sandbox {
    engines: Engines,
    in_use: InUse,
    allowance: Arc<Allowance>,
    /// Set once the probe has shown that this build counts fuel as it should.
    is_probed: OnceLock<()>,
}

impl Sandbox {
    pub fn new(options: Options) -> Result<Self> {
        let engines = Engines::new(options)?;
        let allowance = Arc::new(Allowance::new(&engines));
        Ok(Sandbox { engines, in_use: InUse::default(), allowance, is_probed: OnceLock::new() })
    }

    pub fn under(&self, metering: Metering) -> Loader<'_> {
        Loader { engines: &self.engines, in_use: &self.in_use, allowance: &self.allowance, metering }
    }

    /// Fails if this build does not keep the prices. Only the first call takes any time.
    pub fn check_prices(&self, metering: Metering) -> Result<()> {
        if self.is_probed.get().is_none() {
            probe::check(self.under(metering))?;
            let _ = self.is_probed.set(());
        }
        Ok(())
    }

    /// For benchmarks that compare a player's call with a bare one.
    pub fn engine(&self) -> &Engine {
        &self.engines.copying
    }
}
