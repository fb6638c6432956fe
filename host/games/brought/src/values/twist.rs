//! A legal reply with one part taken to an extreme, so that the referee's tests of the other parts let it through.

use wasmatch_project::interface::{Kind, Type};
use wasmtime::component::Val;

use super::{Json, integer, range};

const EXTREMES: usize = 3;
const TEXTS: usize = 5;
/// A number also becomes the length of a list that the player was sent, which is the first index past its end.
const LENGTHS: usize = 4;

/// What the extremes of one call are.
pub(crate) struct Bounds {
    /// A long part takes up to this many bytes as JSON.
    room: usize,
    lengths: Vec<usize>,
}

impl Bounds {
    pub fn new(room: usize, arguments: &[Val]) -> Self {
        let mut bounds = Bounds { room, lengths: Vec::new() };
        arguments.iter().for_each(|argument| bounds.add_lengths(argument));
        bounds
    }

    fn add_lengths(&mut self, value: &Val) {
        match value {
            _ if self.lengths.len() == LENGTHS => {}
            Val::List(items) => {
                if !items.is_empty() && !self.lengths.contains(&items.len()) {
                    self.lengths.push(items.len());
                }
                items.iter().take(1).for_each(|first| self.add_lengths(first));
            }
            Val::Record(fields) => fields.iter().for_each(|(_, part)| self.add_lengths(part)),
            Val::Tuple(parts) => parts.iter().for_each(|part| self.add_lengths(part)),
            Val::Option(Some(inner)) | Val::Variant(_, Some(inner)) => self.add_lengths(inner),
            _ => {}
        }
    }
}

/// Of the ways to twist a value of this type.
pub(crate) fn count_twists(of: &Type) -> usize {
    match &of.kind {
        Kind::Integer { .. } => EXTREMES + LENGTHS,
        Kind::Float => EXTREMES,
        Kind::String => TEXTS,
        Kind::List(item) => EXTREMES + count_twists(item),
        Kind::Option { some, .. } => count_twists(some),
        Kind::Record(fields) | Kind::Tuple(fields) => {
            fields.iter().map(|field| count_twists(&field.of)).sum()
        }
        Kind::Variant { cases, .. } | Kind::Result { cases, .. } => {
            cases.iter().flat_map(|case| &case.of).map(count_twists).max().unwrap_or(0)
        }
        Kind::Bool | Kind::Char | Kind::Enum(_) | Kind::Flags(_) => 0,
    }
}

/// Applies the twist with this number, if the value has that part.
pub(crate) fn twist(of: &Type, value: &mut Val, mut number: usize, bounds: &Bounds) {
    match (&of.kind, value) {
        (Kind::List(item), Val::List(items)) if number >= EXTREMES => {
            items.iter_mut().take(1).for_each(|first| twist(item, first, number - EXTREMES, bounds));
        }
        (Kind::Option { some, .. }, Val::Option(Some(inner))) => twist(some, inner, number, bounds),
        (Kind::Record(fields) | Kind::Tuple(fields), value) => {
            for (field, part) in fields.iter().zip(parts_of(value)) {
                match number.checked_sub(count_twists(&field.of)) {
                    Some(rest) => number = rest,
                    None => return twist(&field.of, part, number, bounds),
                }
            }
        }
        (Kind::Variant { cases, .. } | Kind::Result { cases, .. }, value) => {
            let (name, payload) = match value {
                Val::Variant(name, Some(payload)) => (name.as_str(), payload),
                Val::Result(Ok(Some(payload))) => ("ok", payload),
                Val::Result(Err(Some(payload))) => ("err", payload),
                _ => return,
            };
            if let Some(of) = cases.iter().find(|case| case.name == name).and_then(|case| case.of.as_ref()) {
                twist(of, payload, number, bounds);
            }
        }
        (_, value) => {
            if let Some(extreme) = extreme(of, value, number, bounds) {
                *value = extreme;
            }
        }
    }
}

fn parts_of(value: &mut Val) -> Vec<&mut Val> {
    match value {
        Val::Record(fields) => fields.iter_mut().map(|(_, part)| part).collect(),
        Val::Tuple(parts) => parts.iter_mut().collect(),
        _ => Vec::new(),
    }
}

fn extreme(of: &Type, legal: &Val, number: usize, bounds: &Bounds) -> Option<Val> {
    let room = bounds.room;
    let float = || [f64::NAN, f64::INFINITY, -1e30].get(number).copied();
    match legal {
        Val::Float32(_) => Some(Val::Float32(float()? as f32)),
        Val::Float64(_) => Some(Val::Float64(float()?)),
        Val::String(_) => {
            // Cutting one of the last two at any byte splits a character.
            let accents = "é".repeat(room.saturating_sub(1) / 2);
            let texts: [String; TEXTS] =
                [String::new(), "R&D <3 \"\0".into(), "9".repeat(room), format!("e{accents}"), accents];
            texts.into_iter().nth(number).map(Val::String)
        }
        Val::List(items) => {
            let first = items.first()?;
            let fitting = room / (serde_json::to_vec(&Json(first)).ok()?.len() + 1);
            Some(Val::List(vec![first.clone(); *[0, items.len() + 1, fitting].get(number)?]))
        }
        _ if matches!(of.kind, Kind::Integer { .. }) => {
            let lengths = bounds.lengths.iter().map(|&length| length as i128);
            integer(of, [*range(of).start(), *range(of).end(), 0].into_iter().chain(lengths).nth(number)?)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_becomes_the_length_of_each_list_that_was_sent() {
        let byte = Type { size: 1, flats: 1, class: None, docs: None, kind: Kind::Integer { signed: false } };
        let rows = Val::List(vec![Val::List(vec![Val::Bool(true); 19]); 23]);
        let bounds = Bounds::new(100, &[Val::Record(vec![("rows".into(), rows)])]);
        let twisted = |number| {
            let mut value = Val::U8(5);
            twist(&byte, &mut value, number, &bounds);
            value
        };
        let all: Vec<Val> = (0..count_twists(&byte)).map(twisted).collect();
        assert_eq!(all, [0, 255, 0, 23, 19, 5, 5].map(Val::U8));
    }
}
