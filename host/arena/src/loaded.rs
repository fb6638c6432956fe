//! The players that stay in memory between matches.

use std::collections::BTreeMap;

use lru::LruCache;
use wasmatch_sandbox::PlayerFile;

use crate::Loaded;

/// Counted in the bytes of their files. Compiled, they take about three times as much.
const MAX_BYTES: usize = 128 << 20;

pub(crate) struct LoadedPlayers {
    /// By the SHA-256 of their files.
    players: LruCache<String, InMemory>,
    /// How many of them each program has, since a shared one counts once.
    users: BTreeMap<String, usize>,
    bytes: usize,
    max_bytes: usize,
}

struct InMemory {
    program_sha256: String,
    program_bytes: usize,
    pack_bytes: usize,
    player: Loaded,
}

impl Default for LoadedPlayers {
    fn default() -> Self {
        LoadedPlayers {
            players: LruCache::unbounded(),
            users: BTreeMap::new(),
            bytes: 0,
            max_bytes: MAX_BYTES,
        }
    }
}

impl LoadedPlayers {
    pub fn recall(&mut self, sha256: &str) -> Option<Loaded> {
        self.players.get(sha256).map(|known| known.player.clone())
    }

    /// Makes room by forgetting those that were used longest ago.
    pub fn remember(&mut self, file: &PlayerFile, player: Loaded) {
        let new = InMemory {
            program_sha256: file.code().sha256(),
            program_bytes: file.code().bytes().len(),
            pack_bytes: file.pack().len(),
            player,
        };
        self.count(&new);
        // Two threads may have loaded the same one.
        if let Some(twin) = self.players.put(file.sha256(), new) {
            self.discount(&twin);
        }
        while self.bytes > self.max_bytes
            && let Some((_, oldest)) = self.players.pop_lru()
        {
            self.discount(&oldest);
        }
    }

    fn count(&mut self, player: &InMemory) {
        let users = self.users.entry(player.program_sha256.clone()).or_default();
        *users += 1;
        self.bytes += player.pack_bytes + if *users == 1 { player.program_bytes } else { 0 };
    }

    fn discount(&mut self, player: &InMemory) {
        let users = self.users.entry(player.program_sha256.clone()).or_default();
        *users -= 1;
        self.bytes -= player.pack_bytes + if *users == 0 { player.program_bytes } else { 0 };
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use wasmatch_sandbox::Pack;

    use super::*;

    #[test]
    fn a_shared_program_counts_once_and_the_longest_unused_player_goes_first() {
        let [a, b, c] = ["a", "b", "c"].map(|argument| {
            let pack = Pack { arguments: vec![argument.into()], ..Pack::default() };
            PlayerFile::new(pack.add_to(b"\0asm\x01\0\0\0").unwrap())
        });
        let mut loaded = LoadedPlayers { max_bytes: a.size() + b.pack().len(), ..LoadedPlayers::default() };
        for file in [&a, &a, &b] {
            loaded.remember(file, Arc::new(()));
        }
        assert!(loaded.recall(&a.sha256()).is_some());
        loaded.remember(&c, Arc::new(()));
        assert_eq!([a, b, c].map(|file| loaded.recall(&file.sha256()).is_some()), [true, false, true]);
        assert_eq!(loaded.bytes, loaded.max_bytes);
    }
}
