use wasmatch_arena::{Contest, Entry, configure, read_changes};

use crate::auction::beside_a_bare_call;
use crate::report;
use crate::support::{brought, dilemma, sandbox};

pub fn run() {
    const ROUNDS: usize = 10_000;
    let sandbox = sandbox();
    let game = brought(&dilemma());
    let configured =
        configure(&game, &read_changes(&*game, None, &[format!("rounds={ROUNDS}")]).unwrap()).unwrap();
    let player = Entry::built_in(game.about().built_in("tit-for-tat").unwrap());
    let contest = Contest::single(configured, &[player.clone(), player], 0).unwrap();
    let play = || contest.play(&sandbox, &contest.run.single()).unwrap().record;
    assert_eq!(play().events().count(), 2 + 2 * ROUNDS);
    let (whole, bare) = beside_a_bare_call(&sandbox, play);
    let ours = whole / (2 * ROUNDS) as f64;
    report(
        "dilemma: a decision through its referee over a bare call",
        ours / bare,
        "20 or less",
        format_args!("{:.0} and {:.0} ns", ours * 1e9, bare * 1e9),
    );
}
