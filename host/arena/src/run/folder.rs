//! The run folder. Every file appears whole or not at all, and none is ever overwritten, so any
//! number of processes may work on one folder and be killed at any time.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use anyhow::{Context, Result, anyhow, bail, ensure};
use wasmatch_core::Inputs;
use wasmatch_core::text::{CodePage, decode, shell_word};

use super::game_file::{NamedGame, game_of};
use super::results::{self, Results};
use super::{Entry, Fixture, Run, SharedPrograms, Source, first_difference};
use crate::record::check_version;
use crate::{Contest, Damage, Games, Header, MatchResult, Played, Record, SharedGame, files};

pub(super) const MAX_RUN_BYTES: u64 = 64 << 20;
const MAX_RECORD_BYTES: u64 = 2 << 30;
const SUBFOLDERS: [&str; 4] = ["players", "inputs", "matches", "logs"];

pub struct RunFolder {
    path: PathBuf,
    pub game: SharedGame,
    pub run: Run,
    results: Arc<Results>,
}

#[derive(PartialEq, Eq)]
pub struct Stamp {
    pub changed: SystemTime,
    bytes: u64,
}

impl RunFolder {
    pub fn holds_a_run(path: &Path) -> bool {
        path.join("run.json").exists()
    }

    /// Starts a folder for `contest`, or takes up one that holds the same run.
    pub fn create(path: &Path, contest: &Contest) -> Result<Self> {
        Self::create_sharing(path, contest, None)
    }

    /// As `create`. Runtimes are stored in `runtimes` and linked to, so that many runs take the room of one.
    pub fn create_sharing(path: &Path, contest: &Contest, runtimes: Option<&Path>) -> Result<Self> {
        let folder = RunFolder::new(path, contest.game.clone(), contest.run.clone());
        let mut subfolders =
            SUBFOLDERS.into_iter().chain(folder.run.keeps_results().then_some(results::FOLDER));
        // In this order: another process makes run.json before the subfolders.
        if let Some(name) =
            subfolders.find(|name| path.join(name).exists()).filter(|_| !Self::holds_a_run(path))
        {
            bail!(
                "{} has `{name}` in it but is not a run folder; choose a new or empty folder",
                path.display()
            );
        }
        let versions = folder.run.versions();
        folder.add_version(0, versions[0])?;
        let stored = Self::open_as(path, &contest.game)?.run;
        // An amendment goes in after its players, so that the folder alone is always enough to resume.
        if stored != folder.run && versions.contains(&&stored) {
            folder.add_files(contest, runtimes)?;
            versions
                .iter()
                .enumerate()
                .try_for_each(|(number, version)| folder.add_version(number, version))?;
        }
        if let Some(key) = Self::open_as(path, &contest.game)?.run.first_difference(&folder.run) {
            return Err(another_run(path, &key));
        }
        folder.add_files(contest, runtimes)?;
        Ok(folder)
    }

    fn new(path: &Path, game: SharedGame, run: Run) -> Self {
        RunFolder { path: path.into(), game, run, results: Arc::new(Results::new(path)) }
    }

    fn add_version(&self, number: usize, run: &Run) -> Result<()> {
        self.add(&version_name(number), format!("{}\n", serde_json::to_string_pretty(run)?).as_bytes())
    }

    /// The run as its last amendment has it. A damaged or newer file gives an error that holds a [`Damage`].
    pub fn open(path: &Path, games: &Games) -> Result<Self> {
        ensure!(
            Self::holds_a_run(path),
            "{} is not a run folder: it has no run.json; give a folder that --out wrote",
            path.display()
        );
        let read = |file: &Path, previous| {
            parse_run(&files::read(file, MAX_RUN_BYTES)?, previous, path, games)
                .with_context(|| file.display().to_string())
        };
        let mut run = read(&path.join(version_name(0)), None)?;
        for file in (1..).map(|number| path.join(version_name(number))).take_while(|file| file.exists()) {
            run = read(&file, Some(Arc::new(run)))?;
        }
        if run.plan().is_some() {
            ensure_no_amendment_is_lost(path, run.versions().len())?;
        }
        Ok(RunFolder::new(path, game_of(&run, path, games)?, run))
    }

    /// As `open`, where only a run of this game will do.
    pub fn open_as(path: &Path, game: &SharedGame) -> Result<Self> {
        if let Some(named) = NamedGame::in_folder(path) {
            if !game.about().is_called(&named.game) {
                return Err(another_run(path, "game"));
            }
            if named.game_sha256.as_deref() != game.about().sha256() {
                let how = "game (that has changed since, or was built elsewhere; the run folder itself may be given as GAME)";
                return Err(another_run(path, how));
            }
        }
        Self::open(path, &Games::from_iter([game.clone()]))
    }

    /// The run that a command which writes to `out` would take up, if there is one.
    pub fn resumed(out: Option<&Path>, game: &SharedGame) -> Result<Option<Self>> {
        out.filter(|out| Self::holds_a_run(out)).map(|out| Self::open_as(out, game)).transpose()
    }

    /// Changes whenever a run's description or its set of matches does. No file is opened.
    pub fn stamps(path: &Path) -> Vec<Stamp> {
        let mut paths = vec![path.join(version_name(0)), path.join("matches")];
        // These are looked at one by one, since a copy from elsewhere lets them grow in place.
        for folder in ["amendments", results::FOLDER] {
            paths.extend(
                fs::read_dir(path.join(folder)).into_iter().flatten().flatten().map(|file| file.path()),
            );
        }
        let stamp = |path: &PathBuf| {
            let file = path.metadata().ok()?;
            Some(Stamp { changed: file.modified().ok()?, bytes: file.len() })
        };
        paths.iter().filter_map(stamp).collect()
    }

    /// The name of a run's game, with nothing checked.
    pub fn game_in(path: &Path) -> Option<String> {
        Some(NamedGame::in_folder(path)?.game)
    }

    /// The same folder, as it was before its last amendment.
    pub fn earlier(&self) -> Option<RunFolder> {
        let run = Run::clone(self.run.previous.as_ref()?);
        Some(RunFolder {
            path: self.path.clone(),
            game: self.game.clone(),
            run,
            results: self.results.clone(),
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The run with the folder's own copies of its players and inputs.
    pub fn contest(&self) -> Result<Contest> {
        self.contest_sharing(&SharedPrograms::default())
    }

    /// As `contest`, for one of many runs that have the same programs.
    pub fn contest_sharing(&self, programs: &SharedPrograms) -> Result<Contest> {
        let mut inputs = Inputs::default();
        for sha256 in &self.run.inputs {
            let path = self.path.join(format!("inputs/{sha256}.txt"));
            let text =
                decode(&files::read(&path, files::MAX_TEXT_BYTES)?, CodePage::Irrelevant).unwrap_or_default();
            ensure!(
                inputs.keep(text) == *sha256,
                "{} has changed: its SHA-256 should be {sha256}",
                path.display()
            );
        }
        let entry = |entrant: &super::Entrant| {
            let path = entrant.sha256.as_ref().map(|sha256| self.player_path(sha256));
            Entry {
                entrant: entrant.clone(),
                origin: entrant.name.clone(),
                has_given_name: false,
                source: path.map(|path| Source::File(path, programs.clone())),
                loaded_runtime: None,
            }
        };
        Ok(Contest::of_run(
            self.game.clone(),
            self.run.clone(),
            inputs,
            self.run.entrants.iter().map(entry).collect(),
        ))
    }

    /// The file that has a match's record, or its result.
    pub fn match_path(&self, id: &str) -> PathBuf {
        if self.run.keeps_results() {
            self.results.path_of(id)
        } else {
            self.path.join(format!("matches/{id}.jsonl"))
        }
    }

    pub fn has(&self, id: &str) -> Result<bool> {
        if self.run.keeps_results() { self.results.has(id) } else { Ok(self.match_path(id).exists()) }
    }

    /// The ids of the matches that are there, in order.
    pub fn match_ids(&self) -> Result<Vec<String>> {
        let folder = self.path.join("matches");
        let mut ids = Vec::new();
        if self.run.keeps_results() {
            ids = self.results.ids()?;
        } else if folder.exists() {
            for file in fs::read_dir(&folder).with_context(|| format!("cannot list {}", folder.display()))? {
                let name = file?.file_name().to_string_lossy().into_owned();
                ids.extend(name.strip_suffix(".jsonl").filter(|id| !id.starts_with('.')).map(String::from));
            }
        }
        ids.sort_by(|a, b| Fixture::compare_ids(a, b));
        Ok(ids)
    }

    /// The result of `fixture`, whichever way the run keeps it.
    pub fn result_of(&self, fixture: &Fixture) -> Result<MatchResult> {
        if self.run.keeps_results() {
            self.results.read(&self.run.header(fixture))
        } else {
            Ok(self.record_of(fixture)?.result)
        }
    }

    /// Takes a match over from another folder of the same run.
    pub fn copy_match(&self, from: &RunFolder, fixture: &Fixture) -> Result<()> {
        if self.run.keeps_results() {
            return self.results.add(&self.run.header(fixture), &from.result_of(fixture)?);
        }
        self.save(&from.played(fixture)?)
    }

    /// A damaged or newer record gives an error that holds a [`Damage`].
    pub fn record(&self, id: &str) -> Result<Record> {
        let path = self.match_path(id);
        Record::parse(&files::read(&path, MAX_RECORD_BYTES)?, &self.game)
            .with_context(|| path.display().to_string())
    }

    /// Adds to the error of a damaged record how to have that match played again.
    pub fn with_remedy(&self, id: &str, error: anyhow::Error) -> anyhow::Error {
        if !matches!(error.downcast_ref(), Some(Damage::Altered { .. })) {
            return error;
        }
        let word = |path: &Path| shell_word(&path.to_string_lossy());
        error.context(format!(
            "match {id} is damaged (if run.json is sound, remove {} and run `wasmatch tournament --out {}` to play it again)",
            word(&self.match_path(id)),
            word(&self.path)
        ))
    }

    /// The record of `fixture`, which must be this run's own.
    pub fn record_of(&self, fixture: &Fixture) -> Result<Record> {
        self.record_as(&self.run, fixture)
    }

    /// Fails unless new matches would be metered as this record was.
    pub fn ensure_metered_alike(&self, record: &Record) -> Result<()> {
        let Header { id, metering, .. } = &record.header;
        ensure!(
            metering.is_of(self.run.metering),
            "{} has {metering}, which this wasmatch cannot count alike; meterings are never mixed, so go on with \
             the wasmatch that wrote it, or choose another folder",
            self.match_path(id).display()
        );
        Ok(())
    }

    /// The record and the logs of `fixture`.
    pub fn played(&self, fixture: &Fixture) -> Result<Played> {
        self.played_as(&self.run, fixture)
    }

    /// A match of this folder, if it is also that match of another run.
    pub fn played_as(&self, run: &Run, fixture: &Fixture) -> Result<Played> {
        self.with_logs(&fixture.id, self.record_as(run, fixture)?)
    }

    /// The match `id`, whose record has been read already.
    pub fn with_logs(&self, id: &str, record: Record) -> Result<Played> {
        let logs = (0..record.header.players.len()).map(|seat| self.log(id, seat)).collect::<Result<_>>()?;
        Ok(Played {
            record,
            logs,
            profiles: Vec::new(),
            calls: Vec::new(),
            unrecorded_stats: Vec::new(),
            referee_log: String::new(),
        })
    }

    fn record_as(&self, run: &Run, fixture: &Fixture) -> Result<Record> {
        let record = self.record(&fixture.id)?;
        let mut expected = run.header(fixture);
        if expected.metering.version == record.header.metering.version {
            expected.metering = record.header.metering.clone();
        }
        let Some(key) = first_difference(&record.header, &expected) else { return Ok(record) };
        let cause = "one of the two was changed, or the record is from another run";
        Err(Damage::at(1, format_args!("`{key}` is not what run.json says: {cause}")))
            .with_context(|| self.match_path(&fixture.id).display().to_string())
    }

    /// Empty if the player printed nothing.
    pub fn log(&self, id: &str, seat: usize) -> Result<String> {
        let path = self.path.join(log_name(id, seat));
        // A folder may come from someone else, and its logs go into pages that are published.
        anyhow::ensure!(
            !path.ancestors().take(2).any(Path::is_symlink),
            "{} is a link, but must be a file",
            path.display()
        );
        Ok(if path.exists() {
            String::from_utf8_lossy(&files::read(&path, files::MAX_TEXT_BYTES)?).into()
        } else {
            String::new()
        })
    }

    /// How much `save` writes for a match.
    pub fn bytes_for(&self, Played { record, logs, .. }: &Played) -> Result<usize> {
        if self.run.keeps_results() {
            return Ok(results::line::write(&record.header, &record.result)?.len());
        }
        Ok(record.text().len() + logs.iter().map(String::len).sum::<usize>())
    }

    /// Writes the results that `save` has held back.
    pub fn flush(&self) -> Result<()> {
        self.results.flush()
    }

    /// The record goes last, so a match that is there has its logs.
    pub fn save(&self, played: &Played) -> Result<()> {
        if self.run.keeps_results() {
            return self.results.add(&played.record.header, &played.record.result);
        }
        let id = &played.record.header.id;
        for (seat, log) in played.logs.iter().enumerate().filter(|(_, log)| !log.is_empty()) {
            self.add(&log_name(id, seat), log.as_bytes())?;
        }
        self.add(&format!("matches/{id}.jsonl"), played.record.text().as_bytes())
    }

    /// Removes what killed processes left. Call it only when every match is there.
    pub fn tidy(&self) {
        let _ = fs::create_dir(self.path.join("logs"));
        for file in fs::read_dir(&self.path).into_iter().flatten().flatten() {
            if file.file_name().to_string_lossy().starts_with(files::PARTIAL) {
                let _ = fs::remove_file(file.path());
            }
        }
    }

    pub(super) fn add(&self, name: &str, bytes: &[u8]) -> Result<()> {
        self.add_at(&self.path.join(name), bytes)
    }

    /// Writes a file, unless it is there already or another process gets there first.
    pub(super) fn add_at(&self, path: &Path, bytes: &[u8]) -> Result<()> {
        let write = || -> std::io::Result<()> {
            fs::create_dir_all(path.parent().unwrap_or(&self.path))?;
            files::Staged::new(&self.path, bytes)?.move_unless_taken(path)
        };
        match if path.exists() { Ok(()) } else { write() } {
            Err(error) if !path.exists() => {
                Err(error).with_context(|| format!("cannot write {}", path.display()))
            }
            _ => Ok(()),
        }
    }
}

/// Without it, the run would silently be an earlier one.
fn ensure_no_amendment_is_lost(path: &Path, next: usize) -> Result<()> {
    let prefix = format!("a{next}-");
    let has_its_matches = |folder: &&str| {
        let mut files = fs::read_dir(path.join(folder)).into_iter().flatten().flatten();
        files.any(|file| file.file_name().as_encoded_bytes().starts_with(prefix.as_bytes()))
    };
    let evidence = if path.join(version_name(next + 1)).exists() {
        "later amendments build on it".into()
    } else if let Some(folder) = ["matches", results::FOLDER].into_iter().find(has_its_matches) {
        format!(
            "{folder}/ has its matches; put it back, or move away the files whose names begin with {prefix}"
        )
    } else {
        return Ok(());
    };
    // Another process may have just written it.
    let file = path.join(version_name(next));
    ensure!(file.exists(), "{} is missing, and {evidence}", file.display());
    Ok(())
}

fn another_run(path: &Path, difference: &str) -> anyhow::Error {
    anyhow!(
        "{} holds another run, which differs in its {difference}; a run is never overwritten, so choose another folder",
        path.display()
    )
}

fn version_name(number: usize) -> String {
    if number == 0 { "run.json".into() } else { format!("amendments/{number}.json") }
}

fn log_name(id: &str, seat: usize) -> String {
    format!("logs/{id}.{seat}.log")
}

fn parse_run(bytes: &[u8], previous: Option<Arc<Run>>, folder: &Path, games: &Games) -> Result<Run> {
    let text = decode(bytes, CodePage::Unknown)
        .map_err(|error| Damage::at(error.line.unwrap_or(1), error.message))?;
    check_version(&text, games.all())?;
    let run: Run = serde_json::from_str(&text).map_err(|error| Damage::at(error.line().max(1), error))?;
    let run = Run { previous, ..run };
    let game = game_of(&run, folder, games)?;
    let check = || {
        if let Some(before) = &run.previous {
            run.check_amends(before, game.about())?;
        }
        run.check(&*game)
    };
    check().map_err(|error| Damage::at(1, format_args!("{error:#}")))?;
    Ok(run)
}
