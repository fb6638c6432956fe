use std::path::Path;

use wasmatch_arena::RunFolder;
use wasmatch_tournament::Stage;

use crate::support::{Output, Scratch, program, sandbox, wasm};
use crate::{least_in_turns, report};

/// Wall seconds and peak MB.
fn measure(scratch: &Scratch, arguments: &str) -> (f64, f64) {
    let mut timed = scratch.other_command("/usr/bin/time");
    let output =
        Output::of(timed.args(["-f", "%e %M"]).arg(program()).args(arguments.split(' '))).expect(0, "");
    let (seconds, kilobytes) = output.stderr.lines().last().unwrap().split_once(' ').unwrap();
    (seconds.parse().unwrap(), kilobytes.parse::<f64>().unwrap() / 1000.0)
}

pub fn run() {
    let scratch = Scratch::new();
    scratch.ok("demo");
    let play = |repeats: u32, jobs: u32| {
        measure(
            &scratch,
            &format!(
                "tournament sdg specker greedy random --seed 1 --repeats {repeats} -j {jobs} --out r{repeats}-{jobs}"
            ),
        )
    };
    let (alone, small, large) = (play(1000, 1), play(100, 2), play(1000, 2));
    report(
        "tournament: one job over two",
        alone.0 / large.0,
        "1.8 or more",
        format_args!("{} and {} s for 6,000 matches", alone.0, large.0),
    );
    report(
        "tournament: ten times the matches, time",
        large.0 / small.0,
        "11 or less",
        format_args!("{} and {} s", large.0, small.0),
    );
    report(
        "tournament: ten times the matches, memory",
        large.1 / small.1,
        "1.2 or less",
        format_args!("{:.0} and {:.0} MB", large.1, small.1),
    );

    for entrant in 0..200 {
        scratch.write(
            &format!("class/{entrant}.wasm"),
            wasm::prebuilt(["sdg-specker", "sdg-greedy", "sdg-random"][entrant % 3]),
        );
    }
    let (seconds, megabytes) =
        measure(&scratch, "tournament sdg class --seed 1 --groups 5000 -j 2 --out class-run");
    let matches = std::fs::read_dir(scratch.path("class-run/matches")).unwrap().count();
    println!("tournament: 200 entrants played {matches} matches in {seconds} s and {megabytes:.0} MB");
}

/// `WASMATCH_RELEASED` names the program of 0.1.0, which keeps whole records.
pub fn against_the_release() {
    let released = std::env::var_os("WASMATCH_RELEASED").expect("WASMATCH_RELEASED names wasmatch 0.1.0");
    let scratch = Scratch::new();
    let cpu_seconds = |program: &Path, options: &str| {
        let cup = "tournament auction a=zi b=zi c=zi d=zi --repeats 250 --seed 1 -j 1 --out run";
        let mut timed = scratch.other_command("/usr/bin/time");
        timed.args(["-f", "%U %S"]).arg(program).args(cup.split(' ')).args(options.split_whitespace());
        let stderr = Output::of(&mut timed).expect(0, "1,000 matches").stderr;
        std::fs::remove_dir_all(scratch.path("run")).unwrap();
        stderr.lines().last().unwrap().split(' ').map(|part| part.parse::<f64>().unwrap()).sum::<f64>()
    };
    let [theirs, ours] = least_in_turns(
        5,
        || cpu_seconds(Path::new(&released), ""),
        || cpu_seconds(&program(), "--keep results"),
    );
    report(
        "release: matches of zi in a CPU second, over 0.1.0's",
        theirs / ours,
        "2 or more",
        format_args!("{:.0} and {:.0}", 1000.0 / ours, 1000.0 / theirs),
    );
}

/// Standings of a default auction of 30, in which every match has the first one's result.
pub fn results() {
    let scratch = Scratch::new();
    let entries = ["zi skeleton kaplan"; 10].join(" ");
    let standings = |repeats: u32| {
        let cup = format!("tournament auction {entries} --seed 1 --repeats {repeats} --keep results");
        scratch.ok(&format!("{cup} --out r{repeats} --shard 0/100000000"));
        let folder =
            RunFolder::open(&scratch.path(&format!("r{repeats}")), &crate::support::games()).unwrap();
        let stage = Stage::of(&folder).unwrap();
        let mut played = folder.contest().unwrap().play(&sandbox(), &stage.fixture(0)).unwrap();
        for index in 1..stage.count() {
            played.record.header = folder.run.header(&stage.fixture(index));
            folder.save(&played).unwrap();
        }
        folder.flush().unwrap();
        (measure(&scratch, &format!("standings r{repeats} --json")), folder.bytes_for(&played).unwrap())
    };
    let ((small, _), (large, bytes)) = (standings(25), standings(250));
    report(
        "results: standings of ten times as many, time",
        large.0 / small.0,
        "11 or less",
        format_args!("{} s and {:.0} MB for a million of {bytes} bytes", large.0, large.1),
    );
}
