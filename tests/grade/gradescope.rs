//! The autograder.

use serde_json::{Value, json};

use super::support::{JS_PLAYER, RUBRIC, brain, course};
use super::{HIDDEN_SEED, looping, with_rubric};
use crate::support::wasm::prebuilt;
use crate::support::{Output, Scratch};

fn results(scratch: &Scratch, submission: &str) -> Value {
    scratch.ok(&format!("grade rubric.toml {submission} --gradescope results.json"));
    serde_json::from_str(&scratch.read("results.json")).unwrap()
}

/// It is valid, and nothing in it is worth a point.
fn assert_no_mark(results: &Value) {
    let tests = results["tests"].as_array().unwrap();
    assert!(results.get("score").is_none() && tests.len() == 1 && tests[0]["max_score"] == 0.0, "{results}");
}

#[test]
fn results_are_always_valid_and_a_host_failure_is_no_mark() {
    let scratch = with_rubric("sdg");
    scratch.write("garbage/player.wasm", b"\0asm<b>");
    scratch.write("empty/.keep", "");
    scratch.write("good/deep/any name", prebuilt("sdg-specker"));
    scratch.write("looping/player.wasm", looping());
    for (submission, score, reason) in [
        ("nowhere", 0.0, "no player"),
        ("empty", 0.0, "is empty"),
        ("garbage", 0.0, "cut off"),
        ("good", 100.0, "identical to the built-in specker"),
        ("looping", 0.0, "graded"),
    ] {
        let results = results(&scratch, submission);
        assert!(
            results["score"] == score && results["output"].as_str().unwrap().contains(reason),
            "{results}"
        );
        assert!(
            results["tests"][3]["visibility"] == "after_published"
                && !results.to_string().contains(HIDDEN_SEED)
        );
        assert_eq!(
            results["tests"][3]["output"].as_str().unwrap().contains("out-of-fuel"),
            submission == "looping"
        );
    }
    scratch.write("packed/work.rar", "Rar!");
    assert_no_mark(&results(&scratch, "packed"));

    let mut broken = scratch.command("grade rubric.toml good --gradescope results.json");
    Output::of(broken.env("WASMATCH_CACHE_DIR", "cache").env("WASMATCH_COMPILER", "missing"))
        .expect(2, "compiler");
    let results: Value = serde_json::from_str(&scratch.read("results.json")).unwrap();
    assert_eq!(results["extra_data"]["host_failure"], true);
    assert_no_mark(&results);
}

#[test]
fn a_leaderboard_has_the_items_that_ask_for_it() {
    let scratch = course();
    scratch.write("player.ant", brain(1));
    assert!(results(&scratch, "player.ant").get("leaderboard").is_none());
    scratch.write("rubric.toml", RUBRIC.replace("hidden = true", "leaderboard = true"));
    assert_eq!(
        results(&scratch, "player.ant")["leaderboard"],
        json!([{ "name": "Stays alive", "value": 1.0, "order": "desc" }])
    );
    scratch.write("rubric.toml", RUBRIC.replace("hidden = true", "hidden = true\nleaderboard = true"));
    scratch.run("grade rubric.toml --prepare").expect(2, "what a hidden item hides");
}

#[cfg(unix)]
#[test]
fn every_command_plays_the_same_match_from_the_students_folder() {
    let scratch = course();
    let item = |name: &str, opponent: &str, world: &str| {
        format!(
            "[[item]]\nname = '{name}'\npoints = 1\nopponents = [{opponent:?}]\nseeds = [5]\nseats = [1]\ncondition = 'wins'\nat_least = 1\n[item.settings]\n{world}\n"
        )
    };
    scratch.write("private/it's mine.js", JS_PLAYER.replace("drop", "turn-left"));
    scratch.write("private/wide.world", "4\n1\n+..-\n");
    let items =
        item("a", "wanderer", "") + &item("b", "private/it's mine.js", "world = 'private/wide.world'");
    scratch.write("rubric.toml", format!("game = 'ants'\n[settings]\nrounds = 10\n{items}"));
    scratch.write("submission/wanderer/player.js", JS_PLAYER);
    scratch.ok("grade rubric.toml submission --gradescope results.json --out out");
    let records: String = scratch
        .tree("out/students/submission/matches")
        .into_iter()
        .map(|(_, bytes)| String::from_utf8(bytes).unwrap())
        .collect();
    let assert_same = |folder: &str, command: &str| {
        let line = format!("cd {folder} && \"$0\" {command} --json");
        let played =
            Output::of(scratch.other_command("sh").args(["-c", &line]).arg(crate::support::program()))
                .expect(0, "");
        assert!(
            records
                .contains(serde_json::from_str::<Value>(&played.stdout).unwrap()["digest"].as_str().unwrap()),
            "{command}"
        );
    };
    let commands = |text: &str, lead: &str| -> Vec<String> {
        text.lines()
            .filter_map(|line| Some(line.split_once(&format!("{lead}: wasmatch "))?.1.into()))
            .collect()
    };

    let in_share = commands(&scratch.read("out/students/submission/feedback.txt"), "To play it again");
    assert_eq!(in_share.len(), 2);
    in_share.iter().for_each(|command| assert_same("out/students/submission", command));

    let results: Value = serde_json::from_str(&scratch.read("results.json")).unwrap();
    let output = |test: usize| results["tests"][test]["output"].as_str().unwrap();
    assert_same("submission", &commands(output(0), "To play it again")[0]);
    for name in ["it's mine.js", "wide.world"] {
        scratch.write(&format!("submission/{name}"), scratch.read(&format!("private/{name}")));
    }
    assert_same("submission", &commands(output(1), "it's mine.js and wide.world in your folder, run")[0]);
}

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
#[ignore = "needs componentize-py"]
fn after_setup_the_bundle_grades_source_without_compiling_anything() {
    let scratch = course();
    scratch.ok("grade rubric.toml --bundle bundle.zip");
    let bundle = std::fs::File::open(scratch.path("bundle.zip")).unwrap();
    zip::ZipArchive::new(bundle).unwrap().extract(scratch.path("root/source")).unwrap();
    let script = |name: &str| {
        let mut command = scratch.other_command(scratch.path(&format!("root/source/{name}")));
        command.env("AUTOGRADER_ROOT", scratch.path("root"));
        command
    };
    Output::of(&mut script("setup.sh")).expect(0, "The rubric is ready");
    for (name, source) in [("player.py", super::class::python_player(1)), ("player.js", JS_PLAYER.into())] {
        let _ = std::fs::remove_dir_all(scratch.path("root/submission"));
        scratch.write(&format!("root/submission/{name}"), source);
        Output::of(script("run_autograder").env("WASMATCH_COMPILER", "missing")).expect(0, "");
        let results: Value = serde_json::from_str(&scratch.read("root/results/results.json")).unwrap();
        assert_eq!(results["score"], 10.0);
    }
}
