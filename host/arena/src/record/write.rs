//! Writes a record as the match goes, and hashes what the digest covers.

use serde::Serialize;
use serde_json::json;
use sha2::{Digest, Sha256};
use wasmatch_core::Removal;

use super::{CHECK_KEY, Header, MatchResult, Record, SeatResult};

pub(crate) struct Recorder {
    text: Vec<u8>,
    line_start: usize,
    digest: Sha256,
    /// Runs over the whole file, so a dropped line shows at the next one.
    check: crc32fast::Hasher,
    checked: usize,
}

impl Recorder {
    pub fn new(header: &Header) -> Self {
        let mut recorder = Recorder {
            text: Vec::new(),
            line_start: 0,
            digest: Sha256::new(),
            check: Default::default(),
            checked: 0,
        };
        recorder.digest.update(json!([header.game, header.rules, header.seed, header.settings]).to_string());
        recorder.whole_line(header);
        recorder
    }

    /// Records a reply, or None for a late player. Records nothing and returns false if it is too long.
    pub fn answer(&mut self, seat: usize, reply: Option<&impl Serialize>, fuel: u64, max_bytes: u64) -> bool {
        self.put("{\"seat\":", &seat);
        let start = self.text.len();
        match reply {
            Some(reply) => self.put(",\"reply\":", reply),
            None => self.put(",\"late\":", &true),
        }
        if (self.text.len() - start) as u64 > max_bytes {
            self.text.truncate(self.line_start);
            return false;
        }
        self.digest_line_so_far();
        self.put(",\"fuel\":", &fuel);
        self.end_line();
        true
    }

    pub fn failure(&mut self, seat: usize, removal: &Removal, fuel: Option<u64>) {
        self.leaving(seat, ",\"failed\":", removal, fuel);
    }

    pub fn removal(&mut self, seat: usize, removal: &Removal) {
        self.leaving(seat, ",\"removed\":", removal, None);
    }

    fn leaving(&mut self, seat: usize, key: &str, removal: &Removal, fuel: Option<u64>) {
        self.put("{\"seat\":", &seat);
        self.put(key, &removal.cause);
        self.digest_line_so_far();
        self.put(",\"detail\":", &removal.detail);
        if !removal.backtrace.is_empty() {
            self.put(",\"backtrace\":", &removal.backtrace);
        }
        if removal.machine_dependent {
            self.put(",\"machine_dependent\":", &true);
        }
        if let Some(fuel) = fuel {
            self.put(",\"fuel\":", &fuel);
        }
        self.end_line();
    }

    pub fn note(&mut self, fact: &impl Serialize) {
        self.put("{\"note\":", fact);
        self.digest_line_so_far();
        self.end_line();
    }

    pub fn finish(mut self, header: Header, players: Vec<SeatResult>) -> Record {
        let outcome: Vec<_> =
            players.iter().map(|player| (player.score, player.rank, &player.stats)).collect();
        self.digest.update(json!(outcome).to_string());
        let result = MatchResult { players, digest: format!("{:x}", self.digest.finalize_reset()) };
        self.whole_line(&result);
        Record { header, result, text: self.abandon() }
    }

    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    /// The lines so far.
    pub fn abandon(self) -> String {
        String::from_utf8(self.text).expect("JSON is UTF-8")
    }

    fn put(&mut self, key: &str, value: &impl Serialize) {
        self.text.extend_from_slice(key.as_bytes());
        serde_json::to_writer(&mut self.text, value).expect("a record's values have string keys only");
    }

    fn whole_line(&mut self, object: &impl Serialize) {
        self.put("", object);
        self.text.pop();
        self.end_line();
    }

    fn digest_line_so_far(&mut self) {
        self.digest.update(&self.text[self.line_start..]);
    }

    fn end_line(&mut self) {
        self.check.update(&self.text[self.checked..]);
        self.checked = self.text.len();
        self.text.extend_from_slice(CHECK_KEY.as_bytes());
        self.text.extend_from_slice(&line_end(&self.check));
        self.text.push(b'\n');
        self.line_start = self.text.len();
    }
}

/// What follows `CHECK_KEY`.
pub(super) fn line_end(check: &crc32fast::Hasher) -> [u8; 10] {
    let sum = check.clone().finalize();
    let mut end = *b"00000000\"}";
    for (at, digit) in end[..8].iter_mut().enumerate() {
        *digit = b"0123456789abcdef"[(sum >> (28 - 4 * at) & 15) as usize];
    }
    end
}
