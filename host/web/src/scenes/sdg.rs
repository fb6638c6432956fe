use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};
use wasmatch_arena::{Record, replay};
use wasmatch_core::{Game, Halt, Inputs};
use wasmatch_sdg::{Derivative, Sdg, Step, Transaction};

use super::{Counted, Scene, View};

pub(super) const VIEW: View = View { game: Sdg::NAME, draw, length_setting: None };

/// A frame for each turn, and each derivative's life with the frame of each event.
fn draw(record: &Record, inputs: &Inputs) -> Result<Scene, Halt> {
    let (count, mut calls, mut frames) = (Cell::new(0), vec![0], Vec::new());
    let (mut lives, mut living, mut prices) =
        (Vec::<Value>::new(), BTreeMap::<String, usize>::new(), BTreeMap::new());
    replay::<Sdg>(record)?.referee(inputs, |setup, seats| {
        frames.push(json!({ "round": 0, "seat": null, "money": vec![setup.settings.initial_money; setup.names.len()] }));
        wasmatch_sdg::play(setup, &mut Counted(seats, &count), |market, transactions, report| {
            let frame = frames.len();
            for Step { index, derivative, paid } in &report.steps {
                let Derivative { name, creator, price, clause_types, .. } = derivative;
                if let Transaction::Create { .. } = transactions[*index] {
                    let shapes: Vec<_> = clause_types.clause_types().iter().map(|shape| (shape.length as u32, shape.positive as u32)).collect();
                    prices.entry(clause_types.to_string()).or_insert_with(|| sdg_theory::break_even(&shapes, setup.settings.max_vars));
                    living.insert(name.clone(), lives.len());
                    lives.push(json!({ "name": name, "creator": creator, "price": price, "type": clause_types.to_string(), "created": frame }));
                }
                let life = &mut lives[living[name]];
                match &transactions[*index] {
                    Transaction::Create { .. } => {}
                    // A purchase that was skipped, or could not be paid for, is none.
                    Transaction::Buy(_) if paid != price => {}
                    Transaction::Buy(_) => (life["bought"], life["buyer"]) = (frame.into(), report.seat.into()),
                    Transaction::Deliver { raw_material, .. } => (life["delivered"], life["clauses"]) = (frame.into(), raw_material.len().into()),
                    Transaction::Finish { .. } if *paid == 0 && !market.accounts()[*creator].playing => {}
                    Transaction::Finish { .. } => (life["finished"], life["paid"]) = (frame.into(), (*paid).into()),
                }
            }
            if !report.removals.is_empty() {
                let stored: BTreeSet<&String> = market.store().map(|derivative| &derivative.name).collect();
                for (_, index) in living.extract_if(.., |name, _| !stored.contains(name)) {
                    if lives[index].get("finished").is_none() {
                        lives[index]["cancelled"] = frame.into();
                    }
                }
            }
            let money: Vec<i64> = market.accounts().iter().map(|account| account.money).collect();
            frames.push(json!({ "round": report.round, "seat": report.seat, "money": money }));
            calls.push(count.get());
        })
    })?;
    Ok(Scene { data: json!({ "frames": frames, "derivatives": lives, "breakEven": prices }), calls })
}
