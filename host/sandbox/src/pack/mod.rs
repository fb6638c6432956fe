//! A player that carries read-only files and arguments.
//!
//! They stand in one custom section at the end of the program, so the file is still WebAssembly
//! and the program is the bytes before. `docs/files.md` has the format.

mod tree;

use std::collections::BTreeMap;

pub(crate) use tree::{Node, NodeId, Tree};
use wasm_encoder::{CustomSection, Encode};
use wasmatch_core::text::{excerpt, grouped};
use wasmparser::BinaryReader;

use crate::MAX_PLAYER_BYTES;

const SECTION: &str = "wasmatch:pack";
const VERSION: u8 = 1;
const FILE: u8 = 0;
const FOLDER: u8 = 1;

/// Files and folders together.
pub const MAX_PACKED_ENTRIES: usize = 20_000;
pub const MAX_PACKED_DEPTH: usize = 32;
const MAX_NAME_BYTES: usize = 255;
const MAX_ARGUMENTS: usize = 1000;
const MAX_ARGUMENT_BYTES: usize = 64 << 10;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pack {
    /// They follow the first, which is always `player`.
    pub arguments: Vec<String>,
    /// By path, with `/` between names. None is a folder. An entry's folder is an entry too.
    pub entries: BTreeMap<String, Option<Vec<u8>>>,
}

/// The program, and the section with its pack, which is empty if it has none.
pub fn split_pack(player: &[u8]) -> (&[u8], &[u8]) {
    player.split_at(custom_section(player, SECTION).map_or(player.len(), |section| section.offset))
}

/// Whether `bytes` begins with a pack's section.
pub(crate) fn is_pack(bytes: &[u8]) -> bool {
    next_section(&mut BinaryReader::new(bytes, 0)).is_some_and(|(name, _)| name == Some(SECTION))
}

pub(crate) struct Section<'a> {
    pub offset: usize,
    pub contents: &'a [u8],
}

/// The first of that name. Modules and components frame their sections alike, after a header of 8 bytes.
pub(crate) fn custom_section<'a>(wasm: &'a [u8], wanted: &str) -> Option<Section<'a>> {
    let mut reader = BinaryReader::new(wasm, 0);
    reader.read_bytes(8).ok().filter(|header| is_wasm(header))?;
    loop {
        let offset = reader.current_position();
        let (name, contents) = next_section(&mut reader)?;
        if name == Some(wanted) {
            return Some(Section { offset, contents });
        }
    }
}

/// Its name, if it is a custom one, and its contents.
fn next_section<'a>(reader: &mut BinaryReader<'a>) -> Option<(Option<&'a str>, &'a [u8])> {
    let is_custom = reader.read_u8().ok()? == 0;
    let mut section = reader.read_reader().ok()?;
    let name = is_custom.then(|| section.read_string().ok()).flatten();
    Some((name, section.read_bytes(section.bytes_remaining()).unwrap_or_default()))
}

impl Pack {
    /// Reads what `split_pack` gives. An error says what is wrong with the player.
    pub fn read(section: &[u8]) -> Result<Pack, String> {
        if section.is_empty() {
            return Ok(Pack::default());
        }
        let pack = parse(section)
            .map_err(|error| format!("its packed files are damaged ({error}); pack it again"))?;
        pack.check()?;
        Ok(pack)
    }

    /// One player of `program` and this. An empty pack adds nothing.
    pub fn add_to(&self, program: &[u8]) -> Result<Vec<u8>, String> {
        self.check()?;
        let mut player = program.to_vec();
        if *self != Pack::default() {
            player.push(0);
            CustomSection { name: SECTION.into(), data: self.contents().into() }.encode(&mut player);
        }
        if player.len() as u64 > MAX_PLAYER_BYTES {
            return Err(format!(
                "the program and its files have more than {} MiB, which is the limit",
                MAX_PLAYER_BYTES >> 20
            ));
        }
        Ok(player)
    }

    fn contents(&self) -> Vec<u8> {
        let mut bytes = vec![VERSION];
        self.arguments.len().encode(&mut bytes);
        for argument in &self.arguments {
            argument.encode(&mut bytes);
        }
        self.entries.len().encode(&mut bytes);
        for (path, content) in &self.entries {
            path.encode(&mut bytes);
            bytes.push(if content.is_some() { FILE } else { FOLDER });
            if let Some(content) = content {
                content[..].encode(&mut bytes);
            }
        }
        bytes
    }

    fn check(&self) -> Result<(), String> {
        let argument_bytes: usize = self.arguments.iter().map(String::len).sum();
        if self.arguments.len() > MAX_ARGUMENTS || argument_bytes > MAX_ARGUMENT_BYTES {
            return Err(format!(
                "it has more than {MAX_ARGUMENTS} arguments, or over {} KiB of them",
                MAX_ARGUMENT_BYTES >> 10
            ));
        }
        if self.arguments.iter().any(|argument| argument.contains('\0')) {
            return Err("one of its arguments has a NUL character".into());
        }
        if self.entries.len() > MAX_PACKED_ENTRIES {
            return Err(too_many_entries());
        }
        self.entries.keys().try_for_each(|path| self.check_path(path))
    }

    fn check_path(&self, path: &str) -> Result<(), String> {
        let is_name = |name: &str| {
            !["", ".", ".."].contains(&name) && name.len() <= MAX_NAME_BYTES && !name.contains('\0')
        };
        let has_folder =
            path.rsplit_once('/').is_none_or(|(folder, _)| self.entries.get(folder) == Some(&None));
        if path.split('/').count() > MAX_PACKED_DEPTH {
            Err(format!("{} is nested more than {MAX_PACKED_DEPTH} deep, which is the limit", excerpt(path)))
        } else if !path.split('/').all(is_name) || !has_folder {
            Err(format!(
                "{} is not a path of names of 1 to {MAX_NAME_BYTES} bytes inside the pack",
                excerpt(path)
            ))
        } else {
            Ok(())
        }
    }
}

pub fn too_many_entries() -> String {
    format!("it has more than {} files and folders, which is the limit", grouped(MAX_PACKED_ENTRIES as u64))
}

fn parse(section: &[u8]) -> anyhow::Result<Pack> {
    let mut outer = BinaryReader::new(section, 0);
    outer.read_u8()?;
    let mut reader = outer.read_reader()?;
    anyhow::ensure!(outer.eof(), "they are not at the end of the file");
    reader.read_string()?;
    anyhow::ensure!(reader.read_u8()? == VERSION, "a newer wasmatch has packed them");
    let mut pack = Pack::default();
    for _ in 0..reader.read_size(MAX_ARGUMENTS, "arguments")? {
        pack.arguments.push(reader.read_string()?.into());
    }
    for _ in 0..reader.read_size(MAX_PACKED_ENTRIES, "files and folders")? {
        let path = reader.read_string()?;
        let content = match reader.read_u8()? {
            FILE => {
                let length = reader.read_var_u32()?;
                Some(reader.read_bytes(length as usize)?.to_vec())
            }
            FOLDER => None,
            _ => anyhow::bail!("an entry is neither file nor folder"),
        };
        anyhow::ensure!(pack.entries.insert(path.into(), content).is_none(), "a path is there twice");
    }
    anyhow::ensure!(reader.eof(), "bytes are left over");
    Ok(pack)
}

pub fn is_wasm(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\0asm")
}

#[cfg(test)]
mod tests {
    use super::*;

    const PROGRAM: &[u8] = b"\0asm\x01\0\0\0";

    fn with(paths: &[&str]) -> Pack {
        let entry = |path: &&str| match path.strip_suffix('/') {
            Some(folder) => (folder.into(), None),
            None => (path.to_string(), Some(path.as_bytes().to_vec())),
        };
        Pack { arguments: vec!["-x".into(), String::new()], entries: paths.iter().map(entry).collect() }
    }

    #[test]
    fn a_pack_comes_apart_as_it_was_put_together() {
        let pack = with(&["a", "b/", "b/é", "c/"]);
        let player = pack.add_to(PROGRAM).unwrap();
        let (program, section) = split_pack(&player);
        assert_eq!((program, Pack::read(section)), (PROGRAM, Ok(pack)));
        assert_eq!(Pack::default().add_to(PROGRAM).unwrap(), PROGRAM);
    }

    #[test]
    fn no_path_leads_anywhere_but_into_the_pack() {
        for paths in
            [&["../a"][..], &["/a"], &["a/b"], &["a", "a/b"], &["a/", "a/."], &["a\0"], &[&"x".repeat(256)]]
        {
            assert!(with(paths).add_to(PROGRAM).is_err(), "{paths:?}");
        }
    }
}
