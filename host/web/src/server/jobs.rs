//! The queue of runs. One plays at a time, since each uses every core.

use std::collections::BTreeMap;
use std::io::{Read, Seek};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Result, ensure};
use serde::Serialize;
use wasmatch_core::text::shell_word;

const MAX_WAITING: usize = 8;
const POLL_INTERVAL: Duration = Duration::from_millis(25);

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum State {
    Queued,
    Running,
    Finished,
    Failed,
    Cancelled,
}

#[derive(Clone, Serialize)]
pub(super) struct Job {
    state: State,
    command: String,
    /// What it printed on stderr.
    messages: String,
    #[serde(skip)]
    arguments: Vec<String>,
}

pub(super) struct Jobs {
    program: PathBuf,
    folder: PathBuf,
    /// By the run's name, which begins with its number.
    all: Mutex<BTreeMap<String, Job>>,
}

impl Jobs {
    pub fn new(program: PathBuf, folder: PathBuf) -> Self {
        Jobs { program, folder, all: Mutex::default() }
    }

    fn lock(&self) -> MutexGuard<'_, BTreeMap<String, Job>> {
        self.all.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn list(&self) -> BTreeMap<String, Job> {
        self.lock().clone()
    }

    /// Returns the new run's name.
    pub fn add(&self, mut arguments: Vec<String>, game: &str, taken: &[String]) -> Result<String> {
        let mut all = self.lock();
        ensure!(
            all.values().filter(|job| job.state == State::Queued).count() < MAX_WAITING,
            "{MAX_WAITING} runs are waiting already; let them finish, or cancel one"
        );
        let last = taken
            .iter()
            .chain(all.keys())
            .filter_map(|name| name.split('-').next()?.parse::<u32>().ok())
            .max()
            .unwrap_or(0);
        let name = format!("{:04}-{game}", u64::from(last) + 1);
        arguments.extend(["--out".into(), format!("runs/{name}")]);
        let command = arguments
            .iter()
            .fold("wasmatch".into(), |command, word| format!("{command} {}", shell_word(word)));
        all.insert(name.clone(), Job { state: State::Queued, command, messages: String::new(), arguments });
        Ok(name)
    }

    /// The finished matches stay, and the job's command resumes the run.
    pub fn cancel(&self, name: &str) -> bool {
        self.lock()
            .get_mut(name)
            .filter(|job| matches!(job.state, State::Queued | State::Running))
            .map(|job| job.state = State::Cancelled)
            .is_some()
    }

    pub fn work(&self) -> ! {
        loop {
            std::thread::sleep(POLL_INTERVAL);
            let next =
                self.lock().iter_mut().find(|(_, job)| job.state == State::Queued).map(|(name, job)| {
                    job.state = State::Running;
                    (name.clone(), job.arguments.clone())
                });
            let Some((name, arguments)) = next else { continue };
            let (state, messages) =
                self.run(&name, &arguments).unwrap_or_else(|error| (State::Failed, format!("{error:#}")));
            self.lock().entry(name).and_modify(|job| (job.state, job.messages) = (state, messages));
        }
    }

    fn run(&self, name: &str, arguments: &[String]) -> Result<(State, String)> {
        let mut errors = tempfile::tempfile()?;
        let mut child = Command::new(&self.program)
            .args(arguments)
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(errors.try_clone()?)
            .spawn()?;
        let state = loop {
            std::thread::sleep(POLL_INTERVAL);
            if let Some(status) = child.try_wait()? {
                break if status.success() { State::Finished } else { State::Failed };
            }
            if self.lock()[name].state == State::Cancelled {
                child.kill().and_then(|()| child.wait())?;
                break State::Cancelled;
            }
        };
        let mut messages = Vec::new();
        errors.rewind().and_then(|()| errors.take(16 << 10).read_to_end(&mut messages))?;
        Ok((state, String::from_utf8_lossy(&messages).into()))
    }
}
