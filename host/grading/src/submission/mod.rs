//! From what one student handed in to the one player in it.

mod likeness;
mod reader;
mod search;

use std::collections::BTreeMap;

use anyhow::Result;
pub(crate) use likeness::likeness;
pub(crate) use search::{holds_a_player, is_leftover, is_work, is_work_ending};
use wasmatch_core::text::one_line;
use wasmatch_project::Players;
use wasmatch_sandbox::PlayerFile;

use self::reader::Reader;
use self::search::{Candidate, Search};
use crate::{Status, Student};
use wasmatch_project::tree::{Allowance, Node};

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
    BuiltOnly,
}

/// All that decides which file is a submission's player.
pub(crate) struct Chooser<'a> {
    pub players: &'a Players,
    pub accepted: Accepted,
    /// By their likeness. Such a one is likely to be there for testing against.
    pub known_players: &'a BTreeMap<String, String>,
}

pub(crate) struct Player {
    pub file: PlayerFile,
    pub likeness: String,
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

/// An error around it is the host's failure.
pub(crate) type Choice = Result<Player, NoPlayer>;

impl Submission {
    /// Files that no export says anything about.
    pub fn of(files: Vec<Node>) -> Self {
        Submission { student: Student::default(), files, attempts: 1, doubt: None }
    }

    pub fn player(&self, chooser: &Chooser<'_>) -> Result<Choice> {
        if let Some(doubt) = &self.doubt {
            return Ok(Err(NoPlayer { status: Status::Ambiguous, note: doubt.clone() }));
        }
        let mut search = Search::through(&self.files, chooser.players.game().about(), chooser.accepted)?;
        let of_attempts =
            (self.attempts > 1).then(|| format!("the latest of {} attempts counts", self.attempts));
        let mut choice = chooser.choose(&mut search)?;
        match &mut choice {
            Ok(player) => {
                let left_out = search
                    .unopened
                    .iter()
                    .take(MAX_NAMED)
                    .map(|problem| format!("{problem}, so it was left out"));
                player.remarks.extend(of_attempts.into_iter().chain(left_out));
            }
            Err(no_player) => no_player.note.extend(of_attempts.map(|remark| format!("; {remark}"))),
        }
        Ok(choice)
    }
}

impl Chooser<'_> {
    fn choose(&self, search: &mut Search<'_>) -> Result<Choice> {
        let candidates = search.take_in_order();
        if let Some(problem) =
            search.unopened.first().filter(|_| candidates.is_empty() || search.allowance.is_spent())
        {
            return Ok(Err(NoPlayer { status: Status::Unreadable, note: problem.clone() }));
        }
        let mut choice: Option<Choice> = None;
        for peers in candidates.chunk_by(Candidate::is_peer_of) {
            if choice.as_ref().is_some_and(|choice| !self.is_known(choice) || !peers[0].is_in_earnest()) {
                break;
            }
            let among_peers = self.choose_among(peers, &search.allowance)?;
            if choice.is_none() || !self.is_known(&among_peers) {
                choice = Some(among_peers);
            }
        }
        let Some(mut choice) = choice else {
            return Ok(Err(NoPlayer { status: Status::Missing, note: nothing_among(&search.others) }));
        };
        if let Ok(player) = &mut choice {
            let others = paths(
                candidates.iter().filter(|it| it.is_a_player() && one_line(&it.path, 200) != player.path),
            );
            if !others.is_empty() {
                player.remarks.push(format!("{} was graded, and not {others}", player.path));
            }
        }
        Ok(choice)
    }

    /// Copies of one player are one.
    fn choose_among(&self, peers: &[Candidate], allowance: &Allowance) -> Result<Choice> {
        let read = |candidate| Reader::new(self, allowance).player(candidate);
        let mut choice = read(&peers[0])?;
        for peer in &peers[1..] {
            let other = read(peer)?;
            let is_a_copy = matches!((&choice, &other), (Ok(a), Ok(b)) if a.likeness == b.likeness);
            match (self.is_known(&choice), self.is_known(&other)) {
                _ if is_a_copy => {}
                (false, true) => {}
                (true, false) => choice = other,
                _ => {
                    let note = format!(
                        "{} files could be the player ({}); keep one",
                        peers.len(),
                        paths(peers.iter())
                    );
                    return Ok(Err(NoPlayer { status: Status::Ambiguous, note }));
                }
            }
        }
        Ok(choice)
    }

    fn is_known(&self, choice: &Choice) -> bool {
        choice.as_ref().is_ok_and(|player| self.known_players.contains_key(&player.likeness))
    }
}

fn paths<'a>(candidates: impl Iterator<Item = &'a Candidate>) -> String {
    candidates.take(MAX_NAMED).map(|candidate| one_line(&candidate.path, 200)).collect::<Vec<_>>().join(", ")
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
