//! An error has a status that says whose it is, and a message for the user.

use std::fmt::Display;

use axum::body::to_bytes;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use ts_rs::TS;
use wasmatch_arena::files::is_host_failure;

const JSON: &str = "application/json; charset=utf-8";

/// What the server sends with any status of 400 or more.
#[derive(Serialize, TS)]
pub struct Failure {
    #[serde(skip)]
    status: StatusCode,
    error: String,
}

impl Failure {
    pub fn new(status: StatusCode, message: impl Display) -> Self {
        Failure { status, error: format!("{message:#}") }
    }

    pub fn bad_request(message: impl Display) -> Self {
        Failure::new(StatusCode::BAD_REQUEST, message)
    }

    pub fn not_found(message: impl Display) -> Self {
        Failure::new(StatusCode::NOT_FOUND, message)
    }

    /// What is stored is damaged or unfit, unless the machine has failed to read it.
    pub fn of_stored(error: anyhow::Error) -> Self {
        if is_host_failure(&error) {
            error.into()
        } else {
            Failure::new(StatusCode::UNPROCESSABLE_ENTITY, error)
        }
    }
}

/// What nobody has been blamed for is the host's.
impl From<anyhow::Error> for Failure {
    fn from(error: anyhow::Error) -> Self {
        Failure::new(StatusCode::INTERNAL_SERVER_ERROR, error)
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        (self.status, json(&self)).into_response()
    }
}

pub fn json(value: &impl Serialize) -> Response {
    let body = serde_json::to_vec(value).expect("a reply has only text for keys");
    ([(header::CONTENT_TYPE, JSON)], body).into_response()
}

/// Gives axum's own refusals the form of ours.
pub async fn in_our_form(response: Response) -> Response {
    let is_ours = response.headers().get(header::CONTENT_TYPE).is_some_and(|kind| kind == JSON);
    let status = response.status();
    if is_ours || !status.is_client_error() {
        return response;
    }
    let text = to_bytes(response.into_body(), 1 << 10).await.unwrap_or_default();
    Failure::new(status, String::from_utf8_lossy(&text)).into_response()
}
