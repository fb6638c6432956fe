//! Why a file did not become a program, and whose fault that is.

use wasmatch_core::text::{excerpt, one_line};

/// How the reason for a `LoadError::CompileLimit` begins. Run folders hold it.
pub(crate) const LIMIT_WORDS: &str = "compiling it hit the compile limit";

/// The reason for every `LoadError::Crash`. The shards of a run must all write the same one.
const CRASH_WORDS: &str = "loading it fails on a machine that loads other programs, which may depend on the machine; \
                           build it again, or with other options";

#[derive(Clone, Debug, thiserror::Error)]
pub enum LoadError {
    /// The file is at fault, on any machine. The message says how to mend it.
    #[error("{0}")]
    Unfit(String),
    /// Compiling took too much time or memory here. Another machine might manage.
    #[error("{0}")]
    CompileLimit(String),
    /// Loading failed twice for no known cause, and the host was healthy in between.
    #[error("{CRASH_WORDS} ({detail})")]
    Crash {
        detail: String,
        /// As the system does to a process when the machine's memory is full.
        was_killed: bool,
    },
    #[error("the host failed: {0}")]
    Host(String),
}

impl LoadError {
    pub(crate) fn crash(detail: &str) -> Self {
        LoadError::Crash { detail: one_line(detail.trim(), 1000), was_killed: false }
    }

    pub fn against_wit(interface: &str, reason: &str) -> Self {
        LoadError::Unfit(format!("{reason}; build it against the WIT of {interface}"))
    }

    /// Why the player is an `invalid-player`, unless the failure is the host's.
    pub fn invalidity(&self) -> Option<&str> {
        match self {
            LoadError::Unfit(reason) | LoadError::CompileLimit(reason) => Some(reason),
            LoadError::Crash { .. } => Some(CRASH_WORDS),
            LoadError::Host(_) => None,
        }
    }

    /// If another machine might load a player that has this stored reason: a few words for what happened here.
    pub fn machine_dependent_cause(reason: &str) -> Option<&'static str> {
        let causes = [(LIMIT_WORDS, "a compile limit"), (CRASH_WORDS, "a failure to load")];
        causes.into_iter().find(|(words, _)| reason.starts_with(words)).map(|(_, cause)| cause)
    }
}

pub(crate) fn unknown_import(name: &str) -> LoadError {
    LoadError::Unfit(format!(
        "it imports {}, which the host does not offer; a player may import only WASI's command-line \
         interfaces and wasmatch:common, so remove the library or build option that needs it",
        excerpt(name)
    ))
}
