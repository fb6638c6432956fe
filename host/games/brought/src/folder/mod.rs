//! A game as its author keeps it. Where all of it is source it plays as it is, and otherwise as it was built.

mod fingerprint;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use wasmatch_arena::files::{self, GAME_ENDING};
use wasmatch_core::text::shell_word;
use wasmatch_project::Packer;
use wasmatch_project::tree::Folder;
use wasmatch_project::{
    GameWit, Interpreted, Manifest, RefereeLanguage, Source, Tell, build_compiled, compile_referee,
    interface_files, machines_runtime, referees_bindings, write_files,
};
use wasmatch_sandbox::{Code, MAX_PLAYER_BYTES, Pack, PlayerFile};

use crate::definition::{Definition, Example, MANIFEST};
use crate::file::Contents;

const REFEREE: &str = "referee";
const PYTHON_REFEREE: &str = "referee.py";

pub struct GameFolder {
    path: PathBuf,
    definition: Definition,
    tell: Tell,
}

/// What an example player is made from.
enum Origin {
    Source(Source),
    Project(Manifest),
    File,
}

impl GameFolder {
    pub fn is_at(path: &Path) -> bool {
        path.join(MANIFEST).exists()
    }

    pub(crate) fn open(path: &Path, tell: Tell) -> Result<Self> {
        let definition =
            Definition::read(path, |name| files::read(&path.join(name), files::MAX_SETTINGS_BYTES))?;
        Ok(GameFolder { path: path.into(), definition, tell })
    }

    pub(crate) fn name(&self) -> &str {
        &self.definition.manifest.name
    }

    /// Where `build` writes.
    pub(crate) fn built_path(&self) -> PathBuf {
        self.path.join(format!("{}.{GAME_ENDING}", self.name()))
    }

    /// The game as it plays now. Nothing is compiled or written unasked.
    pub(crate) fn file(self) -> Result<PlayerFile> {
        if !self.needs_a_compiler()? {
            // On the runtimes of its last build, so that it is the same game on any machine.
            let runtimes = self.built().map_or(Vec::new(), |(file, contents)| contents.runtimes(&file));
            return self.assemble(runtimes);
        }
        let (file, contents) = self.built()?;
        if let Some(staleness) = self.staleness(&contents)? {
            (self.tell)(&format!("warning: {staleness}"));
        }
        Ok(file)
    }

    /// A verdict on an earlier build would be taken for one on the source.
    pub(crate) fn ensure_built(&self) -> Result<()> {
        if self.needs_a_compiler()?
            && let Some(staleness) = self.staleness(&self.built()?.1)?
        {
            bail!(staleness);
        }
        Ok(())
    }

    fn built(&self) -> Result<(PlayerFile, Contents)> {
        let path = self.built_path();
        ensure!(path.exists(), "{} has not been built; {} first", self.path.display(), self.how_to_build());
        let file = PlayerFile::new(files::read(&path, MAX_PLAYER_BYTES)?);
        Contents::read(&file, &path).map(|contents| (file, contents))
    }

    fn staleness(&self, built: &Contents) -> Result<Option<String>> {
        let is_stale = built.source_sha256 != Some(self.fingerprint()?);
        Ok(is_stale.then(|| {
            format!(
                "{} is stale: its source has changed since; {}",
                self.built_path().display(),
                self.how_to_build()
            )
        }))
    }

    fn how_to_build(&self) -> String {
        format!("run `wasmatch build {}`", shell_word(&self.path.to_string_lossy()))
    }

    /// Writes the bindings anew, and compiles what needs it.
    pub(crate) fn build(self) -> Result<PlayerFile> {
        self.write_bindings()?;
        self.assemble(Vec::new())
    }

    /// For the referee, and for each example that is a project of its own.
    pub(crate) fn write_bindings(&self) -> Result<()> {
        let wit = self.definition.wit();
        write_files(&self.path, referees_bindings(wit, self.definition.manifest.language)?)?;
        for project in self.example_paths().filter(|path| Manifest::is_in(path)) {
            write_files(&project, interface_files(wit, Manifest::read(&project)?.lang)?)?;
        }
        Ok(())
    }

    fn example_paths(&self) -> impl Iterator<Item = PathBuf> {
        self.definition.manifest.examples.iter().map(|example| self.path.join(&example.path))
    }

    fn needs_a_compiler(&self) -> Result<bool> {
        let mut needs = self.definition.manifest.language == RefereeLanguage::Rust;
        for path in self.example_paths() {
            needs |= matches!(self.origin(&path)?, Origin::Project(_));
        }
        Ok(needs)
    }

    fn fingerprint(&self) -> Result<String> {
        let paths = self.definition.manifest.examples.iter().map(|example| example.path.as_str());
        fingerprint::of(&self.path, &self.definition.texts, paths.chain([REFEREE]))
    }

    fn origin(&self, path: &Path) -> Result<Origin> {
        ensure!(path.exists(), "{MANIFEST} names the player {}, which is not there", path.display());
        match Source::at(path, self.name())? {
            Some(source) => Ok(Origin::Source(source)),
            None if path.is_dir() => Manifest::read(path).map(Origin::Project),
            None => Ok(Origin::File),
        }
    }

    /// Source goes on these runtimes if they fit, and else on this machine's.
    fn assemble(self, runtimes: Vec<Arc<Code>>) -> Result<PlayerFile> {
        let mut runtimes = Runtimes { known: runtimes, wit: self.definition.wit(), tell: self.tell };
        let source_sha256 = self.needs_a_compiler()?.then(|| self.fingerprint()).transpose()?;
        let (referee, pack) = self.referee(&mut runtimes)?;
        let mut made: BTreeMap<&str, PlayerFile> = BTreeMap::new();
        let mut examples = Vec::new();
        for Example { path, args, .. } in &self.definition.manifest.examples {
            if !made.contains_key(path.as_str()) {
                made.insert(path, self.example(&self.path.join(path), &mut runtimes)?);
            }
            let player = &made[path.as_str()];
            let mut pack = Pack::read(player.pack()).map_err(|reason| anyhow!(reason))?;
            pack.arguments.extend_from_slice(args);
            examples.push(PlayerFile::joined(
                player.code(),
                &pack.add_to(&[]).map_err(|reason| anyhow!(reason))?,
            ));
        }
        Contents { definition: self.definition, examples, source_sha256 }.write(&referee, pack)
    }

    fn referee(&self, runtimes: &mut Runtimes<'_>) -> Result<(Arc<Code>, Pack)> {
        let folder = self.path.join(REFEREE);
        if self.definition.manifest.language == RefereeLanguage::Rust {
            let contents = Folder::at(&folder)?;
            let mut packer = Packer::new(&[], &contents);
            if folder.join("data").is_dir() {
                packer.add("data")?;
            }
            packer.warn_of_links(self.tell);
            return Ok((Code::new(compile_referee(&folder, self.tell)?), packer.pack));
        }
        let main = folder.join(PYTHON_REFEREE);
        ensure!(main.is_file(), "{} is missing", main.display());
        let source =
            Source::of_main(Folder::at(&folder)?, PYTHON_REFEREE).context("a referee is not Python")?;
        let mut pack = Pack::read(&source.pack(self.tell)?).map_err(|reason| anyhow!(reason))?;
        pack.arguments.push("--referee".into());
        Ok((runtimes.of(Interpreted::Python)?, pack))
    }

    fn example(&self, path: &Path, runtimes: &mut Runtimes<'_>) -> Result<PlayerFile> {
        let built = match self.origin(path)? {
            Origin::Source(source) => {
                let pack =
                    source.pack(self.tell).with_context(|| format!("cannot pack {}", path.display()))?;
                return Ok(PlayerFile::joined(&runtimes.of(source.language)?, &pack));
            }
            Origin::Project(manifest) => build_compiled(path, &manifest, self.tell)?,
            Origin::File => path.into(),
        };
        Ok(PlayerFile::new(files::read(&built, MAX_PLAYER_BYTES)?))
    }
}

struct Runtimes<'a> {
    known: Vec<Arc<Code>>,
    wit: GameWit<'a>,
    tell: Tell,
}

impl Runtimes<'_> {
    fn of(&mut self, language: Interpreted) -> Result<Arc<Code>> {
        if let Some(code) = self.known.iter().find(|code| language.runs_on(code, self.wit)) {
            return Ok(code.clone());
        }
        let code = machines_runtime(language, self.wit, self.tell)?;
        self.known.push(code.clone());
        Ok(code)
    }
}
