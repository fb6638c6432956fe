//! A person against programs: `admin` and `apply` in turn.

use serde_json::Value;

use super::{MATERIAL, done, offer, scores, trans};
use crate::support::{Scratch, players, repository};

/// The turns of `player` in a finished board's history, each as a NAME_done.xml.
fn turns_of(history: &str, player: &str) -> Vec<String> {
    let mut turns: Vec<(&str, String)> = Vec::new();
    for item in history.replace("\n    ", "").leak().split("\n  <").skip(1) {
        let name =
            item.split_once("<playerName>").and_then(|(_, rest)| rest.split_once('<')).map_or("", |it| it.0);
        let trans = if item.starts_with("trans>") { format!("<{item}</trans>") } else { String::new() };
        match turns.last_mut() {
            _ if item.starts_with(['/', 's']) => {}
            Some((last, turn)) if *last == name => *turn += &trans,
            _ => turns.push((name, trans)),
        }
    }
    let own = turns.into_iter().filter(|(name, _)| *name == player);
    own.map(|(_, turn)| format!("<transactions>{turn}</transactions>")).collect()
}

#[test]
fn a_game_in_stages_is_the_one_that_is_played_in_one_go() {
    for settings in ["maxTurns=6", "maxTurns=6 --set order=asynchronous --set joins=1,1,4"] {
        let scratch = Scratch::new();
        // `random` plays the same only if it has drawn the same numbers before.
        scratch.ok(&format!("sdg init whole Bo=random Ann=greedy Cy=random --set {settings}"));
        let whole = scratch.json("sdg admin whole --seed 3");
        scratch.ok(&format!("sdg init board Bo=random Ann=person Cy=random --set {settings} --seed 3"));
        let mut turns = turns_of(&scratch.read("whole/history.xml"), "Ann").into_iter();
        let mut stages = 0;
        let ending: Value = loop {
            let position = scratch.json("sdg admin board --out run");
            if position["next"].is_null() {
                break position;
            }
            assert!(position["next"] == "Ann" && !scratch.path("run").exists());
            scratch.write("board/Ann_done.xml", turns.next().unwrap());
            scratch.ok("sdg apply board board/Ann_done.xml");
            stages += 1;
        };
        assert!(stages > 3);
        assert_eq!((scores(&ending), &ending["digest"]), (scores(&whole), &whole["digest"]));
        assert_eq!(scratch.read("board/history.xml"), scratch.read("whole/history.xml"));
        scratch.run("verify run --audit").expect(0, "identical");
        scratch.ok("view run");
        scratch.run("sdg admin board --out run").expect(2, "holds a run already");
        scratch.run("sdg admin board --seed 4").expect(2, "has the seed 3");
    }
}

#[test]
fn a_person_is_told_what_is_due_and_keeps_its_own_words_and_files() {
    let scratch = Scratch::new();
    scratch.ok("sdg init board Ann=random Bo=specker --set maxTurns=1");
    std::fs::remove_dir_all(scratch.path("board/players/Ann")).unwrap();
    scratch.run("sdg admin board").expect(2, "add --person Ann");
    scratch.run("sdg admin board --person Al").expect(2, "the players are: Ann, Bo");
    scratch.run("sdg admin board --person Ann").expect(0, "Next is Ann, in round 1");
    offer(&scratch, "Ann");
    scratch.write("board/Ann_done.xml", "my notes");
    scratch.run("sdg apply board turn.xml").expect(0, "Go on with: wasmatch sdg admin board");
    scratch.write("pass.xml", "<transactions/>");
    scratch.run("sdg apply board pass.xml").expect(2, "the turn of the program `Bo`");
    scratch
        .run("sdg admin board")
        .expect(0, "Bo: buy d")
        .expect(0, "Due: deliver raw material of type ((1,0)) for d");
    scratch.run("sdg apply board turn.xml").expect(2, "has been played already");
    done(&scratch, "Ann", "deliverR", MATERIAL);
    scratch.ok("sdg apply board turn.xml");
    scratch.run("sdg admin board").expect(0, "Bo wins");
    assert!(scratch.read("board/Bo_done.xml").contains("<lit><neg/><v>rain</v></lit></literal_list>"));
    assert_eq!(scratch.read("board/Ann_done.xml"), "my notes");
}

#[test]
fn a_file_that_is_left_from_an_earlier_turn_removes_nobody() {
    let scratch = Scratch::new();
    scratch.ok("sdg init board Ann=person Bo=specker --seed 1");
    scratch.write("board/Ann_done.xml", "<transactions />");
    scratch.ok("sdg apply board board/Ann_done.xml");
    scratch.ok("sdg admin board");
    scratch.run("sdg apply board board/Ann_done.xml").expect(2, "has been played already");
    scratch.write("turn.xml", format!("<transactions>{}</transactions>", trans("Ann", "buy", "p1-r1-1", "")));
    scratch.run("sdg apply board turn.xml").expect(0, "Next is Bo");
    scratch.run("sdg apply board board/Bo_done.xml").expect(2, "has been played already");
}

#[test]
fn nor_does_one_that_is_left_from_before_a_new_history() {
    for is_empty in [true, false] {
        let scratch = Scratch::new();
        scratch.ok("sdg init board Ann=person Bo=specker --seed 1");
        offer(&scratch, "Ann");
        if is_empty {
            scratch.write("turn.xml", "<transactions />");
        }
        scratch.ok("sdg apply board turn.xml");
        scratch.ok("sdg admin board");
        for _ in 0..2 {
            scratch.ok("sdg apply board --new-history");
            scratch.run("sdg apply board turn.xml").expect(2, "has been played already");
            scratch.run("sdg admin board").expect(0, "Next is Ann");
        }
    }
}

#[test]
fn a_program_takes_over_a_seat_that_was_played_by_hand() {
    let scratch = Scratch::new();
    scratch.ok("sdg init board Ann=random Bo=specker --set maxTurns=4");
    offer(&scratch, "Ann");
    scratch.write("board/Ann_done.xml", scratch.read("turn.xml"));
    scratch.run("sdg admin board").expect(2, "holds a turn that has not been played");
    scratch.ok("sdg apply board board/Ann_done.xml");
    let result = scratch.json("sdg admin board --seed 1 --out run");
    assert!(players(&result).iter().all(|player| player["removed"].is_null()), "{result}");
    assert_eq!(scores(&scratch.json("sdg check-history board/history.xml")), scores(&result));
    assert!(scratch.read("run/matches/000001.jsonl").lines().nth(1).unwrap().contains("250000"));
    scratch.run("verify run --audit").expect(0, "identical");
    assert!(scratch.run("verify run").stdout.contains("audit-only"));
}

#[test]
fn a_player_without_a_folder_is_a_person_only_while_that_lasts() {
    let scratch = Scratch::new();
    scratch.ok("sdg init board Ann=random Bo=specker --set maxTurns=4");
    offer(&scratch, "Ann");
    scratch.ok("sdg apply board turn.xml");
    std::fs::rename(scratch.path("board/players/Ann"), scratch.path("away")).unwrap();
    assert!(scratch.run("sdg admin board").expect(0, "Next is Ann").stderr.contains("taken for a person"));
    std::fs::rename(scratch.path("away"), scratch.path("board/players/Ann")).unwrap();
    assert!(scratch.run("sdg admin board").expect(0, "digest").stderr.contains("starts afresh"));
}

#[test]
fn the_manuals_turn_is_legal() {
    let scratch = Scratch::new();
    let page = std::fs::read_to_string(repository("docs/games/sdg.md")).unwrap();
    let section = page.split_once("### Playing against a program").unwrap().1;
    let block = |language: &str| {
        section.split_once(&format!("```{language}\n")).unwrap().1.split_once("```").unwrap().0
    };
    for (index, line) in block("sh").lines().enumerate() {
        let shown = scratch.ok(line.split('#').next().unwrap().trim().strip_prefix("wasmatch ").unwrap());
        assert!(!shown.contains("removed"), "{shown}");
        if index == 0 {
            scratch.write("duel/Ann_done.xml", block("xml"));
        }
    }
    assert!(scratch.read("duel/history.xml").contains(">mine<"));
}
