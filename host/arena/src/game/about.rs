//! What a game says of itself. Commands, tournaments, grading and pages go by this, and name no game.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

use serde_json::Value;
use wasmatch_core::Game;
use wasmatch_core::settings::{Kind, Setting};
use wasmatch_core::text::Problem;
use wasmatch_sandbox::{Code, PlayerFile};

#[derive(Clone, Default)]
pub struct About {
    /// On the command line and in records.
    pub name: String,
    /// In a sentence.
    pub title: String,
    /// What a score counts, in the plural.
    pub score_unit: String,
    pub rules_version: u32,
    /// Its own, without the limits that every game has.
    pub settings: Vec<Setting>,
    pub built_ins: Vec<BuiltIn>,
    /// Built-ins that make life as hard as the rules allow, for `check`.
    pub rivals: Vec<BuiltIn>,
    /// Whether a command speaks JSON lines, which the templates have shared code for.
    pub speaks_json_lines: bool,
    /// Whether a reply is the player's whole program, which a published page may leave out.
    pub replies_with_a_brain: bool,
    pub format: Format,
    pub text_players: Option<TextPlayers>,
    pub scenarios: Option<Scenarios>,
    pub view: View,
    pub brought: Option<Brought>,
}

/// What only a game has that a user has brought.
#[derive(Clone)]
pub struct Brought {
    /// The referee, with the rest of the game among its packed files.
    pub file: PlayerFile,
    pub sha256: String,
    /// Where it was found.
    pub path: PathBuf,
    /// The WIT package of its players, and the one through which its referee calls them.
    pub players_wit: String,
    pub referees_wit: String,
    /// As Markdown.
    pub rules: String,
    /// Those that it has inside it. Source plays on these, so that a whole class has the same.
    pub runtimes: Vec<Arc<Code>>,
}

impl About {
    /// All that the rules know.
    pub fn of<G: Game>() -> Self {
        About {
            name: G::NAME.into(),
            title: G::TITLE.into(),
            score_unit: G::SCORE_UNIT.into(),
            rules_version: G::RULES_VERSION,
            settings: G::schema().settings().into(),
            ..About::default()
        }
    }

    /// Of its file, if a user has brought it.
    pub fn sha256(&self) -> Option<&str> {
        self.brought.as_ref().map(|brought| brought.sha256.as_str())
    }

    /// What stands for it in a command.
    pub fn argument(&self) -> String {
        self.brought.as_ref().map_or(self.name.clone(), |brought| brought.path.to_string_lossy().into())
    }

    /// How many players a first match has. A built-in game deals any two to its seats.
    pub fn usual_players(&self) -> usize {
        if self.brought.is_some() { self.format.table } else { 2 }
    }

    pub fn is_called(&self, typed: &str) -> bool {
        self.name.eq_ignore_ascii_case(typed.trim())
    }

    pub fn built_in(&self, name: &str) -> Option<&BuiltIn> {
        self.built_ins.iter().find(|player| player.name == name)
    }

    pub fn built_ins_and_rivals(&self) -> impl Iterator<Item = &BuiltIn> {
        self.built_ins.iter().chain(&self.rivals)
    }

    /// The settings whose value is a file's path.
    pub fn file_keys(&self) -> Vec<&str> {
        let files = self.settings.iter().filter(|setting| setting.kind == Kind::File);
        files.flat_map(|setting| Setting::keys(std::slice::from_ref(setting))).collect()
    }

    /// Whether a file's name says that it is a player in the game's own language.
    pub fn is_text_players_name(&self, name: &str) -> bool {
        let ending = name.rsplit_once('.').map_or("", |(_, ending)| ending);
        let mut known = self.text_players.iter().flat_map(|players| &players.endings);
        known.any(|known| known.eq_ignore_ascii_case(ending))
    }

    /// Whether a file begins as a sound player in the game's own language does.
    pub fn is_text_players_start(&self, start: &[u8]) -> bool {
        let is_sound = |problems: Vec<Problem>| problems.iter().all(|problem| !problem.is_error);
        self.text_players.as_ref().is_some_and(|players| is_sound((players.check)(start)))
    }
}

/// A player that comes with its game.
#[derive(Clone)]
pub struct BuiltIn {
    pub name: String,
    pub description: String,
    program: Program,
}

#[derive(Clone)]
enum Program {
    /// It is hashed only when it plays.
    Embedded(&'static [u8]),
    File(PlayerFile),
}

impl BuiltIn {
    pub fn embedded(name: &str, description: &str, wasm: &'static [u8]) -> Self {
        BuiltIn { name: name.into(), description: description.into(), program: Program::Embedded(wasm) }
    }

    pub fn of_file(name: &str, description: &str, file: PlayerFile) -> Self {
        BuiltIn { name: name.into(), description: description.into(), program: Program::File(file) }
    }

    pub fn file(&self) -> PlayerFile {
        match &self.program {
            Program::Embedded(wasm) => PlayerFile::new(wasm.to_vec()),
            Program::File(file) => file.clone(),
        }
    }
}

/// Lists a game's built-in players, embedding each from `example-players/prebuilt`.
#[macro_export]
macro_rules! built_ins {
    ($game:literal: $($name:literal => $description:literal,)*) => {
        vec![$($crate::BuiltIn::embedded($name, $description, include_bytes!(concat!(
            env!("CARGO_MANIFEST_DIR"), "/../../../example-players/prebuilt/", $game, "-", $name, ".wasm"
        )))),*]
    };
}

/// How a game's tournaments and rubrics differ from the usual.
#[derive(Clone)]
pub struct Format {
    /// How many entrants meet in a match, if there are as many and the game seats them.
    pub table: usize,
    /// Whether the points are the scores themselves, and not for beating opponents.
    pub ranks_by_score: bool,
    /// Whether every group gets the same seeds.
    pub shares_deals: bool,
    pub play_offs: u32,
    /// The stats whose mean a rubric may ask for.
    pub graded_stats: Vec<String>,
    /// The stat that says what score a seat's draw is worth in theory, so that standings can take that luck out.
    pub predicted_score: Option<String>,
    /// What an organiser should know before seating this many entrants under these settings.
    pub table_warning: fn(settings: &Value, table: usize) -> Option<String>,
}

impl Format {
    /// Only a game that is played alone has tables of one.
    pub fn smallest_table(&self) -> usize {
        self.table.min(2)
    }
}

impl Default for Format {
    fn default() -> Self {
        Format {
            table: 2,
            ranks_by_score: false,
            shares_deals: false,
            play_offs: 0,
            graded_stats: Vec::new(),
            predicted_score: None,
            table_warning: |_, _| None,
        }
    }
}

/// Players that are text in a language of the game's own, and not WebAssembly.
#[derive(Clone)]
pub struct TextPlayers {
    /// Of their files, without the dot.
    pub endings: Vec<String>,
    pub check: fn(&[u8]) -> Vec<Problem>,
}

/// What a match is played on, such as a map: a file, or else what the seed generates. A tournament can
/// have several. The game's two words for them name the flags, keys and routes.
#[derive(Clone)]
pub struct Scenarios {
    /// The setting that takes one, and the ending of its file.
    pub key: String,
    pub plural: String,
    pub generate: fn(seed: u64) -> String,
    /// Whether a file is meant as one, sound or not.
    pub is_meant_by: fn(name: &str, &[u8]) -> bool,
    pub check: fn(&[u8]) -> Vec<Problem>,
    /// The rules for a tournament's scenarios that a sound one breaks, as warnings.
    pub check_for_tournament: fn(&[u8]) -> Vec<Problem>,
}

impl Scenarios {
    /// For one tournament.
    pub const MAX_GENERATED: u16 = 10_000;
}

/// What draws a scene in the browser.
#[derive(Clone, Default)]
pub struct View {
    /// Modules, each after those that it imports. The last one's default export is a `GameView`.
    pub scripts: Vec<Cow<'static, str>>,
    /// Added to the pages' own CSS.
    pub style: Cow<'static, str>,
    /// WebAssembly that those modules can get from `gameModules`.
    pub wasm: Option<&'static [u8]>,
}
