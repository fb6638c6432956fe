//! A tournament as options or a TOML file describe it. Options win over the file.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use wasmatch_arena::toml_file::{self, TomlFile};
use wasmatch_arena::{Entry, Games, Run, RunFolder, SharedGame, configure, make_names_unique};
use wasmatch_brought::Bringer;
use wasmatch_core::settings::Change;
use wasmatch_grading::Layout;
use wasmatch_project::Players;
use wasmatch_terminal::options::{Multipliers, RuntimeFiles, Seed, Settings};
use wasmatch_tournament::{Description, Listed, Shard, is_numbered_so_in, name_by_folders, settle_runtimes};

use super::lister::Lister;
use super::scenarios::ScenarioOptions;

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
    /// How many entrants meet in a match [default: up to {tables}]
    #[arg(long, value_name = "N")]
    table: Option<usize>,
    /// If there are more groups than this, play a balanced sample [default: all pairs, or 500]
    #[arg(long, value_name = "N")]
    groups: Option<u64>,
    /// How often a tie for first place is replayed [default: {play-offs}]
    #[arg(long, value_name = "N")]
    play_offs: Option<u32>,
    /// Play only the groups that have this entrant
    #[arg(long, value_name = "NAME", requires = "game")]
    gauntlet: Option<String>,
    /// With `results`, keep only each match's result and digest. It is played again when asked for [default: records]
    #[arg(long, value_enum, ignore_case = true, requires = "game")]
    keep: Option<Keep>,
    /// The entries, repeats, groups or gauntlet have changed: play only what is new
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
    play_offs: Option<u32>,
    gauntlet: Option<String>,
    keep: Option<Keep>,
    settings: toml_file::Settings,
    fuel_multiplier: BTreeMap<String, f64>,
}

/// What a description depends on, besides its own options.
pub struct Surroundings<'a> {
    pub games: &'a Games,
    pub scenarios: ScenarioOptions<'a>,
    pub out: &'a Path,
    pub shard: Option<Shard>,
    /// For entries that come out of an archive.
    pub scratch: &'a Path,
}

/// What GAME stands for: a TOML file, or a game, which is as a file that says nothing else.
struct Outline {
    game: SharedGame,
    file: File,
    toml: Option<TomlFile>,
}

impl Outline {
    fn read(typed: &str, around: &Surroundings<'_>) -> Result<Self> {
        let path = Path::new(typed);
        if around.games.find(typed).is_ok() || !typed.contains('.') || Bringer::is_a_game(path) {
            return Ok(Outline {
                game: around.games.named(typed).context("GAME")?,
                file: File::default(),
                toml: None,
            });
        }
        let toml = TomlFile::read(path)?;
        let file: File = toml.parse_without(&around.scenarios.keys())?;
        let game = around
            .games
            .named_or_at(&file.game, &toml.folder().join(&file.game))
            .with_context(|| format!("{typed}: game"))?;
        Ok(Outline { game, file, toml: Some(toml) })
    }

    /// Where its paths start.
    fn folder(&self) -> &Path {
        self.toml.as_ref().map_or(Path::new(""), TomlFile::folder)
    }

    fn changes(&self) -> Result<Vec<Change>> {
        let Some(toml) = &self.toml else { return Ok(Vec::new()) };
        toml.changes(&*self.game, &self.file.settings, &|typed| self.folder().join(typed))
    }

    fn multipliers(&self) -> Multipliers {
        let factors = self.file.fuel_multiplier.iter();
        Multipliers { given: factors.map(|(name, factor)| format!("{name}={factor}")).collect() }
    }

    fn runtimes(&self) -> RuntimeFiles {
        RuntimeFiles { paths: self.file.runtimes.iter().map(|path| self.folder().join(path)).collect() }
    }
}

impl Arguments {
    /// None if no game is named.
    pub fn describe(&self, around: &Surroundings<'_>) -> Result<Option<Description>> {
        let Some(typed) = &self.game else { return self.ensure_only_resuming(around).map(|()| None) };
        let outline = Outline::read(typed, around)?;
        let changes = [outline.changes()?, self.settings.changes(&*outline.game)?].concat();
        let scenarios = around.scenarios.chosen(&*outline.game, outline.toml.as_ref())?;
        let stored = RunFolder::resumed(Some(around.out), &outline.game)?;
        let metering = configure(&outline.game, &changes)?.resuming(stored.as_ref()).metering;
        let runtimes = if self.runtimes.paths.is_empty() { &outline.runtimes() } else { &self.runtimes };
        let players = Players(runtimes.open(&outline.game)?.under(metering).resuming(stored.as_ref()));
        let run = stored.as_ref().map(|stored| &stored.run);
        let listed = self.listed(&outline, &players, run, around.scratch)?;
        let entries = self.named(listed, &outline, &players, run)?;

        let Outline { game, file, .. } = outline;
        let seed = Seed { seed: self.seed.seed.or(file.seed) };
        ensure!(
            around.shard.is_none() || seed.seed.is_some() || stored.is_some(),
            "all shards need the same seed; give one with --seed"
        );
        Ok(Some(Description {
            game,
            changes,
            scenarios,
            entries,
            seed: seed.or_drawn(stored.as_ref())?,
            table: self.table.or(file.table),
            groups: self.groups.or(file.groups),
            repeats: self.repeats.or(file.repeats),
            play_offs: self.play_offs.or(file.play_offs),
            gauntlet: self.gauntlet.clone().or(file.gauntlet),
            keeps_results: self.keep.or(file.keep).map(|keep| keep == Keep::Results),
            stored,
        }))
    }

    fn ensure_only_resuming(&self, around: &Surroundings<'_>) -> Result<()> {
        ensure!(!self.amend, "--amend takes the whole command again, with the new entries or repeats");
        let has_options = self.seed.seed.is_some()
            || !self.settings.as_typed().is_empty()
            || !self.runtimes.paths.is_empty()
            || around.scenarios.are_given()
            || !self.multipliers.given.is_empty();
        let has_numbers =
            self.repeats.or(self.play_offs).is_some() || self.table.is_some() || self.groups.is_some();
        ensure!(
            !has_options && !has_numbers,
            "without GAME a run is resumed as it is, so it takes no options that describe one"
        );
        Ok(())
    }

    /// The file's entries, and then the arguments'.
    fn listed(
        &self,
        outline: &Outline,
        players: &Players,
        stored: Option<&Run>,
        scratch: &Path,
    ) -> Result<Vec<Listed>> {
        let resumed = stored.filter(|_| !self.amend);
        let lister = Lister { players, layout: self.layout, resumed, scratch };

        let mut listed = lister.entries(&outline.file.players, outline.folder())?;
        listed.extend(lister.entries(&self.players, Path::new(""))?);
        Ok(listed)
    }

    /// Gives each entry a name of its own, and the runtime and the fuel multiplier for that name.
    fn named(
        &self,
        listed: Vec<Listed>,
        outline: &Outline,
        players: &Players,
        stored: Option<&Run>,
    ) -> Result<Vec<Listed>> {
        let (mut entries, problems): (Vec<Entry>, Vec<Option<String>>) =
            listed.into_iter().map(|listed| (listed.entry, listed.problem)).unzip();
        let in_file = outline.multipliers();
        let place = || outline.toml.as_ref().map_or(String::new(), |toml| toml.path.display().to_string());
        if !stored.is_some_and(|stored| is_numbered_so_in(stored, &entries)) {
            name_by_folders(&mut entries);
            in_file.ensure_unambiguous(&entries).with_context(place)?;
            self.multipliers.ensure_unambiguous(&entries)?;
        }
        make_names_unique(&mut entries);
        if let Some(stored) = stored {
            settle_runtimes(stored, &mut entries, &players.0)?;
        }
        in_file.apply(&mut entries).with_context(place)?;
        self.multipliers.apply(&mut entries)?;
        Ok(entries.into_iter().zip(problems).map(|(entry, problem)| Listed { entry, problem }).collect())
    }
}
