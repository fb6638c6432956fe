use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use serde_json::json;
use wasmatch_arena::{Finding, Mode, RunFolder, Verdict, verify_match};
use wasmatch_core::text::counted;

use crate::options::sandbox;
use crate::output::print_json;

/// Check a run folder by playing its matches again
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch verify run")]
pub struct Arguments {
    /// A run folder
    dir: PathBuf,
    /// Only referee the recorded moves; run no WebAssembly
    #[arg(long)]
    audit: bool,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let findings = findings(&arguments)?;
    let confirmed = findings.iter().all(|finding| finding.confirmed);
    let verdict = findings.iter().map(|finding| finding.verdict).max().unwrap_or(Verdict::Identical);
    if arguments.json {
        print_json(
            &json!({ "verdict": verdict, "confirmed": confirmed, "audit": arguments.audit, "matches": findings }),
        )?;
        return Ok(crate::yes_or_no(confirmed));
    }
    for finding in findings.iter().filter(|finding| finding.verdict != Verdict::Identical) {
        say!("{}: {}", finding.verdict, finding.detail);
    }
    if verdict == Verdict::Identical {
        let how = if arguments.audit { "refereed again from the recorded moves" } else { "played again" };
        say!("identical: {} {how}", counted(findings.len(), "match", "matches"));
    }
    if let [Finding { digest: Some(digest), confirmed: true, .. }] = &findings[..] {
        say!("digest {digest}");
    }
    Ok(crate::yes_or_no(confirmed))
}

fn findings(arguments: &Arguments) -> Result<Vec<Finding>> {
    let folder = match RunFolder::open(&arguments.dir) {
        Ok(folder) => folder,
        Err(error) => return Ok(vec![Finding::of_damage(None, error)?]),
    };
    let whole = folder.contest().and_then(|contest| {
        contest.sources().try_for_each(|(sha256, source)| source.read(sha256).map(drop))?;
        Ok(contest)
    });
    let contest = match whole {
        Ok(contest) => contest,
        Err(error) => return Ok(vec![Finding::new(None, Verdict::Altered, format!("{error:#}"))]),
    };
    let sandbox = if arguments.audit { None } else { Some(sandbox()?) };
    let fixture = folder.run.single();
    let mut findings =
        vec![verify_match(&folder, &contest, &fixture, sandbox.as_ref().map_or(Mode::Audit, Mode::Rerun))?];
    for id in folder.match_ids()?.iter().filter(|id| **id != fixture.id) {
        let detail = format!("{} is not a match of this run", folder.match_path(id).display());
        findings.push(Finding::new(Some(id), Verdict::Altered, detail));
    }
    Ok(findings)
}
