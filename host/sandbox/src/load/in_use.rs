//! The programs that some player still holds, so that a class on one runtime loads it once.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use crate::{Code, LoadError, Metering, Program};

type Slot = Arc<Mutex<Weak<Program>>>;

#[derive(Default)]
pub(crate) struct InUse(Mutex<BTreeMap<(String, Metering), Slot>>);

impl InUse {
    /// A thread that wants what another is loading waits for it.
    pub fn share(
        &self,
        code: &Code,
        metering: Metering,
        load: impl FnOnce() -> Result<Program, LoadError>,
    ) -> Result<Program, LoadError> {
        let key = (code.sha256(), metering);
        let slot = self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        let original = match slot.upgrade() {
            Some(original) => original,
            None => Arc::new(load()?),
        };
        *slot = Arc::downgrade(&original);
        Ok(Program { _original: Some(original.clone()), ..Program::clone(&original) })
    }
}
