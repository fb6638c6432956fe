//! `auction serve` and `auction join`, on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::Value;

use crate::support::{Output, Scratch, players, repository};

const SHORT: &str = "--seed 3 --set nrounds=1 --set nperiods=1 --set ntimes=20";

struct Server {
    child: Child,
    address: String,
}

impl Server {
    fn start(scratch: &Scratch, options: &str) -> Self {
        let mut command = scratch.command(&format!("auction serve --port 0 --json --out run {options}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
        let address = line.split_whitespace().last().unwrap().to_owned();
        assert!(address.starts_with("127.0.0.1:"), "{line}");
        Server { child, address }
    }

    fn call(&self, text: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.write_all(text.as_bytes()).unwrap();
        stream
    }

    fn result(mut self) -> Value {
        let result = serde_json::from_reader(self.child.stdout.take().unwrap()).unwrap();
        assert!(self.child.wait().unwrap().success());
        result
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}

fn heard(mut stream: TcpStream) -> String {
    let mut text = String::new();
    let _ = stream.read_to_string(&mut text);
    text
}

#[test]
fn silent_and_flooding_clients_cannot_hang_the_game() {
    let scratch = Scratch::new();
    let server = Server::start(&scratch, &format!("zi --set nbuyers=5 --remote 5 --timeout 0.2 {SHORT}"));
    let _never_speaks = server.call("");
    assert!(heard(server.call("DA 0 2 who inquiry\r\n")).ends_with("\nnogame\n"));
    assert!(heard(server.call("GET / HTTP/1.1\n")).ends_with("\nabort\n"));
    let silent = server.call("DA 1 2 u silent\n");
    let stalls = server.call("DA 2 2 u stalls\n1 0\n20 1\n20 1\n20 1\n");
    std::thread::scope(|scope| {
        for (name, flood) in [("long", "7"), ("blank", "\n"), ("chatty", "14 0\n")] {
            let mut stream = server.call(&format!("DA 1 2 u {name}\n{}", flood.repeat(2000)));
            scope.spawn(move || {
                (0..100_000).try_for_each(|_| stream.write_all(flood.repeat(1000).as_bytes()))
            });
        }
        let result = server.result();
        for (name, cause) in [
            ("silent", "disconnected"),
            ("stalls", "disconnected"),
            ("long", "bad-reply"),
            ("blank", "disconnected"),
            ("chatty", "bad-reply"),
        ] {
            let player = players(&result).iter().find(|player| player["name"] == name).unwrap();
            assert_eq!(player["removed"]["cause"], cause, "{player}");
        }
    });
    assert!(heard(silent).ends_with("   98    2    0\n") && heard(stalls).ends_with("   98    2    0\n"));
    scratch.run("verify run --audit").expect(0, "identical");
    scratch.run("verify run").expect(1, "audited but not re-run");
}

#[test]
fn a_person_trades_at_the_terminal() {
    let scratch = Scratch::new();
    let server = Server::start(
        &scratch,
        &format!("truth-teller --set buyerTokens=500 --set sellerTokens=100 {SHORT}"),
    );
    scratch.write("typed", "lots\n50\ny\n");
    let mut join = scratch.command(&format!("auction join {} --role buyer --name Ada", server.address));
    Output::of(join.stdin(std::fs::File::open(scratch.path("typed")).unwrap()))
        .expect(0, "You traded at 100.")
        .expect(0, "Your profit is 400");
    assert_eq!(server.result()["players"][0]["name"], "Ada");
}

#[cfg(unix)]
#[test]
#[ignore = "needs cc, and clang-22 with wasi-libc"]
fn a_c_trader_plays_the_same_match_as_wasm_and_natively_over_tcp() {
    let scratch = Scratch::new();
    let compile = |compiler: &str, flags: &str| {
        Output::of(
            scratch.other_command(compiler).args(flags.split(' ')).arg(repository("tests/auction/trader.c")),
        )
        .expect(0, "");
    };
    compile("cc", "-O2 -o native");
    compile("clang-22", "--target=wasm32-wasi --sysroot=/usr -fuse-ld=lld -O2 -DHEAP -o c.wasm");
    compile("clang-22", "--target=wasm32-wasi --sysroot=/usr -fuse-ld=lld -O2 -DSLOW=15000000 -o slow.wasm");
    let others = "zi kaplan skeleton gd zip zi ringuette --seed 9 --set test=true";
    let in_sandbox = scratch.json(&format!("play auction c.wasm {others}"));
    assert!(
        in_sandbox["players"][0]["stats"]["trades"].as_u64().unwrap() > 0
            && in_sandbox["players"][0]["removed"].is_null()
    );

    let server = Server::start(&scratch, &format!("zi {others}"));
    let stream = server.call("DA 1 2 user C trader\n");
    // One byte at a time, so that all after `start` is left for the trader.
    let mut lines = BufReader::with_capacity(1, &stream).lines();
    assert!(lines.any(|line| line.unwrap() == "start"));
    let socket = || std::os::fd::OwnedFd::from(stream.try_clone().unwrap());
    let mut native = scratch.other_command(scratch.path("native"));
    assert!(native.stdin(socket()).stdout(socket()).stderr(Stdio::null()).status().unwrap().success());
    assert_eq!(server.result()["digest"], in_sandbox["digest"]);

    for out in ["a", "b"] {
        assert!(
            scratch.json(&format!("play auction slow.wasm {others} --out {out}"))["players"][0]["removed"]
                .is_null()
        );
    }
    assert!(scratch.read("a/logs/000001.0.log").contains("    4   -2"));
    assert_eq!(scratch.tree("a"), scratch.tree("b"));
}
