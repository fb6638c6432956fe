//! Finds the student whom an instructor has typed.

use anyhow::{Result, bail};
use wasmatch_core::text::{excerpt, nearest};

use super::Row;
use crate::names::{IdIndex, Index, composed, given_name_first, squashed};

pub(crate) struct Lookup {
    labels: Vec<String>,
    by_label: Index,
    by_id: IdIndex,
    by_other_id: IdIndex,
    by_name: Index,
    by_group: Index,
}

impl Lookup {
    pub fn new(rows: &[Row]) -> Self {
        let mut lookup = Lookup {
            labels: rows.iter().map(|row| row.mark.student.label.clone()).collect(),
            by_label: Index::default(),
            by_id: IdIndex::default(),
            by_other_id: IdIndex::default(),
            by_name: Index::default(),
            by_group: Index::default(),
        };
        for (place, row) in rows.iter().enumerate() {
            let student = &row.mark.student;
            lookup.by_label.add(composed(&student.label), place);
            // A mark of release 0.1.0 has its id at the end of its label.
            let in_label = student.label.rsplit('_').next().filter(|_| student.is_only_a_label());
            let ids = [&student.id].into_iter().chain(row.roster_ids.first()).map(String::as_str);
            for id in ids.chain(in_label) {
                lookup.by_id.add(id, place);
            }
            let others = student.other_ids.iter().chain(&row.roster_ids).chain([&student.label]);
            for id in others {
                lookup.by_other_id.add(id, place);
            }
            lookup.by_name.add(squashed(&student.name), place);
            lookup.by_group.add(squashed(&student.group), place);
        }
        lookup
    }

    /// By the gradebook's `student`, an id or a name. It is an error if several fit.
    pub fn find(&self, typed: &str) -> Result<Option<usize>> {
        let ways = [
            self.by_label.get(&composed(typed.trim())),
            self.by_id.get(typed),
            self.by_other_id.get(typed),
            self.by_name.get(&squashed(&given_name_first(typed))),
        ];
        match ways.into_iter().find(|found| !found.is_empty()) {
            None => Ok(None),
            Some([only]) => Ok(Some(*only)),
            Some(several) => {
                let labels: Vec<String> =
                    several.iter().take(10).map(|&row| excerpt(&self.labels[row])).collect();
                bail!("{} fits several students; give one of {}", excerpt(typed), labels.join(", "))
            }
        }
    }

    /// The members of a group, unless a student is called so.
    pub fn group(&self, typed: &str) -> &[usize] {
        if matches!(self.find(typed), Ok(None)) { self.by_group.get(&squashed(typed)) } else { &[] }
    }

    /// The message for a name that fits no one.
    pub fn nobody(&self, typed: &str) -> String {
        let like = nearest(typed, self.labels.iter().map(String::as_str));
        let hint = like.map_or(String::new(), |label| format!("; the nearest is {}", excerpt(label)));
        format!("no student has the id or name {}{hint}", excerpt(typed))
    }
}
