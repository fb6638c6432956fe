//! What a referee has returned becomes scores, and its failure an error that its author can act on.

use wasmatch_arena::{Event, Header, Unfinished};
use wasmatch_core::text::{counted, excerpt, one_line};
use wasmatch_core::{Blame, Cause, Failure, Halt, Removal, Score};
use wasmatch_sandbox::Outcome;

/// So that no tournament's sum overflows.
const MAX_SCORE: u64 = 10_000_000_000;
const MAX_STATS: usize = 20;
const MAX_STAT_CHARS: usize = 40;
const FRAMES_SHOWN: usize = 8;
const LOG_LINES_SHOWN: usize = 10;

pub(super) fn scores(
    header: &Header,
    outcomes: Result<Vec<Outcome>, Failure>,
    log: &str,
) -> Result<Vec<Score>, Halt> {
    let Header { game, seed, players, .. } = header;
    let seats = players.len();
    let fault = |what: String| {
        Halt::game(format!(
            "the game {game} is at fault, and no player, so it must be mended: on seed {seed} its referee {what}"
        ))
    };
    match outcomes {
        Ok(outcomes) if outcomes.len() != seats => Err(fault(format!(
            "returned {} for {}",
            counted(outcomes.len(), "outcome", "outcomes"),
            counted(seats, "seat", "seats")
        ))),
        Ok(outcomes) => outcomes.into_iter().map(score).collect::<Result<_, _>>().map_err(fault),
        Err(Failure::Player(removal)) if removal.machine_dependent => Err(Halt::host(format!(
            "on this machine and seed {seed}, the referee of {game} {}",
            account_of(&removal, log)
        ))),
        Err(Failure::Player(removal)) => Err(fault(account_of(&removal, log))),
        Err(Failure::Host(halt)) => Err(halt),
    }
}

/// The match leaves no record, and the last reply is often what its referee did not expect.
pub(super) fn with_last_reply(mut unfinished: Unfinished) -> Unfinished {
    let events =
        unfinished.text.lines().rev().filter_map(|line| serde_json::from_str::<Event<'_>>(line).ok());
    let mut replies = events.filter_map(|event| Some((event.seat?, event.reply?.get())));
    let last = replies.find(|(_, reply)| *reply != "null");
    if let Some((seat, reply)) = last.filter(|_| unfinished.halt.blame == Blame::Game) {
        unfinished.halt.detail +=
            &format!("\n  the last reply came from seat {seat}:\n    {}", one_line(reply, 300));
    }
    unfinished
}

fn score(Outcome { score, stats }: Outcome) -> Result<Score, String> {
    if score.unsigned_abs() > MAX_SCORE {
        return Err(format!("returned the score {score}, but a score may have 10 digits"));
    }
    if stats.len() > MAX_STATS {
        return Err(format!("returned {} stats, but a seat may have {MAX_STATS}", stats.len()));
    }
    let mut checked = Score::new(score);
    for (name, value) in stats {
        if name.is_empty() || one_line(&name, MAX_STAT_CHARS) != name || checked.stats.contains_key(&name) {
            return Err(format!(
                "returned the stat {}, but each needs a name of its own, of up to {MAX_STAT_CHARS} characters",
                excerpt(&name)
            ));
        }
        checked = checked.with(&name, value);
    }
    Ok(checked)
}

fn account_of(removal: &Removal, log: &str) -> String {
    let mut text = format!("failed ({}): {}", removal.cause, removal.detail);
    match removal.cause {
        Cause::OutOfFuel => text += "; referee_fuel in game.toml sets that",
        Cause::OutOfMemory => text += "; referee_memory in game.toml sets that",
        _ => {}
    }
    let frames: Vec<&str> = removal
        .backtrace
        .iter()
        .map(String::as_str)
        .filter(|frame| !is_rusts_own(frame))
        .take(FRAMES_SHOWN)
        .collect();
    // A sandbox has no environment to set that in.
    let lines: Vec<&str> = log.lines().filter(|line| !line.contains("RUST_BACKTRACE")).collect();
    let log_end = &lines[lines.len().saturating_sub(LOG_LINES_SHOWN)..];
    for (heading, lines) in [("backtrace, innermost first", &frames[..]), ("the end of its log", log_end)] {
        if !lines.is_empty() {
            text += &format!("\n  {heading}:");
            text.extend(lines.iter().map(|line| format!("\n    {}", one_line(line, 300))));
        }
    }
    text
}

/// A panic has a dozen such frames above its author's.
fn is_rusts_own(frame: &str) -> bool {
    ["abort", "std::", "core::", "__rust"].iter().any(|start| frame.starts_with(start))
}
