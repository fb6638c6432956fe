//! One author's folder, on disk or in an archive, in which things are found by their paths.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use anyhow::{Context, Result, ensure};
use unicode_normalization::UnicodeNormalization;

use super::{Allowance, Node};

/// Paths in it have `/` between names, and the empty one is the folder itself. None leads through a link.
pub struct Folder {
    root: Node,
    /// Where it is, for messages. Empty for one that is not the user's own.
    place: PathBuf,
    allowance: Allowance,
    listings: RefCell<BTreeMap<String, Rc<Listing>>>,
}

pub struct Listing {
    /// In the order of their names.
    pub children: Vec<Node>,
    /// The place of the first child that has each name, whatever its letter case.
    by_loose_name: BTreeMap<String, usize>,
}

impl Folder {
    /// What a user has named, so it may be a link.
    pub fn at(path: &Path) -> Result<Self> {
        let root = Node::at(if path.as_os_str().is_empty() { Path::new(".") } else { path })?;
        ensure!(root.is_folder(), "{} is a file, but must be a folder", path.display());
        Ok(Folder {
            root,
            place: path.into(),
            allowance: Allowance::for_a_student(),
            listings: RefCell::default(),
        })
    }

    pub fn of(children: Vec<Node>, allowance: &Allowance) -> Self {
        let root = Node::folder("", children);
        Folder { root, place: PathBuf::new(), allowance: allowance.clone(), listings: RefCell::default() }
    }

    /// As a message names it.
    pub fn shown(&self, path: &str) -> String {
        let mut whole = self.place.clone();
        whole.extend(path.split('/').filter(|name| !name.is_empty()));
        if whole.as_os_str().is_empty() { "it".into() } else { whole.display().to_string() }
    }

    /// What has exactly this path.
    pub fn get(&self, path: &str) -> Result<Option<Node>> {
        if path.is_empty() {
            return Ok(Some(self.root.clone()));
        }
        let (folder, name) = path.rsplit_once('/').unwrap_or(("", path));
        Ok(self.list(folder)?.named(name).cloned())
    }

    pub fn has_folder(&self, path: &str) -> Result<bool> {
        Ok(self.get(path)?.is_some_and(|node| node.is_folder()))
    }

    /// Empty unless it is a folder.
    pub fn list(&self, path: &str) -> Result<Rc<Listing>> {
        if let Some(listing) = self.listings.borrow().get(path) {
            return Ok(listing.clone());
        }
        let opened = self.get(path)?.filter(Node::is_folder).map(|folder| folder.open(&self.allowance));
        let children = opened.transpose().with_context(|| format!("cannot list {}", self.shown(path)))?;
        let listing = Rc::new(Listing::of(children.unwrap_or_default()));
        self.listings.borrow_mut().insert(path.into(), listing.clone());
        Ok(listing)
    }

    pub fn read(&self, path: &str, max_bytes: u64) -> Result<Vec<u8>> {
        let read = || {
            let file = self.get(path)?.context("there is no such file")?;
            ensure!(!file.is_folder(), "it is a folder");
            let too_large = || format!("it is too large: the limit is {} MiB", max_bytes >> 20);
            ensure!(file.size() <= max_bytes, too_large());
            let bytes = file.read(max_bytes + 1, &self.allowance)?;
            ensure!(bytes.len() as u64 <= max_bytes, too_large());
            Ok(bytes)
        };
        read().with_context(|| format!("cannot read {}", self.shown(path)))
    }
}

impl Listing {
    fn of(children: Vec<Node>) -> Self {
        let places = children.iter().enumerate().rev();
        Listing {
            by_loose_name: places.map(|(place, child)| (loose(&child.name), place)).collect(),
            children,
        }
    }

    pub fn named(&self, name: &str) -> Option<&Node> {
        let place = self.children.binary_search_by(|child| child.name.as_str().cmp(name));
        place.ok().map(|place| &self.children[place])
    }

    /// For a name that somebody has typed, perhaps where letter case and the spelling of accents do not matter.
    pub fn loosely_named(&self, name: &str) -> Option<&Node> {
        self.named(name).or_else(|| Some(&self.children[*self.by_loose_name.get(&loose(name))?]))
    }
}

fn loose(name: &str) -> String {
    name.to_lowercase().nfc().collect()
}

/// The path of `name` in `folder`.
pub fn inside(folder: &str, name: &str) -> String {
    if folder.is_empty() { name.into() } else { format!("{folder}/{name}") }
}
