//! Lists zip, tar and gzip files. What they hold stays in them, or in a scratch file that has no name.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, anyhow};
use flate2::read::MultiGzDecoder;
use zip::result::ZipError;

use super::{Allowance, Content, MAX_DEPTH, Node, Place, Unopenable, name_of, on_disk, zip_file};

const ENDINGS: [&str; 23] = [
    "zip", "tar", "tgz", "gz", "7z", "rar", "xz", "txz", "bz2", "tbz", "tbz2", "zst", "tzst", "lz", "lz4",
    "lzma", "zipx", "cab", "arj", "sit", "sitx", "dmg", "iso",
];

/// How the files of each format begin.
const SIGNATURES: [(&[u8], &str); 8] = [
    (b"PK\x03\x04", "zip"),
    (b"PK\x05\x06", "zip"),
    (b"\x1f\x8b", "gz"),
    (b"7z\xbc\xaf\x27\x1c", "7z"),
    (b"Rar!\x1a\x07", "rar"),
    (b"\xfd7zXZ\0", "xz"),
    (b"BZh", "bz2"),
    (b"\x28\xb5\x2f\xfd", "zst"),
];

const TAR_HEADER_BYTES: u64 = 512;
const MAX_PATH_BYTES: usize = 4096;
const MAX_TAR_EXTENSION_BYTES: u64 = 1 << 20;

impl Node {
    /// By its ending, since documents are zips too. A file that has none goes by its start.
    pub fn is_archive(&self) -> bool {
        let start = || self.read(TAR_HEADER_BYTES, &Allowance::for_a_student());
        match self.ending().as_str() {
            "" => !self.is_folder() && start().is_ok_and(|start| format_of(&start).is_some()),
            ending => ENDINGS.contains(&ending),
        }
    }
}

/// `ada.tar.gz` is `ada`.
pub fn without_archive_ending(mut name: &str) -> &str {
    while let Some((stem, ending)) = name.rsplit_once('.')
        && ENDINGS.contains(&ending.to_lowercase().as_str())
    {
        name = stem;
    }
    name
}

fn format_of(start: &[u8]) -> Option<&'static str> {
    if start.get(257..262) == Some(b"ustar") {
        return Some("tar");
    }
    SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature)).map(|(_, format)| *format)
}

pub(super) fn open(node: &Node, allowance: &Allowance) -> Result<Vec<Node>> {
    let ending = node.ending();
    match format_of(&node.read(TAR_HEADER_BYTES, allowance)?).unwrap_or(&ending) {
        "zip" => list_zip(whole_file(node, allowance)?, allowance),
        "tar" => list_tar(whole_file(node, allowance)?, allowance),
        "gz" | "tgz" => list_gzip(node, allowance),
        other => {
            Err(Unopenable(format!("it is a .{other} archive, and only zip and tar.gz can be opened")).into())
        }
    }
}

fn whole_file(node: &Node, allowance: &Allowance) -> Result<File> {
    if let Content::File { place: Place::OnDisk(path), .. } = &node.content {
        return on_disk(path, || File::open(path));
    }
    if node.size() > allowance.bytes_left() {
        allowance.spend(0, node.size())?;
    }
    let mut file = scratch_file()?;
    node.write_to(&mut file, u64::MAX, allowance)?;
    file.rewind()?;
    Ok(file)
}

fn scratch_file() -> Result<File> {
    tempfile::tempfile().context("cannot make a scratch file")
}

fn list_zip(file: File, allowance: &Allowance) -> Result<Vec<Node>> {
    let mut listed = zip_file::open(file).map_err(zip_problem)?;
    allowance.spend(listed.len(), 0)?;
    let mut entries = Vec::new();
    for index in 0..listed.len() {
        let entry = listed.by_index_raw(index).map_err(zip_problem)?;
        // Many archivers write UTF-8 names without saying so.
        let path = str::from_utf8(entry.name_raw()).unwrap_or(entry.name()).to_owned();
        entries.push((path, Some(entry.size()).filter(|_| !entry.is_symlink())));
    }
    let archive = Arc::new(Mutex::new(listed));
    let mut root = Branch::default();
    for (index, (path, size)) in entries.into_iter().enumerate() {
        let content = match size {
            _ if path.ends_with(['/', '\\']) => None,
            Some(size) => {
                Some(Content::File { size, place: Place::InZip { archive: archive.clone(), index } })
            }
            None => Some(Content::Link),
        };
        root.insert(&path, content, allowance)?;
    }
    Ok(root.into_nodes())
}

fn list_gzip(node: &Node, allowance: &Allowance) -> Result<Vec<Node>> {
    let packed = MultiGzDecoder::new(BufReader::new(whole_file(node, allowance)?));
    let mut file = scratch_file()?;
    let size = io::copy(&mut packed.take(allowance.bytes_left() + 1), &mut file).map_err(damage)?;
    allowance.spend(1, size)?;
    let mut start = Vec::new();
    file.rewind()?;
    (&file).take(TAR_HEADER_BYTES).read_to_end(&mut start)?;
    if format_of(&start) == Some("tar") {
        return list_tar(file, allowance);
    }
    let name = node.name.rsplit_once('.').map_or(&*node.name, |(stem, _)| stem);
    let place = Place::Within { file: Arc::new(Mutex::new(file)), start: 0 };
    Ok(vec![Node { name: name.into(), content: Content::File { size, place } }])
}

fn list_tar(file: File, allowance: &Allowance) -> Result<Vec<Node>> {
    check_tar(&file, allowance)?;
    (&file).rewind()?;
    let shared = Arc::new(Mutex::new(file.try_clone()?));
    let mut root = Branch::default();
    let mut files: BTreeMap<Vec<u8>, Content> = BTreeMap::new();
    for entry in tar::Archive::new(file).entries_with_seek().map_err(damage)? {
        let entry = entry.map_err(damage)?;
        let kind = entry.header().entry_type();
        let content = if kind.is_pax_global_extensions() {
            continue;
        } else if kind.is_dir() {
            None
        } else if kind.is_file() {
            let place = Place::Within { file: shared.clone(), start: entry.raw_file_position() };
            let content = Content::File { size: entry.size(), place };
            files.insert(entry.path_bytes().into(), content.clone());
            Some(content)
        } else {
            // A hard link is a second name for a file in the archive.
            let first = entry.link_name_bytes().filter(|_| kind.is_hard_link());
            let other =
                if kind.is_symlink() || kind.is_hard_link() { Content::Link } else { Content::Special };
            Some(first.and_then(|first| files.get(&*first).cloned()).unwrap_or(other))
        };
        root.insert(&name_of(&entry.path_bytes()), content, allowance)?;
    }
    Ok(root.into_nodes())
}

/// The tar reader would hold a name of any length in memory, and does not notice a file that is cut off.
fn check_tar(mut file: &File, allowance: &Allowance) -> Result<()> {
    let length = file.metadata()?.len();
    file.rewind()?;
    for entry in tar::Archive::new(file).entries_with_seek().map_err(damage)?.raw(true) {
        let entry = entry.map_err(damage)?;
        allowance.spend(1, 0)?;
        let is_too_long = !entry.header().entry_type().is_file() && entry.size() > MAX_TAR_EXTENSION_BYTES;
        if is_too_long || entry.raw_file_position().saturating_add(entry.size()) > length {
            return Err(damage(io::Error::other("an entry is cut off or too long")));
        }
    }
    Ok(())
}

/// A decoder's complaint is the file's fault. The system's is the host's.
pub(super) fn damage(error: io::Error) -> anyhow::Error {
    if error.raw_os_error().is_some() {
        return anyhow!(error).context("cannot unpack into the scratch folder");
    }
    Unopenable(format!("it is damaged ({error})")).into()
}

pub(super) fn zip_problem(error: ZipError) -> anyhow::Error {
    match error {
        ZipError::Io(error) => damage(error),
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => {
            Unopenable("it has a password".into()).into()
        }
        ZipError::UnsupportedArchive(_) => {
            Unopenable(format!("only a zip that is stored or deflated can be opened ({error})")).into()
        }
        _ => Unopenable(format!("it is damaged, or is no zip ({error})")).into(),
    }
}

/// A folder while an archive is being listed.
#[derive(Default)]
struct Branch {
    folders: BTreeMap<String, Branch>,
    files: BTreeMap<String, Content>,
}

impl Branch {
    /// Without content it is a folder.
    fn insert(&mut self, path: &str, content: Option<Content>, allowance: &Allowance) -> Result<()> {
        if path.len() > MAX_PATH_BYTES {
            return Err(Unopenable(format!(
                "it has a path of over {MAX_PATH_BYTES} bytes, which is the limit"
            ))
            .into());
        }
        let names = path.split(['/', '\\']).filter(|name| !["", ".", ".."].contains(name));
        // Nothing that deep is looked at.
        let mut names: Vec<&str> = names.take(2 * MAX_DEPTH).collect();
        let file = content.and_then(|content| Some((names.pop()?, content)));
        let mut branch = self;
        for name in names {
            allowance.spend(usize::from(!branch.folders.contains_key(name)), 0)?;
            branch = branch.folders.entry(name.into()).or_default();
        }
        branch.files.extend(file.map(|(name, content)| (name.into(), content)));
        Ok(())
    }

    fn into_nodes(self) -> Vec<Node> {
        let Branch { folders, mut files } = self;
        // Some archivers list a folder as an empty file too.
        files.retain(|name, _| !folders.contains_key(name));
        let folders = folders.into_iter().map(|(name, branch)| Node::folder(&name, branch.into_nodes()));
        folders.chain(files.into_iter().map(|(name, content)| Node { name, content })).collect()
    }
}

impl Node {
    /// A folder with these paths and texts, for tests.
    pub fn of_texts(name: &str, texts: &[(String, String)]) -> Result<Node> {
        let mut file = scratch_file()?;
        texts.iter().try_for_each(|(_, text)| file.write_all(text.as_bytes()))?;
        let file = Arc::new(Mutex::new(file));
        let mut root = Branch::default();
        let mut start = 0;
        for (path, text) in texts {
            let size = text.len() as u64;
            let content = Content::File { size, place: Place::Within { file: file.clone(), start } };
            root.insert(path, Some(content), &Allowance::for_a_class())?;
            start += size;
        }
        Ok(Node::folder(name, root.into_nodes()))
    }
}
