use std::process::Command;

use crate::support::{Output, Scratch, data, program};
use crate::{geometric_mean, report};

/// The least CPU time of three runs, for the whole process.
fn cpu_seconds(scratch: &Scratch, program: &std::path::Path, arguments: &str) -> f64 {
    let once = |_| {
        let mut timed = scratch.other_command("bash");
        timed
            .current_dir(data("ants"))
            .args(["-c", "TIMEFORMAT='%3U %3S'; time \"$@\"", "time"])
            .arg(program)
            .args(arguments.split(' '));
        Output::of(&mut timed)
            .expect(0, "")
            .stderr
            .split_whitespace()
            .map(|seconds| seconds.parse::<f64>().unwrap())
            .sum()
    };
    (0..3).map(once).fold(f64::MAX, f64::min)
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
        let ours = format!("play ants {red} {black} --seed {seed} --set world={world} --set rounds={rounds}");
        cpu_seconds(&scratch, &plain, &format!("{world} {red} {black} {seed} {rounds}"))
            / cpu_seconds(&scratch, &program(), &ours)
    };
    let ratios: Vec<f64> = table.lines().filter(|line| line.starts_with("sussex")).map(compare).collect();
    report(
        "ants: the plain C simulator's CPU time over ours",
        geometric_mean(&ratios),
        "4 or more",
        format_args!("{ratios:.1?}"),
    );
}
