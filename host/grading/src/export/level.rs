//! An export may be wrapped in folders and archives. Each is a level at which the class may be.

use anyhow::Result;
use wasmatch_arena::About;
use wasmatch_arena::files::{BUILT_PLAYER, PROJECT_MANIFEST};
use wasmatch_project::is_main_file;
use wasmatch_tournament::is_stray;

use crate::submission::{holds_a_player, is_leftover, is_work};
use wasmatch_project::tree::{Allowance, Node, is_a_run, named, without_archive_ending};

const PARTS: [&str; 18] = [
    "src",
    "lib",
    "build",
    "target",
    "bindings",
    "wit",
    "wit_world",
    "wasmatch",
    "packages",
    "node_modules",
    "venv",
    "data",
    "doc",
    "docs",
    "report",
    "images",
    "test",
    "tests",
];

pub(super) struct Level {
    pub holder: Node,
    pub entries: Vec<Node>,
    /// For each entry, whether it could be a student's work.
    pub is_work: Vec<bool>,
}

impl Level {
    pub fn inside(holder: &Node, game: &About, allowance: &Allowance) -> Result<Level> {
        let entries = holder.open(allowance)?;
        let mut are_work = Vec::new();
        for entry in &entries {
            let is_ours =
                entry.is_folder() && entry.open_if_possible()?.is_some_and(|children| is_our_own(&children));
            are_work.push(!is_ours && !is_stray(&entry.name) && is_work(entry, game));
        }
        Ok(Level { holder: holder.clone(), entries, is_work: are_work })
    }

    /// A class of one.
    pub fn of_one(entry: &Node) -> Level {
        Level { holder: Node::folder("", Vec::new()), entries: vec![entry.clone()], is_work: vec![true] }
    }

    pub fn work(&self) -> impl Iterator<Item = &Node> {
        self.entries.iter().zip(&self.is_work).filter(|(_, is_work)| **is_work).map(|(entry, _)| entry)
    }

    /// The one folder or archive in it, if it has no other work.
    pub fn sole_container(&self) -> Option<&Node> {
        let mut work = self.work();
        work.next().filter(|entry| work.next().is_none() && (entry.is_folder() || entry.is_archive()))
    }

    pub fn has_a_manifest(&self) -> bool {
        named(&self.entries, PROJECT_MANIFEST).is_some()
    }

    /// Whether it is one student's project, and not a class in which a file is called `player`.
    pub fn is_a_project(&self, game: &About) -> bool {
        let is_own =
            |entry: &Node| entry.name.eq_ignore_ascii_case(BUILT_PLAYER) || is_main_file(&entry.name);
        let is_anothers = |entry: &Node| !is_own(entry) && holds_a_player(entry, game);
        self.has_a_manifest() || (self.work().any(is_own) && !self.possible_students().any(is_anothers))
    }

    /// Whether it only wraps a class in plain folders and files, and is not the folder of a class's one student.
    /// `archive` is the archive that the user has named, if they have.
    pub fn wraps_a_class(&self, archive: Option<&Node>, game: &About) -> bool {
        let name = without_archive_ending(&self.holder.name).to_lowercase();
        let is_named_so = archive.is_some_and(|archive| {
            let archive = without_archive_ending(&archive.name).to_lowercase();
            // A browser calls a second download `task (1).zip`.
            archive.strip_prefix(&name).is_some_and(|rest| rest.is_empty() || rest.starts_with(" ("))
        });
        let is_plain_to_see = is_named_so || name.contains("submissions") || self.has_only_clones();
        (is_plain_to_see && !self.is_a_project(game)) || (archive.is_some() && self.may_be_a_class(game))
    }

    pub fn may_be_a_class(&self, game: &About) -> bool {
        let mut students =
            self.possible_students().filter(|entry| entry.is_folder() || holds_a_player(entry, game));
        students.nth(1).is_some() && !self.is_a_project(game)
    }

    pub fn has_only_clones(&self) -> bool {
        let is_a_clone = |entry: &Node| {
            let children = entry.is_folder().then(|| entry.open(&Allowance::for_a_student()).ok()).flatten();
            children.is_some_and(|children| named(&children, ".git").is_some())
        };
        self.work().next().is_some() && self.work().all(is_a_clone)
    }

    /// Its work, but for what is called as a part of one student's would be.
    fn possible_students(&self) -> impl Iterator<Item = &Node> {
        self.work()
            .filter(|entry| !is_leftover(&entry.name) && !PARTS.contains(&entry.name.to_lowercase().as_str()))
    }
}

/// A run or a grading that was left in the export.
fn is_our_own(children: &[Node]) -> bool {
    is_a_run(children) || (named(children, "marks").is_some() && named(children, "gradebook.csv").is_some())
}
