//! Who has handed something in.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::time::Time;

/// How an export says whose each file is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Layout {
    Moodle,
    Canvas,
    Blackboard,
    Brightspace,
    Sakai,
    Gradescope,
    Repositories,
    Plain,
}

impl Layout {
    pub fn is_a_sites(self) -> bool {
        !matches!(self, Layout::Repositories | Layout::Plain)
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Layout::Repositories => f.write_str("cloned repositories"),
            Layout::Plain => f.write_str("plain folders and files"),
            site => fmt::Debug::fmt(site, f),
        }
    }
}

/// A student, or a group that the site names in place of its members. What a site does not say is empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Student {
    /// What the gradebook calls them. Nobody else in the class has it.
    #[serde(rename = "student")]
    pub label: String,
    /// None for a student who is known from no export.
    pub layout: Option<Layout>,
    /// All that the site's export calls them by.
    pub(crate) key: String,
    pub id: String,
    /// Such as an email address, or another way to read the export's names.
    pub(crate) other_ids: Vec<String>,
    pub name: String,
    pub group: String,
    pub late: bool,
    pub submitted: Option<Time>,
}

impl Student {
    pub(crate) fn ids(&self) -> impl Iterator<Item = &String> {
        [&self.id].into_iter().chain(&self.other_ids)
    }

    pub(crate) fn is_from_a_site(&self) -> bool {
        self.layout.is_some_and(Layout::is_a_sites)
    }

    /// Release 0.1.0 kept the label alone.
    pub(crate) fn is_only_a_label(&self) -> bool {
        self.layout.is_none() && self.id.is_empty()
    }
}
