//! Source that a stored run has already stays on its runtime, whichever this machine has.
//!
//! Two entrants may have the same source on different runtimes, and an entrant's own runtime may be any code. So
//! the source alone does not say which one it gets. It waits on a stand-in until it is known whose entry it is.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use wasmatch_arena::files::HostFailure;
use wasmatch_arena::{Entrant, Entry, RunFolder, stored_pack};
use wasmatch_core::random::sha256_hex;
use wasmatch_sandbox::{Code, PlayerFile};

use super::{Interpreted, Runtimes, labelled};

#[derive(Default)]
pub(super) struct Resumed {
    /// By the SHA-256 of their packs.
    stored: BTreeMap<String, StoredFiles>,
    /// By the SHA-256 that each has on its stand-in.
    waiting: Mutex<BTreeMap<String, Waiting>>,
}

/// By their SHA-256.
type StoredFiles = BTreeMap<String, PathBuf>;

#[derive(Clone)]
struct Waiting {
    language: Interpreted,
    with_its_source: StoredFiles,
}

impl Resumed {
    pub fn of(folder: &RunFolder) -> Self {
        let is_invalid = |entrant: &Entrant| {
            folder.run.plan().is_some_and(|plan| plan.invalid.contains_key(&entrant.name))
        };
        let on_a_runtime =
            folder.run.entrants.iter().filter(|entrant| entrant.runtime.is_some() && !is_invalid(entrant));
        let mut resumed = Resumed::default();
        for sha256 in on_a_runtime.flat_map(|entrant| &entrant.sha256) {
            let path = folder.player_path(sha256);
            // A run that was stopped early may not have all of its files yet.
            if let Some(pack) = stored_pack(&path) {
                resumed.stored.entry(sha256_hex(&pack)).or_default().insert(sha256.clone(), path);
            }
        }
        resumed
    }

    /// The source on a stand-in, if the run has it.
    pub fn keep_waiting(&self, language: Interpreted, pack: &[u8]) -> Option<PlayerFile> {
        const EMPTY_COMPONENT: &[u8] = b"\0asm\x0d\0\x01\0";
        let with_its_source = self.stored.get(&sha256_hex(pack))?.clone();
        let file = PlayerFile::joined(&Code::new(labelled(EMPTY_COMPONENT.into(), language.name())), pack);
        let mut waiting = self.waiting.lock().unwrap_or_else(PoisonError::into_inner);
        waiting.insert(file.sha256(), Waiting { language, with_its_source });
        Some(file)
    }

    fn waiting(&self, entry: &Entry) -> Option<Waiting> {
        self.waiting
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .get(entry.entrant.sha256.as_ref()?)
            .cloned()
    }
}

impl Runtimes {
    /// Whether `known`, of the stored run, has the entry's file or the source that is waiting in it.
    pub fn is_same_work(&self, entry: &Entry, known: &Entrant) -> bool {
        match self.resumed.waiting(entry).zip(known.sha256.as_ref()) {
            Some((waiting, sha256)) => waiting.with_its_source.contains_key(sha256),
            None => entry.entrant.sha256 == known.sha256,
        }
    }

    /// Every entry for a resumed run must come here. `known` is who it is in that run, if anybody.
    pub fn settle(&self, entry: &mut Entry, known: Option<&Entrant>) -> Result<()> {
        let Some(Waiting { language, with_its_source }) = self.resumed.waiting(entry) else { return Ok(()) };
        let runtime = match known.and_then(|known| with_its_source.get(known.sha256.as_ref()?)) {
            Some(own) => {
                self.programs.read(own).map_err(|error| HostFailure(format!("{error:#}")))?.code().clone()
            }
            None => self.of(language)?,
        };
        let loaded_runtime = Some(self.load(language, &runtime)?);
        *entry = Entry { loaded_runtime, ..entry.on_another_runtime(runtime)? };
        Ok(())
    }
}
