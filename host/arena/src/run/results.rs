//! A run that keeps results has a line for each match, since the match can be played again.
//!
//! Lines are written in batches, so that a million matches are not a million files. A batch appears
//! whole or not at all, and is named by its content.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use wasmatch_core::random::sha256_hex;
use wasmatch_core::{Cause, Removal};

use crate::{Damage, Header, MatchResult, SeatResult, files};

pub(super) const FOLDER: &str = "results";
const MAX_BATCH_LINES: usize = 1000;
const MAX_BATCH_BYTES: u64 = 256 << 20;

/// At most this much play is lost when a run is killed.
const MAX_BATCH_AGE: Duration = Duration::from_secs(1);

#[derive(Serialize, Deserialize)]
struct Line {
    #[serde(rename = "match")]
    id: String,
    digest: String,
    seats: Vec<Seat>,
    /// Of the match's header and all the above, so that neither damage nor another run's result passes.
    check: u32,
}

/// Score, rank, fuel, fuel in all, memory, the cause of removal, whether that depends on the machine, and the stats.
/// They have no names, which would double a line.
#[derive(Serialize, Deserialize)]
struct Seat(i64, usize, u64, u64, u64, Option<Cause>, bool, Map<String, Value>);

const LINE_START: &str = "{\"match\":\"";
const CHECK_KEY: &str = ",\"check\":";

#[derive(Debug)]
pub(super) struct Results {
    folder: PathBuf,
    state: Mutex<State>,
}

#[derive(Debug)]
struct State {
    /// None until something asks.
    index: Option<Index>,
    unwritten: Vec<String>,
    last_written: Instant,
}

#[derive(Debug, Default)]
struct Index {
    batches: Vec<PathBuf>,
    places: BTreeMap<Box<str>, Place>,
}

#[derive(Clone, Copy, Debug)]
struct Place {
    batch: u32,
    line: u32,
    start: u32,
    length: u32,
}

/// What a run that keeps results has of this one. Playing the match again gives the rest.
pub fn as_kept(result: &MatchResult) -> MatchResult {
    let players = result.players.iter().map(|seat| Seat::of(seat).into_result()).collect();
    MatchResult { players, digest: result.digest.clone() }
}

pub(super) fn line(header: &Header, result: &MatchResult) -> Result<String> {
    let seats = result.players.iter().map(Seat::of).collect();
    let text = serde_json::to_string(&Line {
        id: header.id.clone(),
        digest: result.digest.clone(),
        seats,
        check: 0,
    })?;
    let content = text.rsplit_once(CHECK_KEY).map_or(&*text, |(content, _)| content);
    Ok(format!("{content}{CHECK_KEY}{}}}\n", check(header, content)?))
}

fn check(header: &Header, content: &str) -> Result<u32> {
    let mut check = crc32fast::Hasher::new();
    check.update(&serde_json::to_vec(header)?);
    check.update(content.as_bytes());
    Ok(check.finalize())
}

impl Seat {
    fn of(result: &SeatResult) -> Seat {
        let SeatResult { score, rank, fuel, fuel_total, memory, stats, removed } = result;
        let cause = removed.as_ref().map(|removal| removal.cause);
        Seat(
            *score,
            *rank,
            *fuel,
            *fuel_total,
            *memory,
            cause,
            result.depends_on_the_machine(),
            stats.clone(),
        )
    }

    fn into_result(self) -> SeatResult {
        let Seat(score, rank, fuel, fuel_total, memory, cause, machine_dependent, stats) = self;
        let removed = cause.map(|cause| Removal { machine_dependent, ..Removal::new(cause, "") });
        SeatResult { score, rank, fuel, fuel_total, memory, stats, removed }
    }
}

impl Results {
    pub fn new(run: &Path) -> Self {
        let state = State { index: None, unwritten: Vec::new(), last_written: Instant::now() };
        Results { folder: run.join(FOLDER), state: state.into() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn with_index<T>(&self, ask: impl FnOnce(&Index) -> T) -> Result<T> {
        let mut state = self.state();
        let index = match state.index.take() {
            Some(index) => index,
            None => Index::of(&self.folder)?,
        };
        Ok(ask(state.index.insert(index)))
    }

    pub fn has(&self, id: &str) -> Result<bool> {
        self.with_index(|index| index.places.contains_key(id))
    }

    pub fn ids(&self) -> Result<Vec<String>> {
        self.with_index(|index| index.places.keys().map(|id| id.to_string()).collect())
    }

    fn place_of(&self, id: &str) -> Result<Option<(PathBuf, Place)>> {
        self.with_index(|index| {
            index.places.get(id).map(|place| (index.batches[place.batch as usize].clone(), *place))
        })
    }

    /// The batch that has a match, or else the folder.
    pub fn path_of(&self, id: &str) -> PathBuf {
        self.place_of(id).ok().flatten().map_or(self.folder.clone(), |(path, _)| path)
    }

    /// A damaged line gives an error that holds a [`Damage`].
    pub fn read(&self, header: &Header) -> Result<MatchResult> {
        let (path, place) = self
            .place_of(&header.id)?
            .with_context(|| format!("there is no result of match {}", header.id))?;
        let mut bytes = vec![0; place.length as usize];
        File::open(&path)
            .and_then(|mut file| {
                file.seek(SeekFrom::Start(place.start.into())).and_then(|_| file.read_exact(&mut bytes))
            })
            .with_context(|| format!("cannot read {}", path.display()))?;
        let text = String::from_utf8_lossy(&bytes);
        let expected = check(header, text.rsplit_once(CHECK_KEY).map_or("", |(content, _)| content))?;
        let line = serde_json::from_str::<Line>(&text).ok();
        let Some(line) =
            line.filter(|line| line.check == expected && line.seats.len() == header.players.len())
        else {
            let damage =
                Damage::at(place.line as usize, "its checksum is wrong: it was changed, or is another run's");
            return Err(damage).with_context(|| path.display().to_string());
        };
        Ok(MatchResult {
            players: line.seats.into_iter().map(Seat::into_result).collect(),
            digest: line.digest,
        })
    }

    pub fn add(&self, line: String) -> Result<()> {
        let mut state = self.state();
        state.unwritten.push(line);
        let is_due =
            state.unwritten.len() >= MAX_BATCH_LINES || state.last_written.elapsed() >= MAX_BATCH_AGE;
        drop(state);
        if is_due { self.flush() } else { Ok(()) }
    }

    pub fn flush(&self) -> Result<()> {
        let mut state = self.state();
        state.last_written = Instant::now();
        let mut lines = std::mem::take(&mut state.unwritten);
        drop(state);
        lines.sort();
        let Some(first) = lines.first().and_then(|line| id_in(line.as_bytes())) else { return Ok(()) };
        let batch = lines.concat();
        let path = self.folder.join(format!("{first}-{}.jsonl", &sha256_hex(batch.as_bytes())[..12]));
        fs::create_dir_all(&self.folder)
            .and_then(|()| Ok(files::stage(&self.folder, batch.as_bytes())?.persist(&path)?))
            .with_context(|| format!("cannot write {}", path.display()))?;
        if let Some(index) = &mut self.state().index {
            index.add(path, batch.as_bytes());
        }
        Ok(())
    }
}

impl Index {
    fn of(folder: &Path) -> Result<Index> {
        let mut index = Index::default();
        if !folder.exists() {
            return Ok(index);
        }
        let listed = fs::read_dir(folder).and_then(|files| files.map(|file| Ok(file?.path())).collect());
        let mut paths: Vec<PathBuf> = listed.with_context(|| format!("cannot list {}", folder.display()))?;
        paths.retain(|path| path.extension().is_some_and(|ending| ending == "jsonl"));
        paths.sort();
        for path in paths {
            let batch = files::read(&path, MAX_BATCH_BYTES)?;
            index.add(path, &batch);
        }
        Ok(index)
    }

    /// A line that names no match is passed over, so that match is played again.
    fn add(&mut self, path: PathBuf, batch: &[u8]) {
        let mut start = 0;
        for (number, line) in (1..).zip(batch.split_inclusive(|&byte| byte == b'\n')) {
            if let Some(id) = id_in(line) {
                let place = Place {
                    batch: self.batches.len() as u32,
                    line: number,
                    start,
                    length: line.len() as u32,
                };
                self.places.entry(id.into()).or_insert(place);
            }
            start += line.len() as u32;
        }
        self.batches.push(path);
    }
}

fn id_in(line: &[u8]) -> Option<&str> {
    let rest = line.strip_prefix(LINE_START.as_bytes())?;
    str::from_utf8(&rest[..rest.iter().position(|&byte| byte == b'"')?]).ok()
}
