//! One request on each connection, with limits on how many there are, how large and how slow.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use axum::Router;
use axum::body::{Body, HttpBody};
use axum::http::StatusCode;
use http_body_util::BodyExt;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};
use tokio_io_timeout::TimeoutStream;

use super::failure::Failure;

const MAX_CONNECTIONS: usize = 128;
/// hyper looks at this between reads, so a somewhat longer head may pass.
const MAX_HEAD_BYTES: usize = 64 << 10;
const MAX_UNREAD_BYTES: u64 = 256 << 20;
const PATIENCE: Duration = Duration::from_secs(20);

/// `axum::serve` has none of these limits.
pub async fn accept_all(listener: std::net::TcpListener, router: Router) -> Result<()> {
    listener.set_nonblocking(true)?;
    let listener = TcpListener::from_std(listener)?;
    let places = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    loop {
        let place = places.clone().acquire_owned().await?;
        let Ok((stream, _)) = listener.accept().await else {
            // The process may be out of file handles until another connection ends.
            sleep(Duration::from_millis(100)).await;
            continue;
        };
        let router = router.clone();
        tokio::spawn(async move {
            exchange(stream, router).await;
            drop(place);
        });
    }
}

/// If it fails, there is nobody left to tell.
async fn exchange(mut stream: TcpStream, router: Router) {
    let mut limited = TimeoutStream::new(&mut stream);
    limited.set_write_timeout(Some(PATIENCE));
    let served = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(PATIENCE)
        .max_buf_size(MAX_HEAD_BYTES)
        .keep_alive(false)
        .half_close(true)
        .title_case_headers(true)
        .serve_connection(TokioIo::new(Box::pin(limited)), TowerToHyperService::new(router))
        .await;
    if served.is_err_and(|error| error.is_timeout()) {
        return;
    }
    // Closing with input unread would reset the connection, and the answer could be lost.
    let _ = stream.shutdown().await;
    let _ =
        timeout(PATIENCE, tokio::io::copy(&mut stream.take(MAX_UNREAD_BYTES), &mut tokio::io::sink())).await;
}

/// Whole, whether it comes with its length or in chunks.
pub async fn read_body(mut body: Body, max_bytes: u64) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    loop {
        ensure_fits(body.size_hint().lower().saturating_add(bytes.len() as u64), max_bytes)?;
        match timeout(PATIENCE, body.frame()).await {
            Ok(Some(Ok(frame))) => bytes.extend_from_slice(&frame.into_data().unwrap_or_default()),
            Ok(Some(Err(_))) => return Err(Failure::bad_request("the upload was cut off")),
            Ok(None) => return Ok(bytes),
            Err(_) => return Err(Failure::new(StatusCode::REQUEST_TIMEOUT, "the upload has stalled")),
        }
    }
}

pub fn ensure_fits(bytes: u64, max_bytes: u64) -> Result<(), Failure> {
    if bytes <= max_bytes {
        return Ok(());
    }
    let message = format!("that is too large: the limit is {} MiB", max_bytes >> 20);
    Err(Failure::new(StatusCode::PAYLOAD_TOO_LARGE, message))
}
