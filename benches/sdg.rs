use crate::support::Scratch;
use crate::{fastest, report};

pub fn run() {
    let (scratch, mut runs) = (Scratch::new(), 0);
    let play = fastest(5, || {
        runs += 1;
        scratch.ok(&format!("play sdg specker specker --seed 1 --set maxTurns=500 --out {runs}"))
    });
    let audit = fastest(5, || scratch.ok("verify 1 --audit"));
    report(
        "sdg: audit over play",
        audit / play,
        "1 or less",
        format_args!("{:.0} and {:.0} ms", audit * 1e3, play * 1e3),
    );
}
