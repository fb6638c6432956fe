//! The queue of runs. One plays at a time, since each uses every core.

use std::collections::BTreeMap;
use std::io::{Read, Seek};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::Result;
use axum::http::StatusCode;
use serde::Serialize;
use ts_rs::TS;
use wasmatch_core::text::shell_word;

use super::failure::Failure;

const MAX_WAITING: usize = 8;
const POLL_INTERVAL: Duration = Duration::from_millis(25);
/// Tells a child that its stdin is a pipe from the server.
const TETHER_VARIABLE: &str = "WASMATCH_SERVED";

/// In a run that a server has started, calls `end` once that server is gone, however it has ended.
pub fn when_the_server_is_gone(end: fn()) -> Result<()> {
    if std::env::var_os(TETHER_VARIABLE).is_some() {
        std::thread::Builder::new().spawn(move || {
            let _ = std::io::stdin().read(&mut [0]);
            end();
        })?;
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "lowercase")]
enum JobState {
    Queued,
    Running,
    Finished,
    Failed,
    Cancelled,
}

#[derive(Clone, Serialize, TS)]
pub(super) struct Job {
    state: JobState,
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
    pub fn add(&self, mut arguments: Vec<String>, game: &str, taken: &[String]) -> Result<String, Failure> {
        let mut all = self.lock();
        if all.values().filter(|job| job.state == JobState::Queued).count() >= MAX_WAITING {
            let message = format!("{MAX_WAITING} runs are waiting already; let them finish, or cancel one");
            return Err(Failure::new(StatusCode::TOO_MANY_REQUESTS, message));
        }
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
        all.insert(
            name.clone(),
            Job { state: JobState::Queued, command, messages: String::new(), arguments },
        );
        Ok(name)
    }

    /// The finished matches stay, and the job's command resumes the run.
    pub fn cancel(&self, name: &str) -> bool {
        match self.lock().get_mut(name) {
            Some(job) if matches!(job.state, JobState::Queued | JobState::Running) => {
                job.state = JobState::Cancelled;
                true
            }
            _ => false,
        }
    }

    pub fn work(&self) -> ! {
        loop {
            std::thread::sleep(POLL_INTERVAL);
            let Some((name, arguments)) = self.start_next() else { continue };
            let (state, messages) =
                self.run(&name, &arguments).unwrap_or_else(|error| (JobState::Failed, format!("{error:#}")));
            if let Some(job) = self.lock().get_mut(&name) {
                job.state = state;
                job.messages = messages;
            }
        }
    }

    /// Returns the run's name and its arguments.
    fn start_next(&self) -> Option<(String, Vec<String>)> {
        let mut all = self.lock();
        let (name, job) = all.iter_mut().find(|(_, job)| job.state == JobState::Queued)?;
        job.state = JobState::Running;
        Some((name.clone(), job.arguments.clone()))
    }

    fn run(&self, name: &str, arguments: &[String]) -> Result<(JobState, String)> {
        let mut errors = tempfile::tempfile()?;
        let mut child = Command::new(&self.program)
            .args(arguments)
            .current_dir(&self.folder)
            .env(TETHER_VARIABLE, "1")
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(errors.try_clone()?)
            .spawn()?;
        let state = loop {
            std::thread::sleep(POLL_INTERVAL);
            if let Some(status) = child.try_wait()? {
                break if status.success() { JobState::Finished } else { JobState::Failed };
            }
            if self.lock()[name].state == JobState::Cancelled {
                child.kill().and_then(|()| child.wait())?;
                break JobState::Cancelled;
            }
        };
        let mut messages = Vec::new();
        errors.rewind().and_then(|()| errors.take(16 << 10).read_to_end(&mut messages))?;
        Ok((state, String::from_utf8_lossy(&messages).into()))
    }
}
