//! `init`, `admin`, `apply` and `check-history` on one folder.

use std::fs;

use super::{MATERIAL, PRODUCT, TYPE, done, offer, scores, trans};
use crate::support::wasm::answering;
use crate::support::{Scratch, players};

#[test]
fn a_blackboard_game_is_the_match_that_play_gives_and_passes_its_check() {
    let scratch = Scratch::new();
    scratch.write("idle.wasm", answering("[]\n"));
    let game = "A&B=specker idle.wasm Zoë=random greedy --set maxTurns=15";
    scratch.ok(&format!("sdg init board {game}"));
    scratch.run(&format!("sdg init board {game}")).expect(2, "never overwritten");
    let result = scratch.json("sdg admin board --seed 1 --out run");
    assert_eq!(result, scratch.json(&format!("play sdg {game} --seed 1")));
    for players in ["", "--players board/players.xml"] {
        let checked =
            scratch.json(&format!("sdg check-history board/history.xml --config board/config.dat {players}"));
        assert_eq!(scores(&checked), scores(&result));
    }
    assert!(scratch.read("board/A&B_done.xml").contains("<playerName>A&amp;B</playerName>"));
    assert!(scratch.read("board/players.xml").contains("<cause>rule-violation</cause>"));

    let files = scratch.tree("board");
    scratch.run("sdg admin board --seed 2").expect(2, "--replace");
    assert_eq!(scratch.tree("board"), files);
    scratch.ok("sdg admin board --seed 1 --replace");
    assert_eq!(scratch.tree("board"), files);
}

#[test]
fn hand_written_turns_play_a_whole_game() {
    let scratch = Scratch::new();
    scratch.ok("sdg init board Ann=random Bo=random --set maxTurns=1");
    offer(&scratch, "Ann");
    scratch.run("sdg apply board turn.xml").expect(0, "Next is Bo, in round 1");
    let files = scratch.tree("board");
    scratch.run("sdg apply board turn.xml").expect(2, "it is the turn of `Bo`");
    scratch.write("pass.xml", "<transactions/>");
    scratch.run("sdg apply board pass.xml --dry-run").expect(1, "0.24 or less");
    assert_eq!(scratch.tree("board"), files);

    done(&scratch, "Bo", "buy", "");
    scratch.ok("sdg apply board turn.xml");
    done(&scratch, "Ann", "deliverR", MATERIAL);
    scratch.ok("sdg apply board turn.xml");
    assert!(scratch.read("board/store.xml").contains("<v>rain</v>"));
    done(&scratch, "Bo", "finish", PRODUCT);
    scratch.run("sdg apply board turn.xml").expect(0, "The game is over");
    scratch.run("sdg apply board pass.xml").expect(2, "is over");

    scratch.run("sdg check-history board/history.xml --config board/config.dat").expect(0, "5,750,000");
    scratch.write("bad.xml", scratch.read("board/history.xml").replace("<weight>2", "<weight>0"));
    scratch.run("sdg check-history bad.xml").expect(1, "clause-weight");
    scratch.run("sdg check-history pass.xml").expect(2, "expected <history>");
}

#[test]
fn a_players_name_cannot_lead_out_of_the_blackboard() {
    let scratch = Scratch::new();
    scratch.run("sdg init board ../up=random greedy").expect(2, "cannot have a folder");
    assert!(scratch.tree(".").is_empty());
}

#[test]
fn a_board_of_each_variant_is_the_match_that_play_gives_and_passes_its_check() {
    for variant in [
        "initialMoney=1 creditLimit=0.8",
        "order=asynchronous joins=1,9,1",
        "privateMaterial=true maxOffers=1 startingAccounts=1,2,3",
    ] {
        let scratch = Scratch::new();
        let game =
            format!("random greedy specker --set maxTurns=8 --set {}", variant.replace(' ', " --set "));
        scratch.ok(&format!("sdg init board {game}"));
        let result = scratch.json("sdg admin board --seed 4 --out run");
        assert_eq!(result, scratch.json(&format!("play sdg {game} --seed 4")), "{variant}");
        for players in ["", "--players board/players.xml"] {
            let checked = scratch.json(&format!("sdg check-history board/history.xml {players}"));
            assert_eq!(
                (scores(&checked), &checked["finished"]),
                (scores(&result), &true.into()),
                "{variant}"
            );
        }
        scratch.run("verify run").expect(0, "identical");
        scratch.ok("view run");
        // The table is as large as the lists are long.
        scratch.ok(&format!("tournament sdg {game} --seed 1 --out cup"));
        scratch.run("verify cup").expect(0, "identical");
    }
}

/// Ann has offered `d`, and it is Bo's turn, with a legal one in turn.xml. `early/` has the files from before.
fn with_one_offer() -> Scratch {
    let scratch = Scratch::new();
    scratch.ok("sdg init board Ann=random Bo=random");
    for name in ["players.xml", "history.xml", "store.xml"] {
        scratch.write(&format!("early/{name}"), scratch.read(&format!("board/{name}")));
    }
    offer(&scratch, "Ann");
    scratch.ok("sdg apply board turn.xml");
    done(&scratch, "Bo", "buy", "");
    scratch
}

#[test]
fn files_that_contradict_each_other_change_nothing() {
    let scratch = with_one_offer();
    let [players, history, store] =
        ["players", "history", "store"].map(|name| scratch.read(&format!("board/{name}.xml")));
    let early = |name: &str| Some(scratch.read(&format!("early/{name}.xml")));
    let second = store[store.find("<derivative>").unwrap()..].replace(">d<", ">e<");
    let removed = "<turn>false</turn><removed><cause>trap</cause></removed>";
    for (name, content, cause) in [
        ("store", None, "store.xml is empty or missing"),
        ("store", Some(String::new()), "store.xml is empty or missing"),
        ("store", Some("\u{feff} \r\n".into()), "store.xml is empty or missing"),
        ("store", early("store"), "store.xml is empty or missing"),
        ("store", Some(store.replace(">d<", ">e<")), "lacks `d`"),
        ("store", Some(store.replace("</store>", &second)), "has `e`"),
        ("store", Some(store.replace("0.25", "0.2")), "<price> of `d`"),
        ("history", None, "history.xml is missing or has no turn"),
        ("history", early("history"), "history.xml is missing or has no turn"),
        ("history", Some(history.replace("0.25", "1.25")), "price-range"),
        ("players", early("players"), "gives `Ann` the turn"),
        ("players", Some(players.replacen("5.0", "6.0", 1)), "gives `Ann` 6.0"),
        ("players", Some(players.replace("<round>1", "<round>21")), "is in round 21"),
        ("players", Some(players.replace("<turn>false</turn>", removed)), "has `Ann` removed"),
        ("players", Some(players.replace("Ann", "Cy")), "not in the game"),
    ] {
        let path = format!("board/{name}.xml");
        let sound = scratch.read(&path);
        match content {
            Some(content) => scratch.write(&path, content),
            None => fs::remove_file(scratch.path(&path)).unwrap(),
        }
        let files = scratch.tree("board");
        scratch.run("sdg apply board turn.xml").expect(2, "contradict each other").expect(2, cause);
        scratch.run("sdg admin board").expect(2, "--replace");
        assert_eq!(scratch.tree("board"), files, "{cause}");
        scratch.write(&path, sound);
    }
}

#[test]
fn a_new_history_begins_where_the_other_files_stand_and_the_old_one_is_kept() {
    for old in [None, Some("<history><damaged")] {
        let scratch = with_one_offer();
        scratch.change("board/store.xml", "0.25", "0.2");
        scratch.change("board/players.xml", "5.0", "2.0");
        scratch.change("board/players.xml", "<round>1", "<round>19");
        let old = old.map_or(scratch.read("board/history.xml"), String::from);
        scratch.write("board/history.xml", &old);
        scratch.run("sdg apply board turn.xml --new-history").expect(0, "Next is Ann, in round 20");
        assert_eq!(scratch.read("board/history-1.xml"), old);
        let checked = scratch.run("sdg check-history board/history.xml").expect(0, "2,200,000");
        assert!(checked.stderr.contains("begins from a position"));
        scratch.run("sdg admin board --out run").expect(2, "has no record");
        let ending = scratch.json("sdg admin board");
        assert_eq!(ending["finished"], true);
        assert_eq!(scores(&scratch.json("sdg check-history board/history.xml")), scores(&ending));
    }
}

#[test]
fn a_new_history_removes_nobody_and_may_begin_without_a_turn() {
    let scratch = with_one_offer();
    for (store, cause) in [("", "write <store />"), ("<store/>", "breaks a rule in that position")] {
        scratch.write("board/store.xml", store);
        let files = scratch.tree("board");
        scratch.run("sdg apply board turn.xml --new-history").expect(2, cause);
        assert_eq!(scratch.tree("board"), files);
    }
    for order in ["synchronous", "asynchronous"] {
        let scratch = Scratch::new();
        scratch.ok(&format!("sdg init board Ann=person Bo=greedy --seed 1 --set order={order}"));
        scratch.ok("sdg admin board");
        offer(&scratch, "Ann");
        scratch.ok("sdg apply board turn.xml");
        scratch.change("board/players.xml", "5.0", "4.5");
        scratch.run("sdg admin board").expect(2, "`wasmatch sdg apply board --new-history`");
        scratch.run("sdg apply board --new-history").expect(0, "4,500,000");
        scratch.run("sdg check-history board/history.xml").expect(0, "4,500,000");
        scratch.run("sdg admin board").expect(0, "Next is Ann");
        scratch.run("sdg check-history board/history.xml").expect(0, "legal");
    }
}

#[test]
fn starting_accounts_in_a_config_are_warned_of_only_where_players_xml_has_others() {
    let scratch = Scratch::new();
    for board in ["alike", "other"] {
        scratch.ok(&format!("sdg init {board} random greedy --set maxTurns=1 --set startingAccounts=1.5,2"));
    }
    scratch.change("other/config.dat", "1.5,2.0", "1.5,3");
    assert_eq!(scratch.run("sdg admin alike").expect(0, "").stderr, "");
    assert!(scratch.run("sdg admin other").expect(0, "").stderr.contains("startingAccounts is not used"));
}

#[test]
fn a_rubrics_opponents_fill_the_seats_that_a_list_asks_for() {
    let scratch = Scratch::new();
    scratch.write("class/idle.wasm", answering("[]\n"));
    let settings = "[settings]\norder = 'asynchronous'\njoins = [1, 1, 5]\nmaxTurns = 3";
    let item = "[[item]]\nname = 'a'\npoints = 7\nopponents = ['greedy']\nseeds = [1]\nseats = [0, 2]\ncondition = 'keeps-rules'";
    scratch.write("rubric.toml", format!("game = 'sdg'\n{settings}\n{item}"));
    scratch.run("grade rubric.toml class --out grades").expect(0, "Played 2 new matches");
}

#[test]
fn a_game_may_begin_from_a_store_and_go_on_from_a_plain_history() {
    let scratch = with_one_offer();
    scratch.write("board/history.xml", "<history/>");
    scratch.change("board/players.xml", "<round>1</round>", "");
    assert!(
        scratch
            .run("sdg apply board turn.xml")
            .expect(0, "5,250,000")
            .stderr
            .contains("begins with the 1 derivative")
    );
    scratch.run("sdg admin board --seed 1").expect(0, "The game is over");
    scratch.run("sdg check-history board/history.xml").expect(0, "the game is over");

    // Bo has passed since Ann finished, which a plain history does not show.
    let scratch = Scratch::new();
    scratch.ok("sdg init board Bo=random Ann=random");
    let turns = [
        trans("Bo", "create", "d", &format!("<price><money>1</money></price>{TYPE}")),
        trans("Ann", "buy", "d", ""),
        trans("Bo", "buy", "d", MATERIAL),
        trans("Ann", "buy", "d", PRODUCT),
    ];
    scratch.write("board/history.xml", format!("<history>{}</history>", turns.concat()));
    let player = |name, turn| {
        format!("<player><playerName>{name}</playerName><account>5</account><turn>{turn}</turn></player>")
    };
    scratch.write(
        "board/players.xml",
        format!("<players>{}{}</players>", player("Bo", false), player("Ann", true)),
    );
    offer(&scratch, "Ann");
    scratch.run("sdg apply board turn.xml").expect(0, "Next is Bo, in round 4");
    done(&scratch, "Bo", "buy", "");
    scratch.run("sdg apply board turn.xml").expect(0, "5,250,000");
}

#[test]
fn the_accounts_in_players_xml_are_the_starting_ones_for_every_command() {
    let scratch = Scratch::new();
    for board in ["whole", "staged"] {
        scratch.ok(&format!("sdg init {board} Ann=random Bo=greedy --set maxTurns=4"));
        scratch.change(&format!("{board}/players.xml"), "5.0", "3.0");
        scratch.change(&format!("{board}/players.xml"), "5.0", "8.0");
    }
    scratch.write("start.xml", scratch.read("whole/players.xml"));
    let result = scratch.json("sdg admin whole --seed 1");
    assert_eq!(
        result,
        scratch.json("play sdg Ann=random Bo=greedy --set maxTurns=4 --set startingAccounts=3,8 --seed 1")
    );
    assert_eq!(result, scratch.json("sdg admin whole --seed 1 --replace"));
    assert_eq!(scores(&scratch.json("sdg check-history whole/history.xml")), scores(&result));

    let history = scratch.read("whole/history.xml");
    let plain: Vec<&str> = history.lines().filter(|line| !line.contains("<seats>")).collect();
    scratch.write("whole/plain.xml", plain.join("\n"));
    for list in ["start.xml", "whole/players.xml"] {
        assert_eq!(
            scores(&scratch.json(&format!("sdg check-history whole/plain.xml --players {list}"))),
            scores(&result)
        );
    }
    assert!(scratch.run("sdg check-history whole/plain.xml").stderr.contains("keeps no starting accounts"));

    offer(&scratch, "Ann");
    scratch.run("sdg apply staged turn.xml").expect(0, "8,000,000");
    scratch.run("sdg check-history staged/history.xml").expect(0, "8,000,000");
    let ending = scratch.json("sdg admin staged");
    assert_eq!(
        players(&ending).iter().map(|player| player["score"].as_i64().unwrap()).sum::<i64>(),
        11_000_000
    );
}

#[test]
fn a_released_board_with_accounts_of_its_own_goes_on_and_keeps_them_from_then_on() {
    let scratch = Scratch::new();
    scratch.copy("tests/fixtures/0.1.0/board", "board");
    scratch.run("sdg check-history board/history.xml --players board/players.xml").expect(0, "6,750,000");
    // In its first round, that release wrote no <round>.
    scratch.write(
        "first.xml",
        scratch
            .read("board/players.xml")
            .replace("<round>2</round>", "")
            .replace("true", "yes")
            .replace("false", "true")
            .replace("yes", "false"),
    );
    scratch.run("sdg check-history board/history.xml --players first.xml").expect(0, "6,750,000");
    let turns =
        scratch.read("board/history.xml").split_once("</seats>").unwrap().1.replace("</history>\n", "");
    done(&scratch, "Ann", "deliverR", MATERIAL);
    scratch.run("sdg apply board turn.xml").expect(0, "3,250,000");
    assert!(scratch.read("board/history.xml").contains(&turns));
    scratch.run("sdg check-history board/history.xml").expect(0, "6,750,000");
}

#[test]
fn the_config_beside_a_history_counts_and_doubtful_files_are_warned_of() {
    let scratch = Scratch::new();
    scratch.ok("sdg init board Ann=random Bo=greedy");
    scratch.write(
        "board/config.dat",
        "timeLimit = 20 blackBoardPath = my board maxTurns = 25 initialMoney = 5.0",
    );
    scratch.ok("sdg admin board --seed 1");
    let checked = scratch.run("sdg check-history board/history.xml").expect(0, "the game is over");
    assert!(checked.stderr.contains("config.dat"));
    scratch.write("empty.dat", "// nothing\n");
    let checked = scratch.run("sdg check-history board/history.xml --config empty.dat").expect(1, "");
    assert!(checked.stderr.contains("warning: empty.dat sets nothing"));

    scratch.ok("sdg init rich Ann=random Bo=greedy --set maxTurns=1");
    scratch.change("rich/players.xml", "5.0", "5000000");
    offer(&scratch, "Ann");
    for command in
        ["sdg apply rich turn.xml --dry-run", "sdg admin rich", "sdg check-history rich/history.xml"]
    {
        assert!(
            scratch.run(command).expect(0, "").stderr.contains("5,000,000 dollars is written 5.0"),
            "{command}"
        );
    }
}
