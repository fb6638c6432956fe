//! A rubric: items with points, each a fixed set of matches and a condition.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::json;
use toml::Spanned;
use wasmatch_arena::toml_file::{Settings, TomlFile};
use wasmatch_arena::{AnyGame, Configured, Entry, Limits, SeatResult, configure, games};
use wasmatch_core::random::sha256_hex;
use wasmatch_core::settings::Change;
use wasmatch_core::text::{grouped, one_line};
use wasmatch_sandbox::Metering;

use super::Points;

const MAX_ITEMS: usize = 200;
const MAX_MATCHES_PER_ITEM: usize = 10_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RubricFile {
    game: Spanned<String>,
    #[serde(default)]
    settings: Settings,
    #[serde(default)]
    limits: Settings,
    #[serde(default)]
    item: Vec<Spanned<ItemTable>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ItemTable {
    name: String,
    points: f64,
    opponents: Vec<String>,
    seeds: Vec<u64>,
    seats: Option<Vec<usize>>,
    condition: String,
    at_least: Option<f64>,
    at_most: Option<f64>,
    #[serde(default)]
    partial: bool,
    #[serde(default)]
    hidden: bool,
    #[serde(default)]
    settings: Settings,
}

pub struct Rubric {
    pub(super) game: &'static dyn AnyGame,
    pub(super) limits: Limits,
    pub metering: Metering,
    pub(super) items: Vec<Item>,
    /// Changes with anything that can change a mark.
    pub(super) fingerprint: String,
    pub(super) text: String,
    /// Each file that it names, as typed and as found.
    pub(super) files: Vec<(String, PathBuf)>,
}

pub(super) struct Item {
    pub name: String,
    pub points: Points,
    pub hidden: bool,
    pub partial: bool,
    pub condition: Condition,
    pub opponents: Vec<Entry>,
    pub changes: Vec<Change>,
    pub configured: Configured,
    pub seats: usize,
    /// Each match's seed, and the submission's seat.
    pub matches: Vec<(u64, usize)>,
}

#[derive(Debug)]
pub(super) enum Condition {
    KeepsRules,
    Wins(usize),
    /// Of the score, or of a stat.
    Mean(Option<&'static str>, f64),
    Fuel(u64),
}

/// Where a bundle keeps a file that the rubric names, wherever that was.
pub(super) fn bundled_path(typed: &str) -> String {
    format!(
        "bundled/{}/{}",
        &sha256_hex(typed.as_bytes())[..16],
        Path::new(typed).file_name().unwrap_or_default().display()
    )
}

impl Rubric {
    /// `so_far` is the metering of the class, which holds unless the rubric names another.
    pub fn read(path: &Path, so_far: Option<Metering>) -> Result<Self> {
        let file = TomlFile::read(path)?;
        let table: RubricFile = file.parse()?;
        let game = games::find(table.game.get_ref()).with_context(|| file.place(table.game.span().start))?;
        ensure!(
            (1..=MAX_ITEMS).contains(&table.item.len()),
            "{}: a rubric has 1 to {MAX_ITEMS} [[item]] tables",
            path.display()
        );
        let files = RefCell::new(Vec::new());
        let locate = |typed: &str| {
            let found = Some(file.folder().join(bundled_path(typed)))
                .filter(|bundled| bundled.exists())
                .unwrap_or_else(|| file.folder().join(typed));
            files.borrow_mut().push_mut((typed.to_owned(), found)).1.clone()
        };
        let mut shared =
            [file.changes(game, &table.settings, &locate)?, file.changes(game, &table.limits, &locate)?]
                .concat();
        let Configured { limits, metering, .. } = configure(game, &shared)?;
        let metering = metering.or(so_far).unwrap_or(Metering::NEWEST);
        // Said outright, so that an item's settings cannot move the default.
        shared.retain(|change| change.key != "fuel" && change.key != "metering");
        shared.push(Change::new("fuel", &limits.fuel.to_string(), "the rubric"));
        shared.push(Change::new("metering", &metering.version().to_string(), "the rubric"));
        let (mut items, mut names) = (Vec::new(), BTreeSet::new());
        for table in &table.item {
            let own = file.changes(game, &table.get_ref().settings, &locate)?;
            let item =
                Item::read(game, table.get_ref(), [&shared[..], &own].concat(), &locate).and_then(|item| {
                    ensure!(
                        item.configured.limits == limits && item.configured.metering == Some(metering),
                        "fuel, match_fuel, memory and metering are the same for all items; set them in [limits]"
                    );
                    ensure!(
                        names.insert(item.name.clone()),
                        "another item has this name; each needs its own"
                    );
                    Ok(item)
                });
            items.push(item.with_context(|| {
                format!(
                    "{}: the item `{}`",
                    file.place(table.span().start),
                    one_line(&table.get_ref().name, 60)
                )
            })?);
        }
        let essence = |item: &Item| {
            let opponents: Vec<_> = item.opponents.iter().map(|opponent| &opponent.entrant.sha256).collect();
            json!([
                item.name,
                item.points,
                item.partial,
                format!("{:?}", item.condition),
                opponents,
                item.configured.settings,
                item.matches
            ])
        };
        let mut parts = vec![json!(game.name()), json!(limits), items.iter().map(essence).collect()];
        // Marks from before there was a second metering stay current.
        parts.extend((metering != Metering::One).then(|| json!(metering)));
        let fingerprint = sha256_hex(json!(parts).to_string().as_bytes());
        Ok(Rubric {
            game,
            limits,
            metering,
            items,
            fingerprint,
            files: files.take(),
            text: file.text.clone(),
        })
    }

    pub fn total(&self) -> Points {
        Points(self.items.iter().map(|item| item.points.0).sum())
    }

    pub(super) fn seats(&self) -> usize {
        self.items.iter().map(|item| item.seats).max().unwrap_or(0)
    }

    /// An opponent that does not load is the rubric's fault, and must not cost a student anything.
    pub fn check_opponents(&self, sandbox: &wasmatch_sandbox::Sandbox) -> Result<()> {
        let contest = |item: &Item| {
            wasmatch_arena::Contest::new(
                item.configured.clone(),
                item.opponents.clone(),
                0,
                wasmatch_arena::Schedule::Single,
            )
        };
        self.items.iter().try_for_each(|item| {
            contest(item).load_all(sandbox).with_context(|| format!("the rubric's item `{}`", item.name))
        })
    }
}

impl Item {
    fn read(
        game: &'static dyn AnyGame,
        table: &ItemTable,
        changes: Vec<Change>,
        locate: &dyn Fn(&str) -> PathBuf,
    ) -> Result<Self> {
        let configured = configure(game, &changes)?;
        let opponent = |typed: &String| match game
            .built_ins()
            .iter()
            .find(|player| player.name.eq_ignore_ascii_case(typed.trim()))
        {
            Some(player) => Ok(Entry::built_in(player)),
            None => wasmatch_project::built_player(&locate(typed))
                .with_context(|| format!("the opponent `{typed}` is not a built-in player")),
        };
        ensure!(!table.opponents.is_empty(), "it needs at least one opponent");
        let seats = game.seating(&configured.settings, 1 + table.opponents.len())?.len();
        let own_seats = table.seats.clone().unwrap_or(vec![0]);
        ensure!(own_seats.iter().all(|&seat| seat < seats), "its seats must be from 0 to {}", seats - 1);
        let count = table.seeds.len() * own_seats.len();
        ensure!(
            (1..=MAX_MATCHES_PER_ITEM).contains(&count),
            "its seeds and seats must make 1 to {MAX_MATCHES_PER_ITEM} matches"
        );
        let matches: Vec<(u64, usize)> =
            table.seeds.iter().flat_map(|&seed| own_seats.iter().map(move |&seat| (seed, seat))).collect();
        ensure!(matches.iter().collect::<BTreeSet<_>>().len() == count, "it lists a seed or a seat twice");
        ensure!((0.0..=1e6).contains(&table.points), "its points must be from 0 to 1,000,000");
        ensure!(!table.name.trim().is_empty(), "it needs a name");
        Ok(Item {
            name: one_line(table.name.trim(), 100),
            points: Points((table.points * 100.0).round() as u64),
            hidden: table.hidden,
            partial: table.partial,
            condition: Condition::read(game, table, count)?,
            opponents: table.opponents.iter().map(opponent).collect::<Result<_>>()?,
            changes,
            configured,
            seats,
            matches,
        })
    }
}

impl Condition {
    fn read(game: &dyn AnyGame, table: &ItemTable, matches: usize) -> Result<Self> {
        let name = table.condition.trim().to_lowercase().replace(['_', ' '], "-");
        let stat =
            game.format().graded_stats.iter().find(|stat| name.strip_prefix("mean-") == Some(stat)).copied();
        let is_mean = name == "mean-score" || stat.is_some();
        // Thresholds are above zero, or a player that is always removed would meet them.
        Ok(match (name.as_str(), table.at_least, table.at_most) {
            ("keeps-rules", None, None) => Condition::KeepsRules,
            ("keeps-rules", ..) => bail!("keeps-rules takes neither at_least nor at_most"),
            ("wins", Some(wins), None) if wins.fract() == 0.0 && (1.0..=matches as f64).contains(&wins) => {
                Condition::Wins(wins as usize)
            }
            ("wins", ..) => {
                bail!("wins needs at_least, a whole number from 1 to its {matches} matches, and no at_most")
            }
            ("fuel", None, Some(fuel)) if fuel >= 1.0 => Condition::Fuel(fuel as u64),
            ("fuel", ..) => bail!("fuel needs at_most, of 1 or more, and no at_least"),
            (_, Some(threshold), None) if is_mean && threshold > 0.0 && threshold.is_finite() => {
                Condition::Mean(stat, threshold)
            }
            _ if is_mean => bail!("{name} needs at_least, above 0, and no at_most"),
            _ => {
                let stats: String =
                    game.format().graded_stats.iter().map(|stat| format!(", mean-{stat}")).collect();
                bail!(
                    "there is no condition `{name}`; the conditions are: keeps-rules, wins, fuel, mean-score{stats}"
                )
            }
        })
    }

    /// What one match contributes, and whether it is as good as the condition asks. A match in which
    /// the player was removed contributes nothing.
    pub fn judge(&self, results: &[SeatResult], seat: usize) -> (f64, bool) {
        let own = &results[seat];
        let passes = match self {
            Condition::Mean(stat, threshold) => {
                let value =
                    stat.map_or(Some(own.score as f64), |stat| own.stats.get(stat)?.as_f64()).unwrap_or(0.0);
                // Being removed must not cancel a loss either.
                return if own.removed.is_some() {
                    (value.min(0.0), false)
                } else {
                    (value, value >= *threshold)
                };
            }
            Condition::KeepsRules => true,
            Condition::Wins(_) => {
                own.is_first() && results.iter().filter(|result| result.is_first()).count() == 1
            }
            Condition::Fuel(most) => own.fuel <= *most,
        } && own.removed.is_none();
        (f64::from(u8::from(passes)), passes)
    }

    /// How much of the condition is met, as got and needed, and that in words.
    pub fn summary(&self, sum: f64, matches: usize) -> (f64, f64, String) {
        match self {
            Condition::KeepsRules => {
                (sum, matches as f64, format!("stayed in {sum} of {matches} matches, and has to stay in all"))
            }
            Condition::Wins(needed) => {
                (sum, *needed as f64, format!("won {sum} of {matches} matches, and needs {needed}"))
            }
            Condition::Fuel(most) => (
                sum,
                matches as f64,
                format!("stayed in and within {} fuel a call in {sum} of {matches} matches", grouped(*most)),
            ),
            Condition::Mean(stat, threshold) => {
                let mean = sum / matches as f64;
                (
                    mean,
                    *threshold,
                    format!(
                        "has a mean {} of {mean:.2} over {matches} matches, and needs {threshold}",
                        stat.unwrap_or("score")
                    ),
                )
            }
        }
    }
}
