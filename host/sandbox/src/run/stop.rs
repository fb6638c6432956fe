//! The errors with which the host's own functions end a call.

use wasmatch_core::Cause;
use wasmtime::Error;
use wasmtime_wasi::I32Exit;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Stop {
    #[error("out of fuel")]
    OutOfFuel,
    #[error("exit")]
    Exit { success: bool },
    #[error("too many handles")]
    TooManyHandles,
    #[error("reply too long")]
    ReplyTooLong,
    #[error("stack overflow")]
    StackOverflow,
    #[error("too slow")]
    TooSlow,
    /// The player has broken the contract of a function of the host's.
    #[error("{0}")]
    BadCall(String),
    /// A runtime says that its source has failed.
    #[error("{detail}")]
    Reported { cause: Cause, detail: String, frames: Vec<String> },
    #[error("{0}")]
    Host(String),
}

impl Stop {
    /// Whether the player has exited with success, if it has exited.
    pub fn exit_in(error: &Error) -> Option<bool> {
        match (error.downcast_ref(), error.downcast_ref()) {
            (Some(&Stop::Exit { success }), _) => Some(success),
            (_, Some(&I32Exit(status))) => Some(status == 0),
            _ => None,
        }
    }

    pub fn bad_call(what: impl Into<String>) -> Error {
        Stop::BadCall(what.into()).into()
    }
}
