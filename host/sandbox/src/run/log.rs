//! Output of any length, kept in bounded memory.

use std::collections::VecDeque;

use wasmatch_core::text::{grouped, printable};

/// A log keeps this much of its start, and as much of its end.
const KEPT_BYTES: usize = 32 << 10;

#[derive(Default)]
pub(crate) struct Log {
    start: Vec<u8>,
    cut: u64,
    end: VecDeque<u8>,
}

impl Log {
    pub fn is_empty(&self) -> bool {
        self.start.is_empty()
    }

    pub fn write(&mut self, bytes: &[u8]) {
        let (start, rest) = bytes.split_at(bytes.len().min(KEPT_BYTES - self.start.len()));
        self.start.extend(start);
        let skipped = rest.len().saturating_sub(KEPT_BYTES);
        self.end.extend(&rest[skipped..]);
        let excess = self.end.len().saturating_sub(KEPT_BYTES);
        self.end.drain(..excess);
        self.cut += (skipped + excess) as u64;
    }

    pub fn append(&mut self, mut other: Log) {
        self.write(&other.start);
        // If `other` was cut, its end is full and pushes out all that came before the cut.
        self.cut += other.cut;
        self.write(other.end.make_contiguous());
    }

    pub fn end_line(&mut self) {
        if self.end.back().or(self.start.last()).is_some_and(|&byte| byte != b'\n') {
            self.write(b"\n");
        }
    }

    /// The log as text that is safe to print.
    pub fn text(&self) -> String {
        let mut bytes = self.start.clone();
        if self.cut > 0 {
            bytes.extend(format!("\n[... {} bytes cut ...]\n", grouped(self.cut)).bytes());
        }
        bytes.extend(&self.end);
        printable(&String::from_utf8_lossy(&bytes).replace("\r\n", "\n")).into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_log_keeps_its_start_and_end() {
        let mut call = Log::default();
        call.write(b"first");
        call.write(&vec![b'.'; 1_000_000]);
        call.write(b"last\x1b");
        let mut log = Log::default();
        log.write(b"> ");
        log.append(call);
        let text = log.text();
        assert!(text.starts_with("> first.") && text.ends_with(".last\\u001b"));
        assert!(text.contains("[... 934,476 bytes cut ...]"));
    }
}
