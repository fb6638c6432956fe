//! Makes a player's file of a candidate.

use anyhow::{Context, Result, bail, ensure};
use wasmatch_arena::files::{HostFailure, is_host_failure};
use wasmatch_core::text::one_line;
use wasmatch_sandbox::{MAX_PLAYER_BYTES, PlayerFile, is_wasm, runtime_label};

use super::search::{Candidate, Form};
use super::{Accepted, Choice, Chooser, NoPlayer, Player, likeness};
use crate::Status;
use wasmatch_project::tree::{Allowance, Folder, Node, Unopenable};

pub(super) struct Reader<'a> {
    chooser: &'a Chooser<'a>,
    allowance: &'a Allowance,
    remarks: Vec<String>,
}

impl<'a> Reader<'a> {
    pub fn new(chooser: &'a Chooser<'a>, allowance: &'a Allowance) -> Self {
        Reader { chooser, allowance, remarks: Vec::new() }
    }

    pub fn player(mut self, candidate: &Candidate) -> Result<Choice> {
        let path = one_line(&candidate.path, 200);
        let read = match &candidate.form {
            Form::Built(file) => self.bytes(file).and_then(|bytes| self.built(bytes)),
            Form::Source { folder, main, build: None } => self.source(folder, main.as_deref()),
            Form::Source { folder, build: Some(build), .. } => self.project(folder, build),
        };
        match read {
            Ok(file) => {
                let argument = candidate.argument.clone();
                Ok(Ok(Player { likeness: likeness(&file), file, path, argument, remarks: self.remarks }))
            }
            Err(error) if is_host_failure(&error) => Err(error),
            Err(error) => {
                let status =
                    if error.is::<Unopenable>() { Status::Unreadable } else { Status::InvalidPlayer };
                Ok(Err(NoPlayer { status, note: one_line(&format!("{path}: {error:#}"), 1000) }))
            }
        }
    }

    fn bytes(&mut self, file: &Node) -> Result<Vec<u8>> {
        let too_large = || format!("it is too large: the limit is {} MiB", MAX_PLAYER_BYTES >> 20);
        ensure!(file.size() <= MAX_PLAYER_BYTES, too_large());
        let bytes = file.read(MAX_PLAYER_BYTES + 1, self.allowance)?;
        ensure!(bytes.len() as u64 <= MAX_PLAYER_BYTES, too_large());
        ensure!(
            !bytes.starts_with(b"version https://git-lfs."),
            Unopenable("it is only a Git LFS pointer; `git lfs pull` fetches the file".into())
        );
        Ok(bytes)
    }

    /// A build of Python or JavaScript is its source on the student's runtime, and gets the class's.
    fn built(&mut self, bytes: Vec<u8>) -> Result<PlayerFile> {
        let built = PlayerFile::new(bytes);
        let accepted = self.chooser.accepted;
        if accepted == Accepted::BuiltOnly {
            return Ok(built);
        }
        match self.chooser.players.0.source_of(&built) {
            Ok(Some(source)) => Ok(source),
            Ok(None) if accepted == Accepted::SourceOnly && is_wasm(built.code().bytes()) => {
                bail!("it is a built program, and the rubric asks for Python or JavaScript source")
            }
            Ok(None) => Ok(built),
            Err(error) if accepted == Accepted::Any && error.is::<HostFailure>() => {
                self.remarks.push("it played on its own runtime, since this machine has none".into());
                Ok(built)
            }
            Err(error) => Err(error),
        }
    }

    /// Source with a build beside it, which `play` tells apart in the same way.
    fn project(&mut self, folder: &[Node], build: &Node) -> Result<PlayerFile> {
        if self.chooser.accepted == Accepted::SourceOnly {
            return self.source(folder, None);
        }
        let bytes = self.bytes(build)?;
        let has_its_own_engine = is_wasm(&bytes) && runtime_label(&bytes).is_none();
        if has_its_own_engine || self.chooser.accepted == Accepted::BuiltOnly {
            return self.built(bytes);
        }
        match self.source(folder, None) {
            Err(error) if is_wasm(&bytes) && (error.is::<HostFailure>() || !is_host_failure(&error)) => {
                self.remarks.push("its build was graded, since its source cannot be".into());
                self.built(bytes)
            }
            source => source,
        }
    }

    fn source(&mut self, folder: &[Node], main: Option<&str>) -> Result<PlayerFile> {
        ensure!(
            self.chooser.accepted != Accepted::BuiltOnly,
            "source cannot play under metering 1; it is graded once the rubric has `metering = 2` in [limits]"
        );
        let mut nodes = folder.to_vec();
        let main = main.map(|main| rename_to_import(&mut nodes, main)).transpose()?;
        self.chooser.players.source_in(Folder::of(nodes, self.allowance), main.as_deref())
    }
}

/// A file's name need not be one that can be imported. Returns the one that it has now.
fn rename_to_import(nodes: &mut [Node], name: &str) -> Result<String> {
    let file = nodes.iter_mut().find(|node| node.name == name).context("its file is missing")?;
    let stem = name.rsplit_once('.').map_or("", |(stem, _)| stem);
    let is_plain =
        (1..100).contains(&stem.len()) && stem.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
    file.name = format!("{}.{}", if is_plain { stem } else { "player" }, file.ending());
    Ok(file.name.clone())
}
