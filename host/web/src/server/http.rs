//! One request on each connection, from this machine's own pages only.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

use anyhow::{Result, ensure};
use serde_json::{Value, json};

const MAX_HEAD_BYTES: u64 = 64 << 10;
const PATIENCE: Duration = Duration::from_secs(20);

pub(super) struct Request<'a> {
    pub is_post: bool,
    /// The path's parts, decoded.
    pub path: Vec<String>,
    length: u64,
    reader: &'a mut dyn Read,
}

pub(super) struct Response {
    pub status: u16,
    pub kind: &'static str,
    pub body: Vec<u8>,
}

impl Request<'_> {
    pub fn body(&mut self, max_bytes: u64) -> Result<Vec<u8>> {
        ensure!(self.length <= max_bytes, "that is too large: the limit is {} MiB", max_bytes >> 20);
        let mut body = Vec::new();
        self.reader.take(self.length).read_to_end(&mut body)?;
        ensure!(body.len() as u64 == self.length, "the upload was cut off");
        Ok(body)
    }
}

impl Response {
    pub fn json(value: Value) -> Self {
        Response { status: 200, kind: "application/json", body: value.to_string().into() }
    }

    pub fn error(status: u16, message: String) -> Self {
        Response { status, ..Response::json(json!({ "error": message })) }
    }
}

pub(super) fn exchange(
    mut stream: &TcpStream,
    port: u16,
    route: impl FnOnce(&mut Request) -> Result<Response>,
) {
    let _ = (stream.set_read_timeout(Some(PATIENCE)), stream.set_write_timeout(Some(PATIENCE)));
    let (mut reader, mut head) = (BufReader::new(stream), Vec::new());
    let mut lines = reader.by_ref().take(MAX_HEAD_BYTES);
    while lines.read_until(b'\n', &mut head).is_ok_and(|length| length > 2) {}
    if head.is_empty() {
        return;
    }
    let response = match parse(&head, port, &mut reader) {
        Ok(mut request) => {
            route(&mut request).unwrap_or_else(|error| Response::error(400, format!("{error:#}")))
        }
        Err(refusal) => refusal,
    };
    let head = format!(
        "HTTP/1.1 {} \r\nContent-Type: {}; charset=utf-8\r\nContent-Length: {}\r\nConnection: close\r\nCache-Control: no-store\r\n\
         X-Content-Type-Options: nosniff\r\nX-Frame-Options: DENY\r\nCross-Origin-Resource-Policy: same-origin\r\n\r\n",
        response.status,
        response.kind,
        response.body.len()
    );
    let _ = stream
        .write_all(&[head.as_bytes(), &response.body].concat())
        .and_then(|()| stream.shutdown(Shutdown::Write));
    // Closing with input unread would reset the connection, and the answer could be lost.
    let _ = std::io::copy(&mut reader.take(256 << 20), &mut std::io::sink());
}

fn parse<'a>(head: &[u8], port: u16, reader: &'a mut dyn Read) -> Result<Request<'a>, Response> {
    let mut headers = [httparse::EMPTY_HEADER; 100];
    let mut request = httparse::Request::new(&mut headers);
    if !request.parse(head).is_ok_and(|status| status.is_complete())
        || !matches!(request.method, Some("GET" | "POST"))
    {
        return Err(Response::error(400, "this is not a GET or POST request".into()));
    }
    let header = |name: &str| {
        request
            .headers
            .iter()
            .find(|header| header.name.eq_ignore_ascii_case(name))
            .map(|header| String::from_utf8_lossy(header.value))
    };
    // The host's name guards against DNS rebinding, and the origin against other sites' pages.
    let is_ours = |host: &str| ["127.0.0.1", "localhost"].iter().any(|name| host == format!("{name}:{port}"));
    let is_foreign_page = header("Origin")
        .is_some_and(|origin| !origin.strip_prefix("http://").is_some_and(is_ours))
        || (request.path != Some("/")
            && header("Sec-Fetch-Site").is_some_and(|site| site != "same-origin" && site != "none"));
    if is_foreign_page || !header("Host").is_some_and(|host| is_ours(&host)) {
        return Err(Response::error(
            403,
            format!("this server answers only its own pages, at http://127.0.0.1:{port}/"),
        ));
    }
    let parts = request.path.unwrap_or_default().split('?').next().unwrap_or_default().split('/').skip(1);
    Ok(Request {
        is_post: request.method == Some("POST"),
        path: parts
            .map(|part| percent_encoding::percent_decode_str(part).decode_utf8_lossy().into())
            .collect(),
        length: header("Content-Length").map_or(0, |length| length.parse().unwrap_or(u64::MAX)),
        reader,
    })
}
