//! `view`, the server's guards and the crash log. `browser.mjs` drives the pages themselves.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::json;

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
