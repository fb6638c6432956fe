//! `view`, the server's guards and the crash log. `browser.mjs` drives the pages themselves.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::support::{Output, Scratch, wasm};

struct Server {
    child: Child,
    address: String,
}

impl Server {
    fn start(scratch: &Scratch) -> Self {
        let mut child = scratch
            .command("serve --port 0 --dir web")
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        Server { child, address: line.split('/').nth(2).unwrap().into() }
    }

    fn send(&self, head: &str, body: &str) -> String {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        write!(stream, "{head}\r\n\r\n{body}").unwrap();
        stream.shutdown(Shutdown::Write).unwrap();
        let mut reply = String::new();
        stream.read_to_string(&mut reply).unwrap();
        reply
    }

    fn ask(&self, line: &str, body: &str) -> String {
        let own = &self.address;
        self.send(
            &format!(
                "{line} HTTP/1.1\r\nHost: {own}\r\nOrigin: http://{own}\r\nContent-Length: {}",
                body.len()
            ),
            body,
        )
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = (self.child.kill(), self.child.wait());
    }
}

fn body_of(reply: &str) -> Value {
    serde_json::from_str(reply.split_once("\r\n\r\n").unwrap().1).unwrap()
}

#[track_caller]
fn has(reply: String, text: &str) {
    assert!(reply.contains(text), "no `{text}` in {reply}");
}

#[test]
fn the_server_answers_only_its_own_pages() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch);
    let own = &server.address;
    assert!(own.starts_with("127.0.0.1:"));
    has(server.ask("GET /api/state", ""), "HTTP/1.1 200");
    has(server.send("GET /api/state HTTP/1.1\r\nHost: other.example", ""), "HTTP/1.1 403");
    has(
        server
            .send(&format!("POST /api/worlds/1 HTTP/1.1\r\nHost: {own}\r\nOrigin: http://other.example"), ""),
        "HTTP/1.1 403",
    );
    has(server.send(&format!("POST /api/files/sdg/a HTTP/1.1\r\nHost: {own}\r\nOrigin: http://{own}\r\nContent-Length: 9999999999"), ""), "too large");
    assert!(scratch.tree("web").is_empty());
}

#[test]
fn a_tunnel_from_another_port_leads_in_and_other_local_pages_stay_out() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch);
    for (headers, status) in [
        ("Host: localhost:9000\r\nOrigin: http://localhost:9000\r\nSec-Fetch-Site: same-origin", 200),
        ("Host: [::1]:9000", 200),
        ("Host: LocalHost\r\nOrigin: http://localhost", 200),
        ("Host: localhost:9000\r\nOrigin: http://localhost:9001", 403),
        ("Host: localhost:9000\r\nOrigin: null", 403),
        ("Host: localhost:9000\r\nSec-Fetch-Site: same-site", 403),
        ("Host: localhost.example:9000", 403),
        ("Host: 127.0.0.10:9000", 403),
        ("Accept: */*", 403),
    ] {
        let reply = server.send(&format!("GET /api/state HTTP/1.1\r\n{headers}"), "");
        assert!(reply.starts_with(&format!("HTTP/1.1 {status}")), "{headers}: {reply}");
        has(reply, "X-Frame-Options: DENY");
    }
    has(server.send("GET / HTTP/1.1\r\nHost: localhost\r\nSec-Fetch-Site: cross-site", ""), "HTTP/1.1 200");
    let long = format!("GET / HTTP/1.1\r\nHost: localhost\r\nCookie: {}", "a".repeat(200_000));
    has(server.send(&long, ""), "HTTP/1.1 431");
}

#[test]
fn an_uploaded_world_gets_the_tournaments_verdict() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch);
    let upload = |name: &str, text: &str| body_of(&server.ask(&format!("POST /api/files/ants/{name}"), text));
    let sound = upload("sound.world", &scratch.ok("ants generate --seed 1"));
    assert!(sound["fitForTournament"] == true && sound["problems"] == serde_json::json!([]), "{sound}");
    let small = upload("small.world", "3\n1\n+ - .\n");
    assert!(small["fitForTournament"] == false && small["name"] == "small.world", "{small}");
    let findings = small["problems"].to_string();
    assert!(
        findings.matches("touches the black hill").count() == 1 && findings.contains("150 x 150"),
        "{findings}"
    );
    for (name, text, cause) in [
        ("garbled.world", "what\n", "world's width"),
        ("nul.world", "3\n1\n+ \0 -\n", "NUL"),
        ("nul.ant", "Drop 0\0\n", "NUL"),
    ] {
        let refused = upload(name, text);
        assert!(refused["name"].is_null() && refused["problems"].to_string().contains(cause), "{refused}");
    }
}

#[test]
fn settings_are_answered_with_their_effect_and_name_no_file() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch);
    let effect = body_of(&server.ask("POST /api/settings/auction", r#"["environment=SML"]"#));
    assert_eq!(effect["settings"]["nbuyers"], 2);
    has(server.ask("POST /api/settings/auction", r#"["nbuyers=99"]"#), "from 1 to 20");
    has(server.ask("POST /api/settings/ants", r#"["world=secret.txt"]"#), "from the files");
}

#[test]
fn no_name_that_is_written_is_a_device_on_windows() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch);
    assert_eq!(body_of(&server.ask("POST /api/files/ants/COM1.ant", "Drop 0"))["name"], "COM1_.ants");
    assert_eq!(body_of(&server.ask("POST /api/files/sdg/nul.PY", "pass"))["name"], "nul_.sdg.py");
    scratch.run("sdg init board aux=greedy B=random").expect(2, "for a device");
    scratch.run("new-game con-folder --name con --lang python").expect(2, "for a device");
    assert!(!scratch.path("board").exists() && !scratch.path("con-folder").exists());
}

#[test]
fn an_upload_may_come_in_chunks_but_not_cut_off_or_too_large() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch);
    let chunked =
        |path: &str| format!("POST {path} HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked");
    has(server.send(&chunked("/api/files/ants/a.ant"), "3\r\nDro\r\n4\r\np 0\n\r\n0\r\n\r\n"), "\"a.ants\"");
    assert_eq!(scratch.read("web/files/a.ants"), "Drop 0\n");
    has(server.send(&chunked("/api/files/ants/b.ant"), "7\r\nDrop 0\n\r\n"), "cut off");
    let blanks = format!("100000\r\n{}\r\n", " ".repeat(1 << 20)).repeat(8);
    has(server.send(&chunked("/api/runs"), &(blanks + "0\r\n\r\n")), "HTTP/1.1 413");
    assert_eq!(scratch.tree("web").len(), 1);
}

#[test]
fn head_gets_what_get_does_without_the_body() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch);
    let whole = server.ask("GET /", "");
    let head = server.ask("HEAD /", "");
    assert!(head.starts_with("HTTP/1.1 200") && head.ends_with("\r\n\r\n"), "{head}");
    has(head, &format!("Content-Length: {}\r", whole.split_once("\r\n\r\n").unwrap().1.len()));
}

#[test]
fn each_error_has_its_own_status_and_a_message() {
    let scratch = Scratch::new();
    scratch.ok("play sdg greedy random --out web/runs/sound");
    scratch.write("web/runs/damaged/run.json", "{");
    let server = Server::start(&scratch);
    for (line, body, status, message) in [
        ("POST /api/runs", "{", 400, "EOF"),
        (
            "POST /api/runs",
            r#"{"game":"sdg","player":[]}"#,
            400,
            "unknown field `player`, expected one of `game`, `players`",
        ),
        ("POST /api/runs", r#"{"game":"sdg","worlds":["files/a"]}"#, 400, "sdg has no worlds"),
        (
            "POST /api/runs",
            r#"{"game":"ants","players":["forager","forager"],"tournament":true,"generated":10001}"#,
            400,
            "at most 10000 worlds",
        ),
        ("POST /api/worlds/x", "", 400, "a seed is"),
        ("GET /api/runs/%FF", "", 400, "UTF-8"),
        ("GET /api/nothing", "", 404, "nothing at this address"),
        ("GET /api/files/a", "", 404, "no `a` in files"),
        ("POST /api/files/chess/a", "", 404, "no game `chess`"),
        ("GET /api/runs/other", "", 404, "no `other` in runs"),
        ("GET /api/runs/sound/matches/2", "", 404, "no such match"),
        ("GET /api/runs/sound/live", "", 404, "cannot be watched"),
        ("DELETE /api/runs/sound", "", 405, "another method"),
        ("GET /api/runs/damaged", "", 422, "run.json"),
    ] {
        let reply = server.ask(line, body);
        assert!(reply.starts_with(&format!("HTTP/1.1 {status}")), "{line}: {reply}");
        has(body_of(&reply)["error"].as_str().unwrap().into(), message);
    }
    std::fs::remove_dir(scratch.path("web/files")).unwrap();
    has(server.ask("POST /api/worlds/1", ""), "HTTP/1.1 500");
}

#[test]
fn the_state_keeps_its_keys_and_describes_the_settings() {
    let scratch = Scratch::new();
    let state = body_of(&Server::start(&scratch).ask("GET /api/state", ""));
    let [sdg, _, ants, _] = &state["games"].as_array().unwrap()[..4] else { unreachable!() };
    assert_eq!([&sdg["hasWorlds"], &ants["hasWorlds"]], [false, true]);
    assert_eq!(ants["keys"], json!(["world", "rounds"]));
    assert_eq!(ants["settings"], scratch.json("settings ants"));
}

/// The run is spoilt behind the server's back, and keeps its size and its time of change.
#[cfg(unix)]
#[test]
fn a_poll_opens_only_the_runs_that_have_changed() {
    let scratch = Scratch::new();
    scratch.ok("tournament sdg greedy random --set maxTurns=1 --seed 1 --out web/runs/cup");
    let set_time = |name: &str, seconds| {
        let time = std::time::UNIX_EPOCH + std::time::Duration::from_secs(seconds);
        std::fs::File::open(scratch.path(&format!("web/runs/cup/{name}")))
            .unwrap()
            .set_modified(time)
            .unwrap();
    };
    set_time("run.json", 1000);
    set_time("matches", 1000);
    let server = Server::start(&scratch);
    let done = || body_of(&server.ask("GET /api/state", ""))["runs"][0]["done"].clone();
    assert_eq!(done(), 2);
    let sound = scratch.read("web/runs/cup/run.json");
    scratch.write("web/runs/cup/run.json", "{".repeat(sound.len()));
    set_time("run.json", 1000);
    assert_eq!(done(), 2);
    scratch.write("web/runs/cup/run.json", sound);
    set_time("run.json", 1000);
    std::fs::remove_file(scratch.path("web/runs/cup/matches/000001.jsonl")).unwrap();
    assert_eq!(done(), 1);
    scratch.ok("tournament sdg greedy specker --set maxTurns=1 --amend --out web/runs/cup");
    assert_eq!(done(), 2, "what an amendment has superseded is not counted");
}

#[test]
fn progress_counts_play_offs_and_follows_a_run_that_is_being_copied_in() {
    let scratch = Scratch::new();
    let cup = "tournament ants forager wanderer --set rounds=1 --seed 1 --keep results --out web/runs/cup";
    scratch.ok(cup);
    let due = scratch.json(&format!("{cup} --repeats 2 --amend"))["matches"].clone();
    assert_eq!(due, 16, "every stage is tied");
    let server = Server::start(&scratch);
    let run = || body_of(&server.ask("GET /api/state", ""))["runs"][0].clone();
    let files = scratch.tree("web/runs/cup");
    for (name, bytes) in
        files.iter().filter(|(name, _)| name.starts_with("amendments/") || name.starts_with("results/a1"))
    {
        let path = format!("web/runs/cup/{name}");
        scratch.write(&path, &bytes[..5]);
        std::thread::sleep(std::time::Duration::from_millis(100));
        assert_ne!(run()["done"], due, "{name}");
        scratch.write(&path, bytes);
        assert_eq!([&run()["done"], &run()["total"]], [&due, &due], "{name}");
    }
}

#[test]
fn a_stalled_upload_holds_up_only_other_uploads() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch);
    let mut stalled = TcpStream::connect(&server.address).unwrap();
    let head = "POST /api/files/ants/a HTTP/1.1\r\nHost: localhost\r\nContent-Length";
    write!(stalled, "{head}: 7\r\nExpect: 100-continue\r\n\r\n").unwrap();
    stalled.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();
    has(server.ask("POST /api/worlds/1", ""), "world-1.world");
    has(server.send(&format!("{head}: 9999999999"), ""), "HTTP/1.1 413");
    stalled.write_all(b"Drop 0\n").unwrap();
    has(std::io::read_to_string(stalled).unwrap(), "a.ants");
}

/// A record is a pipe, which is gone once it has been opened.
#[cfg(unix)]
#[test]
fn a_page_reads_each_record_once() {
    for command in
        ["play sdg greedy random --set maxTurns=1", "tournament ants forager wanderer --set rounds=1"]
    {
        let scratch = Scratch::new();
        scratch.ok(&format!("{command} --seed 1 --out run"));
        scratch.ok("view run -o before.html");
        let path = scratch.path("run/matches/000001.jsonl");
        let record = std::fs::read(&path).unwrap();
        std::fs::remove_file(&path).unwrap();
        Output::of(scratch.other_command("mkfifo").arg(&path)).expect(0, "");
        std::thread::spawn(move || {
            let mut pipe = std::fs::File::options().write(true).open(&path).unwrap();
            std::fs::remove_file(&path).unwrap();
            pipe.write_all(&record).unwrap();
        });
        scratch.ok("view run");
        assert!(scratch.read("run.html") == scratch.read("before.html"));
    }
}

#[test]
fn the_server_stays_in_its_folder_and_overwrites_nothing() {
    let scratch = Scratch::new();
    scratch.write("secret.world", "private");
    let server = Server::start(&scratch);
    has(server.ask("GET /api/files/..%2F..%2Fsecret.world", ""), "not a plain name");
    let order = |players: &str, setting: &str| {
        json!({ "game": "ants", "players": [players, "forager"], "settings": [setting] }).to_string()
    };
    has(server.ask("POST /api/runs", &order("../secret.world", "rounds=1")), "not among the files");
    has(server.ask("POST /api/runs", &order("forager", "World=../secret.world")), "not as a setting");
    has(server.ask("POST /api/files/ants/..%2Fa.ant", "Drop 0\n"), "\"___a.ants\"");
    has(server.ask("POST /api/files/ants/..%2Fa.ant", "Move 0 0\n"), "\"___a-2.ants\"");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(scratch.path("secret.world"), scratch.path("web/files/link")).unwrap();
        has(server.ask("GET /api/files/link", ""), "there is no");
        scratch.ok("play sdg specker greedy --out web/runs/linked");
        let log = scratch.path("web/runs/linked/logs/000001.0.log");
        std::fs::create_dir_all(log.parent().unwrap()).unwrap();
        let _ = std::fs::remove_file(&log);
        std::os::unix::fs::symlink(scratch.path("secret.world"), log).unwrap();
        has(server.ask("GET /api/runs/linked/page", ""), "is a link");
    }
}

#[test]
fn the_queue_is_capped() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch);
    let order = json!({ "game": "ants", "players": ["forager", "forager"], "settings": ["rounds=10000000"] })
        .to_string();
    let replies: Vec<String> = (0..10).map(|_| server.ask("POST /api/runs", &order)).collect();
    (1..=10)
        .rev()
        .for_each(|number| drop(server.ask(&format!("POST /api/runs/{number:04}-ants/cancel"), "")));
    // The worker ends a cancelled run before it takes the next.
    server.ask("POST /api/runs", &json!({ "game": "sdg", "players": ["random", "random"] }).to_string());
    let is_over = || server.ask("GET /api/state", "").contains("\"finished\"");
    assert!(
        (0..1200).any(|_| is_over() || (std::thread::sleep(std::time::Duration::from_millis(50)), false).1)
    );
    has(replies[9].clone(), "8 runs are waiting");
    has(replies[9].clone(), "HTTP/1.1 429");
}

#[test]
fn a_run_ends_with_its_server() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch);
    let order =
        json!({ "game": "sdg", "players": ["random", "greedy"], "tournament": true, "repeats": 60_000 });
    has(server.ask("POST /api/runs", &order.to_string()), "HTTP/1.1 200");
    let played_after_a_second = || {
        std::thread::sleep(std::time::Duration::from_secs(1));
        std::fs::read_dir(scratch.path("web/runs/0001-sdg/matches")).map_or(0, Iterator::count)
    };
    assert!((0..60).any(|_| played_after_a_second() > 0));
    drop(server);
    assert!((0..10).any(|_| played_after_a_second() == played_after_a_second()), "it goes on playing");
}

#[test]
fn a_page_keeps_a_players_words_as_text_and_replaces_only_a_page() {
    let scratch = Scratch::new();
    scratch.write("rude.wasm", wasm::answering("</script><b>"));
    scratch.ok("play sdg rude.wasm greedy --out run");
    scratch.ok("view run");
    scratch.ok("view run");
    let page = scratch.read("run.html");
    assert!(page.contains("\\u003c/script>\\u003cb>") && !page.contains("</script><b>"));
    scratch.write("mine.html", "mine");
    scratch.run("view run -o mine.html").expect(2, "is not a page of ours");
    assert_eq!(scratch.read("mine.html"), "mine");
}

#[test]
fn a_panic_leaves_a_log_named_for_the_game() {
    for (command, prefix) in [("play ants forager forager", "ant-game-crash-"), ("demo", "wasmatch-crash-")] {
        let scratch = Scratch::new();
        Output::of(scratch.command(command).env("WASMATCH_PANIC", "1")).expect(2, prefix);
        let logs = scratch.tree("");
        let (_, log) = logs.iter().find(|(name, _)| name.contains(prefix)).unwrap();
        assert!(String::from_utf8_lossy(log).contains("log_panics"), "no backtrace");
    }
}
