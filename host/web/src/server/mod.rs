//! `wasmatch serve`. It plays nothing itself: each run is the ordinary command in a child process.

mod connection;
mod failure;
mod folder;
mod guard;
mod help;
mod jobs;
mod order;
mod progress;
mod routes;
mod state;
mod uploads;

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
pub use jobs::when_the_server_is_gone;
pub(crate) use routes::declare;
use wasmatch_arena::Games;
use wasmatch_sandbox::Sandbox;

use self::folder::Folder;
use self::jobs::Jobs;
use self::progress::KnownRuns;

pub struct Server {
    listener: TcpListener,
    site: Arc<Site>,
}

/// What the routes work on.
struct Site {
    folder: Folder,
    games: Games,
    sandbox: Arc<Sandbox>,
    jobs: Jobs,
    runs: KnownRuns,
    /// Uploads take turns, so that only one is in memory.
    uploading: Arc<tokio::sync::Mutex<()>>,
}

impl Server {
    /// `program` is the wasmatch binary.
    pub fn bind(
        port: u16,
        folder: &Path,
        games: Games,
        program: PathBuf,
        sandbox: Arc<Sandbox>,
    ) -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
            .with_context(|| format!("cannot listen on port {port}; try another --port"))?;
        let folder = Folder::create(folder)?;
        games.all().iter().try_for_each(|game| folder.keep_game(game.about()))?;
        let jobs = Jobs::new(program, folder.path().into());
        let site =
            Site { folder, games, sandbox, jobs, runs: KnownRuns::default(), uploading: Arc::default() };
        Ok(Server { listener, site: Arc::new(site) })
    }

    pub fn address(&self) -> Result<SocketAddr> {
        Ok(self.listener.local_addr()?)
    }

    /// Serves until the process is ended.
    pub fn run(self) -> Result<()> {
        let site = self.site.clone();
        std::thread::Builder::new().spawn(move || site.jobs.work()).context("cannot start a thread")?;
        let router = routes::router(self.site, self.listener.local_addr()?.port());
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        runtime.block_on(connection::accept_all(self.listener, router))
    }
}
