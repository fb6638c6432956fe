//! Stdin, stdout and stderr, under every version of WASI. Writing never blocks and never fails.

use wasmtime::Result;

use crate::run::{Console, Stop};

/// The most that one call reads, or is invited to write.
pub(super) const CHUNK_BYTES: u64 = 64 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Output {
    Stdout,
    Stderr,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stdin {
    /// A command's start-up ends when it first looks at its stdin, even if a request is waiting there.
    NotYet,
    Empty,
    Holds(u64),
    Closed,
}

/// A command must pause, and make this call again when the host has more for it.
#[derive(Debug, thiserror::Error)]
#[error("waits for input")]
pub(super) struct WantsInput;

impl Console {
    pub(super) fn stdin(&self) -> Stdin {
        match &self.lock().command {
            Some(dialogue) if !dialogue.stdin_closed => match dialogue.stdin.len() {
                _ if dialogue.starting => Stdin::NotYet,
                0 => Stdin::Empty,
                length => Stdin::Holds(length as u64),
            },
            _ => Stdin::Closed,
        }
    }

    /// None if stdin is closed.
    pub(super) fn take_input(&self, most: u64) -> Option<Vec<u8>> {
        let mut pipes = self.lock();
        let stdin = &mut pipes.command.as_mut().filter(|dialogue| !dialogue.stdin_closed)?.stdin;
        Some(stdin.drain(..stdin.len().min(most.min(CHUNK_BYTES) as usize)).collect())
    }

    pub(super) fn print(&self, output: Output, bytes: &[u8]) -> Result<()> {
        let pipes = &mut *self.lock();
        match &mut pipes.command {
            Some(dialogue) if output == Output::Stdout => {
                if (dialogue.stdout.len() + bytes.len()) as u64 > dialogue.budget.reply_bytes {
                    return Err(Stop::ReplyTooLong.into());
                }
                dialogue.stdout.extend(bytes);
            }
            _ => pipes.printed.write(bytes),
        }
        Ok(())
    }

    pub(super) fn has_replied(&self) -> bool {
        self.lock().command.as_mut().is_some_and(|dialogue| dialogue.line_length().is_some())
    }
}
