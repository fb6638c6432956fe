//! What ties a game's rules to WebAssembly, and the view of a game that names no types.

use std::any::Any;
use std::sync::Arc;

use anyhow::{Context, Result};
use serde_json::Value;
use wasmatch_core::settings::Change;
use wasmatch_core::{Game, Halt, Inputs};
use wasmatch_sandbox::{Confinement, LoadError, Loader, PlayerFile, Watch};

use crate::seats::{Seat, Table, replay, requests};
use crate::{Header, Played, Record, Watching};

/// A player that comes with wasmatch.
pub struct BuiltIn {
    pub name: &'static str,
    pub description: &'static str,
    pub wasm: &'static [u8],
}

/// Lists a game's built-in players, embedding each from `example-players/prebuilt`.
macro_rules! built_ins {
    ($game:literal: $($name:literal => $description:literal,)*) => {
        &[$($crate::BuiltIn {
            name: $name,
            description: $description,
            wasm: include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/../../example-players/prebuilt/", $game, "-", $name, ".wasm")),
        }),*]
    };
}
pub(crate) use built_ins;

/// How a game's tournaments and rubrics differ from the usual.
#[derive(Clone, Copy)]
pub struct Format {
    /// How many entrants meet in a match, if there are as many and the game seats them.
    pub table: usize,
    /// Whether the points are the scores themselves, and not for beating opponents.
    pub ranks_by_score: bool,
    /// Whether every group gets the same seeds.
    pub shares_deals: bool,
    pub play_offs: u32,
    /// The stats whose mean a rubric may ask for.
    pub graded_stats: &'static [&'static str],
    /// The stat that says what score a seat's draw is worth in theory, so that standings can take that luck out.
    pub predicted_score: Option<&'static str>,
}

impl Format {
    pub(crate) const USUAL: Format = Format {
        table: 2,
        ranks_by_score: false,
        shares_deals: false,
        play_offs: 0,
        graded_stats: &[],
        predicted_score: None,
    };
}

/// How players of one game are loaded and spoken to.
pub trait Binding: Game + Sync {
    const BUILT_INS: &[BuiltIn];
    /// Built-ins that make life as hard as the rules allow, for `check`.
    const RIVALS: &[BuiltIn] = &[];
    /// The settings whose value is a file's path.
    const FILE_KEYS: &[&str] = &[];

    /// Whether a command speaks JSON lines, which the templates have shared code for.
    const SPEAKS_JSON_LINES: bool = false;

    const FORMAT: Format = Format::USUAL;

    /// A player that is ready to be seated any number of times.
    type Player: Send + Sync;

    fn load(loader: Loader<'_>, file: &PlayerFile) -> Result<Self::Player, LoadError>;

    /// Whether a file that is not WebAssembly is meant as a player, going by its name and its start.
    fn recognises(_name: &str, _start: &[u8]) -> bool {
        false
    }

    fn seat(player: &Self::Player, confinement: Confinement) -> Box<dyn Seat<Self>>;

    /// Adds what a command reads on stdin for this.
    fn write_request(request: &Self::Request<'_>, stdin: &mut Vec<u8>) -> Result<()>;

    fn write_notice(_notice: &Self::Notice<'_>, _stdin: &mut Vec<u8>) {}

    /// The longest reply to `request`, as JSON. It is above any legal one.
    fn reply_bytes(request: &Self::Request<'_>) -> u64;
}

/// A `Binding::Player`.
pub type Loaded = Arc<dyn Any + Send + Sync>;

/// Any game. Settings are JSON here.
pub trait AnyGame: Sync {
    fn name(&self) -> &'static str;
    fn title(&self) -> &'static str;
    fn score_unit(&self) -> &'static str;
    fn rules_version(&self) -> u32;
    fn keys(&self) -> &'static [&'static str];
    fn file_keys(&self) -> &'static [&'static str];
    fn built_ins(&self) -> &'static [BuiltIn];
    fn rivals(&self) -> &'static [BuiltIn];
    fn speaks_json_lines(&self) -> bool;
    fn format(&self) -> Format;
    fn recognises(&self, name: &str, start: &[u8]) -> bool;
    /// The settings, and the fuel limit that goes with them.
    fn configure(&self, changes: &[Change], inputs: &mut Inputs) -> Result<(Value, u64)>;
    fn seating(&self, settings: &Value, players: usize) -> Result<Vec<usize>>;
    fn load(&self, loader: Loader<'_>, file: &PlayerFile) -> Result<Loaded, LoadError>;
    fn play(
        &self,
        header: Header,
        inputs: &Inputs,
        players: &[Loaded],
        watching: Watching,
    ) -> Result<Played, Halt>;
    /// Referees the recorded replies. Returns the new record, as far as it got.
    fn audit(&self, record: &Record, inputs: &Inputs) -> (String, Option<Halt>);
    /// Gives `out` all that a command in `seat` read in a recorded match, piece by piece.
    fn requests(
        &self,
        record: &Record,
        inputs: &Inputs,
        seat: usize,
        out: &mut dyn FnMut(&[u8]),
    ) -> Result<(), Halt>;
}

pub(crate) fn typed_settings<G: Game>(settings: &Value) -> Result<G::Settings> {
    let settings = serde::Deserialize::deserialize(settings)
        .with_context(|| format!("these are not settings of {}", G::NAME))?;
    G::check(&settings)?;
    Ok(settings)
}

pub(crate) fn confinement(header: &Header, seat: usize) -> Confinement {
    Confinement {
        memory_mib: header.limits.memory,
        fuel: header.fuel_limit(seat),
        match_fuel: header.match_fuel_limit(seat),
        random: header.stream(seat),
        watch: Watch::Nothing,
    }
}

impl<G: Binding> AnyGame for G {
    fn name(&self) -> &'static str {
        G::NAME
    }

    fn title(&self) -> &'static str {
        G::TITLE
    }

    fn score_unit(&self) -> &'static str {
        G::SCORE_UNIT
    }

    fn rules_version(&self) -> u32 {
        G::RULES_VERSION
    }

    fn keys(&self) -> &'static [&'static str] {
        G::KEYS
    }

    fn file_keys(&self) -> &'static [&'static str] {
        G::FILE_KEYS
    }

    fn built_ins(&self) -> &'static [BuiltIn] {
        G::BUILT_INS
    }

    fn rivals(&self) -> &'static [BuiltIn] {
        G::RIVALS
    }

    fn format(&self) -> Format {
        G::FORMAT
    }

    fn recognises(&self, name: &str, start: &[u8]) -> bool {
        G::recognises(name, start)
    }

    fn speaks_json_lines(&self) -> bool {
        G::SPEAKS_JSON_LINES
    }

    fn configure(&self, changes: &[Change], inputs: &mut Inputs) -> Result<(Value, u64)> {
        let settings = G::configure(changes, inputs)?;
        G::check(&settings)?;
        Ok((serde_json::to_value(&settings)?, G::default_fuel(&settings)))
    }

    fn seating(&self, settings: &Value, players: usize) -> Result<Vec<usize>> {
        Ok(G::seating(&typed_settings::<G>(settings)?, players)?)
    }

    fn load(&self, loader: Loader<'_>, file: &PlayerFile) -> Result<Loaded, LoadError> {
        Ok(Arc::new(G::load(loader, file)?))
    }

    fn play(
        &self,
        header: Header,
        inputs: &Inputs,
        players: &[Loaded],
        watching: Watching,
    ) -> Result<Played, Halt> {
        let seat = |(seat, player): (usize, &Loaded)| {
            G::seat(
                player.downcast_ref().expect("loaded by this game"),
                Confinement { watch: watching.of(seat), ..confinement(&header, seat) },
            )
        };
        let seats = players.iter().enumerate().map(seat).collect();
        Table::<G>::new(header, seats).play(inputs).map_err(|(_, halt)| halt)
    }

    fn audit(&self, record: &Record, inputs: &Inputs) -> (String, Option<Halt>) {
        match replay::<G>(record).map_err(|halt| (String::new(), halt)).and_then(|table| table.play(inputs)) {
            Ok(played) => (played.record.into_text(), None),
            Err((text, halt)) => (text, Some(halt)),
        }
    }

    fn requests(
        &self,
        record: &Record,
        inputs: &Inputs,
        seat: usize,
        out: &mut dyn FnMut(&[u8]),
    ) -> Result<(), Halt> {
        requests::<G>(record, inputs, seat, out)
    }
}
