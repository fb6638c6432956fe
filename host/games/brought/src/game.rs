//! A user's game, as the rest of the host knows any game.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use serde_json::value::RawValue;
use wasmatch_arena::{
    About, AnyGame, Brought, BuiltIn, Header, Listener, Loaded, OwnSettings, Played, Record, Scene, Seat,
    Table, Unfinished, Viewing, Watching, replay,
};
use wasmatch_core::settings::Change;
use wasmatch_core::text::counted;
use wasmatch_core::typescript::Declarations;
use wasmatch_core::{Blame, Halt, Inputs};
use wasmatch_project::Tell;
use wasmatch_project::interface::Interface;
use wasmatch_sandbox::{LoadError, Loader, Metering, PlayerFile};

use crate::bringer::GetSandbox;
use crate::definition::Definition;
use crate::file::Contents;
use crate::play::{Calls, Ending, LinkedReferee, Player, Session, Spectator};
use crate::scene::{self, Gallery};

/// Of all that the host does between a referee and its seats.
const RULES_VERSION: u32 = 1;

pub struct BroughtGame {
    about: About,
    pub(crate) definition: Definition,
    pub(crate) interface: Interface,
    pub(crate) sandbox: GetSandbox,
    tell: Tell,
    referees: Mutex<BTreeMap<Metering, Arc<LinkedReferee>>>,
}

impl BroughtGame {
    pub(crate) fn new(file: PlayerFile, path: &Path, sandbox: GetSandbox, tell: Tell) -> Result<Self> {
        let contents = Contents::read(&file, path)?;
        let runtimes = contents.runtimes(&file);
        let Contents { definition, examples, .. } = contents;
        let manifest = &definition.manifest;
        let examples = manifest.examples.iter().zip(examples);
        let about = About {
            name: manifest.name.clone(),
            title: manifest.title.clone(),
            score_unit: manifest.score_unit.clone(),
            rules_version: RULES_VERSION,
            settings: definition.settings.described().into(),
            built_ins: examples
                .map(|(example, file)| BuiltIn::of_file(&example.name, &example.about, file))
                .collect(),
            speaks_json_lines: true,
            format: manifest.format.clone(),
            view: scene::view(),
            brought: Some(Brought {
                sha256: file.sha256(),
                file,
                path: path.into(),
                players_wit: definition.packages.players.clone(),
                referees_wit: definition.packages.referees.clone(),
                rules: definition.rules.clone(),
                runtimes,
            }),
            ..About::default()
        };
        let interface =
            Interface::of(definition.wit()).with_context(|| format!("{}: player.wit", path.display()))?;
        Ok(BroughtGame { about, definition, interface, sandbox, tell, referees: Mutex::default() })
    }

    pub(crate) fn brought(&self) -> &Brought {
        self.about.brought.as_ref().expect("set by `new`")
    }

    fn referee(&self, metering: Metering) -> Result<Arc<LinkedReferee>> {
        let mut referees = self.referees.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(referee) = referees.get(&metering) {
            return Ok(referee.clone());
        }
        let sandbox = (self.sandbox)()?;
        let loader = sandbox.under(metering);
        let file = &self.brought().file;
        let announce = || {
            if file.code().runtime_label().is_some() {
                (self.tell)(&format!(
                    "Compiling the Python runtime for {}. This machine does that once.",
                    self.name()
                ));
            }
        };
        let load = || {
            let _held = loader.load_code(file.code(), announce)?;
            LinkedReferee::of(loader.load(file)?, &self.definition)
        };
        let referee =
            load().with_context(|| format!("cannot load the referee of the game {}", self.name()))?;
        Ok(referees.entry(metering).or_insert(referee.into()).clone())
    }

    pub(crate) fn seat(
        &self,
        player: &Loaded,
        header: &Header,
        seat: usize,
        watching: Watching,
    ) -> Box<dyn Seat<Calls>> {
        let player: &Player = player.downcast_ref().expect("loaded by this game");
        player.seat(header.confinement(seat, watching))
    }

    /// Runs the referee for the match at `table`, whoever is in its seats.
    pub(crate) fn run(&self, table: Table<'_, Calls>, spectator: Spectator<'_>) -> Ending {
        match self.referee_for(table.header()) {
            Ok(referee) => Session::new(self, table, spectator).run(&referee),
            Err(halt) => Ending { played: table.conclude(Err(halt)), fuel: 0, called: Vec::new() },
        }
    }

    fn referee_for(&self, header: &Header) -> Result<Arc<LinkedReferee>, Halt> {
        self.seating(&header.settings, header.players.len())
            .map_err(|error| Halt::input(format!("{error:#}")))?;
        let metering = Metering::try_from(header.metering.version).map_err(Halt::input)?;
        self.referee(metering).map_err(|error| Halt::host(format!("{error:#}")))
    }

    /// A picture that goes wrong costs the pictures, and not the rest of the page.
    pub(crate) fn gallery(&self, record: &Record, from: usize) -> Result<Scene<Gallery>, Halt> {
        let mut scene = Gallery::beginning_at(from);
        let (text, what) = match self.run(replay(record), Spectator::Pictures(&mut scene)).played {
            Ok(again) if again.record.result.digest == record.result.digest => return Ok(scene),
            Ok(again) => (again.record.into_text(), "the match ends in another way".into()),
            Err(Unfinished { halt, .. }) if halt.blame == Blame::Host => return Err(halt),
            Err(Unfinished { text, halt }) => (text, halt.detail),
        };
        // Only a record that is sound without pictures shows that they are to blame.
        let undrawn = self.audit(record, &Inputs::default()).map_err(|unfinished| unfinished.halt)?;
        if undrawn.record.result.digest != record.result.digest {
            return Err(Halt::input("the match ends in another way"));
        }
        if !undrawn.record.text().starts_with(&text) {
            // These may show what never happened.
            scene = Gallery::beginning_at(from);
        }
        scene.problem = Some(format!(
            "drawing it goes wrong, where playing it did not; a picture must not fail, change the game's state or \
             draw random numbers: {what}"
        ));
        Ok(scene)
    }
}

impl AnyGame for BroughtGame {
    fn about(&self) -> &About {
        &self.about
    }

    fn configure(&self, changes: &[Change], _: &mut Inputs) -> Result<OwnSettings> {
        let settings = self.definition.settings.configure(changes)?;
        Ok(OwnSettings { settings, default_fuel: self.definition.manifest.fuel, warnings: Vec::new() })
    }

    fn seating(&self, settings: &Value, players: usize) -> Result<Vec<usize>> {
        self.definition.settings.check(settings)?;
        let seats = &self.definition.manifest.seats;
        let most = counted(*seats.end(), "player", "players");
        let takes = if seats.start() == seats.end() { most } else { format!("{} to {most}", seats.start()) };
        ensure!(seats.contains(&players), "{} takes {takes}, not {players}", self.name());
        Ok((0..players).collect())
    }

    fn prepare(&self, metering: Metering) -> Result<()> {
        self.referee(metering).map(drop)
    }

    fn load(&self, loader: Loader<'_>, file: &PlayerFile) -> Result<Loaded, LoadError> {
        Ok(Arc::new(Player::of(loader.load(file)?, &self.interface)?))
    }

    fn play(
        &self,
        header: Header,
        _: &Inputs,
        players: &[Loaded],
        watching: Watching,
    ) -> Result<Played, Halt> {
        let seats = players
            .iter()
            .enumerate()
            .map(|(seat, player)| self.seat(player, &header, seat, watching))
            .collect();
        self.run(Table::new(header, seats), Spectator::Nobody).played.map_err(|unfinished| unfinished.halt)
    }

    fn audit(&self, record: &Record, _: &Inputs) -> Result<Played, Unfinished> {
        let table = replay(record);
        self.run(table, Spectator::Nobody).played
    }

    fn requests(&self, record: &Record, _: &Inputs, listener: &mut dyn Listener) -> Result<(), Halt> {
        let ending = self.run(replay(record), Spectator::Requests(listener));
        ending.played.map(drop).map_err(|unfinished| unfinished.halt)
    }

    fn scene(&self, record: &Record, _: &Inputs, viewing: Viewing) -> Result<Scene<Box<RawValue>>, Halt> {
        let mut scene = self.gallery(record, viewing.from)?;
        if scene.calls.is_empty() {
            // Without pictures, each call is a step.
            scene.calls = (1..=record.calls().count().max(1)).collect();
        }
        scene.into_json()
    }

    fn scene_declarations(&self) -> String {
        Declarations::default().and::<Gallery>().text()
    }

    fn opening(&self, _: &Value) -> Option<Value> {
        None
    }
}
