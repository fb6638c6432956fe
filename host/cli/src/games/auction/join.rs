use std::io::{BufRead, BufReader, Read, Write, stdin};
use std::net::TcpStream;
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use wasmatch_auction::protocol::*;
use wasmatch_core::text::{excerpt, one_line};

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

/// The protocol's player number for a person.
const HUMAN: i64 = 9999;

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
        if let Some((kind, number)) = reply {
            // If the monitor has gone, its last message says why.
            let _ = stream.write_all(format!("{kind:5}{number:5}\n").as_bytes());
        }
        if matches!(message[0], END | KILLED) || matches!(reply, Some((QUIT, _))) {
            return Ok(ExitCode::SUCCESS);
        }
    }
}

/// What a person needs to be shown of the protocol's state.
#[derive(Default)]
struct Desk {
    is_buyer: bool,
    id: i64,
    times: i64,
    limits: (i64, i64),
    token_count: usize,
    tokens: Vec<i64>,
    trades: usize,
    /// Each as price and trader, both 0 for none.
    bid: (i64, i64),
    offer: (i64, i64),
    trade_price: i64,
    /// The person has chosen to sit out the rest of the period.
    is_resting: bool,
}

impl Desk {
    /// Returns the reply, if this message ends a packet that needs one.
    fn handle(&mut self, [kind, first, second]: [i64; 3]) -> Option<(i64, i64)> {
        let ready = Some((READY, self.id));
        match kind {
            LENGTH => self.times = second,
            ROLE => {
                self.is_buyer = first == 1;
                say!(
                    "You {}, and have {second} s for each decision.",
                    if self.is_buyer { "buy" } else { "sell" }
                );
                say!("Enter passes, `rest` passes until the period ends, and `quit` leaves.");
                return Some((ACCEPT, HUMAN));
            }
            LIMITS => self.limits = (first, second),
            PLAYER => {
                self.id = first;
                return Some((READY, first));
            }
            TEST => return Some((TEST, first)),
            ROUND => {
                (self.tokens, self.token_count) = (Vec::new(), second as usize);
                return ready.filter(|_| second == 0);
            }
            PRICES => {
                self.tokens.extend([first, second]);
                self.tokens.truncate(self.token_count);
                return ready.filter(|_| self.tokens.len() == self.token_count);
            }
            PERIOD => {
                (self.trades, self.bid, self.offer, self.is_resting) = (0, (0, 0), (0, 0), false);
                say!(
                    "\nRound {first}, period {second}. Your {}: {:?}",
                    if self.is_buyer { "values" } else { "costs" },
                    self.tokens
                );
                return ready;
            }
            BIDOFF | BUYSELL if second != 0 || self.is_resting => return Some((NONE, 0)),
            BIDOFF | BUYSELL => return Some(self.decide(kind, first)),
            BODISP | BSDISP => {
                self.trades = second as usize;
                match first {
                    -1 => say!(
                        "That was ignored: a quote lies from {} to {}, and improves on the standing one.",
                        self.limits.0,
                        self.limits.1
                    ),
                    -2 => say!("That came too late, and you missed some steps."),
                    _ => {}
                }
            }
            CBID => self.bid = (first, second),
            COFFER => self.offer = (first, second),
            TRADE => self.trade_price = second,
            TRADERS if self.id == if self.is_buyer { first } else { second } => {
                say!("You traded at {}.", self.trade_price)
            }
            TRADERS => say!("Buyer {first} and seller {second} traded at {}.", self.trade_price),
            END => say!(
                "\nThe game is over. Your profit is {first}, which is {second}% of what theory predicts."
            ),
            KILLED if first == 2 => say!("The monitor has dropped you for not responding."),
            KILLED => say!("The monitor has ended your game, for reason {first}."),
            _ => {}
        }
        None
    }

    fn decide(&mut self, step: i64, time: i64) -> (i64, i64) {
        let show = |(price, holder): (i64, i64), own_side: bool| match price {
            0 => "none".into(),
            _ if own_side && holder == self.id => format!("{price} (yours)"),
            _ => price.to_string(),
        };
        let token = self.tokens.get(self.trades).copied().unwrap_or(0);
        let (quote, take, price, verbs) = if self.is_buyer {
            (BID, BUY, self.offer.0, ["Bid", "Buy"])
        } else {
            (OFFER, SELL, self.bid.0, ["Offer", "Sell"])
        };
        let question =
            if step == BIDOFF { format!("{}?", verbs[0]) } else { format!("{} at {price}? (y/n)", verbs[1]) };
        let prompt = format!(
            "[{time}/{}] token {token}, bid {}, offer {}. {question} ",
            self.times,
            show(self.bid, self.is_buyer),
            show(self.offer, !self.is_buyer)
        );
        loop {
            crate::output::print(&prompt);
            let mut typed = String::new();
            if stdin().read_line(&mut typed).unwrap_or(0) == 0 {
                return (QUIT, 0);
            }
            let typed = typed.trim().to_lowercase();
            self.is_resting = typed == "rest";
            match (typed.as_str(), typed.parse::<i64>()) {
                ("q" | "quit", _) => return (QUIT, 0),
                ("" | "n" | "no" | "rest", _) => return (NONE, 0),
                ("y" | "yes", _) if step == BUYSELL => return (take, price),
                (_, Ok(price @ 0..=9999)) if step == BIDOFF => return (quote, price),
                _ => say!(
                    "Type {}, or just Enter to pass.",
                    if step == BIDOFF { "a whole price" } else { "y" }
                ),
            }
        }
    }
}
