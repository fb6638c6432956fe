//! The first line in which two records of one match part.

use serde_json::Value;
use wasmatch_core::text::one_line;

use crate::Record;

/// Keys that may differ without the match differing. Messages are reworded between versions, one
/// stack overflow may be found in two ways, and the metering is judged apart.
const IGNORED: &[&str] = &["check", "detail", "backtrace", "machine_dependent", "metering"];

pub(super) struct Difference {
    pub line: usize,
    pub seat: Option<usize>,
    pub recorded: String,
    pub found: String,
    /// Whether either line is a removal that depends on the machine.
    pub is_machine_dependent: bool,
}

impl Difference {
    /// `cut_short` marks the seats whose last call the machine ended, at any size of their memory.
    pub fn first(stored: &Record, again: &str, cut_short: &[bool]) -> Option<Difference> {
        let mut found_lines = again.lines();
        (1..).zip(stored.text().lines()).find_map(|(line, recorded)| {
            let found = found_lines.next().unwrap_or_default();
            if recorded == found {
                return None;
            }
            let [recorded, found] =
                [recorded, found].map(|text| serde_json::from_str(text).unwrap_or_default());
            let is_machine_dependent =
                [&recorded, &found].iter().any(|it: &&Value| it["machine_dependent"] == true);
            let seat = found["seat"].as_u64().or(recorded["seat"].as_u64()).map(|seat| seat as usize);
            let [recorded, found] = [recorded, found].map(|value| essence(value, cut_short).to_string());
            // Long replies are shown from just before where they part.
            let same = recorded.chars().zip(found.chars()).take_while(|(a, b)| a == b).count();
            let show = |text: &str| {
                let rest: String = text.chars().skip(same.saturating_sub(60)).take(200).collect();
                format!("{}{}", if same > 60 { "..." } else { "" }, one_line(&rest, 140))
            };
            (recorded != found).then(|| Difference {
                line,
                seat,
                recorded: show(&recorded),
                found: show(&found),
                is_machine_dependent,
            })
        })
    }
}

/// Drops what may differ from a line, and from its results, but not from what a player or game wrote.
fn essence(mut line: Value, cut_short: &[bool]) -> Value {
    drop_keys(&mut line, IGNORED);
    for (seat, result) in
        line.get_mut("result").and_then(Value::as_array_mut).into_iter().flatten().enumerate()
    {
        if let Some(removal) = result.get_mut("removed") {
            drop_keys(removal, IGNORED);
        }
        if cut_short.get(seat) == Some(&true) {
            drop_keys(result, &["memory"]);
        }
    }
    line
}

fn drop_keys(value: &mut Value, keys: &[&str]) {
    if let Value::Object(object) = value {
        object.retain(|key, _| !keys.contains(&key.as_str()));
    }
}
