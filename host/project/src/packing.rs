//! Gathers files into a player's pack, so that the same folder gives the same bytes on every platform and out of
//! every archive.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use unicode_normalization::UnicodeNormalization;
use wasmatch_core::text::excerpt;
use wasmatch_sandbox::{
    MAX_PACKED_DEPTH, MAX_PACKED_ENTRIES, MAX_PLAYER_BYTES, Pack, has_first_adapter, split_pack,
    too_many_entries,
};

use crate::Tell;
use crate::tree::{Folder, Node, inside};

/// What file managers and version control leave in a folder.
const LITTER: [&str; 6] = [".ds_store", "thumbs.db", "desktop.ini", "__macosx", "__pycache__", ".git"];

pub struct Packer<'a> {
    program: &'a [u8],
    folder: &'a Folder,
    pub pack: Pack,
    /// Files to pass over, such as the player's own.
    left_out: Vec<PathBuf>,
    /// Links are never followed, since they may lead anywhere on the machine.
    links: BTreeSet<String>,
    /// So that a manifest which names one path many times takes no longer.
    added: BTreeSet<Place>,
    bytes: u64,
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    in_folder: String,
    in_pack: String,
}

impl Place {
    /// A Mac spells an accented name in other code points than the rest do, and than source code does.
    fn of(&self, child: &Node, name_in_pack: &str) -> Place {
        let name_in_pack: String = name_in_pack.nfc().collect();
        Place {
            in_folder: inside(&self.in_folder, &child.name),
            in_pack: inside(&self.in_pack, &name_in_pack),
        }
    }
}

impl<'a> Packer<'a> {
    /// Starts from what `player` carries already.
    pub fn adding_to(player: &'a [u8], folder: &'a Folder) -> Result<Self> {
        let (program, section) = split_pack(player);
        let pack = Pack::read(section).map_err(|reason| anyhow!(reason))?;
        Ok(Packer { pack, bytes: player.len() as u64, ..Packer::new(program, folder) })
    }

    /// Drops what `player` carries already.
    pub fn new(player: &'a [u8], folder: &'a Folder) -> Self {
        let (program, _) = split_pack(player);
        Packer {
            program,
            folder,
            pack: Pack::default(),
            left_out: Vec::new(),
            links: BTreeSet::new(),
            added: BTreeSet::new(),
            bytes: program.len() as u64,
        }
    }

    pub fn leave_out(&mut self, file: &Path) {
        self.left_out.extend(file.canonicalize().ok());
    }

    /// Puts all that is in the folder at `/`.
    pub fn add_all(&mut self) -> Result<()> {
        self.add_children(&Place::default())
    }

    /// Puts a file or a folder under its own path, as a user may type that.
    pub fn add_typed(&mut self, path: &str) -> Result<()> {
        let names: Vec<&str> = path.split(['/', '\\']).filter(|name| !["", "."].contains(name)).collect();
        let is_inside = !names.contains(&"..") && !path.starts_with(['/', '\\']) && !path.contains(':');
        ensure!(
            is_inside && !names.is_empty(),
            "{} must be a path inside the project, such as data/book.txt",
            excerpt(path)
        );
        self.add(&names.join("/"))
    }

    /// Puts a file or a folder under its own path.
    pub fn add(&mut self, path: &str) -> Result<()> {
        let mut place = Place::default();
        let mut names = path.split('/').peekable();
        while let Some(name) = names.next() {
            let node = self.folder.list(&place.in_folder)?.loosely_named(name).cloned();
            let node = node.with_context(|| format!("there is no file or folder {}", excerpt(path)))?;
            place = place.of(&node, name);
            if names.peek().is_none() {
                let is_packed = self.pack.entries.get(&place.in_pack).is_some_and(Option::is_some);
                return if is_packed { Ok(()) } else { self.add_node(&node, place) };
            }
            ensure!(
                !node.is_link(),
                "{} is a link, and links are not packed",
                self.folder.shown(&place.in_folder)
            );
            self.pack.entries.entry(place.in_pack.clone()).or_default();
        }
        Ok(())
    }

    /// For a folder that would have been looked into.
    pub fn note_if_link(&mut self, path: &str) -> Result<()> {
        if self.folder.get(path)?.is_some_and(|node| node.is_link()) {
            self.links.insert(path.into());
        }
        Ok(())
    }

    pub fn warn_of_links(&self, tell: Tell) {
        for link in &self.links {
            tell(&format!(
                "warning: {} is a link, and is left out; copy what it leads to",
                self.folder.shown(link)
            ));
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

    fn add_children(&mut self, folder: &Place) -> Result<()> {
        let listing = self.folder.list(&folder.in_folder)?;
        let mut children =
            listing.children.iter().filter(|child| !LITTER.contains(&&*child.name.to_lowercase()));
        children.try_for_each(|child| self.add_node(child, folder.of(child, &child.name)))
    }

    fn add_node(&mut self, node: &Node, place: Place) -> Result<()> {
        if node.is_link() {
            self.links.insert(place.in_folder);
            return Ok(());
        }
        if self.is_left_out(node) || !self.added.insert(place.clone()) {
            return Ok(());
        }
        let shown = self.folder.shown(&place.in_folder);
        ensure!(!node.is_special(), "{shown} is neither a file nor a folder");
        ensure!(
            place.in_pack.split('/').count() <= MAX_PACKED_DEPTH,
            "{shown} is nested more than {MAX_PACKED_DEPTH} deep, which is the limit"
        );
        self.bytes = self.bytes.saturating_add(node.size());
        ensure!(
            self.bytes <= MAX_PLAYER_BYTES,
            "with {shown}, the program and its files have more than {} MiB, which is the limit",
            MAX_PLAYER_BYTES >> 20
        );
        let content =
            (!node.is_folder()).then(|| self.folder.read(&place.in_folder, MAX_PLAYER_BYTES)).transpose()?;
        // An archive may understate a size.
        self.bytes +=
            content.as_ref().map_or(0, |content| (content.len() as u64).saturating_sub(node.size()));
        match self.pack.entries.get(&place.in_pack) {
            None => _ = self.pack.entries.insert(place.in_pack.clone(), content),
            Some(known) if *known == content => {}
            Some(_) => bail!("{shown} would be /{}, and so is another file; rename one", place.in_pack),
        }
        ensure!(self.pack.entries.len() <= MAX_PACKED_ENTRIES, too_many_entries());
        if node.is_folder() { self.add_children(&place) } else { Ok(()) }
    }

    fn is_left_out(&self, node: &Node) -> bool {
        let on_disk = node.path().filter(|_| !self.left_out.is_empty());
        on_disk.and_then(|path| path.canonicalize().ok()).is_some_and(|path| self.left_out.contains(&path))
    }
}
