//! `wasmatch bazaar ...`: the course's harnesses, on the referee and the search of real play.

mod actors;
mod strategy;

use std::io::{Read, stdin};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use serde::de::DeserializeOwned;
use wasmatch_arena::SharedGame;
use wasmatch_arena::files::MAX_TEXT_BYTES;
use wasmatch_bazaar_rules::{
    Bag, Bonus, Draw, Equations, Outcome, Settings, State, Trade, Turn, play, trade,
};
use wasmatch_core::text::{CodePage, decode};
use wasmatch_terminal::Commands;
use wasmatch_terminal::output::print_json;

use self::actors::{Actor, Cast};
use self::strategy::{Plan, Policy};

/// The course's test harnesses, from stdin to stdout
#[derive(clap::Subcommand)]
#[command(after_help = "Example:\n  wasmatch bazaar xgames < 1-in.json")]
pub enum Command {
    /// Equations, wallet and bank in; the possible trades out
    #[command(after_help = "Example:\n  wasmatch bazaar xeq < 1-in.json")]
    Xeq,
    /// A game in; its first player's turn out
    #[command(after_help = "Example:\n  wasmatch bazaar xturn < 1-in.json")]
    Xturn,
    /// Equations, turn and policy in; the best trades, cards, points and wallet out
    #[command(after_help = "Example:\n  wasmatch bazaar xstrategy < 1-in.json")]
    Xstrategy,
    /// Equations, trades and turn in; false, or the new wallet and bank, out
    #[command(after_help = "Example:\n  wasmatch bazaar xrules < 1-in.json")]
    Xrules,
    /// Actors, equations and game in; the winners and the eliminated out
    #[command(aliases = ["xgames-blogic", "xgames-resources"], after_help = "Example:\n  wasmatch bazaar xgames < 1-in.json")]
    Xgames,
}

impl Commands for Command {
    fn run(self, _: &SharedGame) -> Result<ExitCode> {
        let mut bytes = Vec::new();
        stdin().take(MAX_TEXT_BYTES + 1).read_to_end(&mut bytes).context("cannot read stdin")?;
        ensure!(
            bytes.len() as u64 <= MAX_TEXT_BYTES,
            "stdin is too large: the limit is {} MiB",
            MAX_TEXT_BYTES >> 20
        );
        let text = decode(&bytes, CodePage::Irrelevant).context("stdin")?;
        let input = Input(serde_json::Deserializer::from_str(&text));
        match self {
            Command::Xeq => xeq(input),
            Command::Xturn => xturn(input),
            Command::Xstrategy => xstrategy(input),
            Command::Xrules => xrules(input),
            Command::Xgames => xgames(input),
        }
        .context("stdin")?;
        Ok(ExitCode::SUCCESS)
    }
}

/// A stream of JSON values.
struct Input<'a>(serde_json::Deserializer<serde_json::de::StrRead<'a>>);

impl Input<'_> {
    fn next<T: DeserializeOwned>(&mut self, what: &str) -> Result<T> {
        T::deserialize(&mut self.0).with_context(|| format!("cannot read {what}"))
    }

    fn turn(&mut self) -> Result<Turn> {
        let turn: Turn = self.next("the turn")?;
        turn.check().map_err(anyhow::Error::msg)?;
        Ok(turn)
    }

    fn game(&mut self) -> Result<State> {
        let state: State = self.next("the game")?;
        state.check().map_err(anyhow::Error::msg)?;
        Ok(state)
    }

    fn end(mut self) -> Result<()> {
        self.0.end().context("there is more than this harness takes")
    }
}

fn xeq(mut input: Input) -> Result<()> {
    let equations: Equations = input.next("the equations")?;
    let wallet: Bag = input.next("the wallet")?;
    let bank: Bag = input.next("the bank")?;
    input.end()?;
    print_json(&equations.trades().filter(|trade| trade.is_possible(wallet, bank)).collect::<Vec<_>>())
}

fn xturn(mut input: Input) -> Result<()> {
    // The course's own cases for this harness have cards of other sizes, so the pieces go unchecked.
    let state: State = input.next("the game")?;
    input.end()?;
    print_json(&state.turn().context("the game has no players, so it has no turn")?)
}

fn xstrategy(mut input: Input) -> Result<()> {
    let equations: Equations = input.next("the equations")?;
    let turn = input.turn()?;
    let policy: Policy = input.next("the policy")?;
    input.end()?;
    let Plan { trades, cards, points, wallet } = policy.best_plan(&equations, &turn);
    print_json(&trades)?;
    print_json(&cards)?;
    print_json(&points)?;
    print_json(&wallet)
}

fn xrules(mut input: Input) -> Result<()> {
    let equations: Equations = input.next("the equations")?;
    let trades: Vec<Trade> = input.next("the trades")?;
    let turn = input.turn()?;
    input.end()?;
    match trade(&equations, &trades, turn.active.wallet, turn.bank) {
        Ok((wallet, bank)) => print_json(&wallet).and_then(|()| print_json(&bank)),
        Err(_) => print_json(&false),
    }
}

fn xgames(mut input: Input) -> Result<()> {
    let actors: Vec<Actor> = input.next("the actors")?;
    let equations: Equations = input.next("the equations")?;
    let state = input.game()?;
    let bonus: Option<Bonus> =
        if input.0.end().is_ok() { None } else { Some(input.next("the bonus, \"RWB\" or \"SEY\"")?) };
    input.end()?;
    ensure!(
        actors.len() == state.players.len(),
        "there are {} actors for {} players; each player needs one",
        actors.len(),
        state.players.len()
    );
    let names: Vec<String> = actors.iter().map(|actor| actor.name.clone()).collect();
    ensure!(
        (0..names.len()).all(|at| !names[..at].contains(&names[at])),
        "two actors have the same name; each needs its own"
    );
    let outcomes = play(
        Settings { draw: Draw::Ordered, bonus },
        0,
        &equations,
        state,
        &mut Cast { actors, equations: &equations },
        |_, _, _| {},
    )?;
    let print_names = |is_listed: fn(&Outcome) -> bool| {
        print_json(
            &names
                .iter()
                .zip(&outcomes)
                .filter(|(_, outcome)| is_listed(outcome))
                .map(|(name, _)| name)
                .collect::<std::collections::BTreeSet<_>>(),
        )
    };
    print_names(|outcome| outcome.came_first && !outcome.is_eliminated)?;
    print_names(|outcome| outcome.is_eliminated)
}
