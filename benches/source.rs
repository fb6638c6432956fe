//! Python and JavaScript from source, beside the same template built into a program of its own.

use std::fs::{self, File};
use std::process::{Command, Stdio};
use std::thread;
use std::time::Duration;

use wasmatch_arena::Entry;

use crate::support::{Output, Scratch, contest, program, sandbox};
use crate::{fastest, report};

struct Cost {
    cpu_seconds: f64,
    /// The most that the process and its children held together.
    megabytes: f64,
    stderr: String,
}

fn measure(scratch: &Scratch, tool: impl AsRef<std::ffi::OsStr>, arguments: &str) -> Cost {
    let mut timed = scratch.other_command("/usr/bin/time");
    timed.args(["-f", "%U %S"]).arg(tool).args(arguments.split(' '));
    timed.stdout(Stdio::null()).stderr(File::create(scratch.path("stderr")).unwrap());
    let (mut child, mut kilobytes) = (timed.spawn().unwrap(), 0);
    while child.try_wait().unwrap().is_none() {
        kilobytes = kilobytes.max(resident_kilobytes(&child.id().to_string()));
        thread::sleep(Duration::from_millis(5));
    }
    let stderr = scratch.read("stderr");
    assert!(child.wait().unwrap().success(), "{stderr}");
    let seconds = stderr.lines().last().unwrap().split(' ').map(|figure| figure.parse::<f64>().unwrap());
    Cost { cpu_seconds: seconds.sum(), megabytes: kilobytes as f64 * 1024.0 / 1e6, stderr }
}

/// Of a process and all that it has started. One that has just ended has none.
fn resident_kilobytes(process: &str) -> u64 {
    let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let own = status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next());
    let mut kilobytes = own.map_or(0, |figure| figure.parse().unwrap());
    for thread in fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten() {
        let children = fs::read_to_string(thread.path().join("children")).unwrap_or_default();
        kilobytes += children.split_whitespace().map(resident_kilobytes).sum::<u64>();
    }
    kilobytes
}

pub fn editing() {
    let scratch = Scratch::new();
    edit(
        &scratch,
        "python",
        "py",
        "#",
        "componentize-py -d python/wit -w sdg componentize -p python player -o own.wasm",
    );
    edit(
        &scratch,
        "js",
        "js",
        "//",
        "jco componentize js/player.js --wit js/wit -o own.wasm --disable http --disable fetch-event",
    );
}

fn edit(scratch: &Scratch, lang: &str, ending: &str, comment: &str, own_build: &str) {
    scratch.ok(&format!("new sdg {lang} --lang {lang}"));
    scratch.ok(&format!("play sdg {lang} specker"));
    let file = format!("{lang}/player.{ending}");
    let edit_and_play = |edit| {
        scratch.write(&file, scratch.read(&file) + &format!("{comment} {edit}\n"));
        measure(scratch, program(), &format!("play sdg {lang} specker --seed 1")).cpu_seconds
    };
    let ours = (0..5).map(edit_and_play).fold(f64::MAX, f64::min);
    let (tool, arguments) = own_build.split_once(' ').unwrap();
    let own = measure(scratch, tool, arguments).cpu_seconds
        + measure(scratch, program(), "play sdg own.wasm specker --seed 1").cpu_seconds;
    report(
        &format!("{lang}: an edit and a match, own build over source"),
        own / ours,
        "under 1 s from source",
        format_args!("{own:.1} and {ours:.2} s of CPU"),
    );
}

pub fn seating() {
    let scratch = Scratch::new();
    scratch.ok("new auction trader --lang python");
    scratch.ok("build trader");
    // On their own, the bindings make a new Player for each call.
    scratch.write(
        "trader/player.py",
        scratch.read("trader/player.py") + "one = Player()\nPlayer.__new__ = lambda _: one\n",
    );
    let arguments = "-d wit -w auction componentize player -o own.wasm".split(' ');
    Output::of(Command::new("componentize-py").args(arguments).current_dir(scratch.path("trader")))
        .expect(0, "");
    let sandbox = sandbox();
    let seat = |file: &str| {
        let entry = Entry::from_file("trader", &scratch.path(file)).unwrap();
        let contest = contest("auction", &[entry], "nbuyers=1 nsellers=1 nrounds=1 nperiods=1 ntimes=1");
        let play = || contest.play(&sandbox, &contest.run.single()).unwrap().record.result;
        assert!(play().players.iter().all(|player| player.removed.is_none()));
        fastest(100, play) / 2.0
    };
    let (ours, own) = (seat("trader/player.wasm"), seat("trader/own.wasm"));
    report(
        "python: seating, source over own build",
        ours / own,
        "0.5 or less",
        format_args!("{:.1} and {:.1} ms", ours * 1e3, own * 1e3),
    );
}

pub fn class() {
    let scratch = &Scratch::new();
    scratch.ok("new sdg python --lang python");
    let template = scratch.read("python/player.py");
    for entrant in 0..200 {
        scratch.write(
            &format!("class/{entrant}.py"),
            template.replace("700_000", &(500_000 + 1000 * entrant).to_string()),
        );
    }
    // In a cache of its own, so that the compile is part of it.
    scratch.ok("runtime sdg --lang python -o runtime.wasm");
    let counting = scratch.counting_compiles().map(|(name, value)| format!("{name}={value}")).join(" ");
    let tournament =
        "tournament sdg class --runtime runtime.wasm --seed 1 --groups 1000 -j 2 --out class-run";
    let cost = measure(
        scratch,
        "env",
        &format!("WASMATCH_CACHE_DIR=cache {counting} {} {tournament}", program().display()),
    );
    assert!(!cost.stderr.contains("invalid-player"));
    let stored: usize = scratch.tree("class-run/players").iter().map(|(_, bytes)| bytes.len()).sum();
    println!(
        "python: 200 entrants played {} matches with {} compile, {:.0} s of CPU, {:.0} MB in all processes \
         and {:.1} MB in players/",
        scratch.path("class-run/matches").read_dir().unwrap().count(),
        scratch.compiles(),
        cost.cpu_seconds,
        cost.megabytes,
        stored as f64 / 1e6
    );
}
