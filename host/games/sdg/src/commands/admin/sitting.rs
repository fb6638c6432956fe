//! Plays, writes the blackboard's files, and reports.

use anyhow::{Result, ensure};
use serde::Serialize;
use wasmatch_arena::{Contest, RunFolder, files};
use wasmatch_sdg_rules::Duties;
use wasmatch_sdg_rules::files::{Board, done_xml};
use wasmatch_terminal::options::sandbox;
use wasmatch_terminal::output::{Form, print_json};
use wasmatch_terminal::{play, report, say, tell};

use super::Arguments;
use super::stage::{Stage, record_of};
use crate::commands::blackboard::Blackboard;
use crate::commands::standing::{Standing, in_words, print_accounts, print_next, standings_on};

pub struct Sitting<'a> {
    pub arguments: &'a Arguments,
    pub blackboard: &'a Blackboard,
    pub contest: &'a Contest,
}

/// A game that has no record, or none yet.
#[derive(Serialize)]
struct Position<'a> {
    game: &'a str,
    seed: u64,
    finished: bool,
    round: u32,
    next: Option<&'a String>,
    duties: Option<Duties>,
    players: Vec<Standing<'a>>,
}

impl Sitting<'_> {
    pub fn play_whole(&self, mut board: Board) -> Result<()> {
        let out = self.arguments.out.as_deref();
        let played = play(self.contest, out)?;
        let stage = Stage::of_record(&played.record, &mut board)?;
        self.write(&board, &stage)?;
        report(&*self.contest.game, &played, out, self.arguments.json.form())
    }

    pub fn play_stage(&self, mut board: Board) -> Result<()> {
        let out = self.arguments.out.as_deref();
        if let Some(out) = out {
            ensure!(
                !board.is_from_position,
                "a game that began from a position has no record; leave out --out"
            );
            ensure!(
                !RunFolder::holds_a_run(out),
                "{} holds a run already; choose another folder",
                out.display()
            );
        }
        let sandbox = sandbox()?;
        self.contest.load_all(&sandbox)?;
        let known = board.past.len();
        let stage = Stage::play(self.contest, &sandbox, &mut board)?;
        for &seat in &stage.overruled {
            let name = &board.list.players[seat].name;
            tell!(
                "note: history.xml has turns of {name} that its program does not play, so it starts afresh after those, and no fuel of its is recorded"
            );
        }
        if !board.market.is_over() || board.is_from_position {
            self.write(&board, &stage)?;
            return self.print_position(&board, known);
        }
        let contest = stage.as_played(self.contest);
        let played = record_of(&board, &contest, &sandbox)?;
        if let Some(out) = out {
            RunFolder::create(out, &contest)?.save(&played)?;
        }
        self.write(&board, &stage)?;
        report(&*contest.game, &played, out, self.arguments.json.form())
    }

    /// A person's NAME_done.xml is left alone.
    fn write(&self, board: &Board, stage: &Stage) -> Result<()> {
        let mut texts = Vec::new();
        for (seat, player) in
            board.list.players.iter().enumerate().filter(|(_, player)| !player.plays_by_hand())
        {
            let path = self.blackboard.done_file(&player.name)?;
            let is_new = self.arguments.replace || !path.exists();
            let done = stage.done_xml(board, seat).or_else(|| is_new.then(|| done_xml(&board.market, None)));
            texts.extend(done.map(|done| (path, done)));
        }
        texts.extend(self.blackboard.state_files(board));
        files::replace_all(&texts)
    }

    /// The first `known` of the board's turns are no news.
    fn print_position(&self, board: &Board, known: usize) -> Result<()> {
        let market = &board.market;
        if self.arguments.out.is_some() {
            tell!("note: the run folder is written when the game is over; give --out again then");
        }
        let players = standings_on(board);
        if self.arguments.json.form() == Form::Json {
            let goes_on = !market.is_over();
            return print_json(&Position {
                game: self.contest.game.name(),
                seed: self.contest.run.seed,
                finished: !goes_on,
                round: market.round(),
                next: goes_on.then(|| &market.names()[market.current()]),
                duties: goes_on.then(|| market.duties()),
                players,
            });
        }
        for turn in &board.past[known..] {
            let player = &board.list.players[turn.seat];
            match player.removed.as_ref().filter(|_| turn.removal.is_some()) {
                Some(removal) => say!("{} was removed ({}): {}", player.name, removal.cause, removal.detail),
                None => say!("{}: {}", player.name, in_words(&turn.transactions)),
            }
        }
        print_accounts(&players);
        print_next(board, self.blackboard);
        Ok(())
    }
}
