//! Folders and archives as one tree. A file is read only when it is asked for, and no link is followed.

mod archive;
mod folder;
mod zip_file;

use std::cell::Cell;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result};
pub use archive::without_archive_ending;
pub use folder::{Folder, inside};
use wasmatch_arena::files::{PROJECT_MANIFEST, read_entrants};
use wasmatch_core::text::{CodePage, decode, grouped};
use zip::ZipArchive;

pub const MAX_DEPTH: usize = 32;

/// What is wrong with a file that somebody handed in. Any other error is the host's.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unopenable(pub String);

/// A file or a folder.
#[derive(Clone)]
pub struct Node {
    pub name: String,
    content: Content,
}

#[derive(Clone)]
enum Content {
    FolderOnDisk(PathBuf),
    Folder(Arc<[Node]>),
    File {
        size: u64,
        place: Place,
    },
    Link,
    /// A pipe, a device or the like.
    Special,
}

#[derive(Clone)]
enum Place {
    OnDisk(PathBuf),
    InZip { archive: Arc<Mutex<ZipArchive<zip_file::ZipFile>>>, index: usize },
    Within { file: Arc<Mutex<File>>, start: u64 },
}

/// How much more may be listed and unpacked. Its clones draw on the same.
#[derive(Clone)]
pub struct Allowance {
    limit: Amount,
    used: Rc<Cell<Amount>>,
}

#[derive(Clone, Copy, Default)]
struct Amount {
    files: u64,
    bytes: u64,
}

impl Allowance {
    pub fn for_a_class() -> Self {
        Allowance { limit: Amount { files: 1_000_000, bytes: 16 << 30 }, used: Rc::default() }
    }

    pub fn for_a_student() -> Self {
        Allowance { limit: Amount { files: 200_000, bytes: 2 << 30 }, used: Rc::default() }
    }

    pub fn is_spent(&self) -> bool {
        self.used.get().files > self.limit.files || self.used.get().bytes > self.limit.bytes
    }

    fn files_left(&self) -> usize {
        self.limit.files.saturating_sub(self.used.get().files) as usize
    }

    fn bytes_left(&self) -> u64 {
        self.limit.bytes.saturating_sub(self.used.get().bytes)
    }

    fn spend(&self, files: usize, bytes: u64) -> Result<(), Unopenable> {
        let before = self.used.get();
        let used = Amount { files: before.files + files as u64, bytes: before.bytes.saturating_add(bytes) };
        self.used.set(used);
        if used.files > self.limit.files {
            return Err(Unopenable(format!(
                "it has over {} files, which is the limit",
                grouped(self.limit.files)
            )));
        }
        if used.bytes > self.limit.bytes {
            return Err(Unopenable(format!(
                "it unpacks to over {} GiB, which is the limit",
                self.limit.bytes >> 30
            )));
        }
        Ok(())
    }
}

impl Node {
    /// What a user has named, so it may be a link.
    pub fn at(path: &Path) -> Result<Node> {
        let cannot_read = || format!("cannot read {}", path.display());
        let metadata = fs::metadata(path).with_context(cannot_read)?;
        let named = if path.file_name().is_some() { path.into() } else { path.canonicalize()? };
        Ok(Node::on_disk(named.file_name().unwrap_or_default(), path.into(), &metadata))
    }

    fn on_disk(name: &OsStr, path: PathBuf, metadata: &fs::Metadata) -> Node {
        let content = if metadata.is_dir() {
            Content::FolderOnDisk(path)
        } else if metadata.is_file() {
            Content::File { size: metadata.len(), place: Place::OnDisk(path) }
        } else if metadata.is_symlink() {
            Content::Link
        } else {
            Content::Special
        };
        Node { name: name_of(name.as_encoded_bytes()), content }
    }

    pub fn folder(name: &str, children: Vec<Node>) -> Node {
        Node { name: name.into(), content: Content::Folder(children.into()) }
    }

    pub fn renamed(&self, name: &str) -> Node {
        Node { name: name.into(), content: self.content.clone() }
    }

    pub fn is_folder(&self) -> bool {
        matches!(self.content, Content::FolderOnDisk(_) | Content::Folder(_))
    }

    /// Whether it is neither a file nor a folder.
    pub fn is_special(&self) -> bool {
        matches!(self.content, Content::Link | Content::Special)
    }

    pub fn is_link(&self) -> bool {
        matches!(self.content, Content::Link)
    }

    /// None unless it is a file or a folder on disk.
    pub fn path(&self) -> Option<&Path> {
        match &self.content {
            Content::FolderOnDisk(path) | Content::File { place: Place::OnDisk(path), .. } => Some(path),
            _ => None,
        }
    }

    /// As its folder or archive states it.
    pub fn size(&self) -> u64 {
        if let Content::File { size, .. } = self.content { size } else { 0 }
    }

    /// In lower case. A folder has none.
    pub fn ending(&self) -> String {
        let split = self.name.rsplit_once('.').filter(|_| !self.is_folder());
        split.map_or(String::new(), |(_, ending)| ending.to_lowercase())
    }

    /// What a folder or an archive holds, in the order of the names.
    pub fn open(&self, allowance: &Allowance) -> Result<Vec<Node>> {
        let mut children = match &self.content {
            Content::FolderOnDisk(path) => {
                let listed = on_disk(path, || list(path, allowance))?;
                allowance.spend(listed.len(), 0)?;
                listed
            }
            Content::Folder(children) => children.to_vec(),
            Content::File { .. } | Content::Link | Content::Special => archive::open(self, allowance)?,
        };
        children.retain(|child| !is_litter(&child.name));
        children.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(children)
    }

    /// As `open`, for one student's folder among a class's. None if that student's doing keeps it shut.
    pub fn open_if_possible(&self) -> Result<Option<Vec<Node>>> {
        match self.open(&Allowance::for_a_student()) {
            Err(error) if error.is::<Unopenable>() => Ok(None),
            opened => opened.map(Some),
        }
    }

    /// At most `limit` bytes, from its start.
    pub fn read(&self, limit: u64, allowance: &Allowance) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(limit.min(self.size()).min(32 << 20) as usize);
        self.write_to(&mut bytes, limit, allowance)?;
        Ok(bytes)
    }

    pub fn write_to(&self, out: &mut impl Write, limit: u64, allowance: &Allowance) -> Result<()> {
        let Content::File { size, place } = &self.content else {
            let what = if self.is_link() {
                "a link, and links are not followed"
            } else {
                "neither a file nor a folder"
            };
            return Err(Unopenable(format!("it is {what}")).into());
        };
        let limit = limit.min(allowance.bytes_left() + 1);
        let copied = match place {
            Place::OnDisk(path) => io::copy(&mut on_disk(path, || File::open(path))?.take(limit), out)
                .with_context(|| format!("cannot read {}", path.display()))?,
            Place::InZip { archive, index } => {
                let mut archive = archive.lock().unwrap_or_else(PoisonError::into_inner);
                let file = archive.by_index(*index).map_err(archive::zip_problem)?;
                io::copy(&mut file.take(limit), out).map_err(archive::damage)?
            }
            Place::Within { file, start } => {
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                file.seek(SeekFrom::Start(*start))?;
                io::copy(&mut (&*file).take(limit.min(*size)), out)?
            }
        };
        Ok(allowance.spend(0, copied)?)
    }
}

/// The system's refusal is the host's failure, or else makes the path `Unopenable`.
fn on_disk<T>(path: &Path, open: impl Fn() -> io::Result<T>) -> Result<T> {
    let opened = read_entrants(|| Ok(open()?)).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(opened.map_err(|refusal| Unopenable(refusal.to_string()))?)
}

/// It stops just past what the allowance has left.
fn list(folder: &Path, allowance: &Allowance) -> io::Result<Vec<Node>> {
    let mut children = Vec::new();
    for entry in fs::read_dir(folder)?.take(allowance.files_left() + 1) {
        let entry = entry?;
        match entry.metadata() {
            // An editor or another run has removed it meanwhile.
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            metadata => children.push(Node::on_disk(&entry.file_name(), entry.path(), &metadata?)),
        }
    }
    Ok(children)
}

/// A name that is not UTF-8 is read in a code page that keeps any two names apart.
fn name_of(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(name) => name.into(),
        Err(_) => decode(bytes, CodePage::Irrelevant).unwrap_or_else(|_| bytes.escape_ascii().to_string()),
    }
}

/// A Mac's companion of a file has that file's name in its own.
fn is_litter(name: &str) -> bool {
    name.starts_with("._") || ["__MACOSX", ".DS_Store"].contains(&name)
}

/// The child of that name, in whatever letter case.
pub fn named<'a>(children: &'a [Node], name: &str) -> Option<&'a Node> {
    let exact = children.iter().find(|child| child.name == name);
    exact.or_else(|| children.iter().find(|child| child.name.eq_ignore_ascii_case(name)))
}

/// A run folder holds every player of its matches, and none of them is handed in. A project with a run
/// written into it is still a project.
pub fn is_a_run(children: &[Node]) -> bool {
    named(children, "run.json").is_some()
        && named(children, "players").is_some_and(Node::is_folder)
        && named(children, PROJECT_MANIFEST).is_none()
}

/// A virtual environment, whatever it is called.
pub fn is_an_environment(children: &[Node]) -> bool {
    named(children, "pyvenv.cfg").or(named(children, "conda-meta")).is_some()
}
