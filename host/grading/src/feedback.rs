//! What a student reads. A hidden item shows only its name and points, but to the instructor.

use std::fmt::Write;

use anyhow::Result;
use wasmatch_arena::{Fixture, Record, RunFolder};
use wasmatch_core::text::{grouped, one_line, printable};

use crate::class::Share;
use crate::replaying::{self, OwnCommand};
use crate::rubric::{Item, Match};
use crate::{Graded, Points, Rubric, Status};

pub(crate) const FILE: &str = "feedback.txt";

/// How a hidden item's line ends.
pub(crate) const HIDDEN: &str = " (hidden)";

/// Stands only in the feedback of a share that has a run.
pub(crate) const INSTRUCTIONS: &str =
    "Run the commands in this folder. `wasmatch verify .` plays all of its matches again.";

const ADJUSTED: &str = "Your instructor has changed this";
const LOG_LINES: usize = 12;
const BACKTRACE_LINES: usize = 8;

pub(crate) struct ItemReport {
    pub earned: Points,
    /// The wins, the mean or the like that the condition counts.
    pub got: f64,
    /// In one call.
    pub most_fuel: u64,
    pub is_always_in: bool,
    pub summary: String,
    pub failures: Vec<Failure>,
}

pub(crate) struct Failure {
    pub id: String,
    pub of: Match,
    /// How the match ended for the player, on one or more lines.
    pub account: String,
    /// Plays it again in the share's folder.
    pub command: String,
    pub own_command: OwnCommand,
}

impl ItemReport {
    /// `own_player` is how `play` takes the submission in the student's own folder.
    pub fn of(item: &Item, folder: &RunFolder, fixtures: &[Fixture], own_player: &str) -> Result<Self> {
        let mut sum = 0.0;
        let mut most_fuel = 0;
        let mut is_always_in = true;
        let mut failures = Vec::new();
        for (fixture, &of) in fixtures.iter().zip(&item.matches) {
            let record = folder.record_of(fixture)?;
            folder.ensure_metered_alike(&record)?;
            let judgement = item.scoring.condition.judge(&record, of.seat);
            let own = &record.result.players[of.seat];
            sum += judgement.value;
            most_fuel = most_fuel.max(own.fuel);
            is_always_in &= own.removed.is_none() && !judgement.was_late;
            if judgement.passes {
                continue;
            }
            let mut account = ending(&record, of.seat)?;
            if judgement.was_late {
                account += "    It was late: a call took more than a whole step's fuel.\n";
            }
            account += &end_of_log(&folder.log(&fixture.id, of.seat)?);
            failures.push(Failure {
                id: fixture.id.clone(),
                of,
                account,
                command: replaying::in_share(item, folder, fixture),
                own_command: replaying::in_own_folder(item, folder, fixture, of.seat, own_player),
            });
        }
        let attainment = item.scoring.attainment(sum);
        Ok(ItemReport {
            earned: item.scoring.earned(&attainment),
            got: attainment.got,
            most_fuel,
            is_always_in,
            summary: format!("The player {}.", attainment.words),
            failures,
        })
    }
}

impl Failure {
    pub fn with_seed(&self) -> String {
        format!("Match {} (seed {}, seat {}): {}", self.id, self.of.seed, self.of.seat, self.account)
    }
}

fn ending(record: &Record, seat: usize) -> Result<String> {
    let results = &record.result.players;
    let own = &results[seat];
    let Some(removal) = &own.removed else {
        let score = grouped(own.score);
        let fuel = grouped(own.fuel);
        return Ok(format!(
            "rank {} of {}, score {score}, at most {fuel} fuel a call\n",
            own.rank,
            results.len()
        ));
    };
    let mut text = format!("removed ({}): {}\n", removal.cause, removal.detail);
    for function in removal.backtrace.iter().take(BACKTRACE_LINES) {
        writeln!(text, "    in {function}")?;
    }
    Ok(text)
}

fn end_of_log(log: &str) -> String {
    let lines: Vec<&str> = log.lines().collect();
    let last = &lines[lines.len().saturating_sub(LOG_LINES)..];
    last.iter().map(|line| format!("    | {}\n", one_line(line, 200))).collect()
}

/// The first thing that the student reads. A host's error may name a hidden opponent, so it is left out.
pub(crate) fn headline(rubric: &Rubric, graded: &Graded) -> String {
    let mark = &graded.mark;
    let line = match (mark.status, mark.earned()) {
        (Status::HostError, _) if graded.game_fault.is_some() => {
            "No mark yet: the game's referee failed in one of the matches. Please tell your instructor, who has to mend it.".into()
        }
        (Status::HostError, _) => "No mark yet: the grading host failed, which is no fault of the submission. It has to be graded again.".into(),
        (_, None) => format!("No mark yet: {}.", mark.note),
        (_, Some(earned)) if mark.note.is_empty() => format!("{earned} of {} points.", rubric.total()),
        (_, Some(earned)) => format!("{earned} of {} points: {}.", rubric.total(), mark.note),
    };
    one_line(&line, 5000)
}

pub(crate) fn text(rubric: &Rubric, graded: &Graded, share: Share) -> String {
    let mut text = format!("Feedback for {}\n{}\n", graded.mark.student.label, headline(rubric, graded));
    if graded.mark.status == Status::Graded && rubric.items.iter().any(|item| share.has(item)) {
        text += &format!("{INSTRUCTIONS}\n");
    }
    for (item, report) in rubric.items.iter().zip(&graded.reports) {
        let hidden = if item.hidden { HIDDEN } else { "" };
        text += &format!("\n[{} of {}] {}{hidden}\n", report.earned, item.scoring.points, item.scoring.name);
        if share.has(item) {
            text += &format!("  {}\n", report.summary);
            for failure in &report.failures {
                text += &format!("  {}    To play it again: {}\n", failure.with_seed(), failure.command);
            }
        }
    }
    printable(&text).into()
}

/// The same feedback, with what the instructor has made of the mark under its headline.
pub(crate) fn with_adjustment(text: &str, adjustment: Option<&str>) -> String {
    const PLACE: usize = 2;
    let mut lines: Vec<String> = text.lines().map(String::from).collect();
    if lines.get(PLACE).is_some_and(|line| line.starts_with(ADJUSTED)) {
        lines.remove(PLACE);
    }
    if let Some(adjustment) = adjustment {
        lines.insert(PLACE.min(lines.len()), one_line(&format!("{ADJUSTED} {adjustment}"), 2000));
    }
    lines.into_iter().map(|line| line + "\n").collect()
}
