//! Writes a record as the match goes, and hashes what the digest covers.

use serde::Serialize;
use serde_json::json;
use sha2::{Digest, Sha256};
use wasmatch_core::Removal;

use super::play_hash::{outcome, without_a_state_hash};
use super::{CHECK_KEY, Header, MatchResult, PlayHasher, Record, SeatResult};
use crate::Protocol;

const DIGEST_BATCH_BYTES: usize = 8 << 10;

pub(crate) struct Recorder {
    text: Vec<u8>,
    line_start: usize,
    /// Without them it has only the header and the result, and the same digest.
    keeps_events: bool,
    digest: Sha256,
    play: PlayHasher,
    /// Lines are short, and hashing many at once is quicker.
    undigested: Vec<u8>,
    /// Runs over the whole file, so a dropped line shows at the next one.
    check: crc32fast::Hasher,
    checked: usize,
}

impl Recorder {
    pub fn new(header: &Header) -> Self {
        let mut recorder = Recorder {
            text: Vec::new(),
            line_start: 0,
            keeps_events: true,
            digest: Sha256::new(),
            play: PlayHasher::default(),
            undigested: Vec::new(),
            check: Default::default(),
            checked: 0,
        };
        recorder.digest.update(json!([header.game, header.rules, header.seed, header.settings]).to_string());
        recorder.whole_line(header);
        recorder
    }

    pub fn drop_events(&mut self) {
        self.keeps_events = false;
    }

    /// Records a reply, or None for a late player. Records nothing and returns false if it is too long.
    #[inline]
    pub fn answer<G: Protocol>(
        &mut self,
        seat: usize,
        reply: Option<&G::Reply>,
        fuel: u64,
        max_bytes: u64,
    ) -> bool {
        self.put_count("{\"seat\":", seat as u64);
        let start = self.text.len();
        match reply {
            Some(reply) => {
                self.text.extend_from_slice(b",\"reply\":");
                G::write_reply(reply, &mut self.text);
            }
            None => self.put(",\"late\":", &true),
        }
        if (self.text.len() - start) as u64 > max_bytes {
            self.text.truncate(self.line_start);
            return false;
        }
        self.digest_line_so_far();
        if self.keeps_events {
            self.put_count(",\"fuel\":", fuel);
        }
        self.end_event();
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
        self.end_event();
    }

    pub fn note(&mut self, fact: &impl Serialize) {
        self.put("{\"note\":", fact);
        if let Some(played) = without_a_state_hash(&self.text[self.line_start..]).map(<[u8]>::to_vec) {
            self.digest_batch();
            self.digest.update(&self.text[self.line_start..]);
            self.play.add(&played);
        } else {
            self.digest_line_so_far();
        }
        self.end_event();
    }

    pub fn finish(mut self, header: Header, players: Vec<SeatResult>) -> Record {
        self.undigested.extend_from_slice(outcome(&players).as_bytes());
        self.digest_batch();
        let digest = format!("{:x}", self.digest.finalize_reset());
        let result = MatchResult { play_hash: self.play.hash(), players, digest };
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

    /// Inlined, a key is copied as a constant.
    #[inline(always)]
    fn put(&mut self, key: &str, value: &impl Serialize) {
        self.text.extend_from_slice(key.as_bytes());
        serde_json::to_writer(&mut self.text, value).expect("a record's values have string keys only");
    }

    /// Most are of one digit.
    #[inline(always)]
    fn put_count(&mut self, key: &str, count: u64) {
        if count < 10 {
            self.text.extend_from_slice(key.as_bytes());
            self.text.push(b'0' + count as u8);
        } else {
            self.put(key, &count);
        }
    }

    fn whole_line(&mut self, object: &impl Serialize) {
        self.put("", object);
        self.text.pop();
        self.end_line();
    }

    #[inline]
    fn digest_line_so_far(&mut self) {
        self.undigested.extend_from_slice(&self.text[self.line_start..]);
        if self.undigested.len() >= DIGEST_BATCH_BYTES {
            self.digest_batch();
        }
    }

    fn digest_batch(&mut self) {
        self.digest.update(&self.undigested);
        self.play.add(&self.undigested);
        self.undigested.clear();
    }

    #[inline]
    fn end_event(&mut self) {
        if self.keeps_events { self.end_line() } else { self.text.truncate(self.line_start) }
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
    end[..8].copy_from_slice(&hex_digits(sum));
    end
}

/// All eight at once: each gets a byte, and those above 9 go on to the letters.
fn hex_digits(number: u32) -> [u8; 8] {
    const ONES: u64 = 0x0101_0101_0101_0101;
    let mut digits = u64::from(number);
    digits = (digits | digits << 16) & 0x0000_ffff_0000_ffff;
    digits = (digits | digits << 8) & 0x00ff_00ff_00ff_00ff;
    digits = (digits | digits << 4) & (0x0f * ONES);
    let letters = (digits + 6 * ONES) >> 4 & ONES;
    (digits + u64::from(b'0') * ONES + u64::from(b'a' - b'9' - 1) * letters).to_be_bytes()
}
