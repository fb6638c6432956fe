//! A brain: the state machine that every ant of a colony runs.

mod parse;

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub(crate) const MAX_STATES: usize = 10_000;
pub(crate) const MARKERS: u8 = 6;
pub(crate) const KEYWORDS: &[&str] = &["Sense", "Mark", "Unmark", "PickUp", "Drop", "Turn", "Move", "Flip"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Here,
    Ahead,
    LeftAhead,
    RightAhead,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Friend,
    Foe,
    FriendWithFood,
    FoeWithFood,
    Food,
    Rock,
    Marker(u8),
    FoeMarker,
    Home,
    FoeHome,
}

/// The operands are in the file's order. Two states are "yes" and then "no".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instruction {
    Sense(Place, u16, u16, Condition),
    Mark(u8, u16),
    Unmark(u8, u16),
    PickUp(u16, u16),
    Drop(u16),
    TurnLeft(u16),
    TurnRight(u16),
    Move(u16, u16),
    Flip(u32, u16, u16),
}

/// Always valid. It serialises as the lines of its file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Brain(Vec<Instruction>);

impl Instruction {
    /// The states that may follow: "yes" and "no", or the same one twice.
    pub fn successors(self) -> [u16; 2] {
        match self {
            Self::Sense(_, yes, no, _)
            | Self::PickUp(yes, no)
            | Self::Move(yes, no)
            | Self::Flip(_, yes, no) => [yes, no],
            Self::Mark(_, next)
            | Self::Unmark(_, next)
            | Self::Drop(next)
            | Self::TurnLeft(next)
            | Self::TurnRight(next) => [next; 2],
        }
    }
}

impl Brain {
    /// The error names the first state that is wrong.
    pub fn new(states: Vec<Instruction>) -> Result<Self, String> {
        if !(1..=MAX_STATES).contains(&states.len()) {
            return Err(format!("it has {} states, but a brain has 1 to {MAX_STATES}", states.len()));
        }
        for (number, &state) in states.iter().enumerate() {
            let wrong = match state {
                Instruction::Mark(MARKERS.., _)
                | Instruction::Unmark(MARKERS.., _)
                | Instruction::Sense(.., Condition::Marker(MARKERS..)) => "markers are 0 to 5".into(),
                Instruction::Flip(0, ..) => "a flip's number is at least 1".into(),
                _ if state.successors().iter().any(|&next| usize::from(next) >= states.len()) => {
                    format!("the last state is {}", states.len() - 1)
                }
                _ => continue,
            };
            return Err(format!("state {number} is `{state}`, but {wrong}"));
        }
        Ok(Brain(states))
    }

    /// For the colony of a removed player: its ants stay where they are.
    pub fn idle() -> Self {
        Brain(vec![Instruction::Drop(0)])
    }

    pub fn states(&self) -> &[Instruction] {
        &self.0
    }

    /// For each state, whether an ant can get there.
    pub(crate) fn reachable(&self) -> Vec<bool> {
        let mut is_reached = vec![false; self.0.len()];
        let mut pending = vec![0];
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut is_reached[state], true) {
                pending.extend(self.0[state].successors().map(usize::from));
            }
        }
        is_reached
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sense(place, yes, no, Condition::Marker(marker)) => {
                write!(f, "Sense {place:?} {yes} {no} Marker {marker}")
            }
            Self::Sense(place, yes, no, condition) => write!(f, "Sense {place:?} {yes} {no} {condition:?}"),
            Self::Mark(marker, next) => write!(f, "Mark {marker} {next}"),
            Self::Unmark(marker, next) => write!(f, "Unmark {marker} {next}"),
            Self::PickUp(yes, no) => write!(f, "PickUp {yes} {no}"),
            Self::Drop(next) => write!(f, "Drop {next}"),
            Self::TurnLeft(next) => write!(f, "Turn Left {next}"),
            Self::TurnRight(next) => write!(f, "Turn Right {next}"),
            Self::Move(yes, no) => write!(f, "Move {yes} {no}"),
            Self::Flip(one_in, yes, no) => write!(f, "Flip {one_in} {yes} {no}"),
        }
    }
}

impl Serialize for Brain {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(Instruction::to_string))
    }
}

impl<'de> Deserialize<'de> for Brain {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Brain::check(Vec::<String>::deserialize(deserializer)?.join("\n").as_bytes())
            .into_result()
            .map_err(serde::de::Error::custom)
    }
}
