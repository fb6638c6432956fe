use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail, ensure};
use wasmatch_arena::{Contest, Entry, Packer, Record, RunFolder, SharedGame, files, replay};
use wasmatch_core::Inputs;
use wasmatch_sandbox::{MAX_PLAYER_BYTES, Metering, is_wasm};
use wasmatch_sdg_rules::files::{History, Player, Players, done_xml, is_empty_xml};
use wasmatch_sdg_rules::{Millions, Money, Sdg};
use wasmatch_terminal::options::Seed;
use wasmatch_terminal::output::JsonFlag;
use wasmatch_terminal::{play, report, tell};

use super::blackboard::{Blackboard, read_xml, settings_of};

/// Play the game that a blackboard describes, and write its files
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch sdg admin board --seed 7 --out run")]
pub struct Arguments {
    blackboard: PathBuf,
    #[command(flatten)]
    seed: Seed,
    /// Also write a run folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Start again, and replace the files of the game that is on the blackboard
    #[arg(long, alias = "force")]
    replace: bool,
    #[command(flatten)]
    json: JsonFlag,
}

pub fn run(arguments: Arguments, game: &SharedGame) -> Result<ExitCode> {
    let board = Blackboard::open(&arguments.blackboard)?;
    let out = arguments.out.as_deref();
    let configured = board.configure(game)?;
    let stored = RunFolder::resumed(out, game)?;
    let configured = configured.resuming(stored.as_ref());
    let mut players = read_xml(&board.file("players.xml"), Players::read)?.players;
    if !arguments.replace {
        refuse_a_game(&board, &players)?;
        warn_of_other_accounts(&players, settings_of(&configured)?.initial_money);
        let first = players.iter().position(|player| player.has_turn).unwrap_or(0);
        players.rotate_left(first);
    }
    let entry = |player: &Player| {
        let file = board.player_file(&player.name)?;
        let entry = Entry::from_file(&player.name, &file)?;
        if configured.metering == Some(Metering::One) {
            Ok(entry)
        } else {
            with_auxiliary_files(entry, &file)
        }
    };
    let entries = players.iter().map(entry).collect::<Result<Vec<_>>>()?;
    let contest = Contest::single(configured, &entries, arguments.seed.or_drawn(stored.as_ref())?)?;
    for (player, entrant) in players.iter().zip(&contest.run.entrants) {
        ensure!(
            player.name == entrant.name,
            "players.xml: the name `{}` is too long, or differs from another only in letter case",
            player.name
        );
    }
    let played = play(&contest, out)?;
    files::replace_all(&game_files(&board, &played.record)?)?;
    report(&**game, &played, out, arguments.json.form())?;
    Ok(ExitCode::SUCCESS)
}

fn warn_of_other_accounts(players: &[Player], money: Money) {
    if let Some(player) = players.iter().find(|player| player.account.is_some_and(|account| account != money))
    {
        tell!(
            "warning: players.xml gives {} another account, but all start with initialMoney, {}",
            player.name,
            Millions(money)
        );
    }
}

/// The rest of a player's folder becomes its files. One that is too large to pack must not stop the game.
fn with_auxiliary_files(entry: Entry, file: &Path) -> Result<Entry> {
    let program = files::read(file, MAX_PLAYER_BYTES)?;
    if !is_wasm(&program) {
        return Ok(entry);
    }
    let packed = Packer::adding_to(&program).and_then(|mut packer| {
        packer.leave_out(file);
        packer.add_contents(file.parent().unwrap_or(file))?;
        wasmatch_project::warn_of_links(&packer, wasmatch_terminal::output::print_aside);
        packer.finish()
    });
    match packed {
        Ok(player) => Ok(Entry { origin: entry.origin, ..Entry::from_bytes(&entry.entrant.name, &player) }),
        Err(error) if files::is_host_failure(&error) => Err(error),
        Err(error) => {
            tell!("warning: {} plays without the other files in its folder: {error:#}", entry.entrant.name);
            Ok(entry)
        }
    }
}

fn done_file(board: &Blackboard, name: &str) -> PathBuf {
    board.file(&format!("{name}_done.xml"))
}

fn refuse_a_game(board: &Blackboard, players: &[Player]) -> Result<()> {
    let done = players.iter().map(|player| (done_file(board, &player.name), "transactions"));
    for (path, root) in
        [(board.file("history.xml"), "history"), (board.file("store.xml"), "store")].into_iter().chain(done)
    {
        if path.exists() && !read_xml(&path, |bytes| Ok(is_empty_xml(bytes, root)))? {
            bail!(
                "{} holds a game already; add --replace to start again and replace its files",
                path.display()
            );
        }
    }
    Ok(())
}

/// The blackboard's files, made by refereeing the record once more.
fn game_files(board: &Blackboard, record: &Record) -> Result<Vec<(PathBuf, String)>> {
    let names: Vec<String> = record.header.players.iter().map(|player| player.name.clone()).collect();
    let removals: Vec<_> = record.result.players.iter().map(|player| player.removed.clone()).collect();
    let mut history = History::new(&names);
    let mut last_turns: Vec<_> = names.iter().map(|_| None).collect();
    let market = replay::<Sdg>(record)?.referee(&Inputs::default(), |setup, seats| {
        wasmatch_sdg_rules::play(setup, seats, |market, transactions, report| {
            history.add(market, transactions, report);
            if !transactions.is_empty() {
                last_turns[report.seat] = Some((transactions.to_vec(), report.clone()));
            }
        })
    })?;
    let done = names.iter().zip(&last_turns).map(|(name, turn)| {
        (
            done_file(board, name),
            done_xml(&market, turn.as_ref().map(|(transactions, report)| (&transactions[..], report))),
        )
    });
    Ok(done.chain(board.state_files(&market, &removals, &history)).collect())
}
