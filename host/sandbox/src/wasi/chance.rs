//! The one seeded stream behind all of a seat's random sources.

use std::convert::Infallible;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use wasmatch_core::random::Stream;

#[derive(Clone)]
pub(crate) struct Chance(Arc<Mutex<Source>>);

struct Source {
    stream: Stream,
    /// The bytes of the last draw that are not handed out yet, the next one last.
    spare: Vec<u8>,
}

impl Chance {
    pub fn new(stream: Stream) -> Self {
        Chance(Arc::new(Mutex::new(Source { stream, spare: Vec::new() })))
    }

    fn lock(&self) -> MutexGuard<'_, Source> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn next_u64(&self) -> u64 {
        self.lock().stream.next_u64()
    }

    pub fn bytes(&self, length: usize) -> Vec<u8> {
        let mut bytes = vec![0; length];
        self.lock().stream.fill(&mut bytes);
        bytes
    }

    /// Each request for bytes begins with a new draw.
    pub fn drop_spare_bytes(&self) {
        self.lock().spare.clear();
    }
}

/// For wasmtime-wasi. It keeps one byte of each `u32`, so each holds the stream's next byte, and a
/// player gets the same bytes under every metering and through either version of WASI.
impl rand_core::TryRng for Chance {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        let Source { stream, spare } = &mut *self.lock();
        if spare.is_empty() {
            spare.extend(stream.next_u64().to_be_bytes());
        }
        Ok(spare.pop().map_or(0, u32::from))
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(Chance::next_u64(self))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.lock().stream.fill(bytes);
        Ok(())
    }
}
