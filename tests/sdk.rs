//! The SDK's positions for unit tests are held to what the host sends in a match on default settings.
//! The patterns name every field, so a new one cannot be left out.

use serde_json::{Value, json};
use wasmatch_sdk::{auction, sdg};

use crate::support::Scratch;

/// The arguments of the first call of each function.
fn first_calls(game: &str, player: &str, opponent: &str) -> impl Fn(&str) -> Value {
    let scratch = Scratch::new();
    scratch.ok(&format!("play {game} {player} {opponent} --seed 1 --out run"));
    let calls = scratch.ok(&format!("requests run --player {player} --calls"));
    move |function| {
        let line = calls.lines().find(|line| line.contains(&format!("\"{function}\""))).unwrap();
        serde_json::from_str::<Value>(line).unwrap()["args"][0].clone()
    }
}

#[test]
fn the_sdg_example_is_a_default_games_first_turn() {
    let sdg::Turn { round, closing, me, accounts, store, duties, settings } = sdg::Turn::example(Vec::new());
    let sdg::Settings {
        time_limit,
        max_vars,
        max_clauses,
        max_weight,
        max_turns,
        max_clause_length,
        max_type_length,
        initial_money,
        min_difference,
        payment,
        must_create,
    } = settings;
    let sdg::Duties { deliver, finish, undercut, create } = duties;
    assert!(store.is_empty() && undercut.is_empty());
    let accounts =
        accounts.iter().map(|sdg::Account { money, playing }| json!({ "money": money, "playing": playing }));
    let example = json!({
        "round": round, "closing": closing, "me": me, "accounts": accounts.collect::<Value>(), "store": [],
        "duties": { "deliver": deliver, "finish": finish, "undercut": [], "create": create },
        "settings": {
            "time-limit": time_limit, "max-vars": max_vars, "max-clauses": max_clauses, "max-weight": max_weight,
            "max-turns": max_turns, "max-clause-length": max_clause_length, "max-type-length": max_type_length,
            "initial-money": initial_money, "min-difference": min_difference, "must-create": must_create,
            "payment": if payment == sdg::Payment::Quality { "quality" } else { "all-or-nothing" },
        },
    });
    let scratch = Scratch::new();
    scratch.ok("play sdg greedy random --seed 1 --out run");
    let sent = scratch.ok("requests run --player greedy");
    assert_eq!(example, serde_json::from_str::<Value>(sent.lines().next().unwrap()).unwrap());
}

/// Keeps what it is told.
#[derive(Default)]
struct Listener {
    game: Value,
    period: Value,
}

impl auction::Trader for Listener {
    fn start(&mut self, game: &auction::Game) -> auction::Attendance {
        let auction::Game { role, gametype, rounds, periods, times, max_tokens } = game;
        assert_eq!(*role, auction::Role::Buyer);
        self.game = json!({
            "role": "buyer", "gametype": gametype, "rounds": rounds, "periods": periods, "times": times,
            "max-tokens": max_tokens,
        });
        auction::Attendance::Trades
    }

    fn begin_period(&mut self, period: &auction::Period) {
        let auction::Period { round, number, id, buyers, sellers, min_price, max_price, tokens } = period;
        self.period = json!({
            "round": round, "number": number, "id": id, "buyers": buyers, "sellers": sellers,
            "min-price": min_price, "max-price": max_price, "tokens": tokens,
        });
    }

    fn bid(&mut self, _: &auction::View) -> Option<i32> {
        None
    }
}

#[test]
fn the_auction_example_is_a_default_games_first_period() {
    let sent = first_calls("auction", "zi", "kaplan");
    let tokens: Vec<u32> = serde_json::from_value(sent("begin-period")["tokens"].clone()).unwrap();
    let example = auction::Desk::<Listener>::example(auction::Role::Buyer, &tokens).trader;
    assert_eq!([example.game, example.period], [sent("start"), sent("begin-period")]);
}
