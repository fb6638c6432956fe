//! A class's export as a tournament's entries.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result};
use wasmatch_arena::{Entry, SharedPrograms, Source};
use wasmatch_project::Players;
use wasmatch_sandbox::PlayerFile;
use wasmatch_tournament::Listed;

use crate::submission::{Accepted, Chooser, NoPlayer, Submission};
use crate::{Export, Layout, Student};
use wasmatch_project::tree::{Allowance, Node};

/// What is larger waits on disk: a class's players would fill the memory.
const MAX_KEPT_BYTES: usize = 256 << 10;

impl Export {
    /// None for one player, and for a folder of players as `play` takes them.
    pub fn of_entries(path: &Path, players: &Players, only: Option<Layout>) -> Result<Option<Export>> {
        if !path.exists()
            || wasmatch_project::is_one_player(path)
            || !(path.is_dir() || Node::at(path)?.is_archive())
        {
            return Ok(None);
        }
        let export = match Export::read(path, players.game().about(), only) {
            Err(error) if path.is_dir() && error.is::<crate::export::NoSubmissions>() => return Ok(None),
            export => export?,
        };
        let is_plain_folder = path.is_dir() && export.layout == Layout::Plain && export.wrappers.is_empty();
        let mut files = export.submissions.iter().flat_map(|submission| &submission.files);
        Ok((!is_plain_folder || files.any(needs_searching)).then_some(export))
    }

    /// One for each student or group. Large players are kept in `scratch`.
    pub fn entries(&self, players: &Players, scratch: &Path) -> Result<Vec<Listed>> {
        let mut groups = BTreeSet::new();
        let is_first =
            |it: &&Submission| it.student.group.is_empty() || groups.insert(it.student.group.clone());
        let submissions: Vec<&Submission> = self.submissions.iter().filter(is_first).collect();
        let names: Vec<String> =
            submissions.iter().map(|submission| self.name_of(&submission.student)).collect();
        let mut bearers: BTreeMap<String, usize> = BTreeMap::new();
        for name in names.iter() {
            *bearers.entry(name.to_lowercase()).or_default() += 1;
        }

        let chooser = Chooser { players, accepted: Accepted::Any, known_players: &BTreeMap::new() };
        let mut entries = Vec::new();
        for (submission, mut name) in submissions.into_iter().zip(names) {
            if bearers[&name.to_lowercase()] > 1 && self.layout.is_a_sites() {
                name = format!("{name} ({})", submission.student.id);
            }
            let origin = format!("the submission of {name}");
            entries.push(match submission.player(&chooser)? {
                Ok(player) => {
                    let source = stored(&player.file, scratch)?;
                    let entry = Entry::new(&name, origin, &player.file, source);
                    Listed {
                        entry: Entry { loaded_runtime: players.0.held(&player.file), ..entry },
                        problem: None,
                    }
                }
                Err(NoPlayer { note, .. }) => {
                    Listed { entry: Entry::without_file(&name, origin), problem: Some(note) }
                }
            });
        }
        Ok(entries)
    }

    /// A group that has no name of its own is called after its members.
    fn name_of(&self, student: &Student) -> String {
        let own =
            |student: &Student| if student.name.is_empty() { &student.label } else { &student.name }.clone();
        if student.group.is_empty() {
            return own(student);
        }
        if self.layout == Layout::Sakai && !student.other_ids.is_empty() {
            return student.group.clone();
        }
        let members =
            self.submissions.iter().map(|it| &it.student).filter(|other| other.group == student.group);
        match &members.map(own).collect::<Vec<_>>()[..] {
            [_] => student.label.clone(),
            names => names.join(" and "),
        }
    }
}

/// Whether its player is in an archive, or deeper than at the top of its folder.
fn needs_searching(file: &Node) -> bool {
    let is_own = |child: &Node| child.ending() == "wasm" || wasmatch_project::is_main_file(&child.name);
    let is_nested = |children: Vec<Node>| {
        !children.iter().any(is_own) && children.iter().any(|child| child.is_folder() || child.is_archive())
    };
    file.is_archive() || (file.is_folder() && file.open(&Allowance::for_a_student()).is_ok_and(is_nested))
}

fn stored(file: &PlayerFile, scratch: &Path) -> Result<Source> {
    let own_bytes = if file.runtime().is_some() { file.pack().len() } else { file.size() };
    if own_bytes <= MAX_KEPT_BYTES {
        return Ok(Source::Kept(file.clone()));
    }
    let path = scratch.join(file.sha256());
    std::fs::write(&path, file.to_bytes()).context("cannot write to the scratch folder")?;
    Ok(Source::File(path, SharedPrograms::default()))
}
