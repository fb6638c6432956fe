//! What a student reads. A hidden item shows only its name and points, but to the instructor.

use std::fmt::Write;

use anyhow::Result;
use wasmatch_arena::{Fixture, RunFolder};
use wasmatch_core::text::{grouped, one_line, printable, shell_word};

use super::rubric::Item;
use super::{Graded, Points, Rubric, Status};

const LOG_LINES: usize = 12;

pub(super) struct ItemReport {
    pub earned: Points,
    pub summary: String,
    pub failures: Vec<Failure>,
}

pub(super) struct Failure {
    pub account: String,
    /// The command that plays it again in the share's folder, and the one for a student without the share.
    pub commands: [String; 2],
}

impl ItemReport {
    pub fn of(item: &Item, folder: &RunFolder, fixtures: &[Fixture]) -> Result<Self> {
        let (mut sum, mut failures) = (0.0, Vec::new());
        for (fixture, &(seed, seat)) in fixtures.iter().zip(&item.matches) {
            let record = folder.record_of(fixture)?;
            folder.ensure_metered_alike(&record)?;
            let results = record.result.players;
            let (value, passes) = item.condition.judge(&results, seat);
            sum += value;
            if passes {
                continue;
            }
            let own = &results[seat];
            let mut account = format!("Match {} (seed {seed}, seat {seat}): ", fixture.id);
            match &own.removed {
                Some(removal) => writeln!(account, "removed ({}): {}", removal.cause, removal.detail)?,
                None => writeln!(
                    account,
                    "rank {} of {}, score {}, at most {} fuel a call",
                    own.rank,
                    results.len(),
                    grouped(own.score),
                    grouped(own.fuel)
                )?,
            }
            own.removed
                .iter()
                .flat_map(|removal| &removal.backtrace)
                .take(8)
                .try_for_each(|function| writeln!(account, "    in {function}"))?;
            let log = folder.log(&fixture.id, seat)?;
            let lines: Vec<&str> = log.lines().collect();
            lines[lines.len().saturating_sub(LOG_LINES)..]
                .iter()
                .try_for_each(|line| writeln!(account, "    | {}", one_line(line, 200)))?;
            failures.push(Failure {
                account,
                commands: [true, false].map(|has_share| command(item, folder, fixture, has_share)),
            });
        }
        let (got, needed, summary) = item.condition.summary(sum, fixtures.len());
        let share = if got >= needed {
            item.points.0
        } else if item.partial {
            (item.points.0 as f64 * got.max(0.0) / needed) as u64
        } else {
            0
        };
        Ok(ItemReport { earned: Points(share), summary: format!("The player {summary}."), failures })
    }
}

fn command(item: &Item, folder: &RunFolder, fixture: &Fixture, has_share: bool) -> String {
    let mut words = vec!["wasmatch".into(), "play".into(), folder.run.game.clone()];
    for &index in &fixture.seats {
        let entrant = &folder.run.entrants[index];
        let file = folder.player_path(entrant.sha256.as_deref().unwrap_or_default());
        words.push(match (has_share, index) {
            (true, _) => format!(
                "{}=players/{}",
                entrant.name.replace('=', "_").trim_start_matches('-'),
                file.file_name().unwrap_or_default().display()
            ),
            (false, 0) => "YOUR_PLAYER".into(),
            (false, _) => entrant.name.clone(),
        });
    }
    words.extend(["--seed".into(), fixture.seed.to_string()]);
    for change in &item.changes {
        let input =
            item.configured.settings[&change.key].as_str().filter(|_| has_share && change.file.is_some());
        words.extend([
            "--set".into(),
            format!(
                "{}={}",
                change.key,
                input.map_or(change.value.clone(), |sha256| format!("inputs/{sha256}.txt"))
            ),
        ]);
    }
    words.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" ")
}

pub(super) fn no_player(others: &[String]) -> String {
    let found = if others.is_empty() {
        "the submission is empty".into()
    } else {
        format!("there is only {}", others.join(", "))
    };
    format!("no player was found: {found}. Hand in the built player; source code is never built")
}

/// The first thing that the student reads. A host's error may name a hidden opponent, so it is left out.
pub(super) fn headline(rubric: &Rubric, graded: &Graded) -> String {
    let mark = &graded.mark;
    match (mark.status, mark.total()) {
        (Status::HostError, _) => "No mark yet: the grading host failed, which is no fault of the submission. It has to be graded again.".into(),
        (_, None) => format!("No mark yet: {}.", mark.note),
        (Status::Graded, Some(total)) => format!("{total} of {} points.", rubric.total()),
        (_, Some(total)) => format!("{total} of {} points: {}.", rubric.total(), mark.note),
    }
}

pub(super) fn text(rubric: &Rubric, graded: &Graded, shows_hidden: bool) -> String {
    let mut text = format!("Feedback for {}\n{}\n", graded.mark.student, headline(rubric, graded));
    if graded.mark.status == Status::Graded && rubric.items.iter().any(|item| item.hidden == shows_hidden) {
        text += "Run the commands in this folder. `wasmatch verify .` plays all of its matches again.\n";
    }
    for (item, report) in rubric.items.iter().zip(&graded.reports) {
        text += &format!(
            "\n[{} of {}] {}{}\n",
            report.earned,
            item.points,
            item.name,
            if item.hidden { " (hidden)" } else { "" }
        );
        if item.hidden == shows_hidden {
            text += &format!("  {}\n", report.summary);
            report.failures.iter().for_each(|failure| {
                text += &format!("  {}    To play it again: {}\n", failure.account, failure.commands[0])
            });
        }
    }
    printable(&text).into()
}
