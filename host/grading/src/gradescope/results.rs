//! Gradescope's results.json.

use serde::Serialize;
use wasmatch_core::text::printable;

use crate::feedback::{self, Failure, ItemReport};
use crate::rubric::{Condition, Item};
use crate::{Graded, Points, Rubric, Status};

const MAX_FAILURES_SHOWN: usize = 3;
const MAX_ACCOUNT_CHARS: usize = 1500;

/// Or a student's output could be read as markup.
const FORMAT: &str = "text";

#[derive(Serialize)]
pub struct Results {
    #[serde(skip_serializing_if = "Option::is_none")]
    score: Option<f64>,
    output: String,
    output_format: &'static str,
    test_output_format: &'static str,
    tests: Vec<Test>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    leaderboard: Vec<Standing>,
    #[serde(skip_serializing_if = "Option::is_none")]
    extra_data: Option<Unmarked>,
}

#[derive(Serialize)]
struct Test {
    name: String,
    score: f64,
    max_score: f64,
    status: &'static str,
    visibility: &'static str,
    output: String,
    output_format: &'static str,
}

#[derive(Serialize)]
struct Standing {
    name: String,
    value: f64,
    order: &'static str,
}

#[derive(Serialize)]
struct Unmarked {
    host_failure: bool,
}

pub fn host_failure() -> Results {
    let output = "The grading host failed, through no fault of the submission.";
    unmarked(output.into(), Unmarked { host_failure: true })
}

/// Gradescope needs a score or a test, and adds the tests up. So it records 0, and the text must say what that means.
fn unmarked(cause: String, why: Unmarked) -> Results {
    let remedy = if why.host_failure {
        "Please tell your instructor, who can grade it again with Rerun Autograder on this submission's page."
    } else {
        "Please submit the files again, without the archive."
    };
    let output =
        format!("{cause}\nGradescope records 0 for this run, but the work has not been graded. {remedy}");
    let test = Test {
        name: "Not graded".into(),
        score: 0.0,
        max_score: 0.0,
        status: "failed",
        visibility: "visible",
        output: output.clone(),
        output_format: FORMAT,
    };
    Results { extra_data: Some(why), ..Results::of(output, vec![test]) }
}

pub fn results(rubric: &Rubric, graded: &Graded) -> Results {
    let mark = &graded.mark;
    let output = match mark.status {
        Status::HostError if graded.game_fault.is_some() => {
            return unmarked(feedback::headline(rubric, graded), Unmarked { host_failure: true });
        }
        Status::HostError => return host_failure(),
        Status::Unreadable => {
            return unmarked(feedback::headline(rubric, graded), Unmarked { host_failure: false });
        }
        // The total would give the hidden items' points away.
        Status::Graded => {
            let known = mark.likeness.as_ref().and_then(|likeness| rubric.scheme.known_players.get(likeness));
            let copy = known.map(|player| format!(" It is identical to {player}."));
            let note = Some(&mark.note).filter(|note| !note.is_empty()).map(|note| format!(" Note: {note}."));
            format!("The player was graded.{}{}", copy.unwrap_or_default(), note.unwrap_or_default())
        }
        _ => format!("0 of {} points: {}.", rubric.total(), mark.note),
    };
    let tests =
        rubric.items.iter().enumerate().map(|(index, item)| test(item, graded.reports.get(index))).collect();
    Results {
        score: Some(mark.earned().unwrap_or_default().as_number()),
        leaderboard: rubric
            .items
            .iter()
            .zip(&graded.reports)
            .filter_map(|(item, report)| standing(item, report))
            .collect(),
        ..Results::of(printable(&output).into(), tests)
    }
}

impl Results {
    fn of(output: String, tests: Vec<Test>) -> Results {
        Results {
            score: None,
            output,
            output_format: FORMAT,
            test_output_format: FORMAT,
            tests,
            leaderboard: Vec::new(),
            extra_data: None,
        }
    }
}

fn test(item: &Item, report: Option<&ItemReport>) -> Test {
    let output = report.map_or(String::new(), |report| {
        let failures =
            report.failures.iter().take(MAX_FAILURES_SHOWN).map(|failure| explained(item, failure));
        report.summary.clone() + &failures.collect::<String>()
    });
    Test {
        name: item.scoring.name.clone(),
        score: report.map_or(Points(0), |report| report.earned).as_number(),
        max_score: item.scoring.points.as_number(),
        status: if report.is_some_and(|report| report.earned == item.scoring.points) {
            "passed"
        } else {
            "failed"
        },
        visibility: if item.hidden { "after_published" } else { "visible" },
        output: printable(&output).into(),
        output_format: FORMAT,
    }
}

/// Students see a hidden item once marks are out, so even then it names no seed.
fn explained(item: &Item, failure: &Failure) -> String {
    let cut = |text: String| text.chars().take(MAX_ACCOUNT_CHARS).collect::<String>().trim_end().to_owned();
    if item.hidden {
        return format!(
            "\nMatch {} (seat {}): {}\n",
            failure.id,
            failure.of.seat,
            cut(failure.account.clone())
        );
    }
    let command = &failure.own_command;
    let needs: Vec<&str> = command.needs.iter().map(String::as_str).collect();
    let lead = match needs[..] {
        [] => "To play it again".into(),
        _ => format!("With your instructor's {} in your folder, run", needs.join(" and ")),
    };
    format!("\n{}\n{lead}: {}\n", cut(failure.with_seed()), command.line)
}

fn standing(item: &Item, report: &ItemReport) -> Option<Standing> {
    let name = item.is_on_leaderboard.then(|| item.scoring.name.clone())?;
    match item.scoring.condition {
        // A player that quits at once uses the least.
        Condition::Fuel(_) => {
            report.is_always_in.then_some(Standing { name, value: report.most_fuel as f64, order: "asc" })
        }
        _ => Some(Standing { name, value: (report.got * 100.0).round() / 100.0, order: "desc" }),
    }
}
