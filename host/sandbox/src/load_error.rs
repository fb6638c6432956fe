//! Why a file did not become a program, and whose fault that is.

use wasmatch_core::text::excerpt;

/// How the reason for a `LoadError::CompileLimit` begins. Run folders hold it.
pub(crate) const LIMIT_WORDS: &str = "compiling it hit the compile limit";

#[derive(Clone, Debug, thiserror::Error)]
pub enum LoadError {
    /// The file is at fault, on any machine. The message says how to mend it.
    #[error("{0}")]
    Unfit(String),
    /// Compiling took too much time or memory here. Another machine might manage.
    #[error("{0}")]
    CompileLimit(String),
    #[error("the host failed: {0}")]
    Host(String),
}

impl LoadError {
    pub fn against_wit(interface: &str, reason: &str) -> Self {
        LoadError::Unfit(format!("{reason}; build it against the WIT of {interface}"))
    }

    /// Why the player is an `invalid-player`, unless the failure is the host's.
    pub fn invalidity(&self) -> Option<&str> {
        match self {
            LoadError::Unfit(reason) | LoadError::CompileLimit(reason) => Some(reason),
            LoadError::Host(_) => None,
        }
    }

    /// Whether a stored reason is that of a `CompileLimit`.
    pub fn is_compile_limit(reason: &str) -> bool {
        reason.starts_with(LIMIT_WORDS)
    }
}

pub(crate) fn unknown_import(name: &str) -> LoadError {
    LoadError::Unfit(format!(
        "it imports {}, which the host does not offer; a player may import only WASI's command-line \
         interfaces and wasmatch:common, so remove the library or build option that needs it",
        excerpt(name)
    ))
}
