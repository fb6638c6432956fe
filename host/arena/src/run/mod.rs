//! A run's description, which is all that run.json holds, and how one comes about.

mod configure;
mod entry;
mod folder;
mod game_fault;
mod game_file;
mod line_ends;
mod results;
mod shared_program;
mod stored_files;

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::{bail, ensure};
pub use configure::{Configured, all_settings, configure, is_a_common_key, read_changes, resolve_change};
pub use entry::{Entry, Source, make_names_unique};
pub use folder::{RunFolder, Stamp};
pub use results::line::as_kept;
use serde::{Deserialize, Serialize};
use serde_json::Value;
pub use shared_program::{SharedPrograms, stored_pack};
use wasmatch_core::text::one_line;
use wasmatch_sandbox::Metering;

use crate::{About, AnyGame, Fingerprint, Header};

/// The newest, of run.json and of match files.
pub const FORMAT_VERSION: u32 = 2;

const MAX_ENTRANTS: usize = 2000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Run {
    pub format: u32,
    pub game: String,
    /// Of the game's file, if a user has brought it. The folder keeps it among the players' files.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub game_sha256: Option<String>,
    pub rules: u32,
    pub settings: Arc<Value>,
    pub limits: Limits,
    #[serde(default = "first_metering", skip_serializing_if = "is_first_metering")]
    pub metering: Metering,
    pub seed: u64,
    pub entrants: Vec<Entrant>,
    /// The SHA-256 of each file that the settings name.
    pub inputs: Vec<String>,
    pub schedule: Schedule,
    /// The run as it was before its last amendment.
    #[serde(skip)]
    pub previous: Option<Arc<Run>>,
}

/// Format 1 names no metering, since there was only one.
fn first_metering() -> Metering {
    Metering::One
}

fn is_first_metering(metering: &Metering) -> bool {
    *metering == Metering::One
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Limits {
    /// For each call.
    pub fuel: u64,
    /// For each player, in MiB.
    pub memory: u32,
    /// For all of a player's calls together.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub match_fuel: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entrant {
    pub name: String,
    /// Of the player's file. None for a remote player.
    pub sha256: Option<String>,
    /// The SHA-256 of the runtime, for a player that is source on one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub runtime: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fuel_multiplier: Option<f64>,
}

/// Which matches a run has.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Schedule {
    /// One match on the run's seed, with the entrants seated in order.
    Single,
    Listed(Vec<Fixture>),
    Tournament(Plan),
}

/// What a tournament's matches follow from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    /// How many entrants meet in a match.
    pub table: usize,
    /// If there are more groups than this, a balanced sample of them plays.
    pub groups: Option<u64>,
    /// Whether that sample avoids rematches. It did not up to version 0.2.0, and stored schedules must stay.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub avoids_rematches: bool,
    pub repeats: u32,
    pub play_offs: u32,
    /// Every group plays with each of these settings.
    pub variants: Vec<Arc<Value>>,
    /// The entrants that are left out, by name, with the reason why they do not load.
    pub invalid: std::collections::BTreeMap<String, String>,
    /// The entrants that an amendment has taken out, by name.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub withdrawn: BTreeSet<String>,
    /// Only the groups that have this entrant play.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gauntlet: Option<String>,
    /// In place of records and logs.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub keeps_results: bool,
}

impl Plan {
    /// How many deals each group plays.
    pub fn passes(&self) -> u64 {
        u64::from(self.repeats) * self.variants.len() as u64
    }
}

/// One match of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fixture {
    pub id: String,
    pub seed: u64,
    /// Each seat's index among the entrants.
    pub seats: Vec<usize>,
    /// In place of the run's.
    pub settings: Option<Arc<Value>>,
}

impl Fixture {
    /// Matches are numbered from 1, and padded so that their files sort in order.
    pub fn id(number: u64) -> String {
        format!("{number:06}")
    }

    /// Each amendment numbers its own matches, as in `a2-000017`.
    pub fn amended_id(amendment: u32, number: u64) -> String {
        if amendment == 0 { Fixture::id(number) } else { format!("a{amendment}-{}", Fixture::id(number)) }
    }

    /// The amendment and the number, with or without its zeros.
    pub fn parts_of(id: &str) -> Option<(u32, u64)> {
        let (amendment, number) =
            id.strip_prefix('a').and_then(|rest| rest.split_once('-')).unwrap_or(("0", id));
        amendment.parse().ok().zip(number.parse().ok())
    }

    /// The order in which matches are listed.
    pub fn compare_ids(a: &str, b: &str) -> Ordering {
        (a.len(), a).cmp(&(b.len(), b))
    }

    /// An id may be typed without its zeros, or as its file's name.
    pub fn id_as_typed(typed: &str) -> String {
        let typed = typed.strip_suffix(".jsonl").unwrap_or(typed);
        Fixture::parts_of(typed)
            .map_or(typed.into(), |(amendment, number)| Fixture::amended_id(amendment, number))
    }
}

impl Entrant {
    /// A factor in range, to the nearest thousandth.
    pub fn multiplier(factor: f64) -> Option<f64> {
        (0.001..=1000.0).contains(&factor).then(|| (factor * 1000.0).round() / 1000.0)
    }

    /// A limit on fuel, times its multiplier.
    pub fn scaled(&self, fuel: u64) -> u64 {
        let thousandths =
            (self.fuel_multiplier.and_then(Entrant::multiplier).unwrap_or(1.0) * 1000.0).round() as u128;
        (u128::from(fuel) * thousandths).div_ceil(1000) as u64
    }
}

impl Run {
    /// A run of metering 1 keeps the format that was released with it.
    pub(crate) fn format_of(metering: Metering) -> u32 {
        if metering == Metering::One { 1 } else { FORMAT_VERSION }
    }

    pub fn plan(&self) -> Option<&Plan> {
        if let Schedule::Tournament(plan) = &self.schedule { Some(plan) } else { None }
    }

    pub fn keeps_results(&self) -> bool {
        self.plan().is_some_and(|plan| plan.keeps_results)
    }

    /// From the first to this one.
    pub fn versions(&self) -> Vec<&Run> {
        let mut versions: Vec<&Run> =
            std::iter::successors(Some(self), |run| run.previous.as_deref()).collect();
        versions.reverse();
        versions
    }

    /// The entrants that are neither invalid nor withdrawn.
    pub fn present(&self) -> Vec<usize> {
        let is_out = |name| {
            self.plan().is_some_and(|plan| plan.invalid.contains_key(name) || plan.withdrawn.contains(name))
        };
        (0..self.entrants.len()).filter(|&entrant| !is_out(&self.entrants[entrant].name)).collect()
    }

    /// The entries, the repeats and the gauntlet can be amended, and a sample can grow. Every entrant keeps its
    /// place. The table may shrink once too few are left for it.
    pub fn check_amends(&self, before: &Run, game: &About) -> anyhow::Result<()> {
        let Some((plan, old)) = self.plan().zip(before.plan()) else {
            bail!("only a tournament can be amended")
        };
        let unamended = Run {
            entrants: before.entrants.clone(),
            schedule: before.schedule.clone(),
            previous: before.previous.clone(),
            ..self.clone()
        };
        let Plan { table, groups, play_offs, variants, keeps_results, .. } = plan.clone();
        let has_to_shrink = table < old.table && self.present().len() < old.table;
        let table = if has_to_shrink { old.table } else { table };
        ensure!(
            groups.unwrap_or(u64::MAX) >= old.groups.unwrap_or(u64::MAX),
            "--groups can be raised, but not lowered"
        );
        let unamended_plan = Plan { table, play_offs, variants, keeps_results, ..old.clone() };
        if let Some(key) =
            before.first_difference(&unamended).or_else(|| first_difference(old, &unamended_plan))
        {
            let what = match key.as_str() {
                "variants" => game.scenarios.as_ref().map_or("settings", |scenarios| &scenarios.plural),
                "keeps_results" => "--keep",
                "play_offs" => "--play-offs",
                other => other,
            };
            bail!("it differs in its {what}, which cannot be amended");
        }
        let mut names = self.entrants.iter().map(|entrant| &entrant.name);
        ensure!(
            before.entrants.iter().all(|entrant| names.next() == Some(&entrant.name)),
            "its entrants have moved"
        );
        Ok(())
    }

    /// The first key of run.json in which the two differ, and how, where that is not plain to see.
    pub fn first_difference(&self, other: &Run) -> Option<String> {
        if self.metering != other.metering {
            let [own, others] = [self, other].map(|run| run.metering.version());
            return Some(format!("metering ({own} and {others}; `--set metering=N` chooses one)"));
        }
        if self.previous != other.previous {
            let [own, others] = [self, other].map(|run| run.versions().len() - 1);
            return Some(format!("amendments ({own} and {others}; each folder needs the same ones)"));
        }
        let key = first_difference(self, other)?;
        if key == "settings"
            && let Some(setting) = first_difference(&self.settings, &other.settings)
        {
            let [own, others] = [self, other].map(|run| one_line(&run.settings[&setting].to_string(), 60));
            return Some(format!("settings ({setting} is {own} and {others})"));
        }
        let is_invalid = |run: &Run, name| run.plan().is_some_and(|plan| plan.invalid.contains_key(name));
        let mut names = self.entrants.iter().map(|entrant| &entrant.name);
        Some(
            match names.find(|name| key == "schedule" && is_invalid(self, *name) != is_invalid(other, *name))
            {
                Some(name) => format!("{key} (only one has {name} as an invalid player)"),
                None => key,
            },
        )
    }

    /// A run folder may come from anyone, so nothing in it is trusted, least of all as a path.
    pub fn check(&self, game: &dyn AnyGame) -> anyhow::Result<()> {
        ensure!(
            self.format == Run::format_of(self.metering) && self.rules == game.about().rules_version,
            "no version of wasmatch has written this format, metering and rules"
        );
        self.limits.check()?;
        ensure!(
            self.entrants
                .iter()
                .flat_map(|entrant| entrant.sha256.iter().chain(&entrant.runtime))
                .chain(&self.inputs)
                .all(|text| is_sha256(text)),
            "a SHA-256 is malformed"
        );
        ensure!(
            self.entrants.len() <= MAX_ENTRANTS,
            "there are more than {MAX_ENTRANTS} entrants, which is the limit"
        );
        match &self.schedule {
            Schedule::Single => game.seating(&self.settings, self.entrants.len()).map(drop),
            Schedule::Listed(fixtures) => {
                fixtures.iter().try_for_each(|Fixture { id, seats, settings, .. }| {
                    let is_sound = id.bytes().all(|byte| byte.is_ascii_alphanumeric())
                        && seats.iter().all(|&entrant| entrant < self.entrants.len());
                    ensure!(is_sound, "a match's id or seats are malformed");
                    game.seating(settings.as_ref().unwrap_or(&self.settings), seats.len()).map(drop)
                })
            }
            Schedule::Tournament(plan) => self.check_plan(plan, game),
        }
    }

    fn check_plan(&self, plan: &Plan, game: &dyn AnyGame) -> anyhow::Result<()> {
        let fewest = game.about().format.smallest_table();
        let counted = match &game.about().scenarios {
            Some(scenarios) => format!("repeats, groups and {}", scenarios.plural),
            None => "repeats and groups".into(),
        };
        ensure!(
            plan.repeats > 0 && plan.groups != Some(0) && !plan.variants.is_empty(),
            "{counted} must each be at least 1"
        );
        ensure!(
            (fewest..=MAX_ENTRANTS).contains(&plan.table) && plan.play_offs <= 100,
            "a table has at least {fewest} players, and there are 100 play-offs at most"
        );
        if let Some(name) = &plan.gauntlet {
            let is_present = self.present().iter().any(|&entrant| self.entrants[entrant].name == *name);
            ensure!(is_present, "the gauntlet is for `{name}`, which is no entrant that can play");
        }
        plan.variants.iter().try_for_each(|settings| game.seating(settings, plan.table).map(drop))
    }

    /// The match of `Schedule::Single`.
    pub fn single(&self) -> Fixture {
        Fixture {
            id: Fixture::id(1),
            seed: self.seed,
            seats: (0..self.entrants.len()).collect(),
            settings: None,
        }
    }

    pub fn header(&self, fixture: &Fixture) -> Header {
        Header {
            format: self.format,
            game: self.game.clone(),
            game_sha256: self.game_sha256.clone(),
            rules: self.rules,
            id: fixture.id.clone(),
            seed: fixture.seed,
            settings: fixture.settings.as_ref().unwrap_or(&self.settings).clone(),
            limits: self.limits,
            players: fixture.seats.iter().map(|&entrant| self.entrants[entrant].clone()).collect(),
            metering: Fingerprint::of(self.metering),
        }
    }
}

pub(crate) fn is_sha256(text: &str) -> bool {
    text.len() == 64 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// The first top-level key in which two objects differ.
pub(crate) fn first_difference(a: &impl Serialize, b: &impl Serialize) -> Option<String> {
    let a = serde_json::to_value(a).ok()?;
    let b = serde_json::to_value(b).ok()?;
    a.as_object()?.keys().chain(b.as_object()?.keys()).find(|key| a.get(key) != b.get(key)).cloned()
}
