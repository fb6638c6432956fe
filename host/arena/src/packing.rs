//! Gathers files into a player's pack, so that the same folder gives the same bytes on every platform.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use unicode_normalization::UnicodeNormalization;
use wasmatch_sandbox::{
    MAX_PACKED_DEPTH, MAX_PACKED_ENTRIES, MAX_PLAYER_BYTES, Pack, has_first_adapter, split_pack,
    too_many_entries,
};

use crate::files;

/// What file managers and version control leave in a folder.
const LITTER: [&str; 6] = [".ds_store", "thumbs.db", "desktop.ini", "__macosx", "__pycache__", ".git"];

pub struct Packer<'a> {
    program: &'a [u8],
    pub pack: Pack,
    /// Files to pass over, such as the player's own.
    left_out: Vec<PathBuf>,
    /// Links are never followed, since they may lead anywhere on the machine.
    pub links: Vec<PathBuf>,
    bytes: u64,
}

impl<'a> Packer<'a> {
    /// Starts from what `player` carries already.
    pub fn adding_to(player: &'a [u8]) -> Result<Self> {
        let (program, section) = split_pack(player);
        let pack = Pack::read(section).map_err(|reason| anyhow!(reason))?;
        Ok(Packer { pack, bytes: player.len() as u64, ..Packer::new(program) })
    }

    /// Drops what `player` carries already.
    pub fn new(player: &'a [u8]) -> Self {
        let (program, _) = split_pack(player);
        Packer {
            program,
            pack: Pack::default(),
            left_out: Vec::new(),
            links: Vec::new(),
            bytes: program.len() as u64,
        }
    }

    pub fn leave_out(&mut self, file: &Path) {
        self.left_out.extend(file.canonicalize().ok());
    }

    /// Puts all that is in `folder` at `/`.
    pub fn add_contents(&mut self, folder: &Path) -> Result<()> {
        self.add_inside(folder, "")
    }

    /// Puts the file or folder `relative` of `base` under that same path.
    pub fn add(&mut self, base: &Path, relative: &str) -> Result<()> {
        let names: Vec<&str> = relative.split(['/', '\\']).filter(|name| !["", "."].contains(name)).collect();
        let is_inside = !names.is_empty()
            && !names.contains(&"..")
            && !relative.starts_with(['/', '\\'])
            && !relative.contains(':');
        ensure!(is_inside, "`{relative}` must be a path inside the project, such as data/book.txt");
        let mut source = base.to_owned();
        let mut packed = String::new();
        for name in names {
            if !packed.is_empty() {
                ensure!(!source.is_symlink(), "{} is a link, and links are not packed", source.display());
                self.pack.entries.entry(packed.clone()).or_default();
            }
            source.push(name);
            packed = inside(&packed, name);
        }
        if self.pack.entries.get(&packed).is_some_and(Option::is_some) {
            Ok(())
        } else {
            self.add_entry(&source, packed)
        }
    }

    pub fn finish(&self) -> Result<Vec<u8>> {
        ensure!(
            self.pack == Pack::default() || !has_first_adapter(self.program),
            "an earlier `wasmatch wrap` made the program, and it cannot see files or arguments; use the module \
             that it was made from"
        );
        self.pack.add_to(self.program).map_err(|reason| anyhow!(reason))
    }

    fn add_inside(&mut self, folder: &Path, packed: &str) -> Result<()> {
        let listing = fs::read_dir(folder).and_then(|entries| {
            entries.take(MAX_PACKED_ENTRIES + 1).map(|entry| Ok(entry?.file_name())).collect()
        });
        let mut names: Vec<_> = listing.with_context(|| format!("cannot list {}", folder.display()))?;
        ensure!(names.len() <= MAX_PACKED_ENTRIES, too_many_entries());
        names.sort();
        for name in names {
            let source = folder.join(&name);
            let name = name
                .to_str()
                .with_context(|| format!("the name of {} is not Unicode; rename it", source.display()))?;
            if !LITTER.contains(&name.to_lowercase().as_str()) && !name.starts_with("._") {
                self.add_entry(&source, inside(packed, name))?;
            }
        }
        Ok(())
    }

    fn add_entry(&mut self, source: &Path, packed: String) -> Result<()> {
        let metadata =
            source.symlink_metadata().with_context(|| format!("cannot read {}", source.display()))?;
        if metadata.is_symlink() {
            self.links.push(source.into());
            return Ok(());
        }
        if source.canonicalize().is_ok_and(|path| self.left_out.contains(&path)) {
            return Ok(());
        }
        ensure!(
            metadata.is_dir() || metadata.is_file(),
            "{} is neither a file nor a folder",
            source.display()
        );
        ensure!(
            packed.split('/').count() <= MAX_PACKED_DEPTH,
            "{} is nested more than {MAX_PACKED_DEPTH} deep, which is the limit",
            source.display()
        );
        let content = metadata.is_file().then(|| self.read(source, metadata.len())).transpose()?;
        match self.pack.entries.get(&packed) {
            None => _ = self.pack.entries.insert(packed.clone(), content),
            Some(known) if *known == content => {}
            Some(_) => bail!("{} would be /{packed}, and so is another file; rename one", source.display()),
        }
        ensure!(self.pack.entries.len() <= MAX_PACKED_ENTRIES, too_many_entries());
        if metadata.is_dir() { self.add_inside(source, &packed) } else { Ok(()) }
    }

    fn read(&mut self, file: &Path, size: u64) -> Result<Vec<u8>> {
        self.bytes = self.bytes.saturating_add(size);
        ensure!(
            self.bytes <= MAX_PLAYER_BYTES,
            "with {}, the program and its files have more than {} MiB, which is the limit",
            file.display(),
            MAX_PLAYER_BYTES >> 20
        );
        files::read(file, MAX_PLAYER_BYTES)
    }
}

/// A Mac spells an accented name in other code points than the rest do, and than source code does.
fn inside(folder: &str, name: &str) -> String {
    let name: String = name.nfc().collect();
    if folder.is_empty() { name } else { format!("{folder}/{name}") }
}
