//! A tournament as options or a TOML file describe it. Options win over the file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use wasmatch_arena::toml_file::{self, TomlFile};
use wasmatch_arena::{Entry, RunFolder, games, make_names_unique, read_changes, resolve_change};
use wasmatch_core::settings::Change;
use wasmatch_grading::{Export, Layout};
use wasmatch_project::Players;
use wasmatch_tournament::{Description, Listed, list_entries, name_by_folders};

use crate::options::{Multipliers, RuntimeFiles, Seed, Settings};

#[derive(clap::Args)]
#[group(id = "description")]
pub struct Arguments {
    /// A game, or a TOML file that describes the tournament
    #[arg(value_name = "GAME")]
    game: Option<String>,
    /// Players as `play` takes them, folders of entries, and course sites' exports
    #[arg(value_name = "PLAYER_OR_FOLDER")]
    players: Vec<String>,
    /// Read exports as this, and not as what they seem to be
    #[arg(long, value_enum, ignore_case = true, requires = "game")]
    layout: Option<Layout>,
    #[command(flatten)]
    seed: Seed,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    runtimes: RuntimeFiles,
    #[command(flatten)]
    multipliers: Multipliers,
    /// Play the schedule this many times, with new seeds [default: 1]
    #[arg(long, value_name = "N")]
    repeats: Option<u32>,
    /// How many entrants meet in a match [default: 2, or as many as an auction seats]
    #[arg(long, value_name = "N")]
    table: Option<usize>,
    /// If there are more groups than this, play a balanced sample [default: all pairs, or 500]
    #[arg(long, value_name = "N")]
    groups: Option<u64>,
    /// A world on which every pair plays
    #[arg(long, value_name = "FILE")]
    world: Vec<String>,
    /// How many worlds to generate [default: 1 if none is given]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=10_000))]
    worlds: Option<u32>,
    /// How often a tie for first place is replayed [default: 3 for ants, else 0]
    #[arg(long, value_name = "N")]
    play_offs: Option<u32>,
    /// Play only the groups that have this entrant
    #[arg(long, value_name = "NAME", requires = "game")]
    gauntlet: Option<String>,
    /// With `results`, keep only each match's result and digest. It is played again when asked for [default: records]
    #[arg(long, value_enum, ignore_case = true, requires = "game")]
    keep: Option<Keep>,
    /// The entries, the repeats or the gauntlet have changed: play only what is new
    #[arg(long)]
    pub amend: bool,
}

#[derive(Clone, Copy, PartialEq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
enum Keep {
    Records,
    Results,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct File {
    game: String,
    players: Vec<String>,
    runtimes: Vec<String>,
    seed: Option<u64>,
    repeats: Option<u32>,
    table: Option<usize>,
    groups: Option<u64>,
    world: Vec<String>,
    worlds: Option<u16>,
    play_offs: Option<u32>,
    gauntlet: Option<String>,
    keep: Option<Keep>,
    settings: toml_file::Settings,
    fuel_multiplier: BTreeMap<String, f64>,
}

impl Arguments {
    /// None if no game is named. Entries that come out of an archive are kept in `scratch`.
    pub fn describe(&self, out: &Path, is_shard: bool, scratch: &Path) -> Result<Option<Description>> {
        let Some(first) = &self.game else {
            ensure!(!self.amend, "--amend takes the whole command again, with the new entries or repeats");
            let has_options = self.seed.seed.is_some()
                || !self.settings.as_typed().is_empty()
                || !self.runtimes.paths.is_empty()
                || !self.world.is_empty()
                || !self.multipliers.given.is_empty();
            let has_numbers = self.repeats.or(self.worlds).or(self.play_offs).is_some()
                || self.table.is_some()
                || self.groups.is_some();
            ensure!(
                !has_options && !has_numbers,
                "without GAME a run is resumed as it is, so it takes no options that describe one"
            );
            return Ok(None);
        };
        let source = (games::find(first).is_err() && first.contains('.'))
            .then(|| TomlFile::read(Path::new(first)))
            .transpose()?;
        let file: File =
            source.as_ref().map_or(Ok(File { game: first.clone(), ..File::default() }), TomlFile::parse)?;
        let game = games::find(&file.game)
            .with_context(|| source.as_ref().map_or("GAME".into(), |_| format!("{first}: game")))?;
        let (here, there) = (Path::new(""), source.as_ref().map_or(Path::new(""), TomlFile::folder));
        let from_both = |in_file: &[String], typed: &[String]| -> Vec<(String, PathBuf)> {
            in_file
                .iter()
                .map(|item| (item.clone(), there.into()))
                .chain(typed.iter().map(|item| (item.clone(), here.into())))
                .collect()
        };

        let mut changes = source.as_ref().map_or(Ok(Vec::new()), |source| {
            source.changes(game, &file.settings, &|typed| there.join(typed))
        })?;
        changes.extend(read_changes(game, self.settings.config.as_deref(), &self.settings.set)?);
        let world = |(path, base): &(String, PathBuf)| {
            resolve_change(game, Change::new("world", path, "--world"), &|typed| base.join(typed))
        };
        let worlds = from_both(&file.world, &self.world).iter().map(world).collect::<Result<_>>()?;

        let in_file = RuntimeFiles { paths: file.runtimes.iter().map(|path| there.join(path)).collect() };
        let runtimes = if self.runtimes.paths.is_empty() { &in_file } else { &self.runtimes };
        let players = Players(runtimes.open(game)?.resuming(Some(out))?);
        let lister = Lister {
            players: &players,
            layout: self.layout,
            resumed: Some(out).filter(|_| !self.amend),
            scratch,
        };
        let (mut entries, mut problems) = (Vec::new(), Vec::new());
        for (argument, base) in from_both(&file.players, &self.players) {
            for Listed { entry, problem } in lister.entries(&argument, &base)? {
                entries.push(entry);
                problems.push(problem);
            }
        }
        let in_file = Multipliers {
            given: file.fuel_multiplier.iter().map(|(name, factor)| format!("{name}={factor}")).collect(),
        };
        if !is_named_so_in(out, &entries)? {
            name_by_folders(&mut entries);
            in_file.ensure_unambiguous(&entries)?;
            self.multipliers.ensure_unambiguous(&entries)?;
        }
        make_names_unique(&mut entries);
        in_file.apply(&mut entries)?;
        self.multipliers.apply(&mut entries)?;

        let seed = Seed { seed: self.seed.seed.or(file.seed) };
        ensure!(
            !is_shard || seed.seed.is_some() || RunFolder::holds_a_run(out),
            "all shards need the same seed; give one with --seed"
        );
        Ok(Some(Description {
            game,
            changes,
            worlds,
            generated_worlds: self.worlds.or(file.worlds.map(u32::from)),
            entries: entries
                .into_iter()
                .zip(problems)
                .map(|(entry, problem)| Listed { entry, problem })
                .collect(),
            seed: seed.or_drawn(Some(out))?,
            table: self.table.or(file.table),
            groups: self.groups.or(file.groups),
            repeats: self.repeats.or(file.repeats),
            play_offs: self.play_offs.or(file.play_offs),
            gauntlet: self.gauntlet.clone().or(file.gauntlet),
            keeps_results: self.keep.or(file.keep).map(|keep| keep == Keep::Results),
        }))
    }
}

/// Release 0.1.0 told entries with one file name apart by numbers, and its runs must still resume.
fn is_named_so_in(out: &Path, entries: &[Entry]) -> Result<bool> {
    if !RunFolder::holds_a_run(out) {
        return Ok(false);
    }
    let mut numbered = entries.to_vec();
    make_names_unique(&mut numbered);
    let stored = RunFolder::open(out)?.run.entrants;
    Ok(stored.iter().map(|entrant| &entrant.name).eq(numbered.iter().map(|entry| &entry.entrant.name)))
}

/// Finds the entries that an argument names.
struct Lister<'a> {
    players: &'a Players,
    layout: Option<Layout>,
    /// The folder, unless its run is to be amended.
    resumed: Option<&'a Path>,
    scratch: &'a Path,
}

impl Lister<'_> {
    fn entries(&self, argument: &str, base: &Path) -> Result<Vec<Listed>> {
        let path = base.join(argument);
        let is_built_in = self.players.game().built_ins().iter().any(|player| player.name == argument);
        let export = if is_built_in { None } else { Export::of_entries(&path, self.players, self.layout)? };
        if path.is_dir()
            && let Some(plain) = self.as_released(argument, base)?
        {
            return Ok(plain);
        }
        let Some(export) = export else { return list_entries(self.players, argument, base) };
        tell!("{}", crate::commands::grade::describe_export(&export));
        export.unowned.iter().for_each(|name| tell!("warning: {name} belongs to nobody, and is left out"));
        export.entries(self.players, self.scratch)
    }

    /// Release 0.1.0 took an unpacked export for a plain folder, and found a player only as `player.wasm`.
    /// Its runs must still resume.
    fn as_released(&self, argument: &str, base: &Path) -> Result<Option<Vec<Listed>>> {
        let resumed =
            self.resumed.filter(|out| RunFolder::holds_a_run(out)).map(RunFolder::open).transpose()?;
        let Some(RunFolder { run, .. }) = resumed.filter(|folder| folder.run.format == 1) else {
            return Ok(None);
        };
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
