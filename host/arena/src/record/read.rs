//! Reads a record, and finds the first line that is not as it was written.

use serde::Deserialize;
use wasmatch_core::text::{CodePage, decode, one_line};
use wasmatch_sandbox::Metering;

use super::write::line_end;
use super::{CHECK_KEY, Event, Header, MatchResult, PlayHasher, Record};
use crate::{FORMAT_VERSION, SharedGame};

#[derive(Debug, thiserror::Error)]
pub enum Damage {
    #[error("line {line}: {what}")]
    Altered { line: usize, what: String },
    #[error("it was written by a newer version of wasmatch ({0}); upgrade to read it")]
    Newer(String),
}

impl Damage {
    pub(crate) fn at(line: usize, what: impl std::fmt::Display) -> Self {
        Damage::Altered { line, what: one_line(&what.to_string(), 400) }
    }
}

/// Looks only at the versions, since a newer format may differ in everything else.
pub(crate) fn check_version(json: &str, games: &[SharedGame]) -> Result<(), Damage> {
    #[derive(Default, Deserialize)]
    #[serde(default)]
    struct Versions {
        format: u64,
        game: String,
        rules: u64,
        /// A number in run.json, and a fingerprint in a record.
        metering: serde_json::Value,
    }
    let Versions { format, game, rules, metering } = serde_json::from_str(json).unwrap_or_default();
    if format > FORMAT_VERSION.into() {
        return Err(Damage::Newer(format!("format {format}, where this one has {FORMAT_VERSION}")));
    }
    let newest = Metering::NEWEST.version();
    if let Some(version) =
        metering.get("version").unwrap_or(&metering).as_u64().filter(|&it| it > newest.into())
    {
        return Err(Damage::Newer(format!("metering {version}, where this one has up to {newest}")));
    }
    match games.iter().find(|known| known.about().is_called(&game)).map(|game| game.about().rules_version) {
        Some(known) if rules > known.into() => {
            Err(Damage::Newer(format!("rules {rules}, where this one has {known}")))
        }
        _ => Ok(()),
    }
}

impl Record {
    pub fn parse(bytes: &[u8], game: &SharedGame) -> Result<Record, Damage> {
        // Version control may have changed the line ends.
        let mut text = decode(bytes, CodePage::Unknown)
            .map_err(|error| Damage::at(error.line.unwrap_or(1), error.message))?;
        text.truncate(text.trim_end_matches('\n').len());
        text.push('\n');
        let first = text.lines().next().unwrap_or_default();
        check_version(first, std::slice::from_ref(game))?;
        let mut play = PlayHasher::default();
        let count = check_lines(&text, &mut play)?;
        let header: Header = serde_json::from_str(first)
            .map_err(|error| Damage::at(1, format_args!("this is not a header ({error})")))?;
        let mut result = serde_json::from_str::<MatchResult>(text.lines().next_back().unwrap_or_default())
            .ok()
            .filter(|result| result.players.len() == header.players.len())
            .ok_or_else(|| Damage::at(count + 1, "the result is missing: the record is cut off"))?;
        result.play_hash = play.finish(&result.players);
        Ok(Record { header, result, text })
    }

    /// The lines between header and result.
    pub fn events(&self) -> impl Iterator<Item = Result<Event<'_>, Damage>> {
        let mut lines = self.text.lines();
        lines.next_back();
        (1..)
            .zip(lines)
            .skip(1)
            .map(|(number, line)| serde_json::from_str(line).map_err(|error| Damage::at(number, error)))
    }

    /// How many steps a player has missed for want of fuel.
    pub fn late_steps(&self, seat: usize) -> usize {
        // A late player has used all of its fuel, so the events need seldom be read.
        if self.result.players[seat].fuel < self.header.fuel_limit(seat) {
            return 0;
        }
        let start = format!("{{\"seat\":{seat},\"late\":");
        self.text.lines().filter(|line| line.starts_with(&start)).count()
    }

    /// The events in which a player was asked.
    pub fn calls(&self) -> impl Iterator<Item = Event<'_>> {
        self.events().flatten().filter(Event::is_a_call)
    }
}

/// Returns the number of lines. It gives `play` the events on the way.
fn check_lines(text: &str, play: &mut PlayHasher) -> Result<usize, Damage> {
    let mut check = crc32fast::Hasher::new();
    let mut count = 0;
    let mut lines = text.split_terminator('\n').peekable();
    while let Some(line) = lines.next() {
        count += 1;
        let (content, end) = line.as_bytes().split_at(line.len().saturating_sub(CHECK_KEY.len() + 10));
        check.update(content);
        if end.strip_prefix(CHECK_KEY.as_bytes()) != Some(&line_end(&check)) {
            if !line.ends_with("\"}") && text.lines().count() == count {
                return Err(Damage::at(count, "the record is cut off here"));
            }
            return Err(Damage::at(
                count,
                "its checksum is wrong: this line was changed or added, or the one before it was dropped",
            ));
        }
        check.update(end);
        check.update(b"\n");
        if count > 1 && lines.peek().is_some() {
            play.add_line(&line[..content.len()]);
        }
    }
    Ok(count)
}
