//! Checks a stored match by refereeing its replies, or by playing it again.

mod difference;

use std::fmt;

use anyhow::{Context, Result};
use serde::Serialize;
use wasmatch_core::Blame;
use wasmatch_sandbox::Sandbox;

use self::difference::Difference;
use crate::{Contest, Damage, Fingerprint, Fixture, Record, RunFolder, SeatResult, Unfinished, as_kept};

#[derive(Clone, Copy)]
pub enum Mode<'a> {
    /// Applies the recorded replies, and runs no player.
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
    /// A removal depends on the machine, and this one decides otherwise.
    MachineDependent,
    /// Remote players or persons took part.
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
    /// Whether it has a removal that depends on the machine.
    pub machine_dependent: bool,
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
            machine_dependent: false,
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
    let id = Some(fixture.id.as_str());
    let path = folder.match_path(&fixture.id);
    if !folder.has(&fixture.id)? {
        let what = if folder.run.keeps_results() {
            format!("the result of match {}", fixture.id)
        } else {
            path.display().to_string()
        };
        let or_failed =
            if folder.run.game_sha256.is_some() { " the game has failed in that match," } else { "" };
        let detail = format!("{what} is missing: the run is unfinished,{or_failed} or the file was removed");
        return Ok(Finding::new(id, Verdict::Missing, detail));
    }
    if folder.run.keeps_results() {
        return verify_result(folder, contest, fixture, mode);
    }
    let stored = match folder.record_of(fixture) {
        Ok(record) => record,
        Err(error) => return Finding::of_damage(id, error),
    };
    contest.game.prepare(contest.run.metering)?;
    let case = Case { stored: &stored, contest, path: path.display().to_string() };
    let Mode::Rerun(sandbox) = mode else {
        return Ok(case.audit()?.unwrap_or_else(|| case.identical()));
    };
    if stored.header.players.iter().any(|player| player.sha256.is_none()) {
        let detail = "remote players or persons took part, so it can be audited but not re-run; add --audit";
        return Ok(case.audit()?.unwrap_or_else(|| case.finding(Verdict::AuditOnly, detail.into())));
    }
    case.compare(&contest.play(sandbox, fixture)?.record)
}

fn verify_result(
    folder: &RunFolder,
    contest: &Contest,
    fixture: &Fixture,
    mode: Mode<'_>,
) -> Result<Finding> {
    let Mode::Rerun(sandbox) = mode else {
        anyhow::bail!(
            "{} keeps only results, so it has no moves to audit; leave out --audit",
            folder.path().display()
        );
    };
    let id = fixture.id.as_str();
    let kept = match folder.result_of(fixture) {
        Ok(kept) => kept,
        Err(error) => return Finding::of_damage(Some(id), error),
    };
    let again = as_kept(&contest.play_for_the_result(sandbox, fixture)?.record.result);
    let machine_dependent = kept.players.iter().chain(&again.players).any(SeatResult::depends_on_the_machine);
    let difference =
        if again.digest == kept.digest { "other figures for the same digest" } else { &again.digest };
    let (verdict, detail) = match (again == kept, machine_dependent) {
        (true, false) => (Verdict::Identical, String::new()),
        (true, true) => (Verdict::Identical, format!("match {id} has a removal that depends on the machine")),
        (false, true) => (
            Verdict::MachineDependent,
            format!("match {id} has a removal that this machine decides otherwise"),
        ),
        (false, false) => (
            Verdict::Diverged,
            format!("match {id} has the digest {}, but playing again gives {difference}", kept.digest),
        ),
    };
    Ok(Finding { digest: Some(kept.digest), machine_dependent, ..Finding::new(Some(id), verdict, detail) })
}

/// A record that is whole, and belongs to its run.
struct Case<'a> {
    stored: &'a Record,
    contest: &'a Contest,
    path: String,
}

impl Case<'_> {
    /// None if the referee makes the same of the recorded replies.
    fn audit(&self) -> Result<Option<Finding>> {
        let (text, halt) = match self.contest.game.audit(self.stored, &self.contest.inputs) {
            Ok(played) => (played.record.into_text(), None),
            Err(Unfinished { halt, .. }) if halt.blame == Blame::Host => {
                return Err(halt).context(format!("the host failed, so {} is not audited", self.path));
            }
            Err(Unfinished { text, halt }) => (text, Some(halt)),
        };
        let Some(mut difference) = Difference::first(self.stored, &text, &[]) else { return Ok(None) };
        if let Some(halt) = halt.filter(|_| difference.line > text.lines().count()) {
            difference.found = format!("nothing: {halt}");
        }
        Ok(Some(self.finding_at(Verdict::Altered, difference, "the referee makes it")))
    }

    fn compare(&self, again: &Record) -> Result<Finding> {
        let results = self.stored.result.players.iter().zip(&again.result.players);
        let cut_short: Vec<bool> = results
            .map(|(then, now)| then.depends_on_the_machine() || now.depends_on_the_machine())
            .collect();
        let metering = self.contest.run.metering;
        let is_metered_alike = self.stored.header.metering.is_of(metering);
        let meterings = format!(
            "it names {}, and this host has {}",
            self.stored.header.metering,
            Fingerprint::of(metering)
        );
        let Some(difference) = Difference::first(self.stored, again.text(), &cut_short) else {
            if is_metered_alike {
                return Ok(self.identical());
            }
            let detail = format!("{}: the match and its fuel are the same, but {meterings}", self.path);
            return Ok(Finding { confirmed: true, ..self.finding(Verdict::MeteredDifferently, detail) });
        };
        let finding = if let Some(altered) = self.audit()? {
            altered
        } else if difference.is_machine_dependent {
            let mut finding =
                self.finding_at(Verdict::MachineDependent, difference, "playing again here gives");
            finding.detail += "; such a removal depends on the machine, so this one cannot confirm the match";
            Finding { machine_dependent: true, ..finding }
        } else if is_metered_alike {
            self.finding_at(Verdict::Diverged, difference, "playing again gives")
        } else {
            self.finding_at(Verdict::MeteredDifferently, difference, &format!("{meterings}, which gives"))
        };
        Ok(finding)
    }

    fn identical(&self) -> Finding {
        let mut notes = Vec::new();
        for (player, result) in self.stored.header.players.iter().zip(&self.stored.result.players) {
            if let Some(removal) = result.removed.as_ref().filter(|removal| removal.machine_dependent) {
                let path = &self.path;
                let name = &player.name;
                let cause = removal.cause;
                notes.push(format!("{path}: the removal of {name} ({cause}) depends on the machine"));
            }
        }
        self.finding(Verdict::Identical, notes.join("; "))
    }

    fn finding(&self, verdict: Verdict, detail: String) -> Finding {
        let Record { header, result, .. } = self.stored;
        Finding {
            digest: Some(result.digest.clone()),
            machine_dependent: result.players.iter().any(|seat| seat.depends_on_the_machine()),
            ..Finding::new(Some(&header.id), verdict, detail)
        }
    }

    fn finding_at(&self, verdict: Verdict, difference: Difference, how: &str) -> Finding {
        let Difference { line, seat, recorded, found, .. } = difference;
        let player =
            seat.and_then(|seat| self.stored.header.players.get(seat)).map(|player| player.name.clone());
        let whose = player.as_ref().map_or(String::new(), |name| format!(" (an event of {name})"));
        let detail =
            format!("{}: line {line}{whose}: the record has {recorded}, but {how} {found}", self.path);
        Finding { line: Some(line), player, ..self.finding(verdict, detail) }
    }
}
