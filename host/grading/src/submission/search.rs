//! Looks through a submission for all that could be its player, and says which of those come first.

use std::path::Path;

use anyhow::Result;
use wasmatch_arena::About;
use wasmatch_arena::files::{BUILT_PLAYER, GAME_ENDING, MAX_SETTINGS_BYTES, PROJECT_MANIFEST};
use wasmatch_arena::toml_file::TomlFile;
use wasmatch_core::text::one_line;
use wasmatch_project::{Manifest, defines_a_player, is_main_file, language_of};
use wasmatch_sandbox::is_wasm;
use wasmatch_tournament::is_stray;

use super::{Accepted, MAX_NAMED};
use wasmatch_project::tree::{Allowance, MAX_DEPTH, Node, Unopenable, is_a_run, is_an_environment, named};

const MAX_ARCHIVE_DEPTH: usize = 4;

/// A file's start, from which a game knows a player that is text.
const SNIFFED_BYTES: u64 = 1 << 20;

/// An object file begins as a player does, and so does a game's.
const OBJECT_ENDINGS: [&str; 7] = ["o", "obj", "a", "so", "rlib", "cwasm", GAME_ENDING];
const COMPILED_ENDINGS: [&str; 9] = ["rs", "c", "cc", "cpp", "go", "zig", "kt", "java", "ipynb"];
const INSTALLED: [&str; 4] = ["node_modules", "venv", "site-packages", "zig-cache"];
/// Beside a `player.wasm`, these hold earlier forms of it.
const BUILD_FOLDERS: [&str; 4] = ["build", "target", "bindings", "zig-out"];

pub(super) struct Candidate {
    pub path: String,
    pub argument: String,
    pub form: Form,
    rank: Rank,
    is_leftover: bool,
}

pub(super) enum Form {
    Built(Node),
    /// `main` is the player's file, where no manifest or usual name says so.
    Source {
        folder: Vec<Node>,
        main: Option<String>,
        build: Option<Node>,
    },
}

/// From first to last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// It has a manifest.
    Project,
    /// The form that is preferred, of built and source.
    Preferred,
    Other,
    OfAnotherGame,
    /// The only source file, though it does not look like a player.
    LastResort,
}

impl Candidate {
    fn order(&self) -> impl Ord + use<> {
        (self.rank > Rank::Other, self.is_leftover, self.rank)
    }

    pub fn is_peer_of(&self, other: &Candidate) -> bool {
        self.order() == other.order()
    }

    pub fn is_a_player(&self) -> bool {
        self.rank != Rank::LastResort
    }

    pub fn is_in_earnest(&self) -> bool {
        self.rank <= Rank::Other && !self.is_leftover
    }
}

/// Where the search is.
#[derive(Clone, Default)]
struct Place {
    /// From the top of the submission.
    names: Vec<String>,
    /// The same without the archives, as the student has it.
    folders: Vec<String>,
    /// Source below a player's file is that player's.
    is_below_source: bool,
}

impl Place {
    fn path(&self, name: Option<&str>) -> String {
        let names: Vec<&str> = self.names.iter().map(String::as_str).chain(name).collect();
        if names.is_empty() { "the project".into() } else { names.join("/") }
    }
}

pub(super) struct Search<'a> {
    game: &'a About,
    accepted: Accepted,
    candidates: Vec<Candidate>,
    source_files: usize,
    /// A few of the files that are no player.
    pub others: Vec<String>,
    /// What could not be looked into, each with the reason.
    pub unopened: Vec<String>,
    pub allowance: Allowance,
}

impl<'a> Search<'a> {
    pub fn through(files: &[Node], game: &'a About, accepted: Accepted) -> Result<Self> {
        let mut search = Search {
            game,
            accepted,
            candidates: Vec::new(),
            source_files: 0,
            others: Vec::new(),
            unopened: Vec::new(),
            allowance: Allowance::for_a_student(),
        };
        let top = match files {
            [folder] if folder.is_folder() => folder.open(&search.allowance),
            [link] if link.is_link() && link.ending().is_empty() => link.open(&search.allowance),
            _ => Ok(files.to_vec()),
        };
        let searched = top.and_then(|top| search.folder(&top, &Place::default()));
        search.note_if_unopenable(searched, "the submission")?;
        Ok(search)
    }

    /// From first to last.
    pub fn take_in_order(&mut self) -> Vec<Candidate> {
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.retain(|candidate| candidate.is_a_player() || self.source_files == 1);
        // What cannot be opened is more likely to be the player than these are.
        candidates.retain(|candidate| candidate.is_in_earnest() || self.unopened.is_empty());
        candidates.sort_by_key(Candidate::order);
        candidates
    }

    fn note_if_unopenable(&mut self, searched: Result<()>, path: &str) -> Result<()> {
        match searched {
            Err(error) if error.is::<Unopenable>() => {
                self.unopened
                    .push(one_line(&format!("{} cannot be opened: {error}", one_line(path, 200)), 500));
                Ok(())
            }
            other => other,
        }
    }

    fn folder(&mut self, children: &[Node], place: &Place) -> Result<()> {
        if is_a_run(children) || is_an_environment(children) || self.project(children, place)? {
            return Ok(());
        }
        let build = build_among(children);
        let main = self.add_mains(children, place);
        let place = Place { is_below_source: place.is_below_source || main.is_some(), ..place.clone() };
        for child in
            children.iter().filter(|child| !is_stray(&child.name) && !INSTALLED.contains(&&*child.name))
        {
            let is_taken = main.is_some() && build.is_some_and(|build| build.name == child.name);
            if self.allowance.is_spent()
                || is_taken
                || (build.is_some() && BUILD_FOLDERS.contains(&&*child.name))
            {
                continue;
            }
            let searched = if child.is_folder() || child.is_archive() {
                self.enter(child, &place)
            } else {
                self.file(child, children, &place)
            };
            self.note_if_unopenable(searched, &place.path(Some(&child.name)))?;
        }
        Ok(())
    }

    /// Adds the source that has a player's usual name, and returns the first such file.
    fn add_mains<'n>(&mut self, children: &'n [Node], place: &Place) -> Option<&'n Node> {
        let is_main =
            |child: &&Node| !place.is_below_source && !child.is_folder() && is_main_file(&child.name);
        let mains: Vec<&Node> = children.iter().filter(is_main).collect();
        let first = *mains.first()?;
        let build = build_among(children).cloned();
        if build.is_some() || mains.iter().all(|main| language_of(&main.name) == language_of(&first.name)) {
            self.add(Form::Source { folder: children.into(), main: None, build }, None, place, Some(first));
            return Some(first);
        }
        for main in mains {
            let form = Form::Source { folder: children.into(), main: Some(main.name.clone()), build: None };
            self.add(form, None, place, Some(main));
        }
        Some(first)
    }

    /// Whether it is a project that has a player of its own. Nothing else in it is then looked at.
    fn project(&mut self, children: &[Node], place: &Place) -> Result<bool> {
        let Some(file) =
            named(children, PROJECT_MANIFEST).filter(|file| !file.is_folder() && !file.is_special())
        else {
            return Ok(false);
        };
        let bytes = file.read(MAX_SETTINGS_BYTES, &self.allowance)?;
        let manifest =
            TomlFile::of_bytes(Path::new(PROJECT_MANIFEST), &bytes).and_then(|file| Manifest::of(&file));
        let has_main = children.iter().any(|child| is_main_file(&child.name));
        let is_source = manifest
            .as_ref()
            .map_or(has_main, |it| it.lang.interpreted().is_some() && (has_main || it.main.is_some()));
        let form = match build_among(children).cloned() {
            None if !is_source || self.accepted == Accepted::BuiltOnly => return Ok(false),
            Some(build) if !is_source => Form::Built(build),
            build => Form::Source { folder: children.into(), main: None, build },
        };
        let is_other_game = manifest.is_ok_and(|manifest| manifest.game != self.game.name);
        let is_refused = self.accepted == Accepted::SourceOnly && !is_source;
        let rank = if is_other_game {
            Rank::OfAnotherGame
        } else if is_refused {
            Rank::Other
        } else {
            Rank::Project
        };
        self.add(form, Some(rank), place, build_among(children).filter(|_| !is_source));
        Ok(true)
    }

    fn enter(&mut self, container: &Node, outside: &Place) -> Result<()> {
        let mut place = outside.clone();
        place.names.push(container.name.clone());
        if container.is_folder() {
            place.folders.push(container.name.clone());
        }
        if place.folders.len() > MAX_DEPTH || place.names.len() - place.folders.len() > MAX_ARCHIVE_DEPTH {
            let limits = format!("folders may be nested {MAX_DEPTH} deep, and archives {MAX_ARCHIVE_DEPTH}");
            return Err(Unopenable(limits).into());
        }
        let children = container.open(&self.allowance)?;
        self.folder(&children, &place)
    }

    fn file(&mut self, file: &Node, beside: &[Node], place: &Place) -> Result<()> {
        let is_source = language_of(&file.name).is_some();
        if is_source && !place.is_below_source {
            self.source_files += 1;
            let is_player = defines_a_player(&file.read(SNIFFED_BYTES, &self.allowance)?);
            if is_player || self.source_files == 1 {
                let form = Form::Source { folder: beside.into(), main: Some(file.name.clone()), build: None };
                self.add(form, (!is_player).then_some(Rank::LastResort), place, Some(file));
            }
        } else if !is_source && is_built(file, self.game, &self.allowance)? && !self.is_data(file, place)? {
            self.add(Form::Built(file.clone()), None, place, Some(file));
        }
        if self.others.len() < MAX_NAMED {
            self.others.push(one_line(&place.path(Some(&file.name)), 200));
        }
        Ok(())
    }

    /// Whether it only looks like a player by its name, and belongs to the source that `play` would take.
    fn is_data(&self, file: &Node, place: &Place) -> Result<bool> {
        if !place.is_below_source || file.is_special() || file.name.eq_ignore_ascii_case(BUILT_PLAYER) {
            return Ok(false);
        }
        let is_in_data = place.folders.iter().any(|folder| folder == "data");
        Ok(is_in_data || (file.ending() == "wasm" && !is_wasm(&file.read(8, &self.allowance)?)))
    }

    /// Without a rank, it has that of its form. `file` is what messages call it by.
    fn add(&mut self, form: Form, rank: Option<Rank>, place: &Place, file: Option<&Node>) {
        let is_preferred = match &form {
            Form::Built(_) => self.accepted != Accepted::SourceOnly,
            Form::Source { build, .. } => self.accepted == Accepted::SourceOnly || build.is_some(),
        };
        let name = file.map(|file| file.name.as_str());
        let is_folder = matches!(form, Form::Source { main: None, .. });
        let folders = place.folders.iter().map(String::as_str);
        let argument: Vec<&str> =
            ["."].into_iter().chain(folders).chain(name.filter(|_| !is_folder)).collect();
        self.candidates.push(Candidate {
            path: place.path(name),
            argument: argument.join("/"),
            form,
            rank: rank.unwrap_or(if is_preferred { Rank::Preferred } else { Rank::Other }),
            is_leftover: place.names.iter().map(String::as_str).chain(name).any(is_leftover),
        });
    }
}

fn build_among(children: &[Node]) -> Option<&Node> {
    named(children, BUILT_PLAYER).filter(|file| !file.is_folder())
}

fn is_built(file: &Node, game: &About, allowance: &Allowance) -> Result<bool> {
    let ending = file.ending();
    if OBJECT_ENDINGS.contains(&ending.as_str()) {
        return Ok(false);
    }
    if ending == "wasm" || game.is_text_players_name(&file.name) {
        return Ok(true);
    }
    if file.is_special() || file.size() == 0 {
        return Ok(false);
    }
    let start = file.read(SNIFFED_BYTES, allowance)?;
    Ok(is_wasm(&start) || game.is_text_players_start(&start))
}

/// Whether a name says that it is an earlier copy, as the tutorial's `old` does.
pub(crate) fn is_leftover(name: &str) -> bool {
    let name = name.to_lowercase();
    name.split(|c: char| !c.is_alphabetic()).any(|word| ["old", "backup", "bak", "previous"].contains(&word))
}

/// The endings of players and of source.
pub(crate) fn is_work_ending(ending: &str, game: &About) -> bool {
    ending == "wasm"
        || game.is_text_players_name(&format!(".{ending}"))
        || COMPILED_ENDINGS.contains(&ending)
        || language_of(&format!(".{ending}")).is_some()
}

/// Whether it could be all that a student has handed in.
pub(crate) fn is_work(node: &Node, game: &About) -> bool {
    node.is_folder()
        || (node.is_special() && node.ending().is_empty())
        || is_work_ending(&node.ending(), game)
        || node.is_archive()
        || is_built(node, game, &Allowance::for_a_student()).unwrap_or(true)
}

/// Whether there is a player in it, or something that cannot be opened.
pub(crate) fn holds_a_player(node: &Node, game: &About) -> bool {
    Search::through(std::slice::from_ref(node), game, Accepted::Any).is_ok_and(|search| {
        !search.unopened.is_empty() || search.candidates.iter().any(Candidate::is_a_player)
    })
}
