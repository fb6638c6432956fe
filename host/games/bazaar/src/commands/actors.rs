//! The harness's players: a strategy, and perhaps a way of failing or cheating.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use wasmatch_bazaar_rules::{Bag, Bazaar, Card, Equations, Reply, Request, Trade};
use wasmatch_core::{Answer, Cause, Halt, Seats};

use super::strategy::Policy;

#[derive(Deserialize)]
#[serde(try_from = "Vec<Value>")]
pub struct Actor {
    pub name: String,
    policy: Policy,
    failure: Option<Failure>,
    cheat: Option<Cheat>,
}

struct Failure {
    method: String,
    /// How many more calls of it go well.
    good_calls: u64,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Cheat {
    UseNonExistentEquation,
    BankCannotTrade,
    WalletCannotTrade,
    BuyUnavailableCard,
    WalletCannotBuyCard,
}

impl TryFrom<Vec<Value>> for Actor {
    type Error = String;

    fn try_from(parts: Vec<Value>) -> Result<Self, String> {
        const FORMS: &str = r#"an actor is [name, policy], then perhaps a method, a method and 1 to 7, or "a cheat" and a cheat"#;
        let [Value::String(name), policy, rest @ ..] = &parts[..] else { return Err(FORMS.into()) };
        if !(1..=20).contains(&name.len()) || !name.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            return Err("a name has 1 to 20 ASCII letters and digits".into());
        }
        let is_method = |word: &String| {
            ["setup", "request-pebble-or-trades", "request-cards", "win"].contains(&word.as_str())
        };
        let (failure, cheat) = match rest {
            [] => (None, None),
            [Value::String(mark), cheat] if mark == "a cheat" => {
                (None, Some(Cheat::deserialize(cheat).map_err(|error| error.to_string())?))
            }
            [Value::String(method)] if is_method(method) => {
                (Some(Failure { method: method.clone(), good_calls: 0 }), None)
            }
            [Value::String(method), call] if is_method(method) => {
                let call = call.as_u64().filter(|call| (1..=7).contains(call)).ok_or(FORMS)?;
                (Some(Failure { method: method.clone(), good_calls: call - 1 }), None)
            }
            _ => return Err(FORMS.into()),
        };
        Ok(Actor {
            name: name.clone(),
            policy: Policy::deserialize(policy).map_err(|error| error.to_string())?,
            failure,
            cheat,
        })
    }
}

impl Cheat {
    /// None where it cannot cheat.
    fn reply(self, equations: &Equations, request: &Request<'_>) -> Option<Reply> {
        let trade = |is_wrong: &dyn Fn(&Trade) -> bool| {
            equations.trades().find(is_wrong).map(|trade| Reply::Trades(vec![trade]))
        };
        let nothing = Bag::default();
        match (self, request) {
            (Cheat::UseNonExistentEquation, Request::PebbleOrTrades(..)) => {
                Some(Reply::Trades(vec![Trade(nothing, nothing)]))
            }
            (Cheat::BankCannotTrade, Request::PebbleOrTrades(turn, _)) => {
                trade(&|Trade(_, get)| !turn.bank.contains(*get))
            }
            (Cheat::WalletCannotTrade, Request::PebbleOrTrades(turn, _)) => {
                trade(&|Trade(give, _)| !turn.active.wallet.contains(*give))
            }
            (Cheat::BuyUnavailableCard, Request::Cards(..)) => {
                Some(Reply::Cards(vec![Card { pebbles: nothing, face: false }]))
            }
            (Cheat::WalletCannotBuyCard, Request::Cards(turn, _)) => turn
                .table
                .iter()
                .find(|card| !turn.active.wallet.contains(card.pebbles))
                .map(|&card| Reply::Cards(vec![card])),
            _ => None,
        }
    }
}

pub struct Cast<'a> {
    pub actors: Vec<Actor>,
    pub equations: &'a Equations,
}

impl Seats<Bazaar> for Cast<'_> {
    fn ask(&mut self, seat: usize, request: &Request<'_>) -> Result<Answer<Reply>, Halt> {
        let actor = &mut self.actors[seat];
        if let Some(Failure { method, good_calls }) = &mut actor.failure
            && method == request.method()
        {
            // To the referee, an error and a call that never returns are both just no reply.
            let Some(left) = good_calls.checked_sub(1) else { return Ok(Answer::Removed(Cause::Trap)) };
            *good_calls = left;
        }
        let cheated = actor.cheat.and_then(|cheat| cheat.reply(self.equations, request));
        Ok(Answer::Reply(cheated.unwrap_or_else(|| actor.policy.reply(self.equations, request))))
    }

    fn tell(&mut self, _: usize, notice: &std::convert::Infallible) {
        match *notice {}
    }

    // The harness prints only the outcomes, so it keeps no record.
    fn remove(&mut self, _: usize, _: Cause, _: String) {}

    fn note(&mut self, _: &impl Serialize) {}
}
