//! Programs from wasm-smith, with floats, dead code, GC and exceptions. Each gives the same results and fuel on
//! Cranelift and on Pulley, and the same results as on plain Wasmtime.

use std::collections::BTreeMap;

use wasmatch_core::random::Stream;
use wasmatch_sandbox::{Metering, prepare};
use wasmparser::{Operator, Parser, Payload};
use wasmtime::{
    Collector, Config, Engine, Error, Extern, Func, GcHeapOutOfMemory, Instance, Linker, Module, Store,
    StoreLimits, StoreLimitsBuilder, ThrownException, Trap, Val, ValType,
};

use super::nans::BITS;
use crate::support::{BACKENDS, cases, parts, sandbox_on, smith};

const CASES: u64 = 400;
const FUEL: u64 = 20_000_000;

#[derive(Debug, PartialEq)]
enum Ending {
    /// The bits of its results, and then those of all globals and a checksum of each memory.
    Returned(Vec<u128>),
    Trapped(Trap),
    Threw,
    /// Which trap comes first may differ, since the sandbox puts some segments off.
    FailedToStart,
    /// It has met one of the sandbox's own limits, so plain Wasmtime has nothing to say.
    Exhausted,
}

#[derive(Debug, PartialEq)]
struct Call {
    ending: Ending,
    /// After a trap Wasmtime's count is stale.
    fuel: Option<u64>,
}

/// A module, after the one that holds the sandbox's counters if it has been instrumented.
struct Compiled(Vec<Module>);

impl Compiled {
    fn of(engine: &Engine, component: &[u8]) -> Self {
        let modules = Parser::new(0).parse_all(component).filter_map(|payload| match payload.unwrap() {
            Payload::ModuleSection { unchecked_range: range, .. } => {
                Some(Module::new(engine, &component[range.start as usize..range.end as usize]).unwrap())
            }
            _ => None,
        });
        Compiled(modules.collect())
    }

    /// In a new instance, since a player's first trap is its last.
    fn call(&self, name: &str, mut random: Stream) -> Option<Call> {
        let engine = self.0[0].engine();
        let mut store = Store::new(engine, StoreLimitsBuilder::new().memory_size(64 << 20).build());
        store.limiter(|limits| limits);
        store.set_fuel(FUEL).unwrap();
        store.set_epoch_deadline(1 << 32);
        let mut linker = Linker::new(engine);
        let (module, counters) = self.0.split_last().unwrap();
        let counters = counters.first().map(|counters| linker.instantiate(&mut store, counters).unwrap());
        if let Some(counters) = counters {
            linker.instance(&mut store, "wasmatch:stack", counters).unwrap();
        }
        let ending = match linker.instantiate(&mut store, module) {
            Ok(instance) => {
                let function = instance.get_func(&mut store, name).unwrap();
                let arguments: Option<Vec<Val>> =
                    function.ty(&store).params().map(|of_type| argument(&of_type, &mut random)).collect();
                run(&mut store, instance, function, &arguments?).unwrap_or_else(|error| ending_of(&error))
            }
            Err(error) if ending_of(&error) == Ending::Exhausted => Ending::Exhausted,
            Err(_) => Ending::FailedToStart,
        };
        let overflow = counters.map(|counters| counters.get_global(&mut store, "wasmatch:overflow").unwrap());
        if overflow.is_some_and(|overflow| overflow.get(&mut store).unwrap_i32() == 1) {
            return Some(Call { ending: Ending::Exhausted, fuel: None });
        }
        let fuel = matches!(ending, Ending::Returned(_)).then(|| FUEL - store.get_fuel().unwrap());
        Some(Call { ending, fuel })
    }
}

fn run(
    store: &mut Store<StoreLimits>,
    instance: Instance,
    function: Func,
    arguments: &[Val],
) -> Result<Ending, Error> {
    let mut results = vec![Val::I32(0); function.ty(&*store).results().len()];
    function.call(&mut *store, arguments, &mut results)?;
    let mut state: Vec<u128> = results.iter().map(bits_of).collect();
    let exports: Vec<Extern> = instance.exports(&mut *store).map(|export| export.into_extern()).collect();
    for export in exports {
        match export {
            Extern::Global(global) => state.push(bits_of(&global.get(&mut *store))),
            Extern::Memory(memory) => state.push(crc32fast::hash(memory.data(&*store)).into()),
            Extern::Table(table) => {
                let is_null =
                    |place| table.get(&mut *store, place).map_or(2, |item| u128::from(item.is_null()));
                state.extend((0..20).map(is_null));
            }
            _ => {}
        }
    }
    Ok(Ending::Returned(state))
}

/// None for a reference that cannot be null.
fn argument(of_type: &ValType, random: &mut Stream) -> Option<Val> {
    let mut bits = || BITS[random.index(BITS.len())];
    match of_type {
        ValType::I32 => Some(Val::I32(bits() as i32)),
        ValType::I64 => Some(Val::I64(bits() as i64)),
        ValType::F32 => Some(Val::F32(bits() as u32)),
        ValType::F64 => Some(Val::F64(bits())),
        ValType::V128 => Some(Val::V128((u128::from(bits()) << 64 | u128::from(bits())).into())),
        ValType::Ref(_) => Val::default_for_ty(of_type),
    }
}

fn bits_of(value: &Val) -> u128 {
    match value {
        Val::I32(number) => *number as u128,
        Val::I64(number) => *number as u128,
        Val::F32(bits) => (*bits).into(),
        Val::F64(bits) => (*bits).into(),
        Val::V128(vector) => vector.as_u128(),
        reference => reference.ref_().is_some_and(|reference| reference.is_null()).into(),
    }
}

fn ending_of(error: &Error) -> Ending {
    match error.downcast_ref() {
        Some(Trap::OutOfFuel | Trap::AllocationTooLarge) => Ending::Exhausted,
        Some(&trap) => Ending::Trapped(trap),
        None if error.is::<GcHeapOutOfMemory<()>>() => Ending::Exhausted,
        None if error.is::<ThrownException>() => Ending::Threw,
        None => panic!("the sandbox would blame this on the host: {error:?}"),
    }
}

/// What a module has of the things that the test is for.
fn features_of(module: &[u8]) -> Vec<&'static str> {
    let mut features = Vec::new();
    for payload in Parser::new(0).parse_all(module) {
        let Payload::CodeSectionEntry(body) = payload.unwrap() else { continue };
        let operators: Vec<Operator> =
            body.get_operators_reader().unwrap().into_iter().map(Result::unwrap).collect();
        features.extend(operators.array_windows().filter_map(|pair| match pair {
            [Operator::F32Div | Operator::F64Sqrt | Operator::F32x4Min | Operator::F64Mul, _] => {
                Some("floats")
            }
            [Operator::StructNew { .. } | Operator::ArrayNew { .. }, _] => Some("objects"),
            [Operator::Throw { .. }, _] => Some("exceptions"),
            [_, Operator::End | Operator::Else] => None,
            [Operator::Br { .. } | Operator::Return, _] => Some("dead code"),
            _ => None,
        }));
    }
    features.sort();
    features.dedup();
    features
}

#[test]
fn every_back_end_agrees_with_plain_wasmtime() {
    let mut plain = Config::new();
    plain.wasm_gc(true).wasm_exceptions(true).wasm_function_references(true).collector(Collector::Copying);
    let plain = Engine::new(plain.cranelift_nan_canonicalization(true).consume_fuel(true)).unwrap();
    let sandboxes = BACKENDS.map(sandbox_on);
    let mut counts: BTreeMap<&str, u64> = BTreeMap::new();
    for case in cases(CASES) {
        let random = &mut Stream::new(0, "smith", case);
        let metering = [Metering::One, Metering::Two, Metering::Three, Metering::Three][random.index(4)];
        let mut config = wasm_smith::Config { export_everything: true, ..smith::config(random) };
        if metering == Metering::One {
            config.gc_enabled = false;
            config.exceptions_enabled = false;
            config.reference_types_enabled = false;
            config.max_memories = 1;
            config.max_tables = 1;
        }
        let Some(module) = smith::module(config, random) else { continue };
        let component = parts::instantiating(&module);
        let prepared = prepare(&component, metering).unwrap_or_else(|error| panic!("case {case}: {error}"));
        let [cranelift, pulley] =
            sandboxes.each_ref().map(|sandbox| Compiled::of(sandbox.engine(), &prepared.component));
        let reference = Compiled::of(&plain, &component);
        for export in reference.0[0].exports().filter(|export| export.ty().func().is_some()) {
            let name = export.name();
            let arguments = Stream::new(case, name, 0);
            let Some(ours) = cranelift.call(name, arguments.clone()) else { continue };
            assert_eq!(
                Some(&ours),
                pulley.call(name, arguments.clone()).as_ref(),
                "case {case}, {name}, on Pulley"
            );
            if ours.ending != Ending::Exhausted {
                let theirs = reference.call(name, arguments).unwrap();
                assert_eq!(ours.ending, theirs.ending, "case {case}, {name}, on plain Wasmtime");
            }
            let kind = match ours.ending {
                Ending::Returned(_) => "calls that returned",
                Ending::Trapped(_) | Ending::Threw | Ending::FailedToStart => "calls that failed",
                Ending::Exhausted => "calls that met a limit",
            };
            *counts.entry(kind).or_default() += 1;
        }
        for feature in features_of(&module).into_iter().chain(["programs"]) {
            *counts.entry(feature).or_default() += 1;
        }
    }
    println!("{counts:?}");
    for kind in ["calls that returned", "calls that failed", "floats", "objects", "exceptions", "dead code"] {
        assert!(
            counts.get(kind).is_some_and(|count| *count > counts["programs"] / 50),
            "too few {kind}: {counts:?}"
        );
    }
}
