use std::process::Command;

use crate::support::{Output, Scratch, data, program};
use crate::{geometric_mean, least_in_turns, report};

const RUNS: usize = 7;

/// Of the whole process.
fn cpu_seconds(scratch: &Scratch, program: &std::path::Path, arguments: &str) -> f64 {
    let mut timed = scratch.other_command("bash");
    timed
        .current_dir(data("ants"))
        .args(["-c", "TIMEFORMAT='%3U %3S'; time \"$@\"", "time"])
        .arg(program)
        .args(arguments.split(' '));
    let times = Output::of(&mut timed).expect(0, "").stderr;
    times.split_whitespace().map(|seconds| seconds.parse::<f64>().unwrap()).sum()
}

pub fn run() {
    let scratch = Scratch::new();
    let plain = scratch.path("plain");
    Output::of(Command::new("cc").arg("-O2").arg(data("../baselines/ants_plain.c")).arg("-o").arg(&plain))
        .expect(0, "");
    let table = std::fs::read_to_string(data("ants/expected.tsv")).unwrap();
    let compare = |line: &str| {
        let [world, red, black, seed, rounds, ..] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let for_plain = format!("{world} {red} {black} {seed} {rounds}");
        let for_us =
            format!("play ants {red} {black} --seed {seed} --set world={world} --set rounds={rounds}");
        let [theirs, ours] = least_in_turns(
            RUNS,
            || cpu_seconds(&scratch, &plain, &for_plain),
            || cpu_seconds(&scratch, &program(), &for_us),
        );
        theirs / ours
    };
    let ratios: Vec<f64> = table.lines().filter(|line| line.starts_with("sussex")).map(compare).collect();
    report(
        "ants: the plain C simulator's CPU time over ours",
        geometric_mean(&ratios),
        "4 or more",
        format_args!("{ratios:.1?}"),
    );
}
