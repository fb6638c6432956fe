//! What an item asks of the player.

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};
use wasmatch_arena::{About, Record};
use wasmatch_core::text::{counted, grouped};

/// Its `Debug` form is part of a rubric's fingerprint.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Condition {
    KeepsRules,
    Wins(usize),
    /// Of the score, or of a stat.
    Mean(Option<String>, f64),
    Fuel(u64),
}

pub(super) struct Bounds {
    pub at_least: Option<f64>,
    pub at_most: Option<f64>,
}

/// One match under a condition.
pub(crate) struct Judgement {
    /// What it contributes.
    pub value: f64,
    /// Whether it is as good as the condition asks.
    pub passes: bool,
    pub was_late: bool,
}

/// All of an item's matches.
pub(crate) struct Attainment {
    pub got: f64,
    pub needed: f64,
    pub words: String,
}

impl Condition {
    pub(super) fn read(game: &About, typed: &str, bounds: Bounds, matches: usize) -> Result<Self> {
        let name = typed.trim().to_lowercase().replace(['_', ' '], "-");
        let stat =
            game.format.graded_stats.iter().find(|stat| name.strip_prefix("mean-") == Some(stat.as_str()));
        let all = counted(matches, "match", "matches");
        let is_mean = name == "mean-score" || stat.is_some();
        Ok(match (name.as_str(), bounds.at_least, bounds.at_most) {
            ("keeps-rules", None, None) => Condition::KeepsRules,
            ("keeps-rules", ..) => bail!("keeps-rules takes neither at_least nor at_most"),
            ("wins", Some(wins), None) if wins.fract() == 0.0 && (1.0..=matches as f64).contains(&wins) => {
                Condition::Wins(wins as usize)
            }
            ("wins", ..) => {
                bail!("wins needs at_least, a whole number from 1 to its {all}, and no at_most")
            }
            ("fuel", None, Some(fuel)) if fuel >= 1.0 => Condition::Fuel(fuel as u64),
            ("fuel", ..) => bail!("fuel needs at_most, of 1 or more, and no at_least"),
            (_, Some(threshold), None) if is_mean && threshold.is_finite() => {
                Condition::Mean(stat.map(|stat| stat.to_string()), threshold)
            }
            _ if is_mean => bail!("{name} needs at_least, and no at_most"),
            _ => {
                let stats: String =
                    game.format.graded_stats.iter().map(|stat| format!(", mean-{stat}")).collect();
                bail!(
                    "there is no condition `{name}`; the conditions are: keeps-rules, wins, fuel, mean-score{stats}"
                )
            }
        })
    }

    /// A match in which the player was removed contributes nothing.
    pub fn judge(&self, record: &Record, seat: usize) -> Judgement {
        let results = &record.result.players;
        let own = &results[seat];
        let mut was_late = false;
        let is_met = match self {
            Condition::Mean(stat, threshold) => {
                let of_stat =
                    |stat: &String| own.stats.get(stat).and_then(|value| value.as_f64()).unwrap_or(0.0);
                let value = stat.as_ref().map_or(own.score as f64, of_stat);
                // Being removed must neither cancel a loss nor meet the threshold.
                let most = if *threshold > 0.0 { 0.0 } else { threshold - 1.0 };
                let value = if own.removed.is_some() { value.min(most) } else { value };
                return Judgement { value, passes: value >= *threshold, was_late };
            }
            Condition::KeepsRules => true,
            Condition::Wins(_) => {
                own.is_first() && results.iter().filter(|result| result.is_first()).count() == 1
            }
            Condition::Fuel(most) => {
                // A late call's fuel is spread over steps, none of which shows more than the limit.
                was_late = record.late_steps(seat) > 0;
                own.fuel <= *most && !was_late
            }
        };
        let passes = is_met && own.removed.is_none();
        Judgement { value: f64::from(u8::from(passes)), passes, was_late }
    }

    /// `sum` is that of the matches' values.
    pub fn attainment(&self, sum: f64, matches: usize) -> Attainment {
        let all = counted(matches, "match", "matches");
        match self {
            Condition::KeepsRules => Attainment {
                got: sum,
                needed: matches as f64,
                words: format!("stayed in {sum} of {all}, and has to stay in all"),
            },
            Condition::Wins(needed) => Attainment {
                got: sum,
                needed: *needed as f64,
                words: format!("won {sum} of {all}, and needs {needed}"),
            },
            Condition::Fuel(most) => Attainment {
                got: sum,
                needed: matches as f64,
                words: format!("stayed in and within {} fuel a call in {sum} of {all}", grouped(*most)),
            },
            Condition::Mean(stat, threshold) => {
                let mean = sum / matches as f64;
                let stat = stat.as_deref().unwrap_or("score");
                Attainment {
                    got: mean,
                    needed: *threshold,
                    words: format!("has a mean {stat} of {mean:.2} over {all}, and needs {threshold}"),
                }
            }
        }
    }
}
