//! Reads CPython's stack from its memory, as an outside debugger does, so that it costs no fuel.
//!
//! The memory is the player's. Any read may fail, and then the frames end there.

use std::sync::{Arc, OnceLock};

use wasmatch_core::text::one_line;
use wasmtime::component::WasmList;

use super::{MAX_FRAME_CHARS, MAX_FRAMES, Windows};
use crate::run::Context;

/// It begins `_PyRuntime`, and a table of 64-bit offsets follows (`pycore_debug_offsets.h`).
const COOKIE: &[u8; 8] = b"xdebugpy";
/// 3.14, whose layout all of the below is.
const VERSION: u32 = 0x030e;

/// Places in that table.
mod entry {
    pub const VERSION: u32 = 1;
    pub const FIRST_INTERPRETER: u32 = 5;
    pub const FIRST_THREAD: u32 = 9;
    pub const CURRENT_FRAME: u32 = 26;
    pub const PREVIOUS_FRAME: u32 = 32;
    pub const CODE: u32 = 33;
    pub const INSTRUCTION: u32 = 34;
    pub const OWNER: u32 = 36;
    pub const FILE: u32 = 40;
    pub const QUALIFIED_NAME: u32 = 42;
    pub const LINE_TABLE: u32 = 43;
    pub const FIRST_LINE: u32 = 44;
    pub const INSTRUCTIONS: u32 = 48;
}

/// A frame whose owner is this or more belongs to the interpreter, and has no code.
const OWNED_BY_INTERPRETER: u8 = 3;
/// A longer line table is not read, so that looking takes a bounded time.
const MAX_TABLE_BYTES: u32 = 1 << 20;
const MAX_TABLES_READ: usize = 100;

/// The folders that exist only while the runtime is built.
const NOT_THE_PLAYERS: [&str; 4] = ["python/", "world/", "0/_wasmatch/", "bundled/"];

#[derive(Clone)]
pub(in crate::run) struct Cpython {
    windows: Arc<Windows>,
    runtime_address: Arc<OnceLock<Option<u32>>>,
}

impl Cpython {
    pub fn new(windows: Windows) -> Self {
        Cpython { windows: windows.into(), runtime_address: Arc::default() }
    }

    pub(super) fn frames(&self, store: &mut Context<'_>) -> Vec<String> {
        // A window copies nothing, so the limit on what a reply may copy is not for it.
        let limit = store.hostcall_fuel();
        store.set_hostcall_fuel(usize::MAX);
        let window = self.whole_memory(store);
        store.set_hostcall_fuel(limit);
        let Some(window) = window else { return Vec::new() };
        let bytes = window.as_le_slice(&*store);
        let runtime = self.runtime_address.get_or_init(|| find_runtime(bytes));
        let mut frames = Vec::new();
        runtime.and_then(|runtime| Memory { bytes, runtime }.walk(&mut frames));
        frames
    }

    /// The largest window that is in bounds.
    fn whole_memory(&self, store: &mut Context<'_>) -> Option<WasmList<u8>> {
        let mut fitting = 0;
        let mut too_large = self.windows.len();
        while too_large > fitting + 1 {
            let pages = fitting.midpoint(too_large);
            match self.windows.get(&mut *store, pages) {
                Some(Ok(_)) => fitting = pages,
                _ => too_large = pages,
            }
        }
        self.windows.get(&mut *store, fitting)?.ok()
    }
}

fn find_runtime(bytes: &[u8]) -> Option<u32> {
    let candidates = bytes.as_chunks::<8>().0.iter().enumerate().filter(|(_, word)| *word == COOKIE);
    let is_known = |&runtime: &u32| {
        Memory { bytes, runtime }.offset(entry::VERSION).is_some_and(|version| version >> 16 == VERSION)
    };
    candidates.map(|(index, _)| 8 * index as u32).find(is_known)
}

struct Memory<'a> {
    bytes: &'a [u8],
    runtime: u32,
}

impl Memory<'_> {
    fn walk(&self, frames: &mut Vec<String>) -> Option<()> {
        let interpreter = self.field(self.runtime, entry::FIRST_INTERPRETER)?;
        let thread = self.field(interpreter, entry::FIRST_THREAD)?;
        let mut frame = self.field(thread, entry::CURRENT_FRAME)?;
        for _ in 0..MAX_FRAMES {
            if frame == 0 || frames.len() == MAX_TABLES_READ {
                break;
            }
            frames.extend(self.describe(frame));
            frame = self.field(frame, entry::PREVIOUS_FRAME)?;
        }
        Some(())
    }

    /// None unless the frame is in a packed file.
    fn describe(&self, frame: u32) -> Option<String> {
        if self.field(frame, entry::OWNER)?.to_le_bytes()[0] >= OWNED_BY_INTERPRETER {
            return None;
        }
        // The low bits say whether the reference is counted.
        let code = self.field(frame, entry::CODE)? & !3;
        let file = self.string(self.field(code, entry::FILE)?)?;
        let file =
            file.strip_prefix('/').filter(|file| !NOT_THE_PLAYERS.iter().any(|it| file.starts_with(it)))?;
        let name = self.string(self.field(code, entry::QUALIFIED_NAME)?)?;
        let instructions = code.checked_add(self.offset(entry::INSTRUCTIONS)?)?;
        let instruction = self.field(frame, entry::INSTRUCTION)?.checked_sub(instructions)? / 2;
        let table = self.bytes_object(self.field(code, entry::LINE_TABLE)?)?;
        let line = i64::from(self.field(code, entry::FIRST_LINE)?) + lines_down(table, instruction);
        Some(one_line(&format!("{name} ({file}:{line})"), MAX_FRAME_CHARS))
    }

    fn offset(&self, entry: u32) -> Option<u32> {
        self.word(self.runtime, 8 * entry)
    }

    fn field(&self, object: u32, entry: u32) -> Option<u32> {
        self.word(object, self.offset(entry)?)
    }

    fn word(&self, object: u32, offset: u32) -> Option<u32> {
        Some(u32::from_le_bytes(*self.slice(object, offset, 4)?.first_chunk()?))
    }

    fn slice(&self, object: u32, offset: u32, length: u32) -> Option<&[u8]> {
        self.bytes.get(object.checked_add(offset)? as usize..)?.get(..length as usize)
    }

    fn bytes_object(&self, object: u32) -> Option<&[u8]> {
        const LENGTH: u32 = 8;
        const CONTENTS: u32 = 16;
        self.slice(object, CONTENTS, self.word(object, LENGTH).filter(|&length| length <= MAX_TABLE_BYTES)?)
    }

    fn string(&self, object: u32) -> Option<String> {
        const LENGTH: u32 = 8;
        const STATE: u32 = 16;
        const ASCII_CONTENTS: u32 = 20;
        const OTHER_CONTENTS: u32 = 28;
        let length = self.word(object, LENGTH)?.min(MAX_FRAME_CHARS as u32);
        let state = self.word(object, STATE)?;
        let width = Some(state >> 2 & 7).filter(|width| [1, 2, 4].contains(width))?;
        let is_ascii = state >> 6 & 1 == 1;
        let contents =
            self.slice(object, if is_ascii { ASCII_CONTENTS } else { OTHER_CONTENTS }, length * width)?;
        let character =
            |unit: &[u8]| char::from_u32(unit.iter().rev().fold(0, |sum, &byte| sum << 8 | u32::from(byte)));
        contents.chunks(width as usize).map(character).collect()
    }
}

/// How far an instruction is below its code's first line. CPython's `InternalDocs/code_objects.md` has the format.
fn lines_down(table: &[u8], instruction: u32) -> i64 {
    let mut lines = 0;
    let mut covered = 0;
    for entry in table.chunk_by(|_, next| next & 0x80 == 0) {
        lines += match entry[0] >> 3 & 15 {
            form @ 10..=12 => i64::from(form - 10),
            13 | 14 => signed_number(&entry[1..]),
            _ => 0,
        };
        covered += u32::from(entry[0] & 7) + 1;
        if covered > instruction {
            break;
        }
    }
    lines
}

/// Six bits a byte, the lowest first, with the sign in the lowest of all.
fn signed_number(bytes: &[u8]) -> i64 {
    let mut number = 0;
    for (place, byte) in bytes.iter().take(5).enumerate() {
        number |= i64::from(byte & 63) << (6 * place);
        if byte & 64 == 0 {
            break;
        }
    }
    if number & 1 == 1 { -(number >> 1) } else { number >> 1 }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    const WORDS: usize = 160;

    /// The table of offsets, and then one object that serves as the interpreter, the thread, the frame and its code.
    fn one_frame() -> Vec<u32> {
        let [object, file, name, table] = [400, 480, 520, 560];
        let fields = [
            (entry::FIRST_THREAD, object),
            (entry::CURRENT_FRAME, object),
            (entry::PREVIOUS_FRAME, 0),
            (entry::CODE, object),
            (entry::INSTRUCTION, object + 2),
            (entry::OWNER, 0),
            (entry::FILE, file),
            (entry::QUALIFIED_NAME, name),
            (entry::LINE_TABLE, table),
            (entry::FIRST_LINE, 7),
        ];
        let mut words = vec![0; WORDS];
        let mut put = |address: u32, values: &[u32]| {
            words[address as usize / 4..][..values.len()].copy_from_slice(values)
        };
        put(0, &[object]);
        for (offset, (entry, value)) in (0..).step_by(4).zip(fields) {
            put(8 * entry, &[offset]);
            put(object + offset, &[value]);
        }
        let ascii = 1 << 6 | 1 << 2;
        put(file + 8, &[4, 0, ascii, u32::from_le_bytes(*b"/a.b")]);
        put(name + 8, &[1, 0, ascii, b'f'.into()]);
        // One instruction a line down, and the next two more.
        put(table + 8, &[3, 0, u32::from_le_bytes([0x80 | 11 << 3, 0x80 | 13 << 3, 2 << 1, 0])]);
        words
    }

    fn frames_in(words: &[u32]) -> Vec<String> {
        let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        let mut frames = Vec::new();
        Memory { bytes: &bytes, runtime: 0 }.walk(&mut frames);
        frames
    }

    #[test]
    fn a_frame_is_read_with_its_line() {
        assert_eq!(frames_in(&one_frame()), ["f (a.b:10)"]);
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() })]

        #[test]
        fn fuzzed_memory_gives_a_bounded_list_of_plain_lines(
            edits in prop::collection::vec((0..WORDS, prop_oneof![0..700u32, (0..WORDS as u32).prop_map(|word| 4 * word), u32::MAX - 40.., any::<u32>()]), 1..12),
        ) {
            let mut words = one_frame();
            for (place, value) in edits {
                words[place] = value;
            }
            let frames = frames_in(&words);
            prop_assert!(frames.len() <= MAX_TABLES_READ);
            prop_assert!(frames.iter().all(|frame| !frame.contains(char::is_control)));
        }
    }
}
