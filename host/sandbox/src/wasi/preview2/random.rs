//! wasmtime-wasi's random sources, on the seat's stream and charged by the byte.

use wasmtime::Result;
use wasmtime::component::{HasSelf, Linker};
use wasmtime_wasi::p2::bindings::random::{insecure, insecure_seed, random};
use wasmtime_wasi::random::{WasiRandom, WasiRandomCtx};

use crate::run::{State, Stop};

pub(super) fn define(linker: &mut Linker<State>) -> Result<()> {
    random::add_to_linker::<_, HasSelf<State>>(linker, State::enter)?;
    insecure::add_to_linker::<_, HasSelf<State>>(linker, State::enter)?;
    insecure_seed::add_to_linker::<_, WasiRandom>(linker, reseeded)
}

/// A context's seed is fixed, but ours is drawn only when a player asks for it.
fn reseeded(state: &mut State) -> &mut WasiRandomCtx {
    let low = u128::from(state.enter().chance.next_u64());
    let high = u128::from(state.chance.next_u64());
    let context = state.new_context(high << 64 | low);
    state.preview2.context.insert(context).random()
}

impl State {
    fn draw(
        &mut self,
        length: u64,
        source: fn(&mut WasiRandomCtx, u64) -> Result<Vec<u8>>,
    ) -> Result<Vec<u8>> {
        self.spend(length)?;
        self.chance.drop_spare_bytes();
        source(self.context().0.random(), length)
            .map_err(|too_many| Stop::bad_call(format!("random bytes: {too_many}")))
    }
}

impl random::Host for State {
    fn get_random_bytes(&mut self, length: u64) -> Result<Vec<u8>> {
        self.draw(length, random::Host::get_random_bytes)
    }

    fn get_random_u64(&mut self) -> Result<u64> {
        self.context().0.random().get_random_u64()
    }
}

impl insecure::Host for State {
    fn get_insecure_random_bytes(&mut self, length: u64) -> Result<Vec<u8>> {
        self.draw(length, insecure::Host::get_insecure_random_bytes)
    }

    fn get_insecure_random_u64(&mut self) -> Result<u64> {
        self.context().0.random().get_insecure_random_u64()
    }
}
