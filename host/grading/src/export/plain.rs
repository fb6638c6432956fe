//! A folder, an archive or a player for each student, called after them. Cloned repositories are such folders.

use wasmatch_arena::About;
use wasmatch_tournament::is_stray;

use super::Level;
use super::sites::{Claim, Claims, Reading, moodle, possible_ids, shared_start};
use crate::names::{Index, composed};
use crate::submission::is_work_ending;
use crate::{Layout, Student};
use wasmatch_project::tree::{Node, without_archive_ending};

pub(super) fn read(level: &Level, game: &About, only: Option<Layout>) -> Reading {
    let work: Vec<&Node> = level.work().collect();
    let names: Vec<String> = work.iter().map(|entry| composed(owner(entry, game))).collect();
    let assignment = match only {
        Some(Layout::Plain) => None,
        Some(_) => Some(assignment_of(level, &names)),
        None => are_clones(level).then(|| assignment_of(level, &names)),
    };
    let mut by_name = Index::default();
    for (at, name) in names.iter().enumerate() {
        by_name.add(name.clone(), at);
    }

    let claim = |(entry, is_work): (&Node, &bool)| {
        let name = if *is_work {
            composed(owner(entry, game))
        } else {
            // Such as a report beside the player.
            let stem = entry.name.rsplit_once('.').map_or(&*entry.name, |(stem, _)| stem);
            names[*by_name.get(&composed(stem)).first().filter(|_| !is_stray(&entry.name))?].clone()
        };
        let student = student(name, assignment.as_deref());
        Some(Claim { students: vec![student], files: vec![entry.clone()], ..Claim::default() })
    };
    let claims: Claims = level.entries.iter().zip(&level.is_work).map(claim).collect();
    Reading { layout: if assignment.is_some() { Layout::Repositories } else { Layout::Plain }, claims }
}

/// `a.lovelace` is a name, whether or not `.wasm` follows it.
fn owner<'a>(entry: &'a Node, game: &About) -> &'a str {
    if entry.is_folder() {
        return &entry.name;
    }
    let name = without_archive_ending(&entry.name);
    match name.rsplit_once('.') {
        Some((stem, ending))
            if is_work_ending(&ending.to_lowercase(), game)
                || ["txt", "bin", "pdf", "docx"].contains(&ending) =>
        {
            stem
        }
        _ => name,
    }
}

fn student(name: String, assignment: Option<&str>) -> Student {
    // A folder that was taken out of Moodle's export is still called after its student.
    let label = match moodle::parse(&name) {
        Some((student, "")) => student.label,
        _ => name.clone(),
    };
    let username =
        assignment.and_then(|assignment| name.strip_prefix(assignment)).filter(|rest| !rest.is_empty());
    Student {
        id: username.unwrap_or(&name).into(),
        other_ids: username.map_or(Vec::new(), |_| [vec![name.clone()], possible_ids(&name, '-')].concat()),
        name: username.unwrap_or(&label).into(),
        label,
        key: name,
        ..Student::default()
    }
}

/// GitHub Classroom clones `task-2-adaq` into `task-2-submissions`.
fn named_assignment(level: &Level) -> Option<&str> {
    let assignment = without_archive_ending(&level.holder.name).strip_suffix("submissions")?;
    let fits = assignment.ends_with('-') && level.work().all(|entry| entry.name.starts_with(assignment));
    fits.then_some(assignment)
}

/// What stands before the username.
fn assignment_of(level: &Level, names: &[String]) -> String {
    let shared = || if names.len() > 1 { shared_start(names.iter().map(String::as_str), '-') } else { "" };
    named_assignment(level).unwrap_or_else(shared).into()
}

fn are_clones(level: &Level) -> bool {
    level.has_only_clones() || (named_assignment(level).is_some() && level.work().all(Node::is_folder))
}
