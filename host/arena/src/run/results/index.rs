//! Where in the batches each match's line is.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use lru::LruCache;

use super::line::id_in;
use crate::files;

const MAX_BATCH_BYTES: u64 = 256 << 20;

/// Shards take turns at a run's matches, so reading those in order goes round several batches.
const MAX_OPEN_BATCHES: NonZeroUsize = NonZeroUsize::new(8).unwrap();

pub struct Index {
    batches: Vec<PathBuf>,
    places: BTreeMap<Box<str>, Place>,
    open: LruCache<u32, OpenBatch>,
}

#[derive(Clone, Copy)]
pub struct Place {
    batch: u32,
    pub line: u32,
    start: u32,
    length: u32,
}

struct OpenBatch {
    reader: BufReader<File>,
    position: u32,
}

impl Index {
    pub fn of(folder: &Path) -> Result<Index> {
        let mut index =
            Index { batches: Vec::new(), places: BTreeMap::new(), open: LruCache::new(MAX_OPEN_BATCHES) };
        if !folder.exists() {
            return Ok(index);
        }
        let listed = fs::read_dir(folder).and_then(|files| files.map(|file| Ok(file?.path())).collect());
        let mut paths: Vec<PathBuf> = listed.with_context(|| format!("cannot list {}", folder.display()))?;
        paths.retain(|path| path.extension().is_some_and(|ending| ending == "jsonl"));
        paths.sort();
        for path in paths {
            let batch = files::read(&path, MAX_BATCH_BYTES)?;
            let is_wide = matches!(batch[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'{', 0, ..]);
            ensure!(!is_wide, "{} has been saved as UTF-16; save it as UTF-8", path.display());
            index.add(path, &batch);
        }
        Ok(index)
    }

    /// A line that names no match is passed over, so that match is played again.
    pub fn add(&mut self, path: PathBuf, batch: &[u8]) {
        let mut unread = batch.strip_prefix("\u{feff}".as_bytes()).unwrap_or(batch);
        let start = (batch.len() - unread.len()) as u32;
        let mut place = Place { batch: self.batches.len() as u32, line: 1, start, length: 0 };
        while let Ok(length @ 1..) = unread.skip_until(b'\n') {
            place.length = length as u32;
            if let Some(id) = id_in(&batch[place.start as usize..][..length]) {
                self.places.entry(id.into()).or_insert(place);
            }
            place.line += 1;
            place.start += place.length;
        }
        self.batches.push(path);
    }

    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.places.keys().map(|id| &**id)
    }

    pub fn place_of(&self, id: &str) -> Option<Place> {
        self.places.get(id).copied()
    }

    pub fn path_at(&self, place: Place) -> &Path {
        &self.batches[place.batch as usize]
    }

    pub fn line_at(&mut self, place: Place) -> io::Result<Vec<u8>> {
        let mut batch = match self.open.pop(&place.batch) {
            Some(batch) => batch,
            None => OpenBatch { reader: BufReader::new(File::open(self.path_at(place))?), position: 0 },
        };
        let mut line = vec![0; place.length as usize];
        batch.reader.seek_relative(i64::from(place.start) - i64::from(batch.position))?;
        batch.reader.read_exact(&mut line)?;
        batch.position = place.start + place.length;
        self.open.put(place.batch, batch);
        Ok(line)
    }
}
