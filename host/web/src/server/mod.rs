//! `wasmatch serve`. It plays nothing itself: each run is the ordinary command in a child process.

mod help;
mod http;
mod jobs;
mod routes;
mod uploads;

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use anyhow::{Context, Result, ensure};
use wasmatch_sandbox::Sandbox;

const MAX_CONNECTIONS: usize = 128;

pub struct Server {
    listener: TcpListener,
    folder: PathBuf,
    sandbox: Arc<Sandbox>,
    jobs: jobs::Jobs,
    /// Uploads take turns, so that only one is in memory.
    uploading: std::sync::Mutex<()>,
}

impl Server {
    /// `program` is the wasmatch binary.
    pub fn bind(port: u16, folder: &Path, program: PathBuf, sandbox: Arc<Sandbox>) -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
            .with_context(|| format!("cannot listen on port {port}; try another --port"))?;
        for part in ["files", "runs"] {
            std::fs::create_dir_all(folder.join(part))
                .with_context(|| format!("cannot make {}", folder.display()))?;
        }
        let folder = folder.canonicalize()?;
        Ok(Server {
            listener,
            jobs: jobs::Jobs::new(program, folder.clone()),
            folder,
            sandbox,
            uploading: Default::default(),
        })
    }

    pub fn address(&self) -> Result<SocketAddr> {
        Ok(self.listener.local_addr()?)
    }

    /// Serves until the process is ended.
    pub fn run(&self) -> Result<()> {
        let (port, open) = (self.address()?.port(), &AtomicUsize::new(0));
        thread::scope(|scope| {
            scope.spawn(|| self.jobs.work());
            for stream in
                self.listener.incoming().flatten().filter(|_| open.load(Ordering::Relaxed) < MAX_CONNECTIONS)
            {
                open.fetch_add(1, Ordering::Relaxed);
                scope.spawn(move || {
                    http::exchange(&stream, port, |request| self.route(request));
                    open.fetch_sub(1, Ordering::Relaxed);
                });
            }
        });
        Ok(())
    }

    /// An existing file or run, by a plain name. A link may not lead out of the folder.
    fn inside(&self, part: &str, name: &str) -> Result<PathBuf> {
        let path = self
            .folder
            .join(part)
            .join(name)
            .canonicalize()
            .ok()
            .filter(|path| path.starts_with(&self.folder));
        ensure!(
            !name.is_empty() && !name.starts_with('.') && !name.contains(['/', '\\']),
            "that is not a plain name"
        );
        path.with_context(|| format!("there is no `{name}` in {part}"))
    }

    fn names(&self, part: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.folder.join(part)).into_iter().flatten().flatten();
        let mut names: Vec<String> = entries
            .filter_map(|entry| entry.file_name().into_string().ok())
            .filter(|name| self.inside(part, name).is_ok())
            .collect();
        names.sort();
        names
    }
}
