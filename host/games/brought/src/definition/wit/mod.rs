//! An author writes one interface. This checks it, and makes the packages that players and the referee build against.

mod print;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use wasmatch_project::wit::package;
use wit_parser::{Function, FunctionKind, Resolve, Type, TypeDef, TypeDefKind, TypeId};

use self::print::Printer;

const MAX_BYTES: usize = 64 << 10;
const MAX_DEPTH: usize = 20;
/// With each named type written out wherever it is used.
const MAX_PARTS: usize = 10_000;

/// A type with such a name would hide one that the generated Python or Rust uses.
const TAKEN_TYPE_NAMES: &str = "any box enum err false flag guest list none ok option optional result self some string true tuple union vec";

pub(crate) struct Packages {
    pub players: String,
    pub referees: String,
}

impl Packages {
    pub fn of(game: &str, path: &Path, text: &str) -> Result<Self> {
        let place = || path.display().to_string();
        ensure!(text.len() <= MAX_BYTES, "{} is too large: the limit is {} KiB", place(), MAX_BYTES >> 10);
        let resolve = parse(path, text)?;
        let make = || {
            let player =
                resolve.interfaces.iter().find(|(_, interface)| interface.name.as_deref() == Some("player"));
            let (_, player) = player.context("it has no `interface player { ... }`")?;
            let types = named_types(&resolve)?;
            let sizes = Sizes::of(&resolve)?;
            let functions: Vec<&Function> = player.functions.values().collect();
            check_functions(&functions)?;
            let used = functions
                .iter()
                .flat_map(|function| function.params.iter().map(|param| param.ty).chain(function.result));
            sizes.check(used.chain(types.iter().map(|&id| Type::Id(id))))?;
            let printer = Printer { resolve: &resolve, game, types, functions };
            anyhow::Ok(Packages {
                players: printer.players(player.docs.contents.as_ref()),
                referees: printer.referees(),
            })
        };
        make().with_context(place)
    }
}

/// The parser has its own limit on nesting, so it cannot run out of stack.
fn parse(path: &Path, text: &str) -> Result<Resolve> {
    let mut resolve = Resolve::default();
    resolve.push_str("common.wit", package("common")?)?;
    let has_package = text.lines().any(|line| line.trim_start().starts_with("package "));
    // On the first line, so that the others keep their numbers.
    let header = if has_package { "" } else { "package my:game; " };
    if let Err(error) = resolve.push_str(path, &format!("{header}{text}")) {
        let error = resolve.render_error(&error);
        let hint = if error.contains("found keyword") {
            " (a keyword can be a name with % in front, as in %from)"
        } else {
            ""
        };
        return Err(anyhow!("{} is not valid WIT{hint}: {error}", path.display()));
    }
    Ok(resolve)
}

/// In an order in which each follows those that it uses, and without the names that `use` brings in.
fn named_types(resolve: &Resolve) -> Result<Vec<TypeId>> {
    let mut names = BTreeSet::new();
    let mut types = Vec::new();
    for (id, definition) in &resolve.types {
        let Some(name) = &definition.name else { continue };
        if matches!(definition.kind, TypeDefKind::Type(Type::Id(other)) if resolve.types[other].name == definition.name)
        {
            continue;
        }
        let is_taken = TAKEN_TYPE_NAMES.split(' ').any(|taken| taken.eq_ignore_ascii_case(name));
        ensure!(
            !is_taken,
            "a type is called `{name}`, as one of Python's or Rust's own is; give it another name"
        );
        ensure!(names.insert(name), "two types are called `{name}`; give one another name");
        types.push(id);
    }
    Ok(types)
}

fn check_functions(functions: &[&Function]) -> Result<()> {
    ensure!(!functions.is_empty(), "`player` has no function");
    for Function { name, kind, params, .. } in functions {
        ensure!(
            *kind == FunctionKind::Freestanding,
            "`{name}` is async, but a call to a player runs to its end"
        );
        ensure!(
            params.iter().all(|param| param.name != "self"),
            "`{name}` has a parameter `self`; give it another name"
        );
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Size {
    parts: usize,
    depth: usize,
}

struct Sizes(BTreeMap<TypeId, Size>);

impl Sizes {
    /// Also refuses each type that is no plain value.
    fn of(resolve: &Resolve) -> Result<Self> {
        let mut sizes = Sizes(BTreeMap::new());
        for (id, definition) in &resolve.types {
            let mut size = Size { parts: own_parts(definition)?, depth: 1 };
            for part in parts_of(definition)?.into_iter().map(|part| sizes.size(part)) {
                size.parts = size.parts.saturating_add(part.parts);
                size.depth = size.depth.max(part.depth + 1);
            }
            ensure!(
                size.depth <= MAX_DEPTH,
                "a type is nested more than {MAX_DEPTH} deep, which is the limit"
            );
            sizes.0.insert(id, size);
        }
        Ok(sizes)
    }

    fn size(&self, of: Type) -> Size {
        let known = if let Type::Id(id) = of { self.0.get(&id).copied() } else { None };
        known.unwrap_or(Size { parts: 1, depth: 0 })
    }

    fn check(&self, types: impl Iterator<Item = Type>) -> Result<()> {
        let mut parts = 0usize;
        for of in types {
            ensure!(of != Type::ErrorContext, NO_STREAMS);
            parts = parts.saturating_add(self.size(of).parts);
        }
        ensure!(
            parts <= MAX_PARTS,
            "its types have more than {MAX_PARTS} parts when they are written out, which is the limit"
        );
        Ok(())
    }
}

const NO_STREAMS: &str = "it has a future, stream or error-context, but a record can hold only plain values; pass a list or a result";

/// Itself, and its cases or flags. A component needs at least one of those, or a field.
fn own_parts(definition: &TypeDef) -> Result<usize> {
    let name = definition.name.as_deref().unwrap_or("a tuple");
    let members = match &definition.kind {
        TypeDefKind::Record(record) => record.fields.len(),
        TypeDefKind::Tuple(tuple) => tuple.types.len(),
        TypeDefKind::Enum(names) => names.cases.len(),
        TypeDefKind::Variant(variant) => variant.cases.len(),
        TypeDefKind::Flags(flags) if flags.flags.len() > 32 => {
            bail!("{name} has more than 32 flags, which is the limit")
        }
        TypeDefKind::Flags(flags) => flags.flags.len(),
        _ => return Ok(1),
    };
    ensure!(members > 0, "{name} is empty, which a component cannot pass");
    Ok(1 + members)
}

fn parts_of(definition: &TypeDef) -> Result<Vec<Type>> {
    let parts = match &definition.kind {
        TypeDefKind::Record(record) => record.fields.iter().map(|field| field.ty).collect(),
        TypeDefKind::Tuple(tuple) => tuple.types.clone(),
        TypeDefKind::Variant(variant) => variant.cases.iter().filter_map(|case| case.ty).collect(),
        TypeDefKind::Result(result) => result.ok.into_iter().chain(result.err).collect(),
        TypeDefKind::List(inner) | TypeDefKind::Option(inner) | TypeDefKind::Type(inner) => vec![*inner],
        TypeDefKind::Enum(_) | TypeDefKind::Flags(_) => Vec::new(),
        TypeDefKind::Resource | TypeDefKind::Handle(_) => bail!(
            "`{}` is a resource, which would be a live object that the referee and a player share. A record could not \
             hold it, so the match could not be audited; pass its state as a record",
            definition.name.as_deref().unwrap_or("a handle")
        ),
        TypeDefKind::Future(_) | TypeDefKind::Stream(_) => bail!(NO_STREAMS),
        other => bail!(
            "it has a {}, which is not yet part of WASI 0.2; pass a list, of tuples if need be",
            other.as_str()
        ),
    };
    ensure!(!parts.contains(&Type::ErrorContext), NO_STREAMS);
    Ok(parts)
}
