//! Whether a game is fit for a class: it must give the same match twice, and outlast whatever its players do.

mod mishap;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::{Context, Result};
use serde::Serialize;
use wasmatch_arena::{
    AnyGame, Configured, Contest, Entry, Header, Played, Record, Scene, Schedule, SharedGame, Table,
    Watching, configure,
};
use wasmatch_core::random::Stream;
use wasmatch_core::{Blame, Cause, Halt, Inputs};
use wasmatch_sandbox::with_player_stack;

use self::mishap::{Mishap, Unlucky};
use crate::BroughtGame;
use crate::play::{Ending, Spectator};
use crate::values::count_twists;

const SEEDS: u64 = 2;
/// A game whose only chance is one coin gives the same match on so many other seeds once in 4,000 checks.
const OTHER_SEEDS: u64 = 12;
const WILD_TRIALS_PER_SEAT: u64 = 8;
const MAX_TWISTS_PER_FUNCTION: usize = 120;

#[derive(Default, Serialize)]
pub struct Report {
    pub name: String,
    pub fit: bool,
    pub matches: usize,
    /// The most that the referee used in a match.
    pub fuel: u64,
    pub fuel_limit: u64,
    pub failures: Vec<Finding>,
    pub warnings: Vec<String>,
}

#[derive(Serialize)]
pub struct Finding {
    /// What the match was, as in "in a match of first, second on seed 1".
    pub trial: String,
    pub detail: String,
}

impl BroughtGame {
    pub fn check(&self, configured: &Configured) -> Result<Report> {
        let manifest = &self.definition.manifest;
        let report =
            Report { name: manifest.name.clone(), fuel_limit: manifest.referee_fuel, ..Report::default() };
        let mut checker = Checker { game: self, configured, report, called: BTreeSet::new() };
        let tables = BTreeSet::from([*manifest.seats.start(), manifest.format.table, *manifest.seats.end()]);
        with_player_stack(|| {
            if checker.examples_load()? {
                tables.into_iter().try_for_each(|seats| checker.table_of(seats))?;
                checker.warn_of_unused_functions();
                checker.warn_if_the_seed_changes_nothing()?;
            }
            checker.report.fit = checker.report.failures.is_empty();
            Ok(checker.report)
        })?
    }

    /// One match between its examples, on its default settings.
    pub(crate) fn try_once(self: &Arc<Self>) -> Result<()> {
        let game: SharedGame = self.clone();
        let configured = configure(&game, &[])?;
        let sandbox = (self.sandbox)()?;
        self.all_examples(&configured).load_all(&sandbox)?;
        let contest = self.contest(&configured, self.about().format.table, 1)?;
        contest.play(&sandbox, &contest.run.single()).map(drop)
    }

    fn all_examples(&self, configured: &Configured) -> Contest {
        let entries = self.about().built_ins.iter().map(Entry::built_in).collect();
        Contest::new(configured.clone(), entries, 0, Schedule::Single)
    }

    /// Each seed begins with other examples.
    fn contest(&self, configured: &Configured, seats: usize, seed: u64) -> Result<Contest> {
        let examples = self.about().built_ins.iter().cycle().skip((seed as usize - 1) * seats);
        Contest::single(
            configured.clone(),
            &examples.take(seats).map(Entry::built_in).collect::<Vec<_>>(),
            seed,
        )
    }
}

struct Checker<'a> {
    game: &'a BroughtGame,
    configured: &'a Configured,
    report: Report,
    /// The places of the functions that have reached a player.
    called: BTreeSet<usize>,
}

impl Checker<'_> {
    fn examples_load(&mut self) -> Result<bool> {
        let examples = self.game.all_examples(self.configured);
        self.game.prepare(examples.run.metering)?;
        for (place, example) in examples.run.entrants.iter().enumerate() {
            if let Some(reason) = examples.invalidity(&*(self.game.sandbox)()?, place)? {
                self.fail(&format!("in loading the example {}", example.name), reason);
            }
        }
        Ok(self.report.failures.is_empty())
    }

    fn table_of(&mut self, seats: usize) -> Result<()> {
        let seeds = SEEDS.max(self.game.about().built_ins.len().div_ceil(seats) as u64);
        for seed in 1..=seeds {
            let contest = self.game.contest(self.configured, seats, seed)?;
            let names: Vec<&str> = contest.run.entrants.iter().map(|entrant| entrant.name.as_str()).collect();
            let trial = format!("in a match of {} on seed {seed}", names.join(", "));
            let Some(played) = self.play(&contest, &[], &trial)? else { continue };
            self.judge_examples(&played.record, &trial);
            let again = self.play(&contest, &[], &trial)?;
            if again.is_some_and(|again| again.record.text() != played.record.text()) {
                self.fail(&trial, "playing it again gives another match".into());
            }
            if seed == 1 {
                self.mishaps(&contest, &played.record, &trial)?;
                self.twists(&contest, &trial)?;
            }
        }
        Ok(())
    }

    /// An example may break the rules on purpose, but it must not crash.
    fn judge_examples(&mut self, record: &Record, trial: &str) {
        for (player, result) in record.header.players.iter().zip(&record.result.players) {
            let Some(removal) = &result.removed else { continue };
            let detail =
                format!("the example {} was removed ({}): {}", player.name, removal.cause, removal.detail);
            if removal.cause == Cause::RuleViolation { self.warn(detail) } else { self.fail(trial, detail) }
        }
        for stat in &self.game.about().format.graded_stats {
            if record.result.players.iter().any(|result| !result.stats.contains_key(stat)) {
                self.fail(trial, format!("graded_stats has {stat}, but an outcome has no such stat"));
            }
        }
    }

    /// `usual` is the match without any.
    fn mishaps(&mut self, contest: &Contest, usual: &Record, trial: &str) -> Result<()> {
        let seats = contest.run.entrants.len();
        let mut random = Stream::new(0, "check", seats as u64);
        for seat in 0..seats {
            let calls = usual.calls().filter(|call| call.seat == Some(seat)).count().max(1) as u64;
            for call in BTreeSet::from([1, 2.min(calls), calls.div_ceil(2), calls]) {
                let trial = format!("{trial}, where seat {seat} fails in its call {call}");
                self.play(contest, &[(seat, Mishap::FailsIn(call))], &trial)?;
            }
            for _ in 0..WILD_TRIALS_PER_SEAT {
                let from = 1 + random.below(calls);
                let mishap = Mishap::RepliesWildly { from, seed: random.next_u64() };
                self.play(
                    contest,
                    &[(seat, mishap)],
                    &format!("{trial}, where seat {seat} replies wildly from its call {from}"),
                )?;
            }
        }
        let all: Vec<_> = (0..seats).map(|seat| (seat, Mishap::FailsIn(1))).collect();
        self.play(contest, &all, &format!("{trial}, where every seat fails")).map(drop)
    }

    fn twists(&mut self, contest: &Contest, trial: &str) -> Result<()> {
        let seats = contest.run.entrants.len();
        for (function, described) in self.game.interface.functions.iter().enumerate() {
            for number in 0..described.result.as_ref().map_or(0, count_twists).min(MAX_TWISTS_PER_FUNCTION) {
                let seat = number % seats;
                let trial = format!("{trial}, where seat {seat} takes one part of its replies to an extreme");
                let Some(played) =
                    self.play(contest, &[(seat, Mishap::Twists { function, number })], &trial)?
                else {
                    continue;
                };
                let rivals =
                    played.record.result.players.iter().enumerate().filter(|(other, _)| *other != seat);
                let causes = rivals.filter_map(|(_, rival)| Some(rival.removed.as_ref()?.cause));
                for cause in causes.filter(|cause| *cause != Cause::RuleViolation) {
                    let name = &described.names.name;
                    self.warn(format!("an extreme reply to {name} has had a rival removed ({cause}); bound what is passed on"));
                }
            }
        }
        Ok(())
    }

    fn warn_of_unused_functions(&mut self) {
        for (place, function) in self.game.interface.functions.iter().enumerate() {
            if !self.called.contains(&place) && self.report.failures.is_empty() {
                self.warn(format!("no player was ever called with {}", function.names.name));
            }
        }
    }

    fn warn_if_the_seed_changes_nothing(&mut self) -> Result<()> {
        let contest = self.game.contest(self.configured, self.game.about().format.table, 1)?;
        let mut play_hashes = BTreeSet::new();
        for seed in 1..=1 + OTHER_SEEDS {
            let trial = format!("in a match with the referee on seed {seed} and the players on seed 1");
            let Some(played) = self.play_with_referee_on(seed, &contest, &[], &trial)? else { return Ok(()) };
            play_hashes.insert(played.record.result.play_hash);
            if play_hashes.len() > 1 {
                return Ok(());
            }
        }
        self.warn(
            "the seed changes nothing in the game, so players without randomness repeat one match, and `compare` and \
             tournaments learn little; let the referee draw an opening or a map"
                .into(),
        );
        Ok(())
    }

    /// None if the referee fails.
    fn play(
        &mut self,
        contest: &Contest,
        mishaps: &[(usize, Mishap)],
        trial: &str,
    ) -> Result<Option<Played>> {
        self.play_with_referee_on(contest.run.seed, contest, mishaps, trial)
    }

    /// The players' own random numbers stay those of the contest's seed.
    fn play_with_referee_on(
        &mut self,
        seed: u64,
        contest: &Contest,
        mishaps: &[(usize, Mishap)],
        trial: &str,
    ) -> Result<Option<Played>> {
        let sandbox = (self.game.sandbox)()?;
        let header = contest.run.header(&contest.run.single());
        let last_wild_reply = RefCell::new(None);
        let mut seats = Vec::new();
        for seat in 0..header.players.len() {
            let player = self.game.seat(&contest.load(&sandbox, seat)?, &header, seat, Watching::Nothing);
            seats.push(match mishaps.iter().find(|(unlucky, _)| *unlucky == seat) {
                Some(&(_, mishap)) => Box::new(Unlucky::new(player, mishap, &last_wild_reply)),
                None => player,
            });
        }
        let Ending { played, fuel, called } =
            self.game.run(Table::new(Header { seed, ..header }, seats), Spectator::Nobody);
        self.report.matches += 1;
        self.called.extend(called);
        self.report.fuel = self.report.fuel.max(fuel);
        let trial = match last_wild_reply.take() {
            Some(reply) => format!("{trial} (last with {reply})"),
            None => trial.into(),
        };
        match played.map_err(|unfinished| unfinished.halt).and_then(|played| self.review(played)) {
            Ok(played) => Ok(Some(played)),
            Err(halt) if halt.blame == Blame::Host => {
                Err(halt).context("the host failed, so there is no verdict")
            }
            Err(halt) => {
                self.fail(&trial, halt.detail);
                Ok(None)
            }
        }
    }

    /// Audits a match, and draws it.
    fn review(&mut self, played: Played) -> Result<Played, Halt> {
        let record = &played.record;
        let again = self.game.audit(record, &Inputs::default()).map_err(|unfinished| unfinished.halt)?;
        if again.record.text() != record.text() {
            return Err(Halt::game("an audit of its record gives another match"));
        }
        let Scene { data: gallery, calls, problem } = self.game.gallery(record, 0)?;
        if let Some(problem) = problem {
            return Err(Halt::game(problem));
        }
        if gallery.frames.is_empty() && record.result.players.iter().all(|result| result.removed.is_none()) {
            self.warn("the referee draws no pictures, so a replay shows only the result".into());
        }
        if calls.len() > gallery.frames.len() {
            self.warn("a match has more pictures than a page takes, so it takes several".into());
        }
        match gallery.frames.iter().find_map(|frame| frame.flaw()) {
            Some(flaw) => Err(Halt::game(format!(
                "a picture is not valid SVG ({flaw}); escape any text that goes into one"
            ))),
            None => Ok(played),
        }
    }

    /// One fault shows in many trials, and is reported for the first.
    fn fail(&mut self, trial: &str, detail: String) {
        let without_numbers =
            |text: &str| text.lines().next().unwrap_or_default().replace(|c: char| c.is_ascii_digit(), "");
        if self.report.failures.iter().all(|known| without_numbers(&known.detail) != without_numbers(&detail))
        {
            self.report.failures.push(Finding { trial: trial.into(), detail });
        }
    }

    fn warn(&mut self, warning: String) {
        if !self.report.warnings.contains(&warning) {
            self.report.warnings.push(warning);
        }
    }
}
