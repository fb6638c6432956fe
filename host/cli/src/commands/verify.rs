use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use serde_json::json;
use wasmatch_arena::{Finding, Mode, RunFolder, Verdict};
use wasmatch_core::text::counted;
use wasmatch_grading::{Class, verify_marks};
use wasmatch_tournament::Verifier;

use crate::options::{Parallel, sandbox};
use crate::output::print_json;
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
    /// Only referee the recorded moves; run no WebAssembly
    #[arg(long)]
    audit: bool,
    #[command(flatten)]
    parallel: Parallel,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let sandbox = if arguments.audit { None } else { Some(sandbox()?) };
    let (mode, bar) = (sandbox.as_deref().map_or(Mode::Audit, Mode::Rerun), Bar::new("matches"));
    let mut findings = Vec::new();
    let dir = &arguments.dir;
    let is_a_grading = !RunFolder::holds_a_run(dir) && Class::is_in(dir);
    let mut runs = if RunFolder::holds_a_run(dir) { Vec::new() } else { Class::runs_in(dir)? };
    if runs.is_empty() && !is_a_grading {
        runs.push(dir.clone());
    }
    let mut verifier = Verifier::new(mode, arguments.parallel.jobs());
    for run in runs {
        findings.extend(verifier.run(&run, arguments.id.as_deref(), &bar)?);
    }
    drop(bar);
    let mut marks = (is_a_grading && arguments.id.is_none()).then(|| verify_marks(dir)).transpose()?;
    findings.extend(marks.iter_mut().flat_map(|marks| marks.findings.drain(..)));
    let confirmed = findings.iter().all(|finding| finding.confirmed);
    let verdict = findings.iter().map(|finding| finding.verdict).max().unwrap_or(Verdict::Identical);
    if arguments.json {
        print_json(
            &json!({ "verdict": verdict, "confirmed": confirmed, "audit": arguments.audit, "matches": findings }),
        )?;
        return Ok(crate::yes_or_no(confirmed));
    }
    let mut notable: Vec<&Finding> = findings
        .iter()
        .filter(|finding| finding.verdict != Verdict::Identical || finding.machine_dependent)
        .collect();
    notable.sort_by_key(|finding| std::cmp::Reverse(finding.verdict));
    notable.iter().take(MAX_SHOWN).for_each(|finding| say!("{}: {}", finding.verdict, finding.detail));
    if notable.len() > MAX_SHOWN {
        say!("... and {} more, which --json lists", notable.len() - MAX_SHOWN);
    }
    let matches: Vec<&Finding> = findings.iter().filter(|finding| finding.id.is_some()).collect();
    if confirmed && matches.iter().all(|finding| finding.verdict == Verdict::Identical) {
        let how = if arguments.audit { "refereed again from the recorded moves" } else { "played again" };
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
    Ok(crate::yes_or_no(confirmed))
}
