//! No entrant can stop, stall or split a result.

mod entries;
mod generated;
mod loading;
mod programs;
mod runtimes;

use std::collections::BTreeMap;

use serde_json::Value;

use crate::support::Scratch;

impl Scratch {
    /// The reasons of a tournament's invalid entrants, by name.
    fn invalid_in(&self, run: &str) -> BTreeMap<String, String> {
        let run: Value = serde_json::from_str(&self.read(&format!("{run}/run.json"))).unwrap();
        serde_json::from_value(run["schedule"]["tournament"]["invalid"].clone()).unwrap()
    }
}
