//! What is finished gets onto the disk, whatever kind of volume that is.

use std::process::Stdio;
use std::thread;
use std::time::Duration;

use crate::support::wasm::command;
use crate::support::{Output, Scratch, program};

#[test]
fn kept_results_are_stored_while_a_slow_match_runs() {
    let scratch = Scratch::new();
    scratch.write("entries/a.ant", "Turn Left 0\n");
    scratch.write("entries/b.ant", "Turn Right 0\n");
    scratch.write("entries/endless.wasm", command("", "(loop (br 0))"));
    let cup = "tournament ants entries --set rounds=10 --set fuel=1000000000000000 --keep results --jobs 1 --out run";
    let mut host = scratch.command(cup).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let stored = || {
        let batches = scratch.path("run/results").read_dir().into_iter().flatten().flatten();
        let batches = batches.filter(|file| file.path().extension().is_some_and(|ending| ending == "jsonl"));
        batches.map(|file| std::fs::read_to_string(file.path()).unwrap().lines().count()).sum::<usize>()
    };
    let has_both = (0..3000).any(|_| {
        thread::sleep(Duration::from_millis(20));
        stored() == 2
    });
    let is_still_playing = host.try_wait().unwrap().is_none();
    host.kill().unwrap();
    host.wait().unwrap();
    assert!(has_both && is_still_playing);
}

/// The system calls that such volumes refuse, each with the error.
const VOLUMES: [&[&str]; 4] = [
    &["fsync:error=EOPNOTSUPP"],
    &["fsync:error=EINVAL", "renameat2:error=EINVAL", "?link,linkat:error=EPERM"],
    &["renameat2:error=EOPNOTSUPP", "?link,linkat:error=EOPNOTSUPP"],
    &["renameat2:error=ENOSYS", "?link,linkat:error=ENOSYS", "flock:error=ENOLCK"],
];

fn on_a_volume(scratch: &Scratch, refusals: &[&str], arguments: &str) -> Output {
    let mut strace = scratch.other_command("strace");
    strace.args(["-f", "-o", "calls"]).args(refusals.iter().map(|refusal| format!("--inject={refusal}")));
    let output = Output::of(strace.arg(program()).args(arguments.split(' ')));
    assert!(scratch.read("calls").contains("(INJECTED)"), "{arguments} has met none of {refusals:?}");
    output
}

#[test]
#[ignore = "needs strace"]
fn a_share_or_a_volume_without_hard_links_gets_the_same_files() {
    let scratch = Scratch::new();
    scratch.write("class/ada.js", "export const player = { brain() { return [{ tag: 'drop', val: 0 }]; } };");
    let item = "name = 'Legal'\npoints = 1\nopponents = ['wanderer']\nseeds = [1]\ncondition = 'keeps-rules'";
    scratch.write("rubric.toml", format!("game = 'ants'\n[settings]\nrounds = 10\n[[item]]\n{item}"));
    let cup = "tournament ants class forager --seed 1 --set rounds=10";
    for command in [cup, &format!("{cup} --keep results"), "grade rubric.toml class"] {
        let written = || {
            let files = scratch.tree("out");
            std::fs::remove_dir_all(scratch.path("out")).unwrap();
            files.into_iter().filter(|(name, _)| !name.starts_with("results/")).collect::<Vec<_>>()
        };
        let command = format!("{command} --out out");
        scratch.ok(&command);
        let expected = written();
        for refusals in VOLUMES {
            on_a_volume(&scratch, refusals, &command).expect(0, "");
            scratch.run("verify out").expect(0, "identical");
            let found = written();
            let names =
                |files: &[(String, Vec<u8>)]| files.iter().map(|(name, _)| name.clone()).collect::<Vec<_>>();
            assert_eq!(names(&found), names(&expected), "{command} with {refusals:?}");
            assert!(found == expected, "{command} with {refusals:?}");
        }
    }
    on_a_volume(&scratch, &["fsync:error=EIO"], &format!("{cup} --out out")).expect(2, "cannot write");
}
