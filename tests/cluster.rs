//! What is asked of Slurm, and how much is played at once.

#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;

use crate::support::{Output, Scratch};

const CUP: &str = "tournament sdg random greedy --seed 1 --set maxTurns=1 --out run";

/// The words with which sbatch is called for the shards, and for the merge.
fn submitted(options: &str) -> [Vec<String>; 2] {
    let scratch = Scratch::new();
    scratch
        .write("bin/sbatch", "#!/bin/sh\nprintf '%s\\t' \"$@\" >> \"$CALLS\"\necho >> \"$CALLS\"\necho 7\n");
    std::fs::set_permissions(scratch.path("bin/sbatch"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let path = format!("{}:{}", scratch.path("bin").display(), std::env::var("PATH").unwrap());
    let mut command = scratch.command(&format!("{CUP} --slurm 100 {options}"));
    Output::of(command.env("PATH", path).env("CALLS", scratch.path("calls"))).expect(0, "Submitted");
    let calls = scratch.read("calls");
    let words =
        |line: &str| line.split('\t').filter(|word| !word.starts_with("--wrap")).map(String::from).collect();
    calls.lines().map(words).collect::<Vec<_>>().try_into().unwrap()
}

#[test]
fn the_merge_gets_no_option_that_is_for_the_shards() {
    let plain = submitted("--sbatch=--partition=short --sbatch=-A --sbatch=lab");
    assert!(plain.iter().all(|call| call.join(" ").contains("--partition=short -A lab")));
    for own in [
        "--array=0-99%20",
        "--arr=0-99",
        "-a0-99",
        "-a 0-99",
        "--dependency afterok:3",
        "--depend=afterok:3",
        "-d singleton",
        "-o mine.log",
    ] {
        let typed: String = own.split(' ').map(|word| format!(" --sbatch={word}")).collect();
        let [shards, merge] =
            submitted(&format!("--sbatch=--partition=short{typed} --sbatch=-A --sbatch=lab"));
        assert!(shards.join(" ").contains(own) && merge == plain[1], "{own}: {merge:?}");
    }
}

#[test]
fn a_shard_asks_for_as_many_cpus_as_it_has_jobs() {
    for (options, expected) in [("", "--cpus-per-task=1"), ("--jobs 6", "--cpus-per-task=6")] {
        assert!(submitted(options)[0].contains(&expected.into()), "{options}");
    }
}

#[test]
fn the_memory_budget_holds_with_jobs_too() {
    let note = |variables: &[(&str, &str)], options: &str| {
        let scratch = Scratch::new();
        let mut command = scratch.command(&format!("{CUP} --jobs 2 --set memory=32 {options}"));
        Output::of(command.envs(variables.iter().copied()))
            .expect(0, "")
            .stderr
            .contains("playing 1 at once, not 2")
    };
    let small = [("SLURM_MEM_PER_CPU", "200"), ("SLURM_CPUS_ON_NODE", "2")];
    assert!(note(&small, ""));
    assert!(!note(&small, "--memory-budget 1000"));
    assert!(!note(&[("SLURM_MEM_PER_NODE", "0")], ""), "0 is all of the node");
}
