//! What `view` puts into a page. `browser.mjs` has what a browser makes of it.

use std::io::Read;

use base64::Engine as _;
use serde_json::Value;
use wasmatch_ants::rules::{Brain, Simulation, States, World};
use wasmtime::{Engine, Linker, Module, Store};

use crate::support::{Scratch, dilemma, repository, wasm};

fn replay(scratch: &Scratch, arguments: &str) -> Value {
    scratch.ok(&format!("view {arguments} -o page.html"));
    let page = scratch.read("page.html");
    let (_, data) = page.split_once("type=\"application/json\">").unwrap();
    let mut contents: Value = serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap();
    contents["replays"]["000001"].take()
}

fn unpacked_bytes(packed: &Value) -> Vec<u8> {
    let stream = base64::engine::general_purpose::STANDARD.decode(packed["zlib"].as_str().unwrap()).unwrap();
    let mut bytes = Vec::new();
    flate2::read::ZlibDecoder::new(&stream[..]).read_to_end(&mut bytes).unwrap();
    bytes
}

fn unpacked(packed: &Value) -> Value {
    serde_json::from_slice(&unpacked_bytes(packed)).unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn exchanges(replay: &Value) -> Vec<Value> {
    list(&replay["exchanges"])
        .iter()
        .flat_map(|bundle| list(&unpacked(&bundle["exchanges"])).to_vec())
        .collect()
}

#[test]
fn a_page_has_each_call_with_what_was_sent_and_replied() {
    let scratch = Scratch::new();
    scratch.write("d.game", std::fs::read(dilemma()).unwrap());
    for (run, players) in [("sdg", "mine=random specker"), ("d.game", "mine=grudger defector")] {
        scratch.ok(&format!("play {run} {players} --seed 1 --out run-{run}"));
        let calls = exchanges(&replay(&scratch, &format!("run-{run}")));
        let own = calls.iter().filter(|call| call["seat"] == 0);
        let sent: String = own.map(|call| call["sent"]["start"].as_str().unwrap()).collect();
        assert_eq!(sent, scratch.ok(&format!("requests run-{run} --player mine")));
        let record = scratch.read(&format!("run-{run}/matches/000001.jsonl"));
        let lines: Vec<&str> = record.lines().filter(|line| line.contains("\"reply\":")).collect();
        assert_eq!(lines.len(), calls.len());
        for (line, call) in lines.iter().zip(&calls) {
            let reply = call["reply"]["start"].as_str().unwrap();
            assert!(line.starts_with(&format!(
                "{{\"seat\":{},\"reply\":{reply},\"fuel\":{}",
                call["seat"], call["fuel"]
            )));
        }
    }
}

#[test]
fn an_auctions_step_has_both_of_its_halves_in_words() {
    let scratch = Scratch::new();
    scratch.ok("play auction truth-teller --set buyerTokens=90 --set sellerTokens=40 --set nbuyers=1 --set nsellers=1 --out run");
    let calls = exchanges(&replay(&scratch, "run"));
    let at = |moment: &str| calls.iter().find(|call| call["moment"] == moment && call["seat"] == 0).unwrap();
    assert_eq!(replay(&scratch, "run")["scene"]["frames"][0]["tokens"], serde_json::json!([90, 40]));
    let taking = at("round 1, period 1, buy-sell step 1");
    assert_eq!([&at("round 1, period 1, bid-offer step 1")["step"], &taking["step"]], [0, 0]);
    assert_eq!(
        taking["sent"]["start"],
        "Your quote is now the best. New bids: 90 (buyer 1). New offers: 40 (seller 1).\n\
         The bid is 90 (buyer 1) and the offer 40 (seller 1). You have made 0 trades. Do you take the other side's quote?\n"
    );
}

#[test]
fn a_reply_that_comes_after_its_step_is_marked_where_it_comes() {
    let scratch = Scratch::new();
    let printed = scratch.ok("play auction gd zi --set fuel=20000 --set nbuyers=1 --set nsellers=1 --set nrounds=1 --seed 1 --out run");
    let calls = exchanges(&replay(&scratch, "run"));
    let of_seat = |seat: usize| calls.iter().filter(|call| call["seat"] == seat).collect::<Vec<_>>();
    assert!(of_seat(0).iter().any(|call| call["overdue"] == true && !call["reply"].is_null()));
    assert!(of_seat(0).windows(2).all(|pair| pair[1]["overdue"] == pair[0]["late"]));
    assert!(of_seat(1).iter().all(|call| call["overdue"] == false));
    let late = of_seat(0).iter().filter(|call| call["late"] == true).count();
    assert_eq!(replay(&scratch, "run")["players"][0]["lateSteps"], late);
    assert!(
        printed.contains(&format!("gd was too slow for {late} steps."))
            && !printed.contains("zi was too slow")
    );
}

#[test]
fn a_match_whose_record_is_cut_off_or_gone_has_no_page() {
    let scratch = Scratch::new();
    scratch.ok("play sdg random greedy --set maxTurns=1 --out run");
    let name = "run/matches/000001.jsonl";
    let record = scratch.read(name);
    for length in [0, record.len() - 40] {
        scratch.write(name, &record[..length]);
        scratch.run("view run").expect(2, "is cut off");
    }
    std::fs::remove_file(scratch.path(name)).unwrap();
    for command in ["view run", "requests run --player greedy"] {
        scratch.run(command).expect(2, "has no record of its match");
    }
}

#[test]
fn an_elimination_in_bazaar_is_a_step_of_its_own_with_the_wallet() {
    let scratch = Scratch::new();
    let card = r#"[{"pebbles":["red","red","red","red","red"],"face?":false}]"#;
    scratch.write("bold.wasm", wasm::scripted(&["\"void\"".into(), "false".into(), card.into()]));
    scratch.ok("play bazaar bold.wasm purchase-points --seed 1 --out run");
    let replay = replay(&scratch, "run");
    let last_call = &replay["players"][0]["lastCall"];
    assert_eq!((&last_call["step"], &last_call["moment"]), (&2.into(), &"turn 1, request-cards".into()));
    assert!(last_call["sent"]["start"].as_str().unwrap().starts_with("Your wallet: "));
    let frames = list(&replay["scene"]["frames"]);
    assert!(
        frames[2]["seat"] == 0 && frames[2]["move"].is_null() && frames[2]["players"] == frames[1]["players"]
    );
    assert!(frames[3]["players"][0].is_null());
}

#[test]
fn the_best_quality_is_that_of_the_best_of_all_assignments() {
    let scratch = Scratch::new();
    scratch.ok("play sdg random greedy specker --seed 2 --set maxClauses=40 --out run");
    let replay = replay(&scratch, "run");
    let mut missed = 0;
    for life in list(&replay["scene"]["derivatives"]).iter().filter(|life| !life["finished"].is_null()) {
        let material = unpacked(&life["product"]["material"]);
        let quality = |trues: u32| {
            let holds = |literal: &Value| {
                literal.as_i64().is_some_and(|it| (trues >> (it.abs() - 1) & 1 == 1) == (it > 0))
            };
            let weight = |clause: &Value| clause[0].as_i64().unwrap();
            let clauses = list(&material["clauses"]).iter();
            let satisfied: i64 =
                clauses.clone().filter(|clause| list(&clause[1]).iter().any(holds)).map(weight).sum();
            satisfied * 1_000_000 / clauses.map(weight).sum::<i64>()
        };
        let trues_in = |column: usize| {
            let trues = list(&material["variables"]).iter().filter(|values| values[column] == true);
            trues.map(|values| 1 << (values[0].as_i64().unwrap() - 1)).sum()
        };
        let best = (0..1 << 10).map(quality).max().unwrap();
        assert_eq!([&life["product"]["best"], &life["paid"]], [best, quality(trues_in(1))]);
        assert_eq!(quality(trues_in(2)), best);
        missed += usize::from(life["paid"] != best);
    }
    assert!(missed > 0);
}

#[test]
fn a_match_that_is_too_long_for_one_page_goes_on_in_another() {
    let scratch = Scratch::new();
    scratch.ok("play sdg greedy greedy --seed 1 --set maxTurns=15000 --set maxOffers=1 --set maxClauses=2 --set initialMoney=1000000 --out run");
    let first = replay(&scratch, "run");
    let steps = list(&first["scene"]["frames"]).len();
    assert!((1000..first["lastStep"].as_u64().unwrap() as usize).contains(&steps), "{steps}");
    let second = replay(&scratch, &format!("run --from {}", steps - 1));
    assert_eq!(second["scene"]["frames"][0], first["scene"]["frames"][steps - 1]);
    assert_eq!(exchanges(&second)[0]["step"], steps - 1);
    scratch.run("view run --from 99999").expect(2, &format!("step {} at the latest", first["lastStep"]));
}

#[test]
fn a_page_for_publishing_has_no_logs_and_no_brains() {
    let scratch = Scratch::new();
    scratch.write(
        "rude.js",
        "export const player = { takeTurn() { console.log('my secret'); throw Error('my secret'); } };",
    );
    scratch.ok("play sdg rude.js greedy --out rude");
    assert_eq!(replay(&scratch, "rude")["players"][0]["lastCall"]["moment"], "round 1");
    assert!(scratch.read("page.html").contains("my secret"));
    assert_eq!(replay(&scratch, "rude --no-logs")["players"][0]["result"]["removed"]["cause"], "trap");
    assert!(
        !scratch.read("page.html").contains("my secret") && !scratch.read("page.html").contains("takeTurn")
    );

    scratch.write("a.ant", "Flip 4321 1 0\nMove 0 0\n");
    scratch.write("bad.wasm", wasm::answering("Jump 4321"));
    scratch.ok("play ants a.ant bad.wasm --seed 1 --set rounds=5000 --out run");
    let secrets = |replay: &Value| {
        (replay.to_string() + &Value::from(exchanges(replay)).to_string()).matches(" 4321").count()
    };
    assert!(secrets(&replay(&scratch, "run")) >= 2);
    let public = replay(&scratch, "run --no-brains");
    assert_eq!(secrets(&public), 0);
    scratch.write("broken.ant", "Drop 0\nJump4321 0\n");
    scratch.ok("tournament ants a.ant broken.ant forager --set rounds=1 --out cup");
    for (options, leaks) in [("", true), ("--no-brains", false)] {
        scratch.ok(&format!("view cup {options}"));
        assert_eq!(scratch.read("cup.html").contains("Jump4321"), leaks);
    }
    let brains = [&Brain::check(b"Flip 4321 1 0\nMove 0 0").value.unwrap(), &Brain::idle()];
    let mut simulation = Simulation::new(World::generate(1), brains, 1);
    simulation.run_to(5000);
    let last = list(&public["scene"]["snapshots"]).last().unwrap();
    assert!(unpacked_bytes(&last["picture"]) == simulation.picture(States::Hidden));
}

fn assert_simulates_as_the_host(file: &std::path::Path) {
    const BRAIN: &str =
        "Sense Ahead 1 2 Food\nMove 5 2\nFlip 3 3 4\nTurn Left 4\nMove 6 3\nPickUp 3 0\nMark 2 0\n";
    let engine = Engine::default();
    let module = Module::new(&engine, std::fs::read(file).unwrap()).unwrap();
    let mut linker = Linker::new(&engine);
    linker.define_unknown_imports_as_traps(&module).unwrap();
    let store = &mut Store::new(&engine, ());
    let instance = linker.instantiate(&mut *store, &module).unwrap();
    let memory = instance.get_memory(&mut *store, "memory").unwrap();
    let make_room = instance.get_typed_func::<u32, u32>(&mut *store, "make_room").unwrap();
    let draw = instance.get_typed_func::<(), u32>(&mut *store, "draw").unwrap();
    let [begin, go_towards] = ["begin", "go_towards"]
        .map(|name| instance.get_typed_func::<(u32, u32), u32>(&mut *store, name).unwrap());

    let text = format!("{}\x0c{BRAIN}\x0c{BRAIN}", World::generate(7));
    let address = make_room.call(&mut *store, text.len() as u32).unwrap();
    memory.write(&mut *store, address as usize, text.as_bytes()).unwrap();
    assert_eq!(begin.call(&mut *store, (7, 3000)).unwrap(), 1);
    for round in [0, 2500, 99, 3000, 1234] {
        while go_towards.call(&mut *store, (round, 64)).unwrap() != round {}
        let length = draw.call(&mut *store, ()).unwrap();
        let start = make_room.call(&mut *store, length).unwrap() as usize;
        let mut simulation = Simulation::new(World::generate(7), [&Brain::of_text(BRAIN).unwrap(); 2], 7);
        simulation.run_to(round);
        assert!(
            memory.data(&*store)[start..][..length as usize] == simulation.picture(States::Shown),
            "round {round}"
        );
    }
}

#[test]
fn the_pages_simulator_gives_the_hosts_pictures_forwards_and_back() {
    assert_simulates_as_the_host(&repository("host/games/ants/simulator/simulator.wasm"));
}

#[test]
#[ignore = "needs WASMATCH_REBUILT, a folder that example-players/rebuild has filled"]
fn so_does_a_rebuild_from_source() {
    let folder = std::env::var("WASMATCH_REBUILT").expect("WASMATCH_REBUILT names a folder");
    assert_simulates_as_the_host(&std::path::Path::new(&folder).join("simulator.wasm"));
}

#[test]
fn a_public_page_has_no_seed_or_digest_and_of_a_tournament_only_the_standings() {
    let scratch = Scratch::new();
    scratch.write("d.game", std::fs::read(dilemma()).unwrap());
    for (run, players) in [
        ("sdg", "random greedy --set maxTurns=2"),
        ("auction", "zi kaplan --set nbuyers=1 --set nsellers=1 --set ntimes=5"),
        ("ants", "forager wanderer --set rounds=10"),
        ("bazaar", "purchase-size purchase-points"),
        ("d.game", "grudger defector"),
    ] {
        for (command, arguments) in [("play", ""), ("tournament", ""), ("tournament", "1")] {
            let out = format!("{command}-{run}");
            let digest = scratch
                .json(&format!("{command} {run} {players} --seed 509217748301266 --out {out}"))["digest"]
                .take();
            let record = scratch.read(&format!("{out}/matches/000001.jsonl"));
            let [header, result] = [record.lines().next(), record.lines().last()]
                .map(|line| serde_json::from_str::<Value>(line.unwrap()).unwrap());
            let seed = header["seed"].as_u64().unwrap();

            let replay = replay(&scratch, &format!("{out} {arguments} --public"));
            assert_eq!(replay.is_null(), command == "tournament" && arguments.is_empty());
            let calls = if replay.is_null() { Vec::new() } else { exchanges(&replay) };
            let page = scratch.read("page.html") + &Value::from(calls).to_string();
            let digests = [&digest, &result["digest"]].map(|digest| digest.as_str().unwrap().to_owned());
            for secret in [509217748301266, seed, seed & 0xffff_ffff]
                .map(|seed| seed.to_string())
                .iter()
                .chain(&digests)
            {
                assert!(!page.contains(secret), "{command} {run} {arguments} has {secret}");
            }
        }
    }
    assert!(scratch.run("view tournament-sdg --no-logs").expect(0, "").stderr.contains("--public"));
}
