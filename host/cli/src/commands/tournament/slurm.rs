//! Hands a run to Slurm: an array with one shard a task, and a merge that waits for it.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use wasmatch_terminal::output::quoted;

use crate::parallel::Parallel;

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
    let program = quoted(std::env::current_exe()?);
    let folder = quoted(&out);
    let jobs = parallel.as_typed();
    let typed =
        |options: &[&String]| options.iter().map(|option| format!(" {}", quoted(option))).collect::<String>();
    let for_shards = typed(&arguments.sbatch.iter().collect::<Vec<_>>());
    let for_merge = typed(&for_the_merge(&arguments.sbatch));
    let cpus = parallel.jobs().threads.unwrap_or(1);
    let shard = quoted(format!(
        "exec {program} tournament --out {folder} --shard \"$SLURM_ARRAY_TASK_ID/{tasks}\"{jobs}"
    ));
    let merge = quoted(format!("exec {program} merge {folder} --out {folder}{jobs}"));
    // The merge runs whatever became of the shards, so that a gap is reported and no job waits for ever.
    let script = format!(
        "#!/bin/sh\nset -e\nmkdir -p {folder}/slurm\ncd {folder}/slurm\n\
         shards=$(sbatch --parsable --job-name=wasmatch --array=0-{} --cpus-per-task={cpus} --output=shard-%a.log{for_shards} --wrap={shard})\n\
         unset SBATCH_ARRAY_INX\n\
         merge=$(sbatch --parsable --job-name=wasmatch-merge --dependency=\"afterany:${{shards%%;*}}\" --cpus-per-task={cpus} --output=merge.log{for_merge} --wrap={merge})\n\
         echo \"Submitted the shards as job $shards and the merge as job $merge. The standings will be in $PWD/merge.log\"\n",
        tasks - 1
    );
    if arguments.print_script {
        wasmatch_terminal::output::print(&script);
        return Ok(());
    }
    let output =
        Command::new("sh").args(["-c", &script]).stdin(Stdio::null()).output().context("cannot start sh")?;
    ensure!(
        output.status.success(),
        "cannot submit the jobs (--print-script shows how): {}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    wasmatch_terminal::output::print(&String::from_utf8_lossy(&output.stdout));
    Ok(())
}

/// The options without those that would make the merge an array, start it early or move its log.
fn for_the_merge(options: &[String]) -> Vec<&String> {
    let mut kept = Vec::new();
    let mut words = options.iter();
    while let Some(word) = words.next() {
        match shards_only(word) {
            None => kept.push(word),
            Some(Value::InNextWord) => _ = words.next(),
            Some(Value::Attached) => {}
        }
    }
    kept
}

enum Value {
    Attached,
    InNextWord,
}

/// Where the value is, if this word is an option for the shards alone.
fn shards_only(word: &str) -> Option<Value> {
    // sbatch takes any start of a name that is no other option's. Each has its shortest beside it.
    const LONG: [(&str, &str); 4] =
        [("array", "ar"), ("dependency", "dep"), ("output", "ou"), ("error", "er")];
    const SHORT: [&str; 4] = ["-a", "-d", "-o", "-e"];
    let has_value = match word.strip_prefix("--") {
        Some(option) => {
            let typed = option.split('=').next().unwrap_or(option);
            LONG.iter().find(|(name, shortest)| name.starts_with(typed) && typed.starts_with(shortest))?;
            option.contains('=')
        }
        None => SHORT.iter().find(|letter| word.starts_with(*letter))?.len() < word.len(),
    };
    Some(if has_value { Value::Attached } else { Value::InNextWord })
}
