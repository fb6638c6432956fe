//! What entries are called, and which of a stored run's entrants each is.
//!
//! An entry is known by its name. But which part of its path that is depends on who else is entered.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use wasmatch_arena::{Entrant, Entry, Run};

/// What every template's file is called, so it says nothing of whose it is.
const USUAL_NAME: &str = "player";

/// Entries with one file name are told apart by the first of their other names in which they all differ.
/// A name that a user has given stays.
pub fn name_by_folders(entries: &mut [Entry]) {
    let given = entries.iter().filter(|entry| entry.has_given_name);
    let given: BTreeSet<String> = given.map(|entry| entry.entrant.name.to_lowercase()).collect();
    let mut namesakes: BTreeMap<String, Vec<&mut Entry>> = BTreeMap::new();
    for entry in entries.iter_mut().filter(|entry| is_called_after_its_path(entry)) {
        namesakes.entry(entry.entrant.name.to_lowercase()).or_default().push(entry);
    }
    namesakes.retain(|name, entries| entries.len() > 1 || given.contains(name));
    for entries in namesakes.into_values() {
        let paths: Vec<&Path> = entries.iter().map(|entry| Path::new(&entry.origin)).collect();
        let deepest = paths.iter().map(|path| path.components().count()).max().unwrap_or(0);
        let distinct_names = |naming: Naming| {
            let names: Vec<String> = paths.iter().map(|path| naming.of(path)).collect::<Option<_>>()?;
            let distinct: BTreeSet<String> = names.iter().map(|name| name.to_lowercase()).collect();
            (distinct.len() == names.len()).then_some(names)
        };
        let names = Naming::all(deepest).find_map(distinct_names).unwrap_or_default();
        for (entry, name) in entries.into_iter().zip(names) {
            entry.entrant.name = name;
        }
    }
}

fn is_called_after_its_path(entry: &Entry) -> bool {
    let origin = Path::new(&entry.origin);
    let own_names = [origin.file_stem(), origin.file_name(), origin.parent().and_then(Path::file_name)];
    !entry.has_given_name
        && origin.exists()
        && own_names.iter().flatten().any(|name| **name == *entry.entrant.name)
}

#[derive(Clone, Copy)]
enum Naming {
    /// The folder so far above, or at 0 the file's name with its ending.
    Ancestor(usize),
    /// So many of the folders above, as in `ada-v2`.
    Folders(usize),
}

impl Naming {
    /// From the first choice to the last, for paths of up to so many parts.
    fn all(parts: usize) -> impl Iterator<Item = Naming> {
        (1..parts).chain([0]).map(Naming::Ancestor).chain((2..parts).map(Naming::Folders))
    }

    fn of(self, path: &Path) -> Option<String> {
        let names = path.ancestors().map_while(Path::file_name).map(|name| name.to_string_lossy());
        let mut names: Vec<_> = match self {
            Naming::Ancestor(height) => names.skip(height).take(1).collect(),
            Naming::Folders(count) => names.skip(1).take(count).collect(),
        };
        names.reverse();
        (!names.is_empty()).then(|| Entry::fit_name(&names.join("-")))
    }
}

/// Release 0.1.0 told entries with one file name apart by numbers, and its runs must still resume. Those
/// numbers hold only while each file stays in its place.
pub fn is_numbered_so_in(stored: &Run, entries: &[Entry]) -> bool {
    let mut numbered = entries.to_vec();
    wasmatch_arena::make_names_unique(&mut numbered);
    let is_in_place = |(known, entry): (&Entrant, &Entry)| {
        let Entrant { name, sha256, .. } = &entry.entrant;
        let is_new_file = || stored.entrants.iter().all(|other| other.sha256 != *sha256);
        known.name == *name && (known.sha256 == *sha256 || is_new_file())
    };
    stored.entrants.len() == numbered.len() && stored.entrants.iter().zip(&numbered).all(is_in_place)
}

/// For each entry, its place in the stored run.
pub(crate) fn places(stored: &Run, entries: &[Entry]) -> Vec<Option<usize>> {
    let names: BTreeSet<&String> = entries.iter().map(|entry| &entry.entrant.name).collect();
    let mut unclaimed: Vec<usize> = (0..stored.entrants.len()).collect();
    unclaimed.retain(|&place| !names.contains(&stored.entrants[place].name));

    let mut places = Vec::new();
    for entry in entries {
        let by_name = stored.entrants.iter().position(|known| known.name == entry.entrant.name);
        let is_unchanged = by_name.is_some_and(|place| stored.entrants[place].sha256 == entry.entrant.sha256);
        if is_unchanged || entry.has_given_name {
            places.push(by_name);
            continue;
        }
        let is_it = |&place: &usize| {
            let known = &stored.entrants[place];
            is_last_of_its_name(entry, known, stored)
                || (by_name.is_none() && is_called_anew(entry, known, stored))
        };
        places.push(unclaimed.iter().position(is_it).map(|at| unclaimed.remove(at)).or(by_name));
    }
    places
}

/// Whether `entry` was `known` while it had namesakes, and is now called after its file again.
fn is_last_of_its_name(entry: &Entry, known: &Entrant, stored: &Run) -> bool {
    let path = Path::new(&entry.origin);
    let name = &entry.entrant.name;
    if !path.is_file() || path.file_stem().is_none_or(|stem| *stem != **name) {
        return false;
    }
    let is_its_folder =
        Naming::all(path.components().count()).any(|naming| naming.of(path).as_ref() == Some(&known.name));
    let is_numbered = stored.format == 1 && unnumbered(&known.name) == name;
    if known.sha256 == entry.entrant.sha256 {
        is_its_folder || is_numbered
    } else {
        is_its_folder && name == USUAL_NAME
    }
}

/// Whether `entry` is the file of `known`, and namesakes have made it take another part of its path for a name.
fn is_called_anew(entry: &Entry, known: &Entrant, stored: &Run) -> bool {
    let is_withdrawn = stored.plan().is_some_and(|plan| plan.withdrawn.contains(&known.name));
    // Release 0.1.0 had the whole name of a course site's folder.
    let is_called_so =
        entry.origin.contains(unnumbered(&known.name)) || known.name.contains(&entry.entrant.name);
    !is_withdrawn && known.sha256 == entry.entrant.sha256 && is_called_so
}

/// `player` for `player-2`.
fn unnumbered(name: &str) -> &str {
    match name.rsplit_once('-') {
        Some((name, number)) if number.parse::<u32>().is_ok() => name,
        _ => name,
    }
}
