//! `demo`, `play`, `players` and `logs`, and the run folder.

use std::process::Stdio;

use crate::support::{Scratch, players};

#[test]
fn the_demo_plays_and_what_it_suggests_works() {
    let scratch = Scratch::new();
    let demo = scratch.run("demo").expect(0, "specker wins.").stdout;
    assert!(scratch.tree(".").is_empty());
    let suggestions: Vec<&str> = demo.lines().filter_map(|line| line.strip_prefix("  wasmatch ")).collect();
    assert!(!suggestions.is_empty());
    suggestions.iter().for_each(|arguments| _ = scratch.ok(arguments));
}

#[test]
fn the_same_seed_gives_the_same_bytes_and_names_stay_out_of_the_digest() {
    let scratch = Scratch::new();
    let first = scratch.json("play sdg random greedy --seed 0 --out a");
    scratch.ok("play sdg random greedy --seed 0 --out b");
    assert_eq!(scratch.tree("a"), scratch.tree("b"));
    assert_eq!(first["digest"], scratch.json("play sdg x=random y=greedy --seed 0")["digest"]);
    assert_ne!(first["digest"], scratch.json("play sdg random greedy --seed 1")["digest"]);
}

#[test]
fn a_drawn_seed_is_printed_and_repeats_the_match() {
    let scratch = Scratch::new();
    let drawn = scratch.json("play sdg random random");
    assert_eq!(drawn, scratch.json(&format!("play sdg random random --seed {}", drawn["seed"])));
    assert_eq!(
        players(&drawn).iter().map(|player| &player["name"]).collect::<Vec<_>>(),
        ["random", "random-2"]
    );
}

#[test]
fn a_run_is_resumed_or_refused_but_never_overwritten() {
    let scratch = Scratch::new();
    let first = scratch.json("play sdg random greedy --out run");
    let files = scratch.tree("run");
    assert_eq!(scratch.json("play sdg random greedy --out run"), first);
    std::fs::remove_file(scratch.path("run/matches/000001.jsonl")).unwrap();
    assert_eq!(scratch.json("play sdg random greedy --out run"), first);
    scratch.run("play sdg greedy random --out run").expect(2, "holds another run");
    assert_eq!(scratch.tree("run"), files);
    scratch.write("other/players/notes.txt", "");
    scratch.run("play sdg random greedy --out other").expect(2, "is not a run folder");
}

#[test]
fn bad_input_names_its_cause() {
    let scratch = Scratch::new();
    scratch.write("config.dat", "maxVars = 4\nmaxTurns = many // rounds\n");
    for (arguments, cause) in [
        ("play chess a b", "the games are: sdg"),
        ("play sdg random", "at least 2 players"),
        ("play sdg random speker", "the built-ins are: specker"),
        ("play sdg random =greedy", "cannot name a player"),
        ("play sdg random greedy --set maxTurn=3", "did you mean `maxTurns`"),
        ("play sdg random greedy --set fuel=0", "from 1 to"),
        ("play sdg random greedy --set initialMoney=5,000", "decimal point"),
        ("play sdg random greedy --config config.dat", "config.dat: line 2: maxTurns is `many`"),
        ("play sdg random greedy --config missing.dat", "cannot read missing.dat"),
        ("play sdg random greedy --out config.dat", "cannot write"),
        ("play sdg random greedy --seed \x1b[2J", "invalid value"),
        ("logs .", "not a run folder"),
        ("players chess", "no game `chess`"),
    ] {
        assert!(!scratch.run(arguments).expect(2, cause).stderr.contains('\x1b'));
    }
}

#[test]
fn a_closed_pipe_is_quiet() {
    let scratch = Scratch::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = scratch.command("demo").stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}
