//! The Specker Derivative Game through `wit/sdg`, or as the same values in JSON lines.

use std::sync::Arc;

use wasmatch_arena::{
    About, Binding, Format, JsonLines, JsonSeat, Record, Scene, Seat, View, Viewing, built_ins,
    write_json_line,
};
use wasmatch_core::{Failure, Halt, Inputs};
use wasmatch_sandbox::{
    Budget, ComponentPlayer, Confinement, Console, Export, LoadError, Loader, PlayerFile, Program, Spent,
};
use wasmatch_sdg_rules::{
    Clause, ClauseType, Derivative, DerivativeType, Payment, Sdg, Settings, Transaction, Turn,
};

use self::bindings::wasmatch::sdg::types as wit;
use crate::scene::{self, Ledger};

mod bindings {
    wasmtime::component::bindgen!({
        path: ["../../../wit/common", "../../../wit/sdg"],
        world: "wasmatch:sdg/sdg",
        additional_derives: [serde::Serialize],
    });
}

type TakeTurn = Export<(wit::Turn,), (Vec<wit::Transaction>,)>;

pub enum Player {
    Component(Program, TakeTurn),
    Command(Program),
}

pub struct SdgBinding;

impl Binding for SdgBinding {
    type Rules = Sdg;
    type Player = Player;
    type Scene = Ledger;

    fn about() -> About {
        About {
            built_ins: built_ins! { "sdg":
                "specker" => "knows the break-even prices, delivers the worst material and finishes exactly",
                "greedy" => "buys what looks cheap, sells dear and finishes one variable at a time",
                "random" => "keeps the rules and leaves everything else to chance",
            },
            rivals: built_ins! { "sdg":
                "dumper" => "a rival of `check`: gives every type away, buys all it can and delivers the largest material",
                "flooder" => "a rival of `check`: keeps 3,000 offers in the store, buys all it can and delivers the largest material",
                "squatter" => "a rival of `check`: takes the names that a player will use next, and has the oddest legal names and variables",
            },
            speaks_json_lines: true,
            format: Format { table_warning, ..Format::default() },
            view: View {
                scripts: vec![
                    include_str!("../money.js").into(),
                    include_str!("../product.js").into(),
                    include_str!("../view.js").into(),
                ],
                style: include_str!("../view.css").into(),
                wasm: None,
            },
            ..About::of::<Sdg>()
        }
    }

    fn load(loader: Loader<'_>, file: &PlayerFile) -> Result<Player, LoadError> {
        let program = loader.load(file)?;
        if program.is_command() {
            return Ok(Player::Command(program));
        }
        let take_turn = program.export("wasmatch:sdg/player@1.0.0", "take-turn")?;
        Ok(Player::Component(program, take_turn))
    }

    fn seat(player: &Player, confinement: Confinement) -> Box<dyn Seat<Sdg>> {
        match player {
            Player::Component(program, take_turn) => Box::new(ComponentSeat {
                player: ComponentPlayer::new(program, confinement),
                take_turn: take_turn.clone(),
            }),
            Player::Command(program) => Box::new(JsonSeat::<Self>::new(program, confinement)),
        }
    }

    fn write_request(turn: &Turn<'_>, stdin: &mut Vec<u8>) -> anyhow::Result<()> {
        write_json_line(stdin, turn)
    }

    fn scene(record: &Record, inputs: &Inputs, viewing: Viewing) -> Result<Scene<Ledger>, Halt> {
        scene::draw(record, inputs, viewing.from)
    }
}

fn table_warning(settings: &serde_json::Value, table: usize) -> Option<String> {
    let settings: Settings = serde_json::from_value(settings.clone()).ok()?;
    let is_guarded = settings.private_material && settings.max_offers.is_some();
    (table > 2 && !is_guarded).then(|| {
        "two entrants that collude can swell what a third is shown, until it runs out of fuel or memory; \
         --set privateMaterial=true --set maxOffers=3 prevents that"
            .into()
    })
}

impl JsonLines for SdgBinding {
    fn read_reply(_: &Turn<'_>, line: &[u8]) -> serde_json::Result<Vec<Transaction>> {
        serde_json::from_slice(line)
    }
}

struct ComponentSeat {
    player: ComponentPlayer,
    take_turn: TakeTurn,
}

impl Seat<Sdg> for ComponentSeat {
    fn ask(&mut self, turn: &Turn<'_>, budget: Budget) -> Result<Spent<Option<Vec<Transaction>>>, Failure> {
        let spent = self.player.call(&self.take_turn, (lower_turn(turn),), budget)?;
        Ok(spent.map(|(transactions,)| Some(transactions.into_iter().map(lift_transaction).collect())))
    }

    fn console(&self) -> Option<&Console> {
        Some(self.player.console())
    }
}

// The rules keep everything in the store within the WIT's narrower numbers.
fn lower_turn(turn: &Turn<'_>) -> wit::Turn {
    let undercut = |duty: &wasmatch_sdg_rules::Undercut| wit::Undercut {
        clause_types: lower_type(&duty.clause_types),
        max_price: duty.max_price.map(|price| price as u32),
    };
    wit::Turn {
        round: turn.round,
        closing: turn.closing,
        me: turn.me as u32,
        accounts: turn
            .accounts
            .iter()
            .map(|account| wit::Account { money: account.money, playing: account.playing })
            .collect(),
        store: turn.store().map(|derivative| lower_derivative(&derivative)).collect(),
        duties: wit::Duties {
            deliver: turn.duties.deliver.clone(),
            finish: turn.duties.finish.clone(),
            undercut: turn.duties.undercut.iter().map(undercut).collect(),
            create: turn.duties.create,
        },
        settings: lower_settings(&turn.settings),
    }
}

fn lower_derivative(derivative: &Derivative) -> wit::Derivative {
    let clause =
        |clause: &Clause| wit::Clause { weight: clause.weight as u32, literals: clause.literals.clone() };
    wit::Derivative {
        name: derivative.name.clone(),
        creator: derivative.creator as u32,
        price: derivative.price as u32,
        clause_types: lower_type(&derivative.clause_types),
        buyer: derivative.buyer.map(|seat| seat as u32),
        raw_material: derivative.raw_material.as_ref().map(|clauses| clauses.iter().map(clause).collect()),
    }
}

fn lower_type(of_type: &DerivativeType) -> Vec<wit::ClauseType> {
    of_type
        .clause_types()
        .iter()
        .map(|t| wit::ClauseType { length: t.length as u32, positive: t.positive as u32 })
        .collect()
}

fn lower_settings(settings: &Settings) -> wit::Settings {
    wit::Settings {
        time_limit: settings.time_limit,
        max_vars: settings.max_vars,
        max_clauses: settings.max_clauses,
        max_weight: settings.max_weight,
        max_turns: settings.max_turns,
        max_clause_length: settings.max_clause_length,
        max_type_length: settings.max_type_length,
        initial_money: settings.initial_money,
        min_difference: settings.min_difference as u32,
        payment: match settings.payment {
            Payment::Quality => wit::Payment::Quality,
            Payment::AllOrNothing => wit::Payment::AllOrNothing,
        },
        must_create: settings.must_create,
    }
}

fn lift_transaction(transaction: wit::Transaction) -> Transaction {
    let clause_type =
        |t: wit::ClauseType| ClauseType { length: t.length.into(), positive: t.positive.into() };
    let clause = |clause: wit::Clause| Clause { weight: clause.weight.into(), literals: clause.literals };
    match transaction {
        wit::Transaction::Create(wit::Offer { name, price, clause_types }) => Transaction::Create {
            name,
            price: price.into(),
            clause_types: clause_types.into_iter().map(clause_type).collect(),
        },
        wit::Transaction::Buy(name) => Transaction::Buy(name),
        wit::Transaction::Deliver(wit::Delivery { name, raw_material }) => Transaction::Deliver {
            name,
            raw_material: Arc::new(raw_material.into_iter().map(clause).collect()),
        },
        wit::Transaction::Finish(wit::Product { name, assignment }) => {
            Transaction::Finish { name, assignment }
        }
    }
}
