//! Checks a stored match by refereeing its replies, or by playing it again.

use std::fmt;

use anyhow::Result;
use serde::Serialize;
use serde_json::Value;
use wasmatch_core::text::one_line;
use wasmatch_sandbox::Sandbox;

use crate::{Contest, Damage, Fixture, Metering, Record, RunFolder};

#[derive(Clone, Copy)]
pub enum Mode<'a> {
    /// Applies the recorded replies, and runs no WebAssembly.
    Audit,
    Rerun(&'a Sandbox),
}

/// From best to worst. The names are stable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Identical,
    /// The record's host counted fuel in another way than this one.
    MeteredDifferently,
    /// Remote players took part.
    AuditOnly,
    Missing,
    /// The record is sound, but a player answers differently now.
    Diverged,
    /// The files are not what a referee wrote.
    Altered,
    NewerVersion,
}

#[derive(Debug, Serialize)]
pub struct Finding {
    #[serde(rename = "match")]
    pub id: Option<String>,
    pub verdict: Verdict,
    /// Whether the match's result stands.
    pub confirmed: bool,
    pub line: Option<usize>,
    pub player: Option<String>,
    pub detail: String,
    pub digest: Option<String>,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl Finding {
    pub fn new(id: Option<&str>, verdict: Verdict, detail: String) -> Self {
        let confirmed = verdict == Verdict::Identical;
        Finding {
            id: id.map(String::from),
            verdict,
            confirmed,
            line: None,
            player: None,
            detail,
            digest: None,
        }
    }

    /// The finding for an error that holds a [`Damage`]. Any other error is passed on.
    pub fn of_damage(id: Option<&str>, error: anyhow::Error) -> Result<Self> {
        let detail = format!("{error:#}");
        match error.downcast_ref() {
            Some(Damage::Altered { line, .. }) => {
                Ok(Finding { line: Some(*line), ..Finding::new(id, Verdict::Altered, detail) })
            }
            Some(Damage::Newer(_)) => Ok(Finding::new(id, Verdict::NewerVersion, detail)),
            None => Err(error),
        }
    }
}

pub fn verify_match(
    folder: &RunFolder,
    contest: &Contest,
    fixture: &Fixture,
    mode: Mode<'_>,
) -> Result<Finding> {
    let (id, path) = (Some(fixture.id.as_str()), folder.match_path(&fixture.id));
    if !path.exists() {
        return Ok(Finding::new(
            id,
            Verdict::Missing,
            format!("{} is missing: the run is unfinished, or the file was removed", path.display()),
        ));
    }
    let stored = match folder.record_of(fixture) {
        Ok(record) => record,
        Err(error) => return Finding::of_damage(id, error),
    };
    let plain = |verdict, detail: &str| Finding {
        digest: Some(stored.result.digest.clone()),
        ..Finding::new(id, verdict, detail.into())
    };
    let at = |verdict, difference: Difference, how: &str| {
        let player = difference
            .seat
            .and_then(|seat| stored.header.players.get(seat))
            .map(|player| player.name.clone());
        let whose = player.as_ref().map_or(String::new(), |name| format!(" (an event of {name})"));
        let Difference { line, recorded, found, .. } = difference;
        let detail =
            format!("{}: line {line}{whose}: the record has {recorded}, but {how} {found}", path.display());
        Finding { line: Some(line), player, ..plain(verdict, &detail) }
    };
    let audit = || {
        let (text, halt) = contest.game.audit(&stored, &contest.inputs);
        let mut difference = Difference::first(&stored, &text, WORDING)?;
        if let Some(halt) = halt.filter(|_| difference.line > text.lines().count()) {
            difference.found = format!("nothing: {halt}");
        }
        Some(at(Verdict::Altered, difference, "the referee makes it"))
    };

    let Mode::Rerun(sandbox) = mode else {
        return Ok(audit().unwrap_or_else(|| plain(Verdict::Identical, "")));
    };
    if stored.header.players.iter().any(|player| player.sha256.is_none()) {
        let detail = "remote players took part and were timed by the clock, so it can be audited but not re-run; add --audit";
        return Ok(audit().unwrap_or_else(|| plain(Verdict::AuditOnly, detail)));
    }
    let again = contest.play(sandbox, fixture)?.record;
    let (then, now) = (&stored.header.metering, &again.header.metering);
    let ignored = if then == now { WORDING } else { WORDING_AND_FUEL };
    let Some(difference) = Difference::first(&stored, again.text(), ignored) else {
        if then == now {
            return Ok(plain(Verdict::Identical, ""));
        }
        let detail = format!(
            "the match is the same, but its fuel figures cannot be compared: it was metered by {then}, and is now by {now}"
        );
        return Ok(Finding { confirmed: true, ..plain(Verdict::MeteredDifferently, &detail) });
    };
    Ok(audit().unwrap_or_else(|| {
        if then == now {
            at(Verdict::Diverged, difference, "playing again gives")
        } else {
            at(Verdict::MeteredDifferently, difference, &format!("it was metered by {then}, and {now} gives"))
        }
    }))
}

impl fmt::Display for Metering {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "version {} (Wasmtime {}, probe {})", self.version, self.wasmtime, self.probe_fuel)
    }
}

/// Keys that may differ without the match differing. Messages are reworded between versions.
const WORDING: &[&str] = &["check", "detail", "backtrace"];
const WORDING_AND_FUEL: &[&str] =
    &["check", "detail", "backtrace", "fuel", "fuel_total", "memory", "metering"];

struct Difference {
    line: usize,
    seat: Option<usize>,
    recorded: String,
    found: String,
}

impl Difference {
    fn first(stored: &Record, again: &str, ignored: &[&str]) -> Option<Difference> {
        let mut found_lines = again.lines();
        (1..).zip(stored.text().lines()).find_map(|(line, recorded)| {
            let found = found_lines.next().unwrap_or_default();
            if recorded == found {
                return None;
            }
            let [recorded, found] = [recorded, found]
                .map(|text| without(serde_json::from_str(text).unwrap_or_default(), ignored));
            let seat = found["seat"].as_u64().or(recorded["seat"].as_u64()).map(|seat| seat as usize);
            let [recorded, found] = [recorded.to_string(), found.to_string()];
            // Long replies are shown from just before where they part.
            let same = recorded.chars().zip(found.chars()).take_while(|(a, b)| a == b).count();
            let show = |text: &str| {
                let rest: String = text.chars().skip(same.saturating_sub(60)).take(200).collect();
                format!("{}{}", if same > 60 { "..." } else { "" }, one_line(&rest, 140))
            };
            (recorded != found).then(|| Difference {
                line,
                seat,
                recorded: show(&recorded),
                found: show(&found),
            })
        })
    }
}

/// Drops `keys` from a line, and from its results, but not from what a player or game wrote.
fn without(mut value: Value, keys: &[&str]) -> Value {
    if let Value::Object(object) = &mut value {
        object.retain(|key, _| !keys.contains(&key.as_str()));
        if let Some(removed) = object.get_mut("removed") {
            *removed = without(removed.take(), keys);
        }
        for result in object.get_mut("result").and_then(Value::as_array_mut).into_iter().flatten() {
            *result = without(result.take(), keys);
        }
    }
    value
}
