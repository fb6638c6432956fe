//! What `view.js` draws: a frame for each turn, and each derivative's life.

mod product;

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use ts_rs::TS;
use wasmatch_arena::{CallCounter, Record, Scene, replay};
use wasmatch_core::{Halt, Inputs};
use wasmatch_sdg_rules::{
    ClauseType, Derivative, Market, Money, RawMaterial, Report, Sdg, Settings, Step, Transaction,
};

use self::product::Product;

/// A page takes turns until it has about this much, and as much again of the derivatives that are in the store.
const MAX_BYTES: usize = 6 << 20;
const BYTES_PER_ACCOUNT: usize = 30;
const BYTES_PER_LIFE: usize = 150;

#[derive(Default, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct Ledger {
    /// The step of the first frame.
    first: usize,
    frames: Vec<Frame>,
    /// Whether its rounds are moves, given out by lot.
    is_asynchronous: bool,
    /// By seat, the round in which it joins.
    joins: Vec<u32>,
    /// Those that are in the store during its frames.
    derivatives: Vec<Life>,
    /// How many more there are, which have been left alone for longest.
    left_out: usize,
    /// In millions, by type. Null if the type needs more variables.
    break_even: BTreeMap<String, Option<f64>>,
}

/// A ledger while the match is refereed.
#[derive(Default)]
struct Bookkeeper {
    ledger: Ledger,
    /// The step that is being played.
    step: usize,
    bytes: usize,
    max_vars: u32,
    /// By name, the index of each derivative that may still be in the store.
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

/// Each event is the step in which it happened, and brings the figure after it.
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
    #[serde(skip_serializing_if = "Option::is_none")]
    product: Option<Product>,
    #[serde(skip)]
    clause_types: Vec<ClauseType>,
    /// Delivered, and not yet judged.
    #[serde(skip)]
    material: Option<RawMaterial>,
}

impl Life {
    fn latest_event(&self) -> usize {
        [self.bought, self.delivered, self.finished, self.cancelled]
            .into_iter()
            .flatten()
            .max()
            .unwrap_or(self.created)
    }

    fn bytes(&self) -> usize {
        BYTES_PER_LIFE
            + self.name.len()
            + 2 * self.of_type.len()
            + self.product.as_ref().map_or(0, Product::weight_in_a_page)
    }
}

pub fn draw(record: &Record, inputs: &Inputs, from: usize) -> Result<Scene<Ledger>, Halt> {
    let mut keeper =
        Bookkeeper { ledger: Ledger { first: from, ..Ledger::default() }, ..Bookkeeper::default() };
    let counter = CallCounter::default();
    let mut calls = vec![0];
    replay::<Sdg>(record).unrecorded().referee(inputs, |setup, seats| {
        keeper.begin(setup.settings, setup.names.len());
        wasmatch_sdg_rules::play(setup, &mut counter.counting(seats), |market, transactions, report| {
            keeper.add_turn(market, transactions, report);
            calls.push(counter.so_far());
        })
    })?;
    Ok(Scene::new(keeper.close(), calls))
}

impl Bookkeeper {
    fn begin(&mut self, settings: &Settings, seats: usize) {
        self.max_vars = settings.max_vars;
        self.ledger.is_asynchronous = settings.is_asynchronous();
        self.ledger.joins = (0..seats).map(|seat| settings.first_move(seat)).collect();
        let money = (0..seats).map(|seat| settings.starting_account(seat)).collect();
        self.end_step(Frame { round: 0, seat: None, closing: false, money });
    }

    fn is_in_the_page(&self) -> bool {
        self.step >= self.ledger.first
    }

    fn add_turn(&mut self, market: &Market, transactions: &[Transaction], report: &Report) {
        if self.bytes > MAX_BYTES {
            return;
        }
        for step in &report.steps {
            self.add_transaction(market, &transactions[step.index], step, report.seat);
        }
        if !report.removals.is_empty() {
            self.cancel_what_has_left(market);
        }
        let money = market.accounts().iter().map(|account| account.money).collect();
        self.end_step(Frame { round: report.round, seat: Some(report.seat), closing: report.closing, money });
    }

    fn end_step(&mut self, frame: Frame) {
        if self.is_in_the_page() {
            self.bytes += BYTES_PER_ACCOUNT * (2 + frame.money.len());
            self.ledger.frames.push(frame);
        }
        self.step += 1;
    }

    fn add_transaction(&mut self, market: &Market, transaction: &Transaction, step: &Step, seat: usize) {
        let Step { derivative, paid, displaced, .. } = step;
        if let Transaction::Create { .. } = transaction {
            self.create(derivative);
        }
        let now = Some(self.step);
        for index in displaced.iter().filter_map(|name| self.living.remove(name)) {
            self.ledger.derivatives[index].cancelled = now;
        }
        let is_in_the_page = self.is_in_the_page();
        let life = &mut self.ledger.derivatives[self.living[&derivative.name]];
        match transaction {
            Transaction::Create { .. } => {}
            // A purchase that was skipped, or could not be paid for, is none.
            Transaction::Buy(_) if *paid != derivative.price => {}
            Transaction::Buy(_) => {
                life.bought = now;
                life.buyer = Some(seat);
            }
            Transaction::Deliver { raw_material, .. } => {
                life.delivered = now;
                life.clauses = Some(raw_material.len());
                life.material = Some(raw_material.clone());
            }
            Transaction::Finish { .. } if *paid == 0 && !market.accounts()[derivative.creator].playing => {}
            Transaction::Finish { assignment, .. } => {
                life.finished = now;
                life.paid = Some(*paid);
                let material = life.material.take().filter(|_| is_in_the_page);
                life.product = material.map(|clauses| Product::of(&clauses, Some(assignment)));
                self.bytes += life.product.as_ref().map_or(0, Product::weight_in_a_page);
            }
        }
    }

    fn create(&mut self, derivative: &Derivative) {
        let life = Life {
            name: derivative.name.clone(),
            creator: derivative.creator,
            price: derivative.price,
            of_type: derivative.clause_types.to_string(),
            clause_types: derivative.clause_types.clause_types().into(),
            created: self.step,
            ..Life::default()
        };
        if self.is_in_the_page() {
            self.bytes += life.bytes();
        }
        self.living.insert(derivative.name.clone(), self.ledger.derivatives.len());
        self.ledger.derivatives.push(life);
    }

    fn cancel_what_has_left(&mut self, market: &Market) {
        let stored: BTreeSet<&String> = market.store().map(|derivative| &derivative.name).collect();
        for (_, index) in self.living.extract_if(.., |name, _| !stored.contains(name)) {
            let life = &mut self.ledger.derivatives[index];
            if life.finished.is_none() {
                life.cancelled = Some(self.step);
            }
        }
    }

    /// Keeps the derivatives that the page has room for: those that were finished in it, and then the latest.
    fn close(self) -> Ledger {
        let Bookkeeper { mut ledger, max_vars, .. } = self;
        let mut lives = std::mem::take(&mut ledger.derivatives);
        lives.retain(|life| life.finished.or(life.cancelled).is_none_or(|end| end >= ledger.first));
        lives.sort_by_key(|life| std::cmp::Reverse((life.product.is_some(), life.latest_event())));
        let mut bytes = 0;
        for mut life in lives {
            if bytes > 2 * MAX_BYTES {
                ledger.left_out += 1;
                continue;
            }
            if let Some(clauses) = life.material.take() {
                life.product = Some(Product::of(&clauses, None));
            }
            bytes += life.bytes();
            ledger.break_even.entry(life.of_type.clone()).or_insert_with(|| {
                let shape = |of: &ClauseType| (of.length as u32, of.positive as u32);
                sdg_theory::break_even(&life.clause_types.iter().map(shape).collect::<Vec<_>>(), max_vars)
            });
            ledger.derivatives.push(life);
        }
        ledger.derivatives.sort_by_key(|life| life.created);
        ledger
    }
}
