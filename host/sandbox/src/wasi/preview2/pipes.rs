//! A seat's console and files, as the streams that wasmtime-wasi works on.

use bytes::Bytes;
use wasmtime_wasi::async_trait;
use wasmtime_wasi::cli::{IsTerminal, StdinStream, StdoutStream};
use wasmtime_wasi::p2::{InputStream, OutputStream, Pollable, StreamError, StreamResult};

use super::poll::Waits;
use crate::run::Console;
use crate::wasi::stdio::{CHUNK_BYTES, Output, Stdin, WantsInput};

#[derive(Clone)]
pub(super) struct InputPipe {
    pub console: Console,
    pub waits: Waits,
}

#[derive(Clone)]
pub(super) struct OutputPipe {
    pub console: Console,
    pub output: Output,
}

/// What is left to read of a file.
pub(super) struct FilePipe(pub Bytes);

#[async_trait]
impl Pollable for InputPipe {
    async fn ready(&mut self) {
        let stdin = self.console.stdin();
        self.waits.lock().ends_start_up |= stdin == Stdin::NotYet;
        if matches!(stdin, Stdin::NotYet | Stdin::Empty) {
            std::future::pending().await
        }
    }
}

impl InputStream for InputPipe {
    fn read(&mut self, most: usize) -> StreamResult<Bytes> {
        if self.console.stdin() == Stdin::NotYet {
            return Err(StreamError::Trap(WantsInput.into()));
        }
        self.console.take_input(most as u64).map(Bytes::from).ok_or(StreamError::Closed)
    }
}

#[async_trait]
impl Pollable for FilePipe {
    async fn ready(&mut self) {}
}

impl InputStream for FilePipe {
    fn read(&mut self, most: usize) -> StreamResult<Bytes> {
        if self.0.is_empty() {
            return Err(StreamError::Closed);
        }
        Ok(self.0.split_to(most.min(self.0.len())))
    }
}

#[async_trait]
impl Pollable for OutputPipe {
    async fn ready(&mut self) {}
}

impl OutputStream for OutputPipe {
    fn write(&mut self, bytes: Bytes) -> StreamResult<()> {
        self.console.print(self.output, &bytes).map_err(StreamError::Trap)
    }

    fn flush(&mut self) -> StreamResult<()> {
        Ok(())
    }

    fn check_write(&mut self) -> StreamResult<usize> {
        Ok(CHUNK_BYTES as usize)
    }
}

impl IsTerminal for InputPipe {
    fn is_terminal(&self) -> bool {
        false
    }
}

impl IsTerminal for OutputPipe {
    fn is_terminal(&self) -> bool {
        false
    }
}

// The `async_stream`s are for WASI 0.3, which is not linked.

impl StdinStream for InputPipe {
    fn p2_stream(&self) -> Box<dyn InputStream> {
        Box::new(self.clone())
    }

    fn async_stream(&self) -> Box<dyn tokio::io::AsyncRead + Send + Sync> {
        Box::new(tokio::io::empty())
    }
}

impl StdoutStream for OutputPipe {
    fn p2_stream(&self) -> Box<dyn OutputStream> {
        Box::new(self.clone())
    }

    fn async_stream(&self) -> Box<dyn tokio::io::AsyncWrite + Send + Sync> {
        Box::new(tokio::io::sink())
    }
}
