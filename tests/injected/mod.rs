//! The sandbox rewrites a player's code. Random programs must give the results and use the fuel that they do without that.

mod loops;
mod nans;
mod smith;

use wasmatch_sandbox::{Metering, prepare};
use wasmtime::component::{Component, Linker};
use wasmtime::{Config, Engine, Store};

use crate::support::{BACKENDS, sandbox_on};

/// Functions from two `i64` to one, each of which is called with every pair of the arguments.
struct Programs {
    component: Vec<u8>,
    count: usize,
    arguments: &'static [u64],
}

#[derive(Debug, PartialEq)]
struct Outcome {
    result: u64,
    fuel: u64,
}

impl Programs {
    /// `body` gives a function's locals and instructions.
    fn new(count: usize, mut body: impl FnMut() -> String, arguments: &'static [u64]) -> Self {
        let (mut functions, mut lifted) = (String::new(), String::new());
        for number in 0..count {
            functions += &format!(r#"(func (export "f{number}") (param i64 i64) (result i64) {})"#, body());
            lifted += &format!(
                r#"(func (export "f{number}") (param "a" u64) (param "b" u64) (result u64) (canon lift (core func $i "f{number}")))"#
            );
        }
        let text =
            format!("(component (core module $m {functions}) (core instance $i (instantiate $m)) {lifted})");
        Programs { component: wat::parse_str(text).unwrap(), count, arguments }
    }

    fn on_plain_wasmtime(&self, config: &mut Config) -> Vec<Outcome> {
        self.outcomes(
            &Engine::new(config.consume_fuel(true).epoch_interruption(true)).unwrap(),
            &self.component,
        )
    }

    fn expect_of_each_metering(&self, expected: &[Outcome]) {
        for (metering, backend) in
            Metering::ALL.into_iter().flat_map(|metering| BACKENDS.map(|it| (metering, it)))
        {
            let ours = self.outcomes(
                sandbox_on(backend).engine(),
                &prepare(&self.component, metering).unwrap().component,
            );
            assert_eq!(
                ours.iter().zip(expected).enumerate().find(|(_, (ours, theirs))| ours != theirs),
                None,
                "{metering:?} on {backend:?}"
            );
        }
    }

    fn outcomes(&self, engine: &Engine, component: &[u8]) -> Vec<Outcome> {
        const FUEL: u64 = 1 << 30;
        let mut store = Store::new(engine, ());
        store.set_fuel(FUEL).unwrap();
        store.set_epoch_deadline(1 << 32);
        let component = Component::new(engine, component).unwrap();
        let instance = Linker::new(engine).instantiate(&mut store, &component).unwrap();
        let mut outcomes = Vec::new();
        for number in 0..self.count {
            let function =
                instance.get_typed_func::<(u64, u64), (u64,)>(&mut store, &*format!("f{number}")).unwrap();
            for arguments in self.arguments.iter().flat_map(|&a| self.arguments.iter().map(move |&b| (a, b)))
            {
                store.set_fuel(FUEL).unwrap();
                let (result,) = function.call(&mut store, arguments).unwrap();
                outcomes.push(Outcome { result, fuel: FUEL - store.get_fuel().unwrap() });
            }
        }
        outcomes
    }
}
