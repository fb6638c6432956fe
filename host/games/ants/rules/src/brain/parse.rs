//! Reads a brain file, and finds all that is wrong with it.

use wasmatch_core::text::{counted, excerpt};

use super::{Brain, Condition, Instruction, KEYWORDS, MARKERS, MAX_STATES, Place};
use crate::problem::{Checked, Problems};

impl Brain {
    /// For a page, which would be twice the size with the tables of all code pages.
    pub fn of_text(text: &str) -> Option<Brain> {
        Checked::by(|problems| read(text, problems)).value
    }

    pub fn check(bytes: &[u8]) -> Checked<Brain> {
        Checked::of(bytes, read)
    }
}

fn read(text: &str, problems: &mut Problems) -> Option<Brain> {
    let code =
        (1..).zip(text.lines()).map(|(number, line)| (number, line.split(';').next().unwrap_or_default()));
    let lines: Vec<(usize, &str)> =
        code.filter(|(_, line)| !line.trim().is_empty()).take(MAX_STATES + 1).collect();
    let Some(&(last_line, _)) = lines.last() else {
        problems.error((1, 1), "the brain is empty: it has no instructions, and needs at least one");
        return None;
    };
    if lines.len() > MAX_STATES {
        problems.error((last_line, 1), "there are more than 10,000 states, which is the limit");
    }
    let parse = |&(number, text): &(usize, &str)| {
        Line { number, text, at: 0, states: lines.len(), problems }.instruction()
    };
    let states: Vec<Option<Instruction>> = lines.iter().map(parse).collect();
    if let Some(skipped) = (1..).zip(&lines).find(|(expected, (number, _))| number != expected) {
        let count = counted(last_line - lines.len(), "such line comes", "such lines come");
        let message = format!(
            "a blank or comment-only line is not a state, so states are numbered without it; {count} before the last instruction"
        );
        problems.warning((skipped.0, 1), message);
    }
    let brain = Brain::new(states.into_iter().collect::<Option<_>>()?).ok()?;
    warn_of_unreachable_states(&brain, &lines, problems);
    Some(brain)
}

fn warn_of_unreachable_states(brain: &Brain, lines: &[(usize, &str)], problems: &mut Problems) {
    let mut first = 0;
    for run in brain.reachable().chunk_by(|a, b| a == b) {
        if !run[0] {
            let which = if run.len() == 1 {
                format!("state {first} is")
            } else {
                format!("states {first} to {} are", first + run.len() - 1)
            };
            problems.warning((lines[first].0, 1), format!("{which} unreachable from state 0"));
        }
        first += run.len();
    }
}

/// A line's words. A wrong one is reported, and reading goes on with the next.
struct Line<'a> {
    number: usize,
    text: &'a str,
    at: usize,
    states: usize,
    problems: &'a mut Problems,
}

impl<'a> Line<'a> {
    fn instruction(mut self) -> Option<Instruction> {
        use Instruction::*;
        let instruction = match self.keyword(KEYWORDS, "an instruction")? {
            "Sense" => {
                let place = self.place();
                let next = self.branch();
                let condition = self.condition()?;
                place.zip(next).map(|(place, (yes, no))| Sense(place, yes, no, condition))
            }
            "Mark" => self.marker().zip(self.state()).map(|(marker, next)| Mark(marker, next)),
            "Unmark" => self.marker().zip(self.state()).map(|(marker, next)| Unmark(marker, next)),
            "PickUp" => self.branch().map(|(yes, no)| PickUp(yes, no)),
            "Drop" => self.state().map(Drop),
            "Turn" => (self.keyword(&["Left", "Right"], "a side").zip(self.state()))
                .map(|(side, next)| if side == "Left" { TurnLeft(next) } else { TurnRight(next) }),
            "Move" => self.branch().map(|(yes, no)| Move(yes, no)),
            _ => self
                .number(|one_in| one_in > 0, || "a whole number from 1".into())
                .zip(self.branch())
                .map(|(one_in, (yes, no))| Flip(one_in, yes, no)),
        };
        if !self.text.get(self.at..).unwrap_or_default().trim().is_empty() {
            return self.read(|_| None, || "the end of the line (a comment starts with `;`)".into());
        }
        instruction
    }

    fn read<T>(
        &mut self,
        parse: impl FnOnce(&str) -> Option<T>,
        expected: impl FnOnce() -> String,
    ) -> Option<T> {
        // Past the end, a missing word has been reported already.
        let rest = self.text.get(self.at..)?.trim_start();
        let word = rest.split(char::is_whitespace).next().unwrap_or_default();
        let start = if word.is_empty() { self.at } else { self.text.len() - rest.len() };
        self.at = if word.is_empty() { usize::MAX } else { start + word.len() };
        parse(word).or_else(|| {
            let found = if word.is_empty() { "the end of the line".into() } else { excerpt(word) };
            self.problems.error(
                (self.number, self.text[..start].chars().count() + 1),
                format!("expected {}, but found {found}", expected()),
            );
            None
        })
    }

    fn keyword(&mut self, keywords: &[&'a str], what: &str) -> Option<&'a str> {
        self.read(
            |word| keywords.iter().copied().find(|keyword| keyword.eq_ignore_ascii_case(word)),
            || format!("{what} ({})", keywords.join(", ")),
        )
    }

    /// A number too large for a `u32` is read as the largest.
    fn number(
        &mut self,
        is_legal: impl FnOnce(u32) -> bool,
        expected: impl FnOnce() -> String,
    ) -> Option<u32> {
        let digits = |word: &str| {
            (!word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit()))
                .then(|| word.parse().unwrap_or(u32::MAX))
        };
        self.read(|word| digits(word).filter(|&number| is_legal(number)), expected)
    }

    fn state(&mut self) -> Option<u16> {
        let last = self.states.min(MAX_STATES) as u32 - 1;
        self.number(|state| state <= last, || format!("a state that exists (0 to {last})"))
            .map(|state| state as u16)
    }

    fn branch(&mut self) -> Option<(u16, u16)> {
        self.state().zip(self.state())
    }

    fn marker(&mut self) -> Option<u8> {
        self.number(|marker| marker < MARKERS.into(), || "a marker (0 to 5)".into())
            .map(|marker| marker as u8)
    }

    fn place(&mut self) -> Option<Place> {
        Some(match self.keyword(&["Here", "Ahead", "LeftAhead", "RightAhead"], "a place")? {
            "Here" => Place::Here,
            "Ahead" => Place::Ahead,
            "LeftAhead" => Place::LeftAhead,
            _ => Place::RightAhead,
        })
    }

    fn condition(&mut self) -> Option<Condition> {
        let names = [
            "Friend",
            "Foe",
            "FriendWithFood",
            "FoeWithFood",
            "Food",
            "Rock",
            "Marker",
            "FoeMarker",
            "Home",
            "FoeHome",
        ];
        Some(match self.keyword(&names, "a condition")? {
            "Friend" => Condition::Friend,
            "Foe" => Condition::Foe,
            "FriendWithFood" => Condition::FriendWithFood,
            "FoeWithFood" => Condition::FoeWithFood,
            "Food" => Condition::Food,
            "Rock" => Condition::Rock,
            "Marker" => Condition::Marker(self.marker()?),
            "FoeMarker" => Condition::FoeMarker,
            "Home" => Condition::Home,
            _ => Condition::FoeHome,
        })
    }
}
