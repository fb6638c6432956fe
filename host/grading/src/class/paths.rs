//! Where everything is in a grading's folder.
//!
//! ```text
//! gradebook.csv
//! SHEET.csv          the roster, filled in
//! overrides.csv      the instructor's changes
//! students/NAME/     the share: feedback.txt, and the run of the visible items
//! hidden/NAME/       the same for the hidden items, for the instructor alone
//! appeals/NAME/      the file that counts in place of the export's
//! marks/NAME.json    the earned mark
//! class.json         all else that the gradebook is made from
//! runtimes/          the class's, which the runs link to
//! earlier/           whatever has been replaced
//! ```

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use wasmatch_arena::RunFolder;

use crate::rubric::Item;

pub(crate) const GRADEBOOK: &str = "gradebook.csv";
pub(crate) const OVERRIDES: &str = "overrides.csv";
pub(crate) const STATE: &str = "class.json";
pub(crate) const MARKS: &str = "marks";
const APPEALS: &str = "appeals";
const RUNTIMES: &str = "runtimes";
const EARLIER: &str = "earlier";

/// All that grading writes. An instructor may have made the overrides first.
pub(super) const WRITTEN: [&str; 8] =
    [GRADEBOOK, STATE, MARKS, APPEALS, RUNTIMES, EARLIER, "students", "hidden"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Share {
    Visible,
    Hidden,
}

impl Share {
    pub const BOTH: [Share; 2] = [Share::Visible, Share::Hidden];

    pub fn has(self, item: &Item) -> bool {
        item.hidden == (self == Share::Hidden)
    }

    fn folder(self) -> &'static str {
        match self {
            Share::Visible => "students",
            Share::Hidden => "hidden",
        }
    }
}

pub(crate) struct Paths(pub PathBuf);

impl Paths {
    pub fn file(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    pub fn share(&self, share: Share, student: &str) -> PathBuf {
        self.0.join(share.folder()).join(student)
    }

    pub fn mark(&self, student: &str) -> PathBuf {
        self.0.join(MARKS).join(format!("{student}.json"))
    }

    pub fn appeal(&self, student: &str) -> PathBuf {
        self.0.join(APPEALS).join(student)
    }

    pub fn runtimes(&self) -> PathBuf {
        self.0.join(RUNTIMES)
    }

    pub fn runs(&self) -> Result<Vec<PathBuf>> {
        let mut runs = Vec::new();
        for share in Share::BOTH {
            runs.extend(
                listed(&self.0.join(share.folder()))?.into_iter().filter(|path| RunFolder::holds_a_run(path)),
            );
        }
        runs.sort();
        Ok(runs)
    }

    /// Moves what no longer counts to `earlier/`, under its own path and a number.
    pub fn set_aside(&self, path: &Path) -> Result<PathBuf> {
        let place = self.0.join(EARLIER).join(path.strip_prefix(&self.0)?);
        let numbered = |number: u64| match path.extension().filter(|_| path.is_file()) {
            Some(ending) => place.with_extension(format!("{number}.{}", ending.display())),
            None => place.join(number.to_string()),
        };
        let target = (1..).map(numbered).find(|target| !target.exists()).unwrap_or_default();
        fs::create_dir_all(target.parent().unwrap_or(&target))
            .and_then(|()| fs::rename(path, &target))
            .with_context(|| format!("cannot move {} aside", path.display()))?;
        Ok(target)
    }
}

/// In order. A folder that is not there has nothing.
pub(super) fn listed(folder: &Path) -> Result<Vec<PathBuf>> {
    if !folder.is_dir() {
        return Ok(Vec::new());
    }
    let paths = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = paths.with_context(|| format!("cannot list {}", folder.display()))?;
    paths.sort();
    Ok(paths)
}
