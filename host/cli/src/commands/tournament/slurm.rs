//! Hands a run to Slurm: an array with one shard a task, and a merge that waits for it.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::options::Parallel;
use crate::output::quoted;

#[derive(clap::Args)]
#[group(id = "cluster")]
pub struct Arguments {
    /// Submit the run to Slurm as N shards. The nodes must see this program and the run folder
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub slurm: Option<u32>,
    /// An option for sbatch, such as --sbatch=--partition=short
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true, requires = "slurm")]
    sbatch: Vec<String>,
    /// Print the script that submits the jobs, and do not run it
    #[arg(long, requires = "slurm")]
    print_script: bool,
}

pub fn submit(arguments: &Arguments, tasks: u32, out: &Path, parallel: Parallel) -> Result<()> {
    let out = std::path::absolute(out)?;
    let (program, folder, jobs) = (quoted(std::env::current_exe()?), quoted(&out), parallel.as_typed());
    let options: String = arguments.sbatch.iter().map(|option| format!(" {}", quoted(option))).collect();
    let shard = quoted(format!(
        "exec {program} tournament --out {folder} --shard \"$SLURM_ARRAY_TASK_ID/{tasks}\"{jobs}"
    ));
    let merge = quoted(format!("exec {program} merge {folder} --out {folder}{jobs}"));
    // The merge runs whatever became of the shards, so that a gap is reported and no job waits for ever.
    let script = format!(
        "#!/bin/sh\nset -e\nmkdir -p {folder}/slurm\ncd {folder}/slurm\n\
         shards=$(sbatch --parsable --job-name=wasmatch --array=0-{} --output=shard-%a.log{options} --wrap={shard})\n\
         merge=$(sbatch --parsable --job-name=wasmatch-merge --dependency=\"afterany:${{shards%%;*}}\" --output=merge.log{options} --wrap={merge})\n\
         echo \"Submitted the shards as job $shards and the merge as job $merge. The standings will be in $PWD/merge.log\"\n",
        tasks - 1
    );
    if arguments.print_script {
        crate::output::print(&script);
        return Ok(());
    }
    let output =
        Command::new("sh").args(["-c", &script]).stdin(Stdio::null()).output().context("cannot start sh")?;
    ensure!(
        output.status.success(),
        "cannot submit the jobs (--print-script shows how): {}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    crate::output::print(&String::from_utf8_lossy(&output.stdout));
    Ok(())
}
