//! What release 0.1.0 called the owner of a file, so that its marks are known again.

use wasmatch_arena::Entry;

use crate::names::composed;
use wasmatch_project::tree::Node;

pub(super) fn label_of(entry: &Node) -> String {
    let name = entry.name.as_str();
    let stem = name.rsplit_once('.').filter(|_| !entry.is_folder()).map_or(name, |(stem, _)| stem);
    composed(&Entry::fit_name(&owner_in(stem)))
}

fn owner_in(stem: &str) -> String {
    if let Some((student, _)) = stem.split_once("_assignsubmission_") {
        return student.into();
    }
    if let Some((start, _)) = stem.split_once("_attempt_") {
        return start.rsplit('_').next().unwrap_or(start).into();
    }
    let is_number = |part: &str| part.len() >= 3 && part.bytes().all(|byte| byte.is_ascii_digit());
    match &stem.split('_').collect::<Vec<_>>()[..] {
        [student, "LATE" | "late", id, file, _, ..] | [student, id, file, _, ..]
            if is_number(id) && is_number(file) =>
        {
            format!("{student}_{id}")
        }
        _ => stem.into(),
    }
}
