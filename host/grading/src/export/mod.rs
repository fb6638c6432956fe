//! A class's export: its layout, which is decided once, and whose each file is.

mod level;
mod plain;
mod released;
mod sites;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use wasmatch_arena::{About, Entry};
use wasmatch_core::text::counted;
use wasmatch_tournament::is_stray;

use self::level::Level;
use self::sites::{Claim, Reading};
use crate::names::composed;
use crate::submission::Submission;
use crate::{Layout, Student};
use wasmatch_project::tree::{Allowance, Node, Unopenable};

const MAX_WRAPPERS: usize = 6;
/// So few archives may each be the export of one section of a course.
const MAX_SECTIONS: usize = 10;
const MAX_STUDENTS: usize = 20_000;

pub struct Export {
    pub layout: Layout,
    /// The folders and archives in which the class was found, outermost first.
    pub wrappers: Vec<String>,
    pub(crate) submissions: Vec<Submission>,
    /// The files that belong to nobody.
    pub unowned: Vec<String>,
    /// What release 0.1.0 made of its names, with the keys of the students who have each.
    pub(crate) released_labels: BTreeMap<String, BTreeSet<String>>,
}

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct NoSubmissions(String);

impl Export {
    /// One file, or a folder or archive. `only` is the layout, if the user names it.
    pub fn read(path: &Path, game: &About, only: Option<Layout>) -> Result<Export> {
        let export = Export::of(&Node::at(path)?, game, only);
        let export = export.with_context(|| format!("cannot read the submissions in {}", path.display()))?;
        let stray = export.unowned.first().map_or(String::new(), |name| format!(": {name} is not a player"));
        ensure!(
            export.students() > 0,
            NoSubmissions(format!("{} has no submissions in it{stray}", path.display()))
        );
        ensure!(
            export.students() <= MAX_STUDENTS,
            "{} has over {MAX_STUDENTS} students, which is the limit",
            path.display()
        );
        Ok(export)
    }

    /// All of `path` is one student's, and it need not exist.
    pub fn of_one_student(path: &Path, game: &About) -> Result<Export> {
        let node = if path.exists() { Node::at(path)? } else { Node::folder("submission", Vec::new()) };
        let level = Level::of_one(&node);
        Ok(Export::gathered(&[], &level, plain::read(&level, game, Some(Layout::Plain))))
    }

    pub fn students(&self) -> usize {
        self.submissions.len()
    }

    fn of(root: &Node, game: &About, only: Option<Layout>) -> Result<Export> {
        let allowance = &Allowance::for_a_class();
        let site = only.filter(|layout| layout.is_a_sites());
        let read_as_a_site = |level: &Level, allowance: &Allowance| match only {
            Some(layout) if !layout.is_a_sites() => Ok(None),
            _ => sites::read(&level.entries, &level.is_work, site, allowance),
        };

        let levels = levels_in(root, game, allowance)?;
        for (depth, level) in levels.iter().enumerate().filter(|(_, level)| !level.has_a_manifest()) {
            if let Some(reading) = read_as_a_site(level, allowance)? {
                return Ok(Export::gathered(&levels[..depth], level, reading));
            }
        }
        // The path itself may be one student's file or folder out of an export.
        let alone = Level::of_one(root);
        let is_one_student = levels.first().is_none_or(|top| top.is_a_project(game));
        if (is_one_student || levels[0].work().count() < 2)
            && let Some(reading) = read_as_a_site(&alone, allowance)?
        {
            return Ok(Export::gathered(&[], &alone, reading));
        }
        if let Some(site) = site {
            bail!("none of its names is as {site} writes them");
        }
        if is_one_student {
            return Ok(Export::gathered(&[], &alone, plain::read(&alone, game, only)));
        }
        let archive = Some(root).filter(|root| !root.is_folder());
        let depth = (1..levels.len()).rfind(|&depth| levels[depth].wraps_a_class(archive, game)).unwrap_or(0);
        let level = &levels[depth];
        let mut export = Export::gathered(&levels[..depth], level, plain::read(level, game, only));
        if only.is_none() {
            export.doubt_sole_folder(&levels[depth + 1..], game);
            export.doubt_exports_within(game, allowance);
        }
        Ok(export)
    }

    /// One plain folder may hold a whole class, whose work must not pass for one student's.
    fn doubt_sole_folder(&mut self, inner: &[Level], game: &About) {
        if let [submission] = &mut self.submissions[..]
            && inner.iter().any(|level| level.may_be_a_class(game))
        {
            let doubt = "it is the only folder, and may be one student's or the class's; for a class, grade that \
                folder itself, and for one student add --layout plain";
            submission.doubt = Some(doubt.into());
        }
    }

    /// Nor must a site's export of one section.
    fn doubt_exports_within(&mut self, game: &About, allowance: &Allowance) {
        let may_be_sections = self.students() <= MAX_SECTIONS;
        let is_looked_into = |file: &&Node| file.is_folder() || (may_be_sections && file.is_archive());
        for submission in &mut self.submissions {
            let mut readings = submission.files.iter().filter(is_looked_into).filter_map(|folder| {
                let level =
                    Level::inside(folder, game, allowance).ok().filter(|level| !level.has_a_manifest())?;
                sites::read(&level.entries, &level.is_work, None, allowance).ok()?
            });
            if let Some(reading) = readings.find(|reading| reading.students() > 1) {
                let students = counted(reading.students(), "student", "students");
                submission.doubt =
                    Some(format!("it holds {}'s export of {students}; grade that by itself", reading.layout));
            }
        }
    }

    fn gathered(wrappers: &[Level], level: &Level, reading: Reading) -> Export {
        let mut unowned = Vec::new();
        for wrapper in wrappers {
            let beside = wrapper.entries.iter().zip(&wrapper.is_work).filter(|(_, is_work)| !**is_work);
            unowned.extend(beside.map(|(entry, _)| entry.name.clone()));
        }
        let holders = || wrappers.iter().chain([level]).map(|level| &level.holder);
        let mut released_labels: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for holder in holders().skip(1) {
            released_labels.entry(released::label_of(holder)).or_default();
        }
        let mut claims_of: BTreeMap<String, Vec<(Student, Claim)>> = BTreeMap::new();
        for (entry, claim) in level.entries.iter().zip(reading.claims) {
            let Some(mut claim) = claim else {
                unowned.push(entry.name.clone());
                continue;
            };
            let owners = released_labels.entry(released::label_of(entry)).or_default();
            for student in std::mem::take(&mut claim.students) {
                let student = finished(student, reading.layout);
                owners.insert(student.key.clone());
                claims_of.entry(student.key.clone()).or_default().push((student, claim.clone()));
            }
        }
        unowned.retain(|name| !is_stray(name));
        let mut submissions: Vec<Submission> = claims_of.into_values().map(latest_attempt).collect();
        submissions.sort_by_cached_key(|submission| submission.student.label.to_lowercase());
        Export {
            layout: reading.layout,
            wrappers: holders().skip(1).map(|holder| holder.name.clone()).collect(),
            submissions,
            unowned,
            released_labels,
        }
    }
}

/// What `root` holds, and what the only folder or archive in that holds, and so on. None for a lone file.
fn levels_in(root: &Node, game: &About, allowance: &Allowance) -> Result<Vec<Level>> {
    if !root.is_folder() && !root.is_archive() {
        return Ok(Vec::new());
    }
    let mut levels = vec![Level::inside(root, game, allowance)?];
    while let Some(level) =
        levels.last().filter(|level| levels.len() <= MAX_WRAPPERS && !level.has_a_manifest())
        && let Some(inner) = level.sole_container()
    {
        match Level::inside(inner, game, allowance) {
            Ok(level) => levels.push(level),
            // It is then one student's, whose row says so.
            Err(error) if error.is::<Unopenable>() => break,
            Err(error) => return Err(error),
        }
    }
    Ok(levels)
}

fn finished(student: Student, layout: Layout) -> Student {
    Student {
        label: Entry::fit_name(&composed(&student.label)),
        layout: Some(layout),
        key: composed(&student.key),
        id: composed(&student.id),
        name: composed(&student.name),
        group: composed(&student.group),
        ..student
    }
}

/// From all that one student has in the export.
fn latest_attempt(mut claims: Vec<(Student, Claim)>) -> Submission {
    let times: BTreeMap<String, _> =
        claims.iter().map(|(student, claim)| (claim.attempt.clone(), student.submitted.clone())).collect();
    let latest = times.values().max().cloned().flatten();
    let is_plain =
        times.values().all(Option::is_some) && times.values().filter(|time| **time == latest).count() == 1;
    let doubt = (times.len() > 1 && !is_plain).then(|| {
        let attempts: Vec<&str> = times.keys().take(5).map(String::as_str).collect();
        format!("the export does not show which attempt is the latest ({})", attempts.join(" | "))
    });
    claims.retain(|(student, _)| student.submitted == latest);
    let doubt = doubt.or_else(|| claims.iter().find_map(|(_, claim)| claim.doubt.clone()));
    let late = claims.iter().any(|(student, _)| student.late);
    Submission {
        student: Student { late, ..claims[0].0.clone() },
        files: claims.into_iter().flat_map(|(_, claim)| claim.files).collect(),
        attempts: times.len(),
        doubt,
    }
}
