//! The pre-game dialogue: `DA role type userid name`, answered by `start`, `nogame` or `abort`.

use std::collections::VecDeque;
use std::io;
use std::net::{SocketAddr, TcpListener};
use std::time::{Duration, Instant};

use wasmatch_arena::Seat;
use wasmatch_auction_rules::{Auction, Role, Settings};
use wasmatch_core::text::one_line;

use super::remote::{Connection, RemoteSeat};

/// Past this, the caller who has been silent longest is dropped, so that idle ones lock nobody out.
const MAX_CALLERS: usize = 128;
const GREETING_TIME: Duration = Duration::from_secs(60);
const POLL_INTERVAL: Duration = Duration::from_millis(5);

pub struct Lobby {
    listener: TcpListener,
    timeout: Duration,
    /// Connected at that time, and yet to say who they are.
    callers: VecDeque<(Connection, Instant)>,
}

/// A remote trader who has a seat.
pub struct Client {
    pub name: String,
    pub role: Role,
    connection: Connection,
    timeout: Duration,
}

impl Client {
    pub fn start(self) -> Box<dyn Seat<Auction>> {
        Box::new(RemoteSeat::new(self.connection, self.timeout))
    }
}

impl Lobby {
    /// `timeout` is a remote trader's time for each step.
    pub fn open(address: SocketAddr, timeout: Duration) -> io::Result<Self> {
        let listener = TcpListener::bind(address)?;
        listener.set_nonblocking(true)?;
        Ok(Lobby { listener, timeout, callers: VecDeque::new() })
    }

    pub fn address(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }

    /// Waits for `wanted` traders, or until `deadline`. Returns the buyers and then the sellers.
    pub fn gather(
        &mut self,
        settings: &Settings,
        wanted: usize,
        deadline: Option<Instant>,
        announce: impl Fn(&Client),
    ) -> Vec<Client> {
        let mut clients: Vec<Client> = Vec::new();
        while clients.len() < wanted && deadline.is_none_or(|deadline| Instant::now() < deadline) {
            clients.retain(|client| !client.connection.is_closed());
            for (mut connection, greeting) in self.greetings() {
                let (role, name) = match admission(&greeting, &clients, settings, wanted) {
                    Ok(admitted) => admitted,
                    Err(refusal) => {
                        let _ = connection.send(refusal.as_bytes());
                        continue;
                    }
                };
                let side = if role == Role::Buyer { "buyer" } else { "seller" };
                let welcome = format!("You will be a {side}. The game begins when everyone is here.\n");
                if connection.send(welcome.as_bytes()).is_ok() {
                    announce(clients.push_mut(Client { name, role, connection, timeout: self.timeout }));
                }
            }
        }
        clients.sort_by_key(|client| client.role == Role::Seller);
        clients
    }

    /// Tells latecomers that there is no game, for as long as `is_playing`.
    pub fn turn_away(mut self, is_playing: impl Fn() -> bool) {
        while is_playing() {
            for (mut connection, _) in self.greetings() {
                let _ = connection.send(b"The game has begun.\nnogame\n");
            }
        }
    }

    /// Takes in new callers, and returns those whose first line has come.
    fn greetings(&mut self) -> Vec<(Connection, Vec<u8>)> {
        std::thread::sleep(POLL_INTERVAL);
        let now = Instant::now();
        for stream in self.listener.incoming().map_while(Result::ok).take(MAX_CALLERS) {
            self.callers.extend(Connection::new(stream, self.timeout).map(|connection| (connection, now)));
        }
        let mut greetings = Vec::new();
        for (mut connection, since) in std::mem::take(&mut self.callers) {
            match connection.line(now) {
                Ok(Some(line)) => greetings.push((connection, line)),
                Ok(None) if now < since + GREETING_TIME => self.callers.push_back((connection, since)),
                _ => {}
            }
        }
        self.callers.drain(..self.callers.len().saturating_sub(MAX_CALLERS));
        greetings
    }
}

/// The caller's role and name, or else what it is told before it is dropped.
fn admission(
    greeting: &[u8],
    clients: &[Client],
    settings: &Settings,
    wanted: usize,
) -> Result<(Role, String), String> {
    let (roles, name) =
        parse_greeting(greeting).ok_or("The first line must be: DA role type userid name\nabort\n")?;
    let missing = wanted - clients.len();
    if roles.is_empty() {
        return Err(format!("A game is waiting for {missing} of its {wanted} remote traders.\nnogame\n"));
    }
    let seated = |role| clients.iter().filter(|client| client.role == role).count() as u32;
    let seats = |role| if role == Role::Buyer { settings.nbuyers } else { settings.nsellers };
    let open = roles.iter().copied().filter(|&role| missing > 0 && seated(role) < seats(role));
    let role = open.min_by_key(|&role| seated(role)).ok_or("There is no seat left in that role.\nabort\n")?;
    Ok((role, name))
}

/// The roles that the caller will play, none for an inquiry, and its name.
fn parse_greeting(line: &[u8]) -> Option<(&'static [Role], String)> {
    let line = String::from_utf8_lossy(line);
    let words: Vec<&str> = line.split_whitespace().collect();
    let ["DA", role, "1" | "2" | "3", userid, name @ ..] = &words[..] else { return None };
    let roles: [&[Role]; 4] = [&[], &[Role::Buyer], &[Role::Seller], &[Role::Buyer, Role::Seller]];
    let name = if name.is_empty() { userid.to_string() } else { name.join(" ") };
    Some((roles.get(role.parse::<usize>().ok()?)?, one_line(&name, 30)))
}
