//! A trader at the other end of a TCP connection, timed by the clock.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::{Duration, Instant};

use wasmatch_arena::Seat;
use wasmatch_auction_rules::protocol::{self, MAX_LINE_BYTES};
use wasmatch_auction_rules::{Auction, Killed, Notice, Reply, Request};
use wasmatch_core::{Cause, Failure};
use wasmatch_sandbox::{Budget, Spent};

use crate::binding::decode;

/// The monitor waits for a trader through this many missed steps, and then plays on at full speed.
/// Otherwise a silent one would cost a timeout in every step of the period.
const STEPS_WAITED_FOR: u32 = 4;

/// Lines in and out, with no call that can block for long or use much memory.
pub(super) struct Connection {
    stream: TcpStream,
    received: Vec<u8>,
}

impl Connection {
    pub fn new(stream: TcpStream, timeout: Duration) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(timeout))?;
        Ok(Connection { stream, received: Vec::new() })
    }

    pub fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.stream.set_nonblocking(false)?;
        self.stream.write_all(bytes)
    }

    /// The next line that is not blank, or None if none has come by `deadline`. A line that is too
    /// long is returned as far as it has come.
    pub fn line(&mut self, deadline: Instant) -> io::Result<Option<Vec<u8>>> {
        let mut is_overdue = false;
        loop {
            self.received.drain(..self.received.iter().take_while(|byte| byte.is_ascii_whitespace()).count());
            let end = self.received.iter().position(|&byte| byte == b'\n');
            if let Some(end) = end.or((self.received.len() > MAX_LINE_BYTES).then_some(MAX_LINE_BYTES)) {
                return Ok(Some(self.received.drain(..=end).collect()));
            }
            if is_overdue {
                return Ok(None);
            }
            let left = deadline.saturating_duration_since(Instant::now());
            is_overdue = left.is_zero();
            self.stream.set_nonblocking(is_overdue)?;
            self.stream.set_read_timeout(Some(left).filter(|_| !is_overdue))?;
            let mut buffer = [0; 2 * MAX_LINE_BYTES];
            match self.stream.read(&mut buffer) {
                Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
                Ok(count) => self.received.extend(&buffer[..count]),
                Err(error)
                    if matches!(
                        error.kind(),
                        ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted
                    ) => {}
                Err(error) => return Err(error),
            }
        }
    }

    pub fn is_closed(&self) -> bool {
        let peeked = self.stream.set_nonblocking(true).and_then(|()| self.stream.peek(&mut [0]));
        peeked.map_or_else(|error| error.kind() != ErrorKind::WouldBlock, |count| count == 0)
    }
}

impl Drop for Connection {
    /// Closing with input unread would reset the connection, and the last message could be lost.
    fn drop(&mut self) {
        let _ = self.stream.shutdown(Shutdown::Write);
        let _ = self.stream.set_nonblocking(true);
        let _ = io::copy(&mut (&self.stream).take(1 << 20), &mut io::sink());
    }
}

pub(super) struct RemoteSeat {
    connection: Connection,
    timeout: Duration,
    deadline: Instant,
    missed: u32,
    /// Why nothing more can be sent.
    broken: Option<io::Error>,
    has_ended: bool,
}

impl RemoteSeat {
    pub fn new(connection: Connection, timeout: Duration) -> Self {
        let mut seat = RemoteSeat {
            connection,
            timeout,
            deadline: Instant::now(),
            missed: 0,
            broken: None,
            has_ended: false,
        };
        seat.send(b"start\n");
        seat
    }

    fn send(&mut self, bytes: &[u8]) {
        if self.broken.is_none() {
            self.broken = self.connection.send(bytes).err();
        }
    }

    fn kill(&mut self, reason: Killed, failure: Failure) -> Failure {
        self.tell(&Notice::Killed(reason));
        failure
    }
}

impl Seat<Auction> for RemoteSeat {
    fn ask(&mut self, request: &Request<'_>, _: Budget) -> Result<Spent<Option<Reply>>, Failure> {
        let gone = |detail: &str| Failure::player(Cause::Disconnected, detail);
        if let Request::Overdue { .. } = request {
            return Err(
                self.kill(Killed::NotResponding, gone("was still not responding when the period ended"))
            );
        }
        if (1..STEPS_WAITED_FOR).contains(&self.missed) {
            self.deadline = Instant::now() + self.timeout;
        }
        if self
            .broken
            .as_ref()
            .is_some_and(|error| matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut))
        {
            return Err(gone("does not read what it is sent"));
        }
        let reply = match (self.connection.line(self.deadline), request) {
            (Ok(Some(line)), _) => {
                Some(decode(&line).map_err(|failure| self.kill(Killed::Undecodable, failure))?)
            }
            (Ok(None), Request::Step(_)) => None,
            (Ok(None), _) => {
                let detail = format!("did not reply within {} s", self.timeout.as_secs_f64());
                return Err(self.kill(Killed::NotResponding, gone(&detail)));
            }
            (Err(_), _) => return Err(self.kill(Killed::Unreadable, gone("closed its connection"))),
        };
        self.missed = if reply.is_none() { self.missed + 1 } else { 0 };
        Ok(Spent { reply, fuel: 0 })
    }

    fn is_remote(&self) -> bool {
        true
    }

    fn tell(&mut self, notice: &Notice<'_>) {
        let mut packet = Vec::new();
        match notice {
            Notice::Coming(request) => {
                protocol::write_request(&mut packet, request, self.timeout.as_secs_f64().ceil() as u32);
                self.deadline = Instant::now() + self.timeout;
            }
            _ => protocol::write_notice(&mut packet, notice),
        }
        self.has_ended |= matches!(notice, Notice::End { .. } | Notice::Killed(_));
        self.send(&packet);
    }

    fn leave(&mut self) {
        self.has_ended = true;
    }
}

impl Drop for RemoteSeat {
    fn drop(&mut self) {
        if !self.has_ended {
            self.tell(&Notice::Killed(Killed::MonitorError));
        }
    }
}
