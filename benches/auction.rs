use std::hint::black_box;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use wasmatch_arena::Entry;
use wasmatch_auction::rules::{Auction, Notice, Reply, Request, protocol};
use wasmatch_core::{Answer, Cause, Game, Halt, Seats, Setup};
use wasmatch_sandbox::{Metering, Sandbox};
use wasmtime::Store;
use wasmtime::component::{Component, Linker};

use crate::support::{Output, Scratch, contest, repository, sandbox, wasm};
use crate::{fastest, fastest_in_turns, report};

pub fn run() {
    let sandbox = sandbox();
    decision(&sandbox);
    start(&sandbox);
    pipes(&sandbox);
}

fn bare_store(sandbox: &Sandbox) -> Store<()> {
    let mut store = Store::new(sandbox.engine(), ());
    store.set_fuel(u64::MAX).unwrap();
    store.set_epoch_deadline(1 << 32);
    store
}

/// The seconds that `work` takes, and that calling a component's identity function does.
pub fn beside_a_bare_call<T>(sandbox: &Sandbox, work: impl FnMut() -> T) -> (f64, f64) {
    const CALLS: u32 = 50_000;
    let identity = r#"(component (core module $m (func (export "f") (param i32) (result i32) (local.get 0)))
        (core instance $i (instantiate $m)) (func (export "f") (param "x" u32) (result u32) (canon lift (core func $i "f"))))"#;
    let component = Component::new(sandbox.engine(), wat::parse_str(identity).unwrap()).unwrap();
    let mut store = bare_store(sandbox);
    let instance = Linker::new(sandbox.engine()).instantiate(&mut store, &component).unwrap();
    let function = instance.get_typed_func::<(u32,), (u32,)>(&mut store, "f").unwrap();
    let calls = || (0..CALLS).for_each(|x| _ = black_box(function.call(&mut store, (x,)).unwrap()));
    let [ours, bare] = fastest_in_turns(150, work, calls);
    (ours, bare / f64::from(CALLS))
}

fn decision(sandbox: &Sandbox) {
    let contest = contest(
        "auction",
        &[Entry::from_bytes("idle", &wasm::idle_trader())],
        "nrounds=20 nperiods=5 ntimes=100",
    );
    let play = || contest.play(sandbox, &contest.run.single()).unwrap().record;
    // A step with one possible answer is refereed and recorded but needs no call, so it adds time and no decision.
    let decisions = play().events().flatten().filter(|event| event.fuel > Some(0)).count();
    assert!(decisions >= 8 * 20 * 5 * 100);
    let (whole, bare) = beside_a_bare_call(sandbox, play);
    let ours = whole / decisions as f64;
    report(
        "auction: a decision over a bare call",
        ours / bare,
        "2.5 or less",
        format_args!("{:.0} and {:.0} ns", ours * 1e9, bare * 1e9),
    );
}

fn start(sandbox: &Sandbox) {
    let program = sandbox
        .under(Metering::NEWEST)
        .load(&wasmatch_sandbox::PlayerFile::new(wasm::prebuilt("auction-zi")))
        .unwrap();
    let mut linker = Linker::new(sandbox.engine());
    linker.define_unknown_imports_as_traps(program.component()).unwrap();
    let linked = linker.instantiate_pre(program.component()).unwrap();
    let bare = fastest(300, || [(); 2].map(|()| linked.instantiate(bare_store(sandbox)).unwrap()));
    let shortest = "nbuyers=1 nsellers=1 nrounds=1 nperiods=1 ntimes=1";
    let contest = contest("auction", &[crate::support::built_in("auction", "zi")], shortest);
    let ours = fastest(300, || contest.play(sandbox, &contest.run.single()).unwrap());
    report(
        "start: a one-step match over bare instantiation",
        ours / bare,
        "3 or less",
        format_args!("{:.0} and {:.0} µs", ours * 1e6, bare * 1e6),
    );
}

fn pipes(sandbox: &Sandbox) {
    let scratch = Scratch::new();
    let native = scratch.path("native");
    Output::of(
        Command::new("cc").arg("-O2").arg(repository("benches/truth_teller.c")).arg("-o").arg(&native),
    )
    .expect(0, "");
    let contest = contest("auction", &[crate::support::built_in("auction", "truth-teller")], "");
    let settings = serde::Deserialize::deserialize(&*contest.run.settings).unwrap();
    let setup = Setup { settings: &settings, inputs: &contest.inputs, seed: 0, names: &[] };
    let on_pipes = || -> Vec<i64> {
        let mut traders = Piped(contest.run.entrants.iter().map(|_| Process::start(&native)).collect());
        Auction::referee(&setup, &mut traders).unwrap().iter().map(|score| score.score).collect()
    };
    let in_sandbox = || -> Vec<i64> {
        contest
            .play(sandbox, &contest.run.single())
            .unwrap()
            .record
            .result
            .players
            .iter()
            .map(|player| player.score)
            .collect()
    };
    assert_eq!(on_pipes(), in_sandbox());
    let (theirs, ours) = (fastest(20, on_pipes), fastest(20, in_sandbox));
    report(
        "auction: native processes on pipes over ours",
        theirs / ours,
        "10 or more",
        format_args!("{:.1} and {:.1} ms a game", theirs * 1e3, ours * 1e3),
    );
}

/// At its best: one write for each request, and all traders think at once. It keeps no record.
struct Piped(Vec<Process>);

struct Process {
    child: Child,
    replies: BufReader<ChildStdout>,
    unsent: Vec<u8>,
}

impl Process {
    fn start(program: &std::path::Path) -> Self {
        let mut child = Command::new(program).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        Process { replies: BufReader::new(child.stdout.take().unwrap()), child, unsent: Vec::new() }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.wait().unwrap();
    }
}

impl Seats<Auction> for Piped {
    fn ask(&mut self, seat: usize, _: &Request<'_>) -> Result<Answer<Reply>, Halt> {
        let mut line = String::new();
        self.0[seat].replies.read_line(&mut line).unwrap();
        Ok(Answer::Reply(protocol::read_reply(line.as_bytes()).unwrap()))
    }

    fn tell(&mut self, seat: usize, notice: &Notice<'_>) {
        let Process { child, unsent, .. } = &mut self.0[seat];
        let Notice::Coming(request) = notice else { return protocol::write_notice(unsent, notice) };
        protocol::write_request(unsent, request, 0);
        child.stdin.as_mut().unwrap().write_all(unsent).unwrap();
        unsent.clear();
    }

    fn think_at_once(&self) -> bool {
        true
    }

    fn remove(&mut self, _: usize, _: Cause, detail: String) {
        panic!("{detail}");
    }

    fn note(&mut self, _: &impl serde::Serialize) {}
}
