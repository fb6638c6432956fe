//! What entries are called, and which of a stored run's entrants each is.
//!
//! An entry is known by its name. But which part of its path that is depends on who else is entered.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Result, bail};
use wasmatch_arena::{Entrant, Entry, Run};
use wasmatch_project::Runtimes;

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

/// Puts each entry that is source on the runtime that it has in the stored run, or else on the usual one.
pub fn settle_runtimes(stored: &Run, entries: &mut [Entry], runtimes: &Runtimes) -> Result<()> {
    let places = places_by(stored, entries, |entry, known| runtimes.is_same_work(entry, known))?;
    // A file that has lost its place to a namesake's source takes its runtime with it.
    let unplaced = entries.iter().zip(&places).filter(|(_, place)| place.is_none());
    let displaced: BTreeSet<Option<String>> =
        unplaced.map(|(entry, _)| entry.entrant.sha256.clone()).collect();
    for (entry, place) in entries.iter_mut().zip(places) {
        let known =
            place.map(|place| &stored.entrants[place]).filter(|known| !displaced.contains(&known.sha256));
        let is_certain =
            |known: &&Entrant| known.name == entry.entrant.name || could_be_called(entry, &known.name);
        let known = known.filter(is_certain);
        runtimes.settle(entry, known)?;
    }
    Ok(())
}

/// For each entry, its place in the stored run.
pub(crate) fn places(stored: &Run, entries: &[Entry]) -> Result<Vec<Option<usize>>> {
    places_by(stored, entries, |entry, known| entry.entrant.sha256 == known.sha256)
}

fn places_by(
    stored: &Run,
    entries: &[Entry],
    is_same_work: impl Fn(&Entry, &Entrant) -> bool,
) -> Result<Vec<Option<usize>>> {
    let by_name = |entry: &Entry| stored.entrants.iter().position(|known| known.name == entry.entrant.name);
    let mut places: Vec<Option<usize>> = entries.iter().map(by_name).collect();
    let mut unclaimed: BTreeSet<usize> = (0..stored.entrants.len()).collect();
    for place in places.iter().flatten() {
        unclaimed.remove(place);
    }

    // A file that the run has says more than a name does, so those are placed first.
    let mut new_files = Vec::new();
    for (entry, place) in entries.iter().zip(&mut places).filter(|(entry, _)| !entry.has_given_name) {
        let has_its_file = |known: usize| is_same_work(entry, &stored.entrants[known]);
        if place.is_some_and(has_its_file) {
            continue;
        }
        let was_called = |known: &Entrant| {
            could_be_called(entry, &known.name) || (place.is_none() && is_called_anew(entry, known, stored))
        };
        match unclaimed
            .iter()
            .copied()
            .find(|&known| has_its_file(known) && was_called(&stored.entrants[known]))
        {
            Some(known) => *place = unclaimed.take(&known),
            None => new_files.push((entry, place)),
        }
    }
    for (entry, place) in new_files {
        let name = &entry.entrant.name;
        let is_its_folder = |&known: &usize| is_a_name_of_its_path(entry, &stored.entrants[known].name);
        if let Some(known) = unclaimed.iter().copied().find(is_its_folder).filter(|_| name == USUAL_NAME) {
            *place = unclaimed.take(&known);
        } else if place.is_some() {
            ensure_no_rival(entry, unclaimed.iter().map(|&known| &stored.entrants[known]), stored)?;
        }
    }
    Ok(places)
}

/// A new file that has one entrant's name may really be of a namesake that is no longer listed.
fn ensure_no_rival<'a>(
    entry: &Entry,
    unlisted: impl Iterator<Item = &'a Entrant>,
    stored: &Run,
) -> Result<()> {
    let mut present = unlisted.filter(|known| !is_withdrawn(known, stored));
    let Some(rival) = present.find(|known| could_be_called(entry, &known.name)) else { return Ok(()) };
    let Entry { entrant, origin, .. } = entry;
    bail!(
        "{origin} could be the new file of {} or of {}; say whose it is, as NAME={origin}",
        entrant.name,
        rival.name
    )
}

/// Whether namesakes could have given it this name.
fn could_be_called(entry: &Entry, name: &str) -> bool {
    is_a_name_of_its_path(entry, name) || unnumbered(name) == entry.entrant.name
}

fn is_a_name_of_its_path(entry: &Entry, name: &str) -> bool {
    let path = Path::new(&entry.origin);
    Naming::all(path.components().count()).any(|naming| naming.of(path).is_some_and(|its| its == name))
}

fn is_withdrawn(known: &Entrant, stored: &Run) -> bool {
    stored.plan().is_some_and(|plan| plan.withdrawn.contains(&known.name))
}

/// Whether namesakes have made `known` take another part of its path for a name.
fn is_called_anew(entry: &Entry, known: &Entrant, stored: &Run) -> bool {
    // Release 0.1.0 had the whole name of a course site's folder.
    let is_called_so = has_as_words(&entry.origin, unnumbered(&known.name))
        || has_as_words(&known.name, &entry.entrant.name);
    is_called_so && !is_withdrawn(known, stored)
}

/// `Ada Quill_901` has `Ada Quill`, but `adam` does not have `ada`.
fn has_as_words(text: &str, words: &str) -> bool {
    text.match_indices(words).any(|(start, _)| {
        !text[..start].ends_with(char::is_alphanumeric)
            && !text[start + words.len()..].starts_with(char::is_alphanumeric)
    })
}

/// `player` for `player-2`.
fn unnumbered(name: &str) -> &str {
    match name.rsplit_once('-') {
        Some((name, number)) if number.parse::<u32>().is_ok() => name,
        _ => name,
    }
}
