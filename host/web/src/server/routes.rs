//! What each address does. `docs/web.md` lists them.

use std::sync::Arc;

use axum::Router;
use axum::body::{Body, HttpBody};
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::middleware::{from_fn_with_state, map_response};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{get, post};
use serde::Serialize;
use ts_rs::TS;
use wasmatch_arena::{Configured, RunFolder, Scenarios, Viewing, files};
use wasmatch_core::typescript::Declarations;
use wasmatch_sandbox::MAX_PLAYER_BYTES;
use wasmatch_tournament::Matches;

use super::connection::{ensure_fits, read_body};
use super::failure::{Failure, in_our_form, json};
use super::folder::Part;
use super::order::{Order, configure_without_files, parse_seed};
use super::{Site, guard, help, state, uploads};
use crate::overview::Overview;
use crate::page::Page;
use crate::replay::Replay;

const MAX_ORDER_BYTES: u64 = 1 << 20;

type Shared = State<Arc<Site>>;
type Reply = Result<Response, Failure>;

/// A new file or run.
#[derive(Serialize, TS)]
struct Created {
    name: String,
}

#[derive(Serialize, TS)]
struct Effect {
    /// As a record has them.
    #[ts(type = "Record<string, unknown>")]
    settings: serde_json::Value,
    fuel: u64,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct Cancellation {
    cancelled: bool,
}

pub fn declare(declarations: Declarations) -> Declarations {
    declarations
        .and::<Created>()
        .and::<Effect>()
        .and::<Failure>()
        .and::<help::Section>()
        .and::<Order>()
        .and::<state::State>()
        .and::<uploads::Upload>()
}

pub(super) fn router(site: Arc<Site>, port: u16) -> Router {
    let mut routes = Router::new()
        .route("/", get(front_page))
        .route("/api/state", get(current_state))
        .route("/api/help", get(manual))
        .route("/api/files/{name}", get(kept_file))
        .route("/api/files/{game}/{name}", post(upload))
        .route("/api/settings/{game}", post(settings))
        .route("/api/runs", post(start))
        .route("/api/runs/{name}", get(overview))
        .route("/api/runs/{name}/cancel", post(cancel))
        .route("/api/runs/{name}/page", get(standalone_page))
        .route("/api/runs/{name}/live", get(live))
        .route("/api/runs/{name}/matches/{id}", get(replay))
        .route("/api/runs/{name}/matches/{id}/from/{step}", get(replay_from));
    for scenarios in site.games.scenarios().into_iter().cloned() {
        let address = format!("/api/{}/{{seed}}", scenarios.plural);
        routes = routes.route(&address, post(move |site, seed| generate(site, seed, scenarios)));
    }
    routes
        .fallback(async || Failure::not_found("there is nothing at this address"))
        .method_not_allowed_fallback(async || {
            Failure::new(StatusCode::METHOD_NOT_ALLOWED, "this address takes another method")
        })
        .layer(map_response(in_our_form))
        .layer(from_fn_with_state(port, guard::only_our_pages))
        .with_state(site)
}

/// Reading a run or compiling a player takes long, and must hold up no other request.
async fn on_a_thread(work: impl FnOnce() -> Reply + Send + 'static) -> Reply {
    tokio::task::spawn_blocking(work).await.map_err(anyhow::Error::from)?
}

async fn front_page(State(site): Shared) -> Html<String> {
    Html(Page::Served.html(&site.games))
}

async fn current_state(State(site): Shared) -> Reply {
    on_a_thread(move || Ok(json(&site.state()?))).await
}

async fn manual() -> Response {
    json(&help::sections())
}

async fn kept_file(State(site): Shared, Path(name): Path<String>) -> Reply {
    on_a_thread(move || {
        let path = site.folder.inside(Part::Files, &name)?;
        let bytes = files::read(&path, MAX_PLAYER_BYTES).map_err(Failure::of_stored)?;
        Ok(([("content-type", "text/plain; charset=utf-8")], bytes).into_response())
    })
    .await
}

async fn upload(State(site): Shared, Path((game, name)): Path<(String, String)>, body: Body) -> Reply {
    let game = site.games.find(&game).map_err(Failure::not_found)?;
    ensure_fits(body.size_hint().lower(), MAX_PLAYER_BYTES)?;
    let turn = site.uploading.clone().lock_owned().await;
    let bytes = read_body(body, MAX_PLAYER_BYTES).await?;
    on_a_thread(move || {
        let _turn = turn;
        Ok(json(&site.upload(&*game, &name, &bytes)?))
    })
    .await
}

async fn generate(State(site): Shared, Path(seed): Path<String>, scenarios: Scenarios) -> Reply {
    let seed = parse_seed(&seed).map_err(Failure::bad_request)?;
    on_a_thread(move || {
        let Scenarios { key, generate, .. } = scenarios;
        let name = site.folder.keep(&format!("{key}-{seed}"), &key, generate(seed).as_bytes())?;
        Ok(json(&Created { name }))
    })
    .await
}

async fn start(State(site): Shared, body: Body) -> Reply {
    let bytes = read_body(body, MAX_ORDER_BYTES).await?;
    on_a_thread(move || {
        let order: Order = serde_json::from_slice(&bytes).map_err(Failure::bad_request)?;
        let (game, arguments) = order.command(&site.games, &site.folder).map_err(Failure::bad_request)?;
        let name = site.jobs.add(arguments, game.name(), &site.folder.names(Part::Runs))?;
        Ok(json(&Created { name }))
    })
    .await
}

/// What a game's settings come to after some changes, since one may be another's default.
async fn settings(State(site): Shared, Path(game): Path<String>, body: Body) -> Reply {
    let game = site.games.find(&game).map_err(Failure::not_found)?;
    let bytes = read_body(body, MAX_ORDER_BYTES).await?;
    on_a_thread(move || {
        let typed: Vec<String> = serde_json::from_slice(&bytes).map_err(Failure::bad_request)?;
        let configured = configure_without_files(&game, &typed).map_err(Failure::bad_request)?;
        let Configured { settings, limits, warnings, .. } = configured;
        Ok(json(&Effect { settings: (*settings).clone(), fuel: limits.fuel, warnings }))
    })
    .await
}

async fn cancel(State(site): Shared, Path(name): Path<String>) -> Response {
    json(&Cancellation { cancelled: site.jobs.cancel(&name) })
}

async fn overview(State(site): Shared, Path(name): Path<String>) -> Reply {
    on_a_thread(move || {
        let overview = Overview::of_run(&site.run(&name)?, |_| Ok(()));
        Ok(json(&overview.map_err(Failure::of_stored)?))
    })
    .await
}

async fn standalone_page(State(site): Shared, Path(name): Path<String>) -> Reply {
    on_a_thread(move || {
        let page = crate::view(&site.run(&name)?, None, Viewing::default()).map_err(Failure::of_stored)?;
        Ok(Html(page.html).into_response())
    })
    .await
}

async fn live(State(site): Shared, Path(name): Path<String>) -> Reply {
    on_a_thread(move || {
        let contest = site.run(&name)?.contest().map_err(Failure::of_stored)?;
        let replay = Replay::live(&contest, &site.sandbox).map_err(Failure::of_stored)?;
        Ok(json(&replay.ok_or_else(|| Failure::not_found("this run cannot be watched live"))?))
    })
    .await
}

async fn replay(site: Shared, Path((name, id)): Path<(String, String)>) -> Reply {
    replay_from(site, Path((name, id, 0))).await
}

async fn replay_from(State(site): Shared, Path((name, id, from)): Path<(String, String, usize)>) -> Reply {
    on_a_thread(move || {
        let folder = site.run(&name)?;
        if !folder.match_ids()?.contains(&id) {
            return Err(Failure::not_found("this run has no such match"));
        }
        let read = || {
            Replay::of(
                &folder.contest()?,
                Matches::of(&folder).played(&id)?,
                Viewing { from, ..Viewing::default() },
            )
        };
        Ok(json(&read().map_err(Failure::of_stored)?))
    })
    .await
}

impl Site {
    fn run(&self, name: &str) -> Result<RunFolder, Failure> {
        RunFolder::open(&self.folder.inside(Part::Runs, name)?, &self.games).map_err(Failure::of_stored)
    }
}
