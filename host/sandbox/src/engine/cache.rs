//! Compiled players on disk. Any failure here only costs a compile, so none is reported.

use std::fs::{self, DirBuilder, File, TryLockError};
use std::io::{self, Write};
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, SystemTime};

#[derive(Clone, Debug)]
pub(crate) struct Cache {
    folder: PathBuf,
    max_bytes: u64,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Stored {
    used: SystemTime,
    bytes: u64,
    path: PathBuf,
}

impl Cache {
    pub fn new(folder: PathBuf, max_bytes: u64) -> Self {
        Cache { folder, max_bytes }
    }

    /// Makes the folder. It holds native code, so one that others can write to is not used.
    #[cfg(unix)]
    pub fn is_usable(&self) -> bool {
        use std::os::unix::fs::{DirBuilderExt, MetadataExt};
        let _ = DirBuilder::new().recursive(true).mode(0o700).create(&self.folder);
        let is_private = |folder: fs::Metadata| {
            folder.is_dir()
                && folder.uid() == rustix::process::geteuid().as_raw()
                && folder.mode() & 0o022 == 0
        };
        fs::symlink_metadata(&self.folder).is_ok_and(is_private)
    }

    /// Makes the folder, which inherits the rights of the user's own profile.
    #[cfg(not(unix))]
    pub fn is_usable(&self) -> bool {
        DirBuilder::new().recursive(true).create(&self.folder).is_ok()
    }

    pub fn get(&self, key: &str) -> Option<Vec<u8>> {
        let path = self.folder.join(key);
        let mut code = fs::read(&path).ok()?;
        let stored = code.split_off(code.len().checked_sub(4)?);
        if stored != checksum(key, &code) {
            return None;
        }
        // Eviction goes by this time.
        let _ = File::options().write(true).open(&path).and_then(|file| file.set_modified(SystemTime::now()));
        Some(code)
    }

    pub fn put(&self, key: &str, code: &[u8]) {
        let write = || -> io::Result<()> {
            let mut file = tempfile::Builder::new().make_in(&self.folder, |path| File::create_new(path))?;
            file.write_all(code)?;
            file.write_all(&checksum(key, code))?;
            let mut path = file.into_temp_path();
            // Not tempfile's `persist`, which stops at 260 characters on Windows.
            fs::rename(&path, self.folder.join(key))?;
            path.disable_cleanup(true);
            Ok(())
        };
        let _ = write();
        let _ = self.evict();
    }

    /// Waits for another process that is compiling the same player, but not for one that hangs.
    /// Keys share 256 lock files, so that those need no eviction.
    pub fn lock(&self, key: &str, patience_seconds: u64) -> Option<File> {
        let file = File::create(self.folder.join(format!("{}.lock", &key[..2]))).ok()?;
        for _ in 0..patience_seconds * 100 {
            match file.try_lock() {
                Ok(()) => return Some(file),
                Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(10)),
                Err(TryLockError::Error(_)) => break,
            }
        }
        None
    }

    /// Removes the entries that were used longest ago, until the rest fit.
    fn evict(&self) -> io::Result<()> {
        let mut entries: Vec<Stored> = fs::read_dir(&self.folder)?
            .filter_map(|entry| {
                let path = entry.ok()?.path();
                let file = fs::metadata(&path).ok().filter(|_| path.extension().is_none())?;
                Some(Stored { used: file.modified().ok()?, bytes: file.len(), path })
            })
            .collect();
        entries.sort();
        let mut total: u64 = entries.iter().map(|entry| entry.bytes).sum();
        for Stored { bytes, path, .. } in entries {
            if total > self.max_bytes && fs::remove_file(path).is_ok() {
                total -= bytes;
            }
        }
        Ok(())
    }
}

/// Covers the key too, so that one player's code is never taken for another's.
fn checksum(key: &str, code: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(key.as_bytes());
    hasher.update(code);
    hasher.finalize().to_le_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cache(max_bytes: u64) -> (tempfile::TempDir, Cache) {
        let home = tempfile::tempdir().unwrap();
        let cache = Cache::new(home.path().join("compiled"), max_bytes);
        assert!(cache.is_usable());
        (home, cache)
    }

    #[test]
    fn a_damaged_or_renamed_entry_is_a_miss() {
        let (_home, cache) = cache(1000);
        cache.put("aa", b"code");
        assert_eq!(cache.get("aa").unwrap(), b"code");
        fs::copy(cache.folder.join("aa"), cache.folder.join("bb")).unwrap();
        assert_eq!(cache.get("bb"), None);
        for damage in [&b""[..], b"co", b"cOde1234"] {
            fs::write(cache.folder.join("aa"), damage).unwrap();
            assert_eq!(cache.get("aa"), None);
        }
    }

    #[test]
    fn the_entry_used_longest_ago_is_evicted() {
        let (_home, cache) = cache(250);
        for key in ["aa", "bb"] {
            cache.put(key, &[0; 100]);
            let entry = File::options().write(true).open(cache.folder.join(key)).unwrap();
            entry.set_modified(SystemTime::now() - Duration::from_secs(60)).unwrap();
        }
        cache.get("aa").unwrap();
        cache.put("cc", &[0; 100]);
        assert_eq!(["aa", "bb", "cc"].map(|key| cache.get(key).is_some()), [true, false, true]);
    }

    #[cfg(unix)]
    #[test]
    fn a_folder_that_others_can_write_to_is_not_used() {
        use std::os::unix::fs::PermissionsExt;
        let (_home, cache) = cache(1000);
        fs::set_permissions(&cache.folder, fs::Permissions::from_mode(0o777)).unwrap();
        assert!(!cache.is_usable());
    }
}
