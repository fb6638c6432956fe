//! Finds each student's player in a file, a folder or a zip.
//!
//! No name in an archive is ever used as a path: what may be a player is copied to a scratch folder
//! under its SHA-256, and nothing else is unpacked. Links are not followed.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{Cursor, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use wasmatch_arena::{AnyGame, Entry, SharedPrograms, Source, files};
use wasmatch_core::text::one_line;
use wasmatch_sandbox::{MAX_PLAYER_BYTES, PlayerFile, is_wasm};

use super::Rubric;
use crate::field::is_stray;

const MAX_FILES: usize = 200_000;
const MAX_DEPTH: usize = 32;
const MAX_UNPACKED_BYTES: u64 = 16 << 30;
/// For an archive inside the course's own, which is one student's.
const MAX_INNER_FILES: usize = 20_000;
const MAX_INNER_BYTES: u64 = 512 << 20;
/// A larger file is looked at only if it begins as WebAssembly does, or has a player's ending.
const SNIFFED_BYTES: u64 = 1 << 20;

pub struct Submission {
    pub student: String,
    /// Each distinct file that may be the player, by its path in the submission.
    pub(super) candidates: Vec<(String, Result<Entry, String>)>,
    /// A few of its other files, for the message if there is no candidate.
    pub(super) others: Vec<String>,
}

pub struct Submissions {
    pub list: Vec<Submission>,
    _scratch: tempfile::TempDir,
}

/// A file's path, and None if it is not meant as a player.
type Found = (Vec<String>, Option<Result<Entry, String>>);

struct Walker<'a> {
    game: &'a dyn AnyGame,
    scratch: &'a Path,
    found: Vec<Found>,
    files_left: usize,
    bytes_left: u64,
}

impl Submissions {
    /// With `is_one`, all of `path` is one student's, and need not exist.
    pub fn find(rubric: &Rubric, path: &Path, is_one: bool) -> Result<Self> {
        let scratch = tempfile::tempdir().context("cannot make a scratch folder")?;
        let mut walker = Walker {
            game: rubric.game,
            scratch: scratch.path(),
            found: Vec::new(),
            files_left: MAX_FILES,
            bytes_left: MAX_UNPACKED_BYTES,
        };
        let name = std::path::absolute(path)?.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let is_zip = path.is_file() && has_ending(&name, "zip");
        if path.is_dir() {
            walker.folder(path, &[])?;
        } else if is_zip && !is_one {
            walker
                .archive(File::open(path)?, &[])
                .with_context(|| format!("cannot unpack {}", path.display()))?;
        } else if path.exists() || !is_one {
            walker.file(
                File::open(path).with_context(|| format!("cannot read {}", path.display()))?,
                vec![name.clone()],
                true,
            )?;
        }
        let mut found = walker.found;
        // A project's own build folders hold earlier forms of its player.
        let projects: Vec<Vec<String>> = found
            .iter()
            .filter_map(|(path, _)| {
                path.split_last()
                    .filter(|(file, _)| *file == files::BUILT_PLAYER)
                    .map(|(_, folder)| folder.to_vec())
            })
            .collect();
        found.retain(|(path, _)| {
            !(0..path.len() - 1).any(|at| {
                ["build", "target", "bindings"].contains(&path[at].as_str())
                    && projects.contains(&path[..at].to_vec())
            })
        });
        found.sort_by(|a, b| a.0.cmp(&b.0));

        let is_project = found.iter().any(|(path, _)| path[..] == [files::PROJECT_MANIFEST])
            || (projects.contains(&Vec::new())
                && found.iter().filter(|(_, entry)| entry.is_some()).count() == 1);
        let sole =
            (is_one || is_project || (!path.is_dir() && !is_zip)).then(|| student_of(&name, !path.is_dir()));
        if is_zip && sole.is_none() {
            unwrap_export(&mut found, &student_of(&name, true));
        }
        let mut students: BTreeMap<String, Submission> = BTreeMap::new();
        let new = |student: &String| Submission {
            student: student.clone(),
            candidates: Vec::new(),
            others: Vec::new(),
        };
        students.extend(sole.iter().map(|student| (student.to_lowercase(), new(student))));
        for (path, entry) in found {
            let student = sole
                .clone()
                .unwrap_or_else(|| student_of(&path[0], path.len() == 1 || has_ending(&path[0], "zip")));
            students
                .entry(student.to_lowercase())
                .or_insert_with(|| new(&student))
                .add(one_line(&path.join("/"), 200), entry);
        }
        ensure!(!students.is_empty(), "{} has no submissions in it", path.display());
        Ok(Submissions { list: students.into_values().collect(), _scratch: scratch })
    }
}

impl Submission {
    fn add(&mut self, path: String, entry: Option<Result<Entry, String>>) {
        let sha256 =
            |entry: &Result<Entry, String>| entry.as_ref().ok().map(|entry| entry.entrant.sha256.clone());
        match entry {
            Some(entry)
                if entry.is_err()
                    || self.candidates.iter().all(|(_, known)| sha256(known) != sha256(&entry)) =>
            {
                self.candidates.push((path, entry))
            }
            None if self.others.len() < 5 && !path.ends_with('/') => self.others.push(path),
            _ => {}
        }
    }
}

fn has_ending(name: &str, ending: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, found)| found.eq_ignore_ascii_case(ending))
}

/// Drops a folder that only wraps the whole class. One student's own folder must stay.
fn unwrap_export(found: &mut Vec<Found>, archive: &str) {
    let Some(top) = found
        .first()
        .map(|(path, _)| path[0].clone())
        .filter(|top| found.iter().all(|(path, _)| path.len() > 1 && path[0] == *top))
    else {
        return;
    };
    let mut folders: Vec<&String> = found
        .iter()
        .filter(|(path, entry)| path.len() > 2 && entry.is_some())
        .map(|(path, _)| &path[1])
        .collect();
    folders.dedup();
    let is_project =
        found.iter().any(|(path, _)| path[1] == files::PROJECT_MANIFEST || path[1] == files::BUILT_PLAYER);
    if !is_project && (folders.len() > 1 || top == archive || top.to_lowercase().contains("submissions")) {
        found.retain(|(path, _)| !path[1].is_empty());
        found.iter_mut().for_each(|(path, _)| _ = path.remove(0));
    }
}

/// The student, from a file's or folder's name, without what Moodle, Blackboard or Canvas adds to it.
fn student_of(name: &str, is_file: bool) -> String {
    let stem = name.rsplit_once('.').filter(|_| is_file).map_or(name, |(stem, _)| stem);
    let is_number = |part: &str| part.len() >= 3 && part.bytes().all(|byte| byte.is_ascii_digit());
    let student = match (
        stem.split_once("_assignsubmission_"),
        stem.split_once("_attempt_"),
        &stem.split('_').collect::<Vec<_>>()[..],
    ) {
        (Some((student, _)), ..) => student.into(),
        (_, Some((start, _)), _) => start.rsplit('_').next().unwrap_or(start).into(),
        (.., [student, "LATE" | "late", id, file, _, ..] | [student, id, file, _, ..])
            if is_number(id) && is_number(file) =>
        {
            format!("{student}_{id}")
        }
        _ => stem.into(),
    };
    Entry::fit_name(&student)
}

fn is_skipped(name: &str) -> bool {
    is_stray(name) || ["node_modules", "__pycache__", "venv"].contains(&name)
}

impl Walker<'_> {
    fn count(&mut self, bytes: u64) -> Result<()> {
        self.files_left = self.files_left.checked_sub(1).context("it has too many files")?;
        self.bytes_left = self.bytes_left.checked_sub(bytes).context("it unpacks to too many bytes")?;
        Ok(())
    }

    fn folder(&mut self, folder: &Path, path: &[String]) -> Result<()> {
        // An empty name marks the folder itself, so that a student with an empty one is listed.
        self.found.extend((!path.is_empty()).then(|| ([path, &[String::new()]].concat(), None)));
        for entry in fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))? {
            let entry = entry?;
            let (name, kind) = (entry.file_name().to_string_lossy().into_owned(), entry.file_type()?);
            if is_skipped(&name)
                || path.len() >= MAX_DEPTH
                || (name == "target" && folder.join(files::BUILT_PLAYER).exists())
            {
                continue;
            }
            let inner = [path, &[name]].concat();
            if kind.is_dir() {
                self.folder(&entry.path(), &inner)?;
            } else if kind.is_file() {
                self.file(
                    File::open(entry.path())
                        .with_context(|| format!("cannot read {}", entry.path().display()))?,
                    inner,
                    true,
                )?;
            } else {
                self.found.push((inner, None));
            }
        }
        Ok(())
    }

    fn archive(&mut self, reader: impl Read + Seek, path: &[String]) -> Result<()> {
        let mut archive = zip::ZipArchive::new(reader)?;
        ensure!(archive.len() <= self.files_left, "it has too many files");
        for index in 0..archive.len() {
            let raw = archive.by_index_raw(index)?;
            // Many archivers write UTF-8 names without saying so.
            let name = str::from_utf8(raw.name_raw()).unwrap_or(raw.name()).to_owned();
            let (is_dir, is_link) = (raw.is_dir(), raw.is_symlink());
            drop(raw);
            let parts: Vec<String> = name
                .split(['/', '\\'])
                .filter(|part| !["", ".", ".."].contains(part))
                .map(String::from)
                .collect();
            if parts.is_empty() || parts.len() > MAX_DEPTH || parts.iter().any(|part| is_skipped(part)) {
                continue;
            }
            let inner = [path, &parts].concat();
            match archive.by_index(index) {
                _ if is_dir => self.found.push(([inner, vec![String::new()]].concat(), None)),
                _ if is_link => self.found.push((inner, None)),
                Ok(file) => self.file(file, inner, path.is_empty())?,
                Err(error) => self.found.push((inner, Some(Err(format!("it cannot be unpacked ({error})"))))),
            }
        }
        Ok(())
    }

    fn file(&mut self, mut reader: impl Read, path: Vec<String>, may_unpack: bool) -> Result<()> {
        let name = &path[path.len() - 1];
        let is_zip = may_unpack && has_ending(name, "zip");
        let mut bytes = Vec::new();
        let mut read = reader.by_ref().take(SNIFFED_BYTES).read_to_end(&mut bytes);
        let is_meant = is_wasm(&bytes) || has_ending(name, "wasm") || self.game.recognises(name, &bytes);
        if read.is_ok() && (is_meant || is_zip) {
            read = reader.take(MAX_PLAYER_BYTES + 1 - bytes.len() as u64).read_to_end(&mut bytes);
        }
        self.count(bytes.len() as u64)?;
        let entry = match read {
            Err(error) if error.raw_os_error().is_some() => {
                return Err(error).with_context(|| format!("cannot read {}", path.join("/")));
            }
            Err(error) => Some(Err(format!("it cannot be read ({error})"))),
            Ok(_) if bytes.len() as u64 > MAX_PLAYER_BYTES => {
                Some(Err(format!("it is too large: the limit is {} MiB", MAX_PLAYER_BYTES >> 20)))
            }
            Ok(_) if is_zip => self.inner_archive(bytes, &path)?.map(Err),
            Ok(_) if is_meant => {
                let file = PlayerFile::new(bytes);
                let kept = self.scratch.join(file.sha256());
                fs::write(&kept, file.to_bytes()).context("cannot write to the scratch folder")?;
                let source = Source::File(kept, SharedPrograms::default());
                Some(Ok(Entry::new("submission", "the submission".into(), &file, source)))
            }
            Ok(_) => None,
        };
        self.found.push((path, entry));
        Ok(())
    }

    /// A student's bad archive is that student's problem, which is returned. Only the host's is an error.
    fn inner_archive(&mut self, bytes: Vec<u8>, path: &[String]) -> Result<Option<String>> {
        let mut inner =
            Walker { found: Vec::new(), files_left: MAX_INNER_FILES, bytes_left: MAX_INNER_BYTES, ..*self };
        match inner.archive(Cursor::new(bytes), path) {
            Ok(()) => self.found.append(&mut inner.found),
            Err(error) if error.is::<std::io::Error>() => return Err(error),
            Err(error) => return Ok(Some(format!("it cannot be unpacked: {error:#}"))),
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn course_sites_additions_come_off_a_name() {
        for (name, is_file, student) in [
            ("Ada Lovelace_4711_assignsubmission_file_", false, "Ada Lovelace_4711"),
            ("lovelaceada_LATE_4711_99887_my_player.wasm", true, "lovelaceada_4711"),
            ("Task 2_al123_attempt_2026-03-01-10-00-00_player.wasm", true, "al123"),
            ("a.lovelace", false, "a.lovelace"),
            ("a.lovelace.wasm", true, "a.lovelace"),
        ] {
            assert_eq!(super::student_of(name, is_file), student);
        }
    }
}
