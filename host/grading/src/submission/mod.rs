//! From what one student handed in to the one player in it.

mod likeness;
mod search;

use anyhow::{Context, Result};
pub(crate) use likeness::likeness;
pub(crate) use search::{holds_a_player, is_leftover, is_work, is_work_ending};
use wasmatch_arena::files::{HostFailure, is_host_failure};
use wasmatch_core::text::one_line;
use wasmatch_project::Players;
use wasmatch_sandbox::{MAX_PLAYER_BYTES, PlayerFile, is_wasm, runtime_label};

use self::search::{Candidate, Form, Search};
use crate::tree::{Allowance, Node, Unopenable, copy_project};
use crate::{Status, Student};

const MAX_NAMED: usize = 5;

#[derive(Clone)]
pub(crate) struct Submission {
    pub student: Student,
    /// Those of the latest attempt.
    pub files: Vec<Node>,
    pub attempts: usize,
    /// Why the export leaves open which files count.
    pub doubt: Option<String>,
}

/// Which forms of a player count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Accepted {
    Any,
    SourceOnly,
    /// Under a metering that has no runtimes.
    BuiltFirst,
}

pub(crate) struct Player {
    pub file: PlayerFile,
    /// Where it is in the submission.
    pub path: String,
    /// As `play` takes it in the student's own folder.
    pub argument: String,
    /// What the instructor should know about the choice.
    pub remarks: Vec<String>,
}

/// Why there is nothing to play.
pub(crate) struct NoPlayer {
    pub status: Status,
    pub note: String,
}

impl Submission {
    /// Files that no export says anything about.
    pub fn of(files: Vec<Node>) -> Self {
        Submission { student: Student::default(), files, attempts: 1, doubt: None }
    }

    /// The outer error is the host's failure.
    pub fn player(&self, players: &Players, accepted: Accepted) -> Result<Result<Player, NoPlayer>> {
        if let Some(doubt) = &self.doubt {
            return Ok(Err(NoPlayer { status: Status::Ambiguous, note: doubt.clone() }));
        }
        let mut search = Search::through(&self.files, players.game(), accepted)?;
        let mut remarks: Vec<String> = Vec::new();
        if self.attempts > 1 {
            remarks.push(format!("the latest of {} attempts counts", self.attempts));
        }
        let chosen = choose(&mut search, players, accepted)?;
        Ok(match chosen {
            Ok(mut player) => {
                remarks.extend(
                    search
                        .unopened
                        .into_iter()
                        .take(MAX_NAMED)
                        .map(|problem| format!("{problem}, so it was left out")),
                );
                player.remarks.append(&mut remarks);
                Ok(player)
            }
            Err(NoPlayer { status, note }) => {
                Err(NoPlayer { status, note: [vec![note], remarks].concat().join("; ") })
            }
        })
    }
}

fn choose(
    search: &mut Search<'_>,
    players: &Players,
    accepted: Accepted,
) -> Result<Result<Player, NoPlayer>> {
    let no_player = |status, note| Ok(Err(NoPlayer { status, note }));
    let candidates = search.take_best();
    if let Some(problem) =
        search.unopened.first().filter(|_| candidates.is_empty() || search.allowance.is_spent())
    {
        return no_player(Status::Unreadable, problem.clone());
    }
    let mut chosen: Option<Result<Player, NoPlayer>> = None;
    for candidate in &candidates {
        let mut reader = Reader { players, accepted, allowance: &mut search.allowance, remarks: Vec::new() };
        match (&chosen, reader.player(candidate)?) {
            (None, first) => chosen = Some(first),
            (Some(Ok(first)), Ok(copy)) if likeness(&first.file) == likeness(&copy.file) => {}
            _ => {
                let paths: Vec<String> = candidates
                    .iter()
                    .take(MAX_NAMED)
                    .map(|candidate| one_line(&candidate.path, 200))
                    .collect();
                let note = format!(
                    "{} files could be the player ({}); keep one",
                    candidates.len(),
                    paths.join(", ")
                );
                return no_player(Status::Ambiguous, note);
            }
        }
    }
    chosen.map_or_else(|| no_player(Status::Missing, nothing_among(&search.others)), Ok)
}

fn nothing_among(others: &[String]) -> String {
    let found = match others {
        [] => "the submission is empty".into(),
        _ => format!("there is only {}", others.join(", ")),
    };
    format!(
        "no player was found: {found}. Hand in the built player, or Python or JavaScript source; nothing else is built"
    )
}

struct Reader<'a> {
    players: &'a Players,
    accepted: Accepted,
    allowance: &'a mut Allowance,
    remarks: Vec<String>,
}

impl Reader<'_> {
    fn player(&mut self, candidate: &Candidate) -> Result<Result<Player, NoPlayer>> {
        let path = one_line(&candidate.path, 200);
        let read = match &candidate.form {
            Form::Built(file) => self.built(file),
            Form::Source { folder, main, build: None } => self.source(folder, main.as_deref()),
            Form::Source { folder, build: Some(build), .. } => self.project(folder, build),
        };
        let status = match &read {
            Err(error) if error.is::<Unopenable>() => Status::Unreadable,
            _ => Status::InvalidPlayer,
        };
        match read {
            Ok(file) => {
                let remarks = std::mem::take(&mut self.remarks);
                Ok(Ok(Player { file, path, argument: candidate.argument.clone(), remarks }))
            }
            Err(error) if is_host_failure(&error) => Err(error),
            Err(error) => Ok(Err(NoPlayer { status, note: one_line(&format!("{path}: {error:#}"), 1000) })),
        }
    }

    fn bytes(&mut self, file: &Node) -> Result<Vec<u8>> {
        let too_large = || format!("it is too large: the limit is {} MiB", MAX_PLAYER_BYTES >> 20);
        anyhow::ensure!(file.size() <= MAX_PLAYER_BYTES, too_large());
        let bytes = file.read(MAX_PLAYER_BYTES + 1, self.allowance)?;
        anyhow::ensure!(bytes.len() as u64 <= MAX_PLAYER_BYTES, too_large());
        Ok(bytes)
    }

    fn built(&mut self, file: &Node) -> Result<PlayerFile> {
        let bytes = self.bytes(file)?;
        self.of_build(bytes)
    }

    /// A build of Python or JavaScript is its source on the student's runtime, and gets the class's.
    fn of_build(&mut self, bytes: Vec<u8>) -> Result<PlayerFile> {
        let built = PlayerFile::new(bytes);
        if self.accepted == Accepted::BuiltFirst {
            return Ok(built);
        }
        match self.players.0.source_of(&built) {
            Ok(Some(source)) => Ok(source),
            Ok(None) if self.accepted == Accepted::SourceOnly && is_wasm(built.code().bytes()) => {
                anyhow::bail!("it is a built program, and the rubric asks for Python or JavaScript source")
            }
            Ok(None) => Ok(built),
            Err(error) if self.accepted == Accepted::Any && error.is::<HostFailure>() => {
                self.remarks.push("it played on its own runtime, since this machine has none".into());
                Ok(built)
            }
            Err(error) => Err(error),
        }
    }

    /// Source with a build beside it, which `play` tells apart in the same way.
    fn project(&mut self, folder: &[Node], build: &Node) -> Result<PlayerFile> {
        if self.accepted == Accepted::SourceOnly {
            return self.source(folder, None);
        }
        let bytes = self.bytes(build)?;
        let has_its_own_engine = is_wasm(&bytes) && runtime_label(&bytes).is_none();
        if has_its_own_engine || self.accepted == Accepted::BuiltFirst {
            return self.of_build(bytes);
        }
        match self.source(folder, None) {
            Err(error) if is_wasm(&bytes) && (error.is::<HostFailure>() || !is_host_failure(&error)) => {
                self.of_build(bytes)
            }
            source => source,
        }
    }

    fn source(&mut self, folder: &[Node], main: Option<&str>) -> Result<PlayerFile> {
        let scratch = tempfile::tempdir()
            .map_err(|error| HostFailure(format!("cannot make a scratch folder: {error}")))?;
        let mut nodes = folder.to_vec();
        nodes.retain(|node| node.ending() != "wasm");
        // A file's name need not be one that can be written or imported.
        let mut main = main.map(String::from);
        if let Some(main) = &mut main {
            let node = nodes.iter_mut().find(|node| node.name == *main).context("its file is missing")?;
            *main = importable(node);
            node.name.clone_from(main);
        }
        copy_project(&nodes, scratch.path(), self.allowance)?;
        self.players.source_in(scratch.path(), main.as_deref()).map_err(|error| {
            if is_host_failure(&error) {
                return error;
            }
            let place = scratch.path().display().to_string();
            let inside = format!("{place}{}", std::path::MAIN_SEPARATOR);
            anyhow::anyhow!(format!("{error:#}").replace(&inside, "").replace(&place, "it"))
        })
    }
}

fn importable(file: &Node) -> String {
    let stem = file.name.rsplit_once('.').map_or("", |(stem, _)| stem);
    let is_plain =
        (1..100).contains(&stem.len()) && stem.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
    format!("{}.{}", if is_plain { stem } else { "player" }, file.ending())
}
