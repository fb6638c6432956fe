//! Gradescope's results.json.

use serde_json::{Value, json};
use wasmatch_core::text::{one_line, printable};

use super::{Graded, Points, Rubric, Status, feedback};

const MAX_FAILURES_SHOWN: usize = 3;
const MAX_OUTPUT_CHARS: usize = 5000;

/// It has no score, so Gradescope shows it as the autograder's error and gives no mark.
pub fn host_failure() -> Value {
    let output = "The grading host failed. This is no mark, and no fault of the submission: please tell your instructor.";
    json!({ "output": output, "output_format": "text", "test_output_format": "text", "extra_data": { "host_failure": true } })
}

pub fn results(rubric: &Rubric, graded: &Graded) -> Value {
    if graded.mark.status == Status::HostError {
        return host_failure();
    }
    let test = |(index, item): (usize, &super::rubric::Item)| {
        let report = graded.reports.get(index);
        let output = report.filter(|_| !item.hidden).map_or(String::new(), |report| {
            let failures =
                report.failures.iter().take(MAX_FAILURES_SHOWN).map(|failure| {
                    format!("\n{}To play it again: {}\n", failure.account, failure.commands[1])
                });
            report.summary.clone() + &failures.collect::<String>()
        });
        json!({
            "name": item.name,
            "score": report.map_or(Points(0), |report| report.earned).as_number(),
            "max_score": item.points.as_number(),
            "status": if report.is_some_and(|report| report.earned == item.points) { "passed" } else { "failed" },
            "visibility": if item.hidden { "hidden" } else { "visible" },
            "output": printable(&output).chars().take(MAX_OUTPUT_CHARS).collect::<String>(),
            "output_format": "text",
        })
    };
    // The total would give the hidden items' points away.
    let output = if graded.mark.status == Status::Graded {
        "The player was graded.".into()
    } else {
        feedback::headline(rubric, graded)
    };
    json!({
        "score": graded.mark.total().unwrap_or_default().as_number(),
        "output": one_line(&output, MAX_OUTPUT_CHARS),
        "output_format": "text",
        "test_output_format": "text",
        "tests": rubric.items.iter().enumerate().map(test).collect::<Vec<_>>(),
    })
}
