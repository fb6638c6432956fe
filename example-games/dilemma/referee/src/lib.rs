#[path = "../wasmatch/table.rs"]
mod table;

use table::types::{Action, Round};
use table::{Outcome, players};

const ROUNDS_DRAWN: usize = 40;

#[derive(Clone, Copy)]
struct Move {
    done: Action,
    is_noise: bool,
}

fn play(_seats: u32) -> Vec<Outcome> {
    let rounds = table::integer("rounds");
    let noise = table::integer("noise") as u32;
    let mut history: Vec<[Move; 2]> = Vec::new();
    let mut scores = [0; 2];
    for seat in 0..2 {
        players::begin(seat, noise);
    }
    for round in 0..rounds {
        let moves = [0, 1].map(|seat| move_of(seat, history.last(), noise));
        let [Some(first), Some(second)] = moves else {
            // Otherwise a friend could cost a rival its points by failing.
            for seat in (0..2).filter(|&seat| moves[seat].is_some()) {
                scores[seat] += (rounds - round) * payoff(Action::Cooperate, Action::Cooperate);
            }
            break;
        };
        scores[0] += payoff(first.done, second.done);
        scores[1] += payoff(second.done, first.done);
        history.push([first, second]);
        table::picture("The latest rounds: green cooperates, red defects, and a dot is noise", || {
            draw(&history, scores)
        });
    }
    let cooperations =
        |seat: usize| history.iter().filter(|moves| moves[seat].done == Action::Cooperate).count();
    (0..2).map(|seat| Outcome::new(scores[seat]).with("cooperations", cooperations(seat) as i64)).collect()
}

/// None if the player has failed.
fn move_of(seat: usize, last: Option<&[Move; 2]>, noise: u32) -> Option<Move> {
    let last = last.map(|moves| Round { mine: moves[seat].done, theirs: moves[1 - seat].done });
    let chosen = players::choose(seat as u32, last).ok()?;
    let is_noise = table::below(1000) < noise.into();
    let done = if (chosen == Action::Cooperate) == is_noise { Action::Defect } else { Action::Cooperate };
    Some(Move { done, is_noise })
}

fn payoff(mine: Action, theirs: Action) -> i64 {
    match (mine, theirs) {
        (Action::Defect, Action::Cooperate) => 5,
        (Action::Cooperate, Action::Cooperate) => 3,
        (Action::Defect, Action::Defect) => 1,
        (Action::Cooperate, Action::Defect) => 0,
    }
}

fn draw(history: &[[Move; 2]], scores: [i64; 2]) -> String {
    let latest = &history[history.len().saturating_sub(ROUNDS_DRAWN)..];
    let mut shapes = format!(r#"<text x="5" y="10">Round {}</text>"#, history.len());
    for (seat, score) in scores.iter().enumerate() {
        let y = 35 + 40 * seat;
        shapes += &format!(r#"<text x="5" y="{}">seat {seat} has {score}</text>"#, y - 4);
        for (x, moves) in (5..).step_by(10).zip(latest) {
            let colour = if moves[seat].done == Action::Cooperate { "#1d8a48" } else { "#d13b1f" };
            shapes += &format!(r#"<path d="M{x} {y}h9v18h-9z" fill="{colour}"/>"#);
            if moves[seat].is_noise {
                shapes += &format!(r#"<circle cx="{x}.5" cy="{}" r="2" transform="translate(4)"/>"#, y + 9);
            }
        }
    }
    format!(r#"<svg viewBox="0 0 410 100" font-size="9" font-family="sans-serif">{shapes}</svg>"#)
}
