use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use wasmatch_arena::{Contest, Entry, RunFolder, SharedGame};
use wasmatch_auction_rules::{self as rules, Auction, Role};
use wasmatch_core::Game;
use wasmatch_core::text::counted;
use wasmatch_terminal::options::{RuntimeFiles, Seed, Settings, sandbox};
use wasmatch_terminal::output::JsonFlag;
use wasmatch_terminal::{report, tell};

use crate::binding::AuctionBinding;
use crate::network::{Client, Lobby};

/// Run one game that remote traders join over TCP
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  wasmatch auction serve zi kaplan --remote 2 --set environment=SHRT --out run"
)]
pub struct Arguments {
    /// Dealt to the seats as in `play`. Remote traders then take the first seats of their side
    #[arg(value_name = "PLAYER", default_value = "skeleton")]
    players: Vec<String>,
    /// How many remote traders to wait for
    #[arg(long, value_name = "N", default_value_t = 1)]
    remote: usize,
    /// 0 takes any free port
    #[arg(long, value_name = "N", default_value_t = super::DEFAULT_PORT)]
    port: u16,
    /// The address to listen on. Anyone who can reach it can join
    #[arg(long, value_name = "ADDRESS", default_value_t = Ipv4Addr::LOCALHOST.into())]
    bind: IpAddr,
    /// A remote trader's time for each step
    #[arg(long, value_name = "SECONDS", default_value = "15", value_parser = seconds)]
    timeout: Duration,
    /// Begin after this long, with whoever has come
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    wait: Option<Duration>,
    #[command(flatten)]
    seed: Seed,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    runtimes: RuntimeFiles,
    /// Write a run folder, which can be audited but not re-run
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    json: JsonFlag,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=9998.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("it must be from 0.001 to 9998 seconds")
}

pub fn run(arguments: Arguments, game: &SharedGame) -> Result<ExitCode> {
    let configured = arguments.settings.configure(game)?;
    let settings: rules::Settings = serde::Deserialize::deserialize(&*configured.settings)?;
    let out = arguments.out.as_deref();
    ensure!(
        arguments.remote <= settings.seats(),
        "--remote is {}, but the game has {} seats",
        arguments.remote,
        settings.seats()
    );
    if let Some(out) = out {
        ensure!(
            !RunFolder::holds_a_run(out),
            "{} holds a run already; a networked game cannot be resumed, so choose another folder",
            out.display()
        );
    }
    let players = arguments.runtimes.entries(game, &arguments.players)?;
    let seed = arguments.seed.or_drawn(None)?;
    let sandbox = sandbox()?;
    Contest::single(configured.clone(), &players, seed)?.load_all(&sandbox)?;

    let (lobby, clients) = gather(&arguments, &settings)?;
    let contest = Contest::single(configured, &seated(&players, &clients, &settings)?, seed)?;
    let folder = out.map(|out| RunFolder::create(out, &contest)).transpose()?;
    let playing = Arc::new(());
    let watcher = Arc::downgrade(&playing);
    std::thread::spawn(move || lobby.turn_away(|| watcher.strong_count() > 0));
    let mut clients = clients.into_iter();
    let played =
        contest.play_with_remote_players::<AuctionBinding>(&sandbox, || clients.next().map(Client::start))?;
    if let Some(folder) = folder {
        folder.save(&played)?;
    }
    report(&**game, &played, out, arguments.json.form())?;
    Ok(ExitCode::SUCCESS)
}

fn gather(arguments: &Arguments, settings: &rules::Settings) -> Result<(Lobby, Vec<Client>)> {
    let address = SocketAddr::new(arguments.bind, arguments.port);
    let mut lobby = Lobby::open(address, arguments.timeout)
        .with_context(|| format!("cannot listen on {address}; try another --port"))?;
    tell!("Waiting for {} on {}", counted(arguments.remote, "trader", "traders"), lobby.address()?);
    let deadline = arguments.wait.map(|wait| Instant::now() + wait);
    let clients =
        lobby.gather(settings, arguments.remote, deadline, |client| tell!("{} has joined", client.name));
    Ok((lobby, clients))
}

/// By seat. The remote traders take the first seats of their side.
fn seated(players: &[Entry], clients: &[Client], settings: &rules::Settings) -> Result<Vec<Entry>> {
    let seating = Auction::seating(settings, players.len())?;
    let mut seats: Vec<Entry> = seating.iter().map(|&player| players[player].clone()).collect();
    for (role, first_seat) in [(Role::Buyer, 0), (Role::Seller, settings.nbuyers as usize)] {
        for (seat, client) in (first_seat..).zip(clients.iter().filter(|client| client.role == role)) {
            seats[seat] = Entry::without_file(&client.name, client.name.clone());
        }
    }
    Ok(seats)
}
