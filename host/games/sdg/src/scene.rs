//! What `view.js` draws: a frame for each turn, and each derivative's life.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use ts_rs::TS;
use wasmatch_arena::{CallCounter, Record, Scene, replay};
use wasmatch_core::{Halt, Inputs};
use wasmatch_sdg_rules::{Derivative, Market, Money, Report, Sdg, Settings, Step, Transaction};

#[derive(Default, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct Ledger {
    frames: Vec<Frame>,
    /// Whether its rounds are moves, given out by lot.
    is_asynchronous: bool,
    /// By seat, the round in which it joins.
    joins: Vec<u32>,
    derivatives: Vec<Life>,
    /// In millions, by type. Null if the type needs more variables.
    break_even: BTreeMap<String, Option<f64>>,
    /// By name, the index of each derivative that may still be in the store.
    #[serde(skip)]
    living: BTreeMap<String, usize>,
}

#[derive(Serialize, TS)]
struct Frame {
    round: u32,
    /// Whose turn it was. Null at the start.
    seat: Option<usize>,
    /// Whether the player could only deliver and finish.
    closing: bool,
    money: Vec<Money>,
}

/// Each event is the frame in which it happened, and brings the figure after it.
#[derive(Default, Serialize, TS)]
#[ts(optional_fields)]
struct Life {
    name: String,
    creator: usize,
    price: Money,
    #[serde(rename = "type")]
    of_type: String,
    created: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    bought: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    buyer: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    delivered: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    clauses: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    finished: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    paid: Option<Money>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cancelled: Option<usize>,
}

pub fn draw(record: &Record, inputs: &Inputs) -> Result<Scene<Ledger>, Halt> {
    let mut ledger = Ledger::default();
    let counter = CallCounter::default();
    let mut calls = vec![0];
    replay::<Sdg>(record)?.referee(inputs, |setup, seats| {
        ledger.begin(setup.settings, setup.names.len());
        wasmatch_sdg_rules::play(setup, &mut counter.counting(seats), |market, transactions, report| {
            ledger.add_turn(market, transactions, report);
            calls.push(counter.so_far());
        })
    })?;
    Ok(Scene { data: ledger, calls })
}

impl Ledger {
    fn begin(&mut self, settings: &Settings, seats: usize) {
        self.is_asynchronous = settings.is_asynchronous();
        self.joins = (0..seats).map(|seat| settings.first_move(seat)).collect();
        let money = (0..seats).map(|seat| settings.starting_account(seat)).collect();
        self.frames.push(Frame { round: 0, seat: None, closing: false, money });
    }

    fn add_turn(&mut self, market: &Market, transactions: &[Transaction], report: &Report) {
        for step in &report.steps {
            self.add_step(market, &transactions[step.index], step, report.seat);
        }
        if !report.removals.is_empty() {
            self.cancel_what_has_left(market);
        }
        let money = market.accounts().iter().map(|account| account.money).collect();
        self.frames.push(Frame {
            round: report.round,
            seat: Some(report.seat),
            closing: report.closing,
            money,
        });
    }

    fn add_step(&mut self, market: &Market, transaction: &Transaction, step: &Step, seat: usize) {
        let Step { derivative, paid, displaced, .. } = step;
        if let Transaction::Create { .. } = transaction {
            self.create(market, derivative);
        }
        let frame = Some(self.frames.len());
        for index in displaced.iter().filter_map(|name| self.living.remove(name)) {
            self.derivatives[index].cancelled = frame;
        }
        let life = &mut self.derivatives[self.living[&derivative.name]];
        match transaction {
            Transaction::Create { .. } => {}
            // A purchase that was skipped, or could not be paid for, is none.
            Transaction::Buy(_) if *paid != derivative.price => {}
            Transaction::Buy(_) => {
                life.bought = frame;
                life.buyer = Some(seat);
            }
            Transaction::Deliver { raw_material, .. } => {
                life.delivered = frame;
                life.clauses = Some(raw_material.len());
            }
            Transaction::Finish { .. } if *paid == 0 && !market.accounts()[derivative.creator].playing => {}
            Transaction::Finish { .. } => {
                life.finished = frame;
                life.paid = Some(*paid);
            }
        }
    }

    fn create(&mut self, market: &Market, derivative: &Derivative) {
        let of_type = derivative.clause_types.to_string();
        self.break_even.entry(of_type.clone()).or_insert_with(|| {
            let clause_types = derivative.clause_types.clause_types().iter();
            let shapes: Vec<_> =
                clause_types.map(|shape| (shape.length as u32, shape.positive as u32)).collect();
            sdg_theory::break_even(&shapes, market.settings().max_vars)
        });
        self.living.insert(derivative.name.clone(), self.derivatives.len());
        self.derivatives.push(Life {
            name: derivative.name.clone(),
            creator: derivative.creator,
            price: derivative.price,
            of_type,
            created: self.frames.len(),
            ..Life::default()
        });
    }

    fn cancel_what_has_left(&mut self, market: &Market) {
        let stored: BTreeSet<&String> = market.store().map(|derivative| &derivative.name).collect();
        for (_, index) in self.living.extract_if(.., |name, _| !stored.contains(name)) {
            let life = &mut self.derivatives[index];
            if life.finished.is_none() {
                life.cancelled = Some(self.frames.len());
            }
        }
    }
}
