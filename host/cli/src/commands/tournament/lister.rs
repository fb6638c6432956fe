//! The entries that a tournament's arguments name.

use std::path::Path;

use anyhow::Result;
use wasmatch_arena::{Entry, Run, files};
use wasmatch_grading::{Export, Layout};
use wasmatch_project::Players;
use wasmatch_terminal::tell;
use wasmatch_tournament::{Listed, list_entries};

pub struct Lister<'a> {
    pub players: &'a Players,
    pub layout: Option<Layout>,
    /// The stored run, unless it is to be amended.
    pub resumed: Option<&'a Run>,
    pub scratch: &'a Path,
}

impl Lister<'_> {
    /// Several paths in one folder, as `entries/*` gives, are entrants' own. So one that cannot be read is invalid.
    pub fn entries(&self, arguments: &[String], base: &Path) -> Result<Vec<Listed>> {
        let folder_of = |argument: &str| {
            Path::new(argument).parent().filter(|it| !it.as_os_str().is_empty()).map(Path::to_owned)
        };
        let mut listed = Vec::new();
        for argument in arguments {
            let path = base.join(argument);
            let has_neighbours = || {
                folder_of(argument).is_some()
                    && arguments.iter().filter(|other| folder_of(other) == folder_of(argument)).count() > 1
            };
            match self.entries_of(argument, base) {
                Err(error)
                    if !files::is_host_failure(&error) && files::is_taken(&path) && has_neighbours() =>
                {
                    listed.push(Listed::invalid(&path, &error))
                }
                entries => listed.extend(entries?),
            }
        }
        Ok(listed)
    }

    fn entries_of(&self, argument: &str, base: &Path) -> Result<Vec<Listed>> {
        let path = base.join(argument);
        let is_built_in = self.players.game().about().built_in(argument).is_some();
        let export = if is_built_in { None } else { Export::of_entries(&path, self.players, self.layout)? };
        if path.is_dir()
            && let Some(plain) = self.as_released(argument, base)?
        {
            return Ok(plain);
        }
        let Some(export) = export else { return list_entries(self.players, argument, base) };
        tell!("{}", crate::commands::grade::describe_export(&export));
        for name in export.unowned.iter() {
            tell!("warning: {name} belongs to nobody, and is left out");
        }
        export.entries(self.players, self.scratch)
    }

    /// Release 0.1.0 took an unpacked export for a plain folder, and found a player only as `player.wasm`.
    /// Its runs must still resume.
    fn as_released(&self, argument: &str, base: &Path) -> Result<Option<Vec<Listed>>> {
        let Some(run) = self.resumed.filter(|run| run.format == 1) else { return Ok(None) };
        let mut plain = list_entries(self.players, argument, base)?;
        for Listed { entry, problem } in &mut plain {
            let own = entry.entrant.clone();
            let stored = || {
                run.entrants.iter().filter(|entrant| {
                    entrant.name == own.name || entrant.name.starts_with(&format!("{}-", own.name))
                })
            };
            if stored().any(|entrant| entrant.sha256 == own.sha256) {
                continue;
            }
            let Some(unread) = stored().find(|entrant| entrant.sha256.is_none()) else { return Ok(None) };
            *problem = run.plan().and_then(|plan| plan.invalid.get(&unread.name)).cloned();
            *entry = Entry::without_file(&own.name, entry.origin.clone());
        }
        Ok(Some(plain))
    }
}
