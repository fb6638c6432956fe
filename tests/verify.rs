//! `verify` and its verdicts.

use serde_json::Value;

use crate::support::Scratch;
use crate::support::wasm::prebuilt;

const RECORD: &str = "run/matches/000001.jsonl";

fn played() -> (Scratch, Vec<String>) {
    let scratch = Scratch::new();
    scratch.write("actor.wasm", prebuilt("test-sdg"));
    scratch.ok("play sdg random greedy actor.wasm --seed 5 --set maxTurns=3 --set maxWeight=1 --out run");
    let lines = scratch.read(RECORD).lines().map(String::from).collect();
    (scratch, lines)
}

fn finding(scratch: &Scratch, options: &str, status: i32) -> Value {
    let output = scratch.run(&format!("verify run --json {options}")).expect(status, "");
    serde_json::from_str::<Value>(&output.stdout).unwrap()["matches"][0].take()
}

/// As a forger would write it.
pub fn with_fresh_checksums(record: &str) -> String {
    let mut text = String::new();
    for line in record.lines() {
        text += line.rsplit_once(",\"check\"").unwrap().0;
        text += &format!(",\"check\":\"{:08x}\"}}\n", crc32fast::hash(text.as_bytes()));
    }
    text
}

fn forge(scratch: &Scratch, lines: &[String]) {
    scratch.write(RECORD, with_fresh_checksums(&lines.join("\n")));
}

#[test]
fn an_untouched_run_is_identical_also_with_other_line_ends() {
    let (scratch, lines) = played();
    for text in [lines.join("\n") + "\n", format!("\u{feff}{}", lines.join("\r\n"))] {
        scratch.write(RECORD, text);
        for options in ["", "--audit"] {
            assert_eq!(finding(&scratch, options, 0)["verdict"], "identical");
        }
    }
}

#[test]
fn dropping_or_changing_any_line_is_found_at_that_line() {
    let (scratch, lines) = played();
    for at in 0..lines.len() {
        let mut dropped = lines.clone();
        dropped.remove(at);
        let mut changed = lines.clone();
        let digit =
            lines[at].rsplit_once(",\"check\"").unwrap().0.rfind(|c: char| c.is_ascii_digit()).unwrap();
        changed[at].replace_range(digit..=digit, if &lines[at][digit..=digit] == "1" { "2" } else { "1" });
        for (edited, options) in
            [(&dropped, ""), (&dropped, "--audit"), (&changed, ""), (&changed, "--audit")]
        {
            scratch.write(RECORD, edited.join("\n") + "\n");
            let finding = finding(&scratch, options, 1);
            assert_eq!(
                (&finding["verdict"], &finding["line"]),
                (&"altered".into(), &(at + 1).into()),
                "{finding}"
            );
        }
    }
}

#[test]
fn fresh_checksums_do_not_hide_a_changed_move_or_score() {
    let (scratch, lines) = played();
    for (at, from, to) in [(1, "\"price\":", "\"price\":9"), (lines.len() - 1, "\"score\":", "\"score\":1")] {
        let mut lines = lines.clone();
        lines[at] = lines[at].replacen(from, to, 1);
        forge(&scratch, &lines);
        for options in ["", "--audit"] {
            assert_eq!(finding(&scratch, options, 1)["verdict"], "altered");
        }
    }
}

#[test]
fn a_sound_record_of_other_players_has_diverged() {
    let (scratch, lines) = played();
    scratch.ok("play sdg random random actor.wasm --seed 5 --set maxTurns=3 --set maxWeight=1 --out other");
    let mut other: Vec<String> =
        scratch.read("other/matches/000001.jsonl").lines().map(String::from).collect();
    other[0] = lines[0].clone();
    forge(&scratch, &other);
    assert_eq!(finding(&scratch, "--audit", 0)["verdict"], "identical");
    let finding = finding(&scratch, "", 1);
    assert_eq!([&finding["verdict"], &finding["player"]], ["diverged", "greedy"]);
    assert_eq!(finding["line"], 3);
}

#[test]
fn no_claim_about_the_metering_hides_a_false_fuel_figure() {
    let (scratch, lines) = played();
    for (from, to, honest, falsified) in [
        ("\"wasmtime\":\"", "\"wasmtime\":\"9", "identical", "diverged"),
        ("\"probe_fuel\":", "\"probe_fuel\":1", "metered-differently", "metered-differently"),
    ] {
        let mut lines = lines.clone();
        lines[0] = lines[0].replace(from, to);
        forge(&scratch, &lines);
        assert_eq!(finding(&scratch, "", 0)["verdict"], honest);

        // One unit moves from a call to the next, so that the totals still add up.
        let calls: Vec<usize> =
            (0..lines.len()).filter(|&at| lines[at].starts_with("{\"seat\":0,\"reply")).collect();
        let fuel = |line: &str| serde_json::from_str::<Value>(line).unwrap()["fuel"].as_i64().unwrap();
        let mut cheapest = calls.clone();
        cheapest.sort_by_key(|&at| fuel(&lines[at]));
        for (at, change) in [(cheapest[0], 1), (cheapest[1], -1)] {
            let was = fuel(&lines[at]);
            lines[at] = lines[at].replace(&format!("\"fuel\":{was}"), &format!("\"fuel\":{}", was + change));
        }
        forge(&scratch, &lines);
        assert_eq!(finding(&scratch, "", 1)["verdict"], falsified);
    }
}

#[test]
fn another_metering_is_never_mixed_in_and_a_newer_one_is_named() {
    let (scratch, lines) = played();
    for (version, verdict) in [(1, "altered"), (2, "altered"), (99, "newer-version")] {
        let mut lines = lines.clone();
        lines[0] = lines[0].replace("\"version\":3", &format!("\"version\":{version}"));
        forge(&scratch, &lines);
        assert_eq!(finding(&scratch, "", 1)["verdict"], verdict);
        scratch.run("tournament --out run").expect(2, "metering");
    }
    let description = scratch.read("run/run.json");
    for (from, to) in
        [("\"format\": 2", "\"format\": 99, \"new\": 1"), ("\"metering\": 3", "\"metering\": 99")]
    {
        scratch.write("run/run.json", description.replace(from, to));
        assert_eq!(finding(&scratch, "", 1)["verdict"], "newer-version");
    }
}

#[test]
fn a_run_with_brain_files_survives_a_change_of_line_ends() {
    let scratch = Scratch::new();
    scratch.write("lf.ant", "Move 0 1\nTurn Left 0\n");
    scratch.write("crlf.ant", "\u{feff}Move 0 1\r\nTurn Right 0");
    scratch.write("a.world", "5\n1\n+.5.-\n");
    scratch.ok("play ants lf.ant crlf.ant --set rounds=10 --set world=a.world --out run");
    for end in ["\r\n", "\n"] {
        for (name, bytes) in scratch.tree("run") {
            let text = String::from_utf8(bytes).unwrap().replace("\r\n", "\n");
            scratch.write(&format!("run/{name}"), text.replace('\n', end));
        }
        scratch.run("verify run").expect(0, "identical");
    }
    let (name, bytes) = scratch.tree("run/players").remove(0);
    scratch.write(&format!("run/players/{name}"), String::from_utf8(bytes).unwrap().replace("0 1", "1 1"));
    scratch.run("verify run").expect(1, "has changed");

    scratch.write("mixed.ant", "Move 0 1\r\nTurn Left 0\n");
    scratch.ok("play ants lf.ant mixed.ant --set rounds=10 --out mixed");
    assert_eq!(scratch.read("mixed/players/.gitattributes"), "* -text\n");
}

#[test]
fn the_other_files_of_a_run_are_checked_too() {
    let (scratch, _) = played();
    let description = scratch.read("run/run.json");
    for (from, to, cause) in [
        ("\"seed\": 5", "\"seed\": 6", "`seed`"),
        ("\"sha256\": \"", "\"sha256\": \"../", "malformed"),
        ("\"max-vars\": 10", "\"max-vars\": 0", "maxVars"),
    ] {
        scratch.write("run/run.json", description.replace(from, to));
        scratch.run("verify run").expect(1, cause);
    }
    scratch.write("run/run.json", description);
    std::fs::remove_file(scratch.path(RECORD)).unwrap();
    scratch.run("verify run").expect(1, "missing");
    scratch.write(&format!("run/players/{}", scratch.tree("run/players")[0].0), "other");
    scratch.run("verify run --audit").expect(1, "has changed");
}
