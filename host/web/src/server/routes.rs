//! What each address does. `docs/web.md` lists them.

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::{Value, json};
use wasmatch_arena::games::{self, GAMES};
use wasmatch_arena::{Fixture, RunFolder, configure, files, read_changes};
use wasmatch_core::settings::Change;
use wasmatch_tournament::{Matches, Stage};

use super::Server;
use super::http::{Request, Response};
use crate::{page, replay, scenes};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Order {
    game: String,
    /// Built-ins' names, and `files/NAME`.
    players: Vec<String>,
    tournament: bool,
    seed: String,
    /// Each as `--set` takes it.
    settings: Vec<String>,
    /// Each as `files/NAME`.
    worlds: Vec<String>,
    generated: u16,
    repeats: u16,
}

impl Server {
    pub(super) fn route(&self, request: &mut Request) -> Result<Response> {
        let path = request.path.clone();
        let run = |name: &str| RunFolder::open(&self.inside("runs", name)?);
        let text = |kind, body: Vec<u8>| Ok(Response { status: 200, kind, body });
        Ok(Response::json(
            match (request.is_post, &path.iter().map(String::as_str).collect::<Vec<_>>()[..]) {
                (false, [""]) => return text("text/html", page::page("app.js", "'self'", "").into()),
                (false, ["api", "state"]) => self.state(),
                (false, ["api", "help"]) => super::help::sections(),
                (false, ["api", "files", name]) => {
                    return text(
                        "text/plain",
                        files::read(&self.inside("files", name)?, wasmatch_sandbox::MAX_PLAYER_BYTES)?,
                    );
                }
                (true, ["api", "files", game, name]) => self.upload(games::find(game)?, name, request)?,
                (true, ["api", "worlds", seed]) => {
                    let seed: u64 = seed.trim().parse().context("a seed is a whole number from 0")?;
                    json!({ "name": self.keep(&format!("world-{seed}.world"), scenes::generate_world(seed).as_bytes())? })
                }
                (true, ["api", "runs"]) => {
                    json!({ "name": self.start(serde_json::from_slice(&request.body(1 << 20)?)?)? })
                }
                (true, ["api", "runs", name, "cancel"]) => json!({ "cancelled": self.jobs.cancel(name) }),
                (false, ["api", "runs", name]) => {
                    let folder = run(name)?;
                    replay::overview(&folder, &Matches::of(&folder)?, None)?
                }
                (false, ["api", "runs", name, "page"]) => {
                    return text("text/html", page::view(&run(name)?, None)?.into());
                }
                (false, ["api", "runs", name, "live"]) => self.live(&run(name)?)?,
                (false, ["api", "runs", name, "matches", id]) => {
                    let folder = run(name)?;
                    ensure!(
                        folder.match_ids()?.iter().any(|known| known == id),
                        "this run has no such match"
                    );
                    replay::of_played(&folder.contest()?, &Matches::of(&folder)?.played(id)?)?
                }
                _ => return Ok(Response::error(404, "there is nothing at this address".into())),
            },
        ))
    }

    fn state(&self) -> Value {
        let game = |game: &&dyn wasmatch_arena::AnyGame| {
            let built_ins: Vec<_> =
                game.built_ins().iter().map(|player| [player.name, player.description]).collect();
            json!({ "name": game.name(), "title": game.title(), "builtIns": built_ins, "keys": game.keys(), "hasWorlds": !game.file_keys().is_empty() })
        };
        let mut jobs = self.jobs.list();
        let mut names: Vec<String> = self.names("runs").into_iter().chain(jobs.keys().cloned()).collect();
        names.sort_by(|a, b| b.cmp(a));
        names.dedup();
        let run = |name: &String| {
            let (folder, job) =
                (self.inside("runs", name).and_then(|path| RunFolder::open(&path)).ok(), jobs.remove(name));
            let (done, total) = folder.as_ref().map_or((0, 0), |folder| {
                (
                    folder.match_ids().map_or(0, |ids| ids.len() as u64),
                    Stage::first(&folder.run).map_or(0, |stage| stage.count()),
                )
            });
            let players: Vec<&String> = folder
                .iter()
                .flat_map(|folder| &folder.run.entrants)
                .take(8)
                .map(|entrant| &entrant.name)
                .collect();
            let is_live = folder.as_ref().is_some_and(|folder| {
                folder.run.plan().is_none()
                    && scenes::of(&folder.run.game).is_ok_and(|view| view.length_setting.is_some())
            });
            json!({ "name": name, "players": players, "done": done, "total": total.max(done), "isLive": is_live, "job": job })
        };
        json!({ "folder": self.folder.to_string_lossy(), "games": GAMES.iter().map(game).collect::<Vec<_>>(), "files": self.names("files"), "runs": names.iter().map(run).collect::<Vec<_>>() })
    }

    /// Turns an order into a command, in which nothing can name a file outside the folder.
    fn start(&self, order: Order) -> Result<String> {
        let game = games::find(&order.game)?;
        let is_file = |path: &String| {
            self.inside("files", path.strip_prefix("files/").unwrap_or_default())
                .is_ok_and(|file| file.is_file())
        };
        let is_player =
            |player: &String| is_file(player) || game.built_ins().iter().any(|known| known.name == player);
        ensure!(
            order.players.iter().all(is_player) && order.worlds.iter().all(is_file),
            "a player or world is not among the files"
        );
        for setting in &order.settings {
            let mut change = Change::from_argument(setting)?;
            ensure!(
                change.resolve_key(game.file_keys()).is_err(),
                "choose a {} from the files, not as a setting",
                change.key
            );
        }
        let configured = configure(game, &read_changes(game, None, &order.settings)?)?;
        let mut words: Vec<String> =
            [if order.tournament { "tournament" } else { "play" }, game.name()].map(String::from).into();
        words.extend(order.players.iter().cloned());
        let mut option = |name: &str, value: String| words.extend([format!("--{name}"), value]);
        if order.tournament {
            ensure!(order.players.len() >= 2, "a tournament needs at least 2 players");
            order.worlds.iter().for_each(|world| option("world", world.clone()));
            [("worlds", order.generated), ("repeats", order.repeats)]
                .into_iter()
                .filter(|(_, count)| *count > 0)
                .for_each(|(name, count)| option(name, count.to_string()));
        } else {
            game.seating(&configured.settings, order.players.len())?;
            ensure!(
                order.worlds.len() <= 1,
                "a match takes one world; untick the others, or start a tournament"
            );
            order.worlds.iter().for_each(|world| option("set", format!("world={world}")));
        }
        order
            .settings
            .iter()
            .for_each(|setting| option("set", setting.trim().trim_start_matches('-').into()));
        if !order.seed.trim().is_empty() {
            option(
                "seed",
                order.seed.trim().parse::<u64>().context("a seed is a whole number from 0")?.to_string(),
            );
        }
        self.jobs.add(words, game.name(), &self.names("runs"))
    }

    /// A match that is still being played, for a game whose page can run it alongside.
    fn live(&self, folder: &RunFolder) -> Result<Value> {
        let key = scenes::of(&folder.run.game)?
            .length_setting
            .filter(|_| folder.run.plan().is_none())
            .context("this run cannot be watched live")?;
        let (contest, mut settings) = (folder.contest()?, folder.run.settings.clone());
        let length = std::mem::replace(&mut settings[key], 0.into());
        let mut replay = replay::of_played(
            &contest,
            &contest.play(&self.sandbox, &Fixture { settings: Some(settings), ..folder.run.single() })?,
        )?;
        (replay["scene"][key], replay["digest"]) = (length, Value::Null);
        Ok(replay)
    }
}
