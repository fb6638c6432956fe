use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use wasmatch_auction_rules::protocol::{END, KILLED, MAX_LINE_BYTES, QUIT, read_numbers};
use wasmatch_core::text::{excerpt, one_line};
use wasmatch_terminal::say;

use super::desk::{Desk, Message};

/// Trade by hand in a game that `auction serve` runs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch auction join --role seller --name Ada")]
pub struct Arguments {
    /// The machine that serves the game, as HOST or HOST:PORT
    #[arg(default_value = "127.0.0.1")]
    host: String,
    #[arg(long, value_name = "N", default_value_t = super::DEFAULT_PORT)]
    port: u16,
    #[arg(long, value_enum, default_value = "either")]
    role: Side,
    #[arg(long, default_value = "human")]
    name: String,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Side {
    Buyer = 1,
    Seller = 2,
    Either = 3,
}

pub fn run(Arguments { host, port, role, name }: Arguments) -> Result<ExitCode> {
    let stream = if host.matches(':').count() == 1 {
        TcpStream::connect(&host)
    } else {
        TcpStream::connect((host.as_str(), port))
    };
    let mut stream = stream.with_context(|| {
        format!("cannot reach a game on {host}; is `wasmatch auction serve` running there, on this port?")
    })?;
    stream.set_nodelay(true)?;
    stream.write_all(format!("DA {} 1 human {}\n", role as u8, one_line(&name, 27)).as_bytes())?;
    let mut reader = BufReader::new(stream.try_clone()?);
    let mut next_line = || -> Result<String> {
        let mut line = Vec::new();
        match reader.by_ref().take(MAX_LINE_BYTES as u64).read_until(b'\n', &mut line) {
            Ok(1..) => Ok(String::from_utf8_lossy(&line).trim().into()),
            _ => bail!("the monitor has closed the connection"),
        }
    };
    loop {
        match next_line()?.as_str() {
            "start" => break,
            "nogame" | "abort" => bail!("there is no game to join"),
            text => say!("{text}"),
        }
    }
    let mut desk = Desk::default();
    loop {
        let line = next_line()?;
        let message = read_numbers(line.as_bytes())
            .with_context(|| format!("the monitor sent {}, which is no message", excerpt(&line)))?;
        let reply = desk.handle(message);
        if let Some(Message { kind, number }) = reply {
            // If the monitor has gone, its last message says why.
            let _ = stream.write_all(format!("{kind:5}{number:5}\n").as_bytes());
        }
        if matches!(message[0], END | KILLED) || reply.is_some_and(|reply| reply.kind == QUIT) {
            return Ok(ExitCode::SUCCESS);
        }
    }
}
