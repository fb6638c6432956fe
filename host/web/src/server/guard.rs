//! The server answers only its own pages, and lets no other page use its answers.

use axum::extract::{Request, State};
use axum::http::{HeaderValue, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::failure::Failure;

const HEADERS: [(&str, &str); 4] = [
    ("cache-control", "no-store"),
    ("x-content-type-options", "nosniff"),
    ("x-frame-options", "DENY"),
    ("cross-origin-resource-policy", "same-origin"),
];

pub async fn only_our_pages(State(port): State<u16>, request: Request, next: Next) -> Response {
    let mut response = if is_ours(&request) {
        next.run(request).await
    } else {
        let message = format!("this server answers only its own pages, at http://127.0.0.1:{port}/");
        Failure::new(StatusCode::FORBIDDEN, message).into_response()
    };
    for (name, value) in HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

/// The host's name guards against DNS rebinding, and the origin against other sites' pages. The port is
/// whichever the browser was given, since a tunnel such as `ssh -L` may lead here from another.
fn is_ours(request: &Request) -> bool {
    let header = |name| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
    let Some(port) = header("host").and_then(loopback_port) else { return false };
    let is_our_origin = |origin: &str| origin.strip_prefix("http://").and_then(loopback_port) == Some(port);
    // Any page may link to the front page.
    let is_our_site = |site: &str| site == "same-origin" || site == "none" || request.uri() == "/";
    header("origin").is_none_or(is_our_origin) && header("sec-fetch-site").is_none_or(is_our_site)
}

/// The port of `NAME[:PORT]`, if the name can only mean the browser's own machine.
fn loopback_port(authority: &str) -> Option<u16> {
    let authority = authority.to_ascii_lowercase();
    match ["127.0.0.1", "localhost", "[::1]"].iter().find_map(|name| authority.strip_prefix(name))? {
        "" => Some(80),
        rest => rest.strip_prefix(':')?.parse().ok(),
    }
}
