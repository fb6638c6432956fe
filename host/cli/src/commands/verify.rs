use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use serde::Serialize;
use wasmatch_arena::{Finding, Games, Mode, RunFolder, Verdict};
use wasmatch_core::text::counted;
use wasmatch_grading::{Class, MarksChecked, verify_marks};
use wasmatch_terminal::options::sandbox;
use wasmatch_terminal::output::print_json;
use wasmatch_terminal::{say, yes_or_no};
use wasmatch_tournament::Verifier;

use crate::parallel::Parallel;
use crate::progress::Bar;

const MAX_SHOWN: usize = 50;

/// Check a run folder by playing its matches again
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  wasmatch verify run\n  wasmatch verify run 17 --audit")]
pub struct Arguments {
    /// A run folder, or the folder that `grade` wrote
    dir: PathBuf,
    /// Only this match
    #[arg(value_name = "MATCH")]
    id: Option<String>,
    /// Only referee the recorded moves; run no player
    #[arg(long)]
    audit: bool,
    #[command(flatten)]
    parallel: Parallel,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report {
    audit: bool,
    confirmed: bool,
    #[serde(rename = "matches")]
    findings: Vec<Finding>,
    verdict: Verdict,
}

pub fn run(arguments: Arguments, games: &Games) -> Result<ExitCode> {
    let dir = &arguments.dir;
    let is_a_grading = !RunFolder::holds_a_run(dir) && Class::is_in(dir);
    let mut runs = if RunFolder::holds_a_run(dir) { Vec::new() } else { Class::runs_in(dir)? };
    if runs.is_empty() && !is_a_grading {
        runs.push(dir.clone());
    }
    let mut findings = verify_runs(&runs, &arguments, games)?;
    let mut marks = (is_a_grading && arguments.id.is_none()).then(|| verify_marks(dir, games)).transpose()?;
    findings.extend(marks.iter_mut().flat_map(|marks| marks.findings.drain(..)));
    let report = Report {
        audit: arguments.audit,
        confirmed: findings.iter().all(|finding| finding.confirmed),
        verdict: findings.iter().map(|finding| finding.verdict).max().unwrap_or(Verdict::Identical),
        findings,
    };
    if arguments.json {
        // Through a `Value`, which puts the findings' keys in order.
        print_json(&serde_json::to_value(&report)?)?;
    } else {
        print_notable(&report.findings);
        print_conclusion(&report, marks.as_ref());
    }
    Ok(yes_or_no(report.confirmed))
}

fn verify_runs(runs: &[PathBuf], arguments: &Arguments, games: &Games) -> Result<Vec<Finding>> {
    let sandbox = if arguments.audit { None } else { Some(sandbox()?) };
    let mode = sandbox.as_deref().map_or(Mode::Audit, Mode::Rerun);
    let mut verifier = Verifier::new(games, mode, arguments.parallel.jobs());
    let bar = Bar::new("matches");
    let mut findings = Vec::new();
    for run in runs {
        findings.extend(verifier.run(run, arguments.id.as_deref(), &bar)?);
    }
    Ok(findings)
}

fn print_notable(findings: &[Finding]) {
    let is_notable = |finding: &&Finding| finding.verdict != Verdict::Identical || finding.machine_dependent;
    let mut notable: Vec<&Finding> = findings.iter().filter(is_notable).collect();
    notable.sort_by_key(|finding| std::cmp::Reverse(finding.verdict));
    for finding in notable.iter().take(MAX_SHOWN) {
        say!("{}: {}", finding.verdict, finding.detail);
    }
    if notable.len() > MAX_SHOWN {
        say!("... and {} more, which --json lists", notable.len() - MAX_SHOWN);
    }
}

fn print_conclusion(report: &Report, marks: Option<&MarksChecked>) {
    let matches: Vec<&Finding> = report.findings.iter().filter(|finding| finding.id.is_some()).collect();
    if report.confirmed && matches.iter().all(|finding| finding.verdict == Verdict::Identical) {
        let how = if report.audit { "refereed again from the recorded moves" } else { "played again" };
        say!("identical: {} {how}", counted(matches.len(), "match", "matches"));
        match marks.map(|marks| marks.recomputed) {
            Some(Some(count)) => {
                say!("{} recomputed, and the gradebook has the same", counted(count, "mark", "marks"))
            }
            Some(None) => {
                say!("The gradebook has the stored marks. To have those recomputed too, grade again first.")
            }
            None => {}
        }
    }
    if let [Finding { digest: Some(digest), confirmed: true, .. }] = matches[..] {
        say!("digest {digest}");
    }
}
