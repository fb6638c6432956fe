use std::process::Command;

use wasmatch_arena::Entry;

use crate::support::{Output, Scratch, contest, data, sandbox};
use crate::{fastest_in_turns, geometric_mean, report};

const KERNELS: [&str; 5] = ["sorting", "backtracking", "game search", "MaxSAT", "floats"];
const RUNS: usize = 8;

/// Each prints an ant brain, so a match of no rounds is its run. Its rival is text, and runs nothing.
pub fn run() {
    let scratch = Scratch::new();
    let sandbox = sandbox();
    let mut ratios = Vec::new();
    for (work, name) in KERNELS.iter().enumerate() {
        let compile = |compiler: &str, output: &str| {
            let mut words = compiler.split(' ');
            let mut command = scratch.other_command(words.next().unwrap());
            command.args(words).args(["-O2", &format!("-DWORK={work}"), "-o", output]);
            Output::of(command.arg(data("../baselines/kernels.c"))).expect(0, "");
        };
        compile("cc", "native");
        compile("clang-22 --target=wasm32-wasi --sysroot=/usr -fuse-ld=lld", "player.wasm");
        let players = [
            Entry::from_file(name, &scratch.path("player.wasm")).unwrap(),
            Entry::from_bytes("idle", b"Drop 0"),
        ];
        let contest = contest("ants", &players, "rounds=0 fuel=1000000000000");
        let in_sandbox = || {
            let record = contest.play(&sandbox, &contest.run.single()).unwrap().record;
            assert_eq!(record.result.players[0].removed, None);
        };
        let native = || Output::of(&mut Command::new(scratch.path("native"))).expect(0, "Drop 0");
        let [ours, theirs] = fastest_in_turns(RUNS, in_sandbox, native);
        ratios.push(ours / theirs);
    }
    let each: Vec<String> =
        KERNELS.iter().zip(&ratios).map(|(name, ratio)| format!("{name} {ratio:.2}")).collect();
    report(
        "kernels: five ordinary programs over native",
        geometric_mean(&ratios),
        "1.6 or less",
        format_args!("{}", each.join(", ")),
    );
}
