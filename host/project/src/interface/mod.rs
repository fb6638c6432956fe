//! A game's `player` interface in the form that runtimes read, with each language's names and the
//! canonical ABI's layout.

mod describe;

use anyhow::{Context, Result};
use heck::{ToLowerCamelCase, ToSnakeCase};
use serde::Serialize;

use self::describe::Describer;
use crate::GameWit;

#[derive(Serialize)]
pub struct Interface {
    /// As in `wasmatch:GAME/player@1.0.0`.
    pub name: String,
    pub functions: Vec<Function>,
    /// The types that it names, in a function or not.
    #[serde(skip)]
    used: Vec<Type>,
}

#[derive(Serialize)]
pub struct Function {
    #[serde(flatten)]
    pub names: Names,
    /// A record of them.
    pub params: Type,
    pub result: Option<Type>,
}

#[derive(Serialize)]
pub struct Names {
    pub name: String,
    pub python: String,
    pub js: String,
    #[serde(skip)]
    pub docs: Option<String>,
}

#[derive(Serialize)]
pub struct Type {
    pub size: usize,
    /// How many core values it flattens to.
    pub flats: usize,
    /// The name of a record, flags, enum or variant.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub class: Option<String>,
    #[serde(skip)]
    pub docs: Option<String>,
    pub kind: Kind,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Bool,
    Integer {
        signed: bool,
    },
    Float,
    Char,
    String,
    List(Box<Type>),
    Record(Vec<Field>),
    Tuple(Vec<Field>),
    Flags(Vec<Names>),
    Enum(Vec<String>),
    Variant {
        payload: usize,
        cases: Vec<Case>,
    },
    /// Its cases are `ok` and `err`.
    Result {
        payload: usize,
        cases: Vec<Case>,
    },
    Option {
        payload: usize,
        some: Box<Type>,
    },
}

#[derive(Serialize)]
pub struct Field {
    #[serde(flatten)]
    pub names: Names,
    pub offset: usize,
    pub of: Type,
}

#[derive(Serialize)]
pub struct Case {
    pub name: String,
    /// Python's.
    pub class: String,
    #[serde(skip)]
    pub docs: Option<String>,
    pub of: Option<Type>,
}

impl Interface {
    /// The game's `player`.
    pub fn of(game: GameWit<'_>) -> Result<Self> {
        Interface::named(game, &format!("wasmatch:{}/player@1.0.0", game.name))
    }

    pub fn named(game: GameWit<'_>, name: &str) -> Result<Self> {
        let (resolve, _) = game.resolve()?;
        let found = resolve.interfaces.iter().find(|(id, _)| resolve.id_of(*id).as_deref() == Some(name));
        let (_, interface) = found.with_context(|| format!("the WIT has no {name}"))?;
        let describer = Describer::new(&resolve);
        let functions = interface.functions.values().map(|function| describer.function(function));
        let used = interface.types.values().map(|&id| describer.describe(wit_parser::Type::Id(id)));
        Ok(Interface {
            name: name.into(),
            functions: functions.collect::<Result<_>>()?,
            used: used.collect::<Result<_>>()?,
        })
    }

    /// Each record, flags, enum and variant once, after those that it uses.
    pub(crate) fn classes(&self) -> Vec<&Type> {
        let mut classes = Vec::new();
        for function in &self.functions {
            function.params.collect_classes(&mut classes);
            if let Some(result) = &function.result {
                result.collect_classes(&mut classes);
            }
        }
        for of in &self.used {
            of.collect_classes(&mut classes);
        }
        classes
    }

    /// Whether such a type is anywhere in it.
    pub(crate) fn has(&self, is_it: fn(&Type) -> bool) -> bool {
        let of_functions =
            self.functions.iter().flat_map(|function| function.result.iter().chain([&function.params]));
        of_functions.chain(&self.used).any(|of| of.has(is_it))
    }

    pub fn json(&self) -> String {
        serde_json::to_string(self).expect("it has string keys only")
    }
}

impl Type {
    /// None unless it is a record.
    pub fn fields(&self) -> &[Field] {
        if let Kind::Record(fields) = &self.kind { fields } else { &[] }
    }

    /// An option of an option, whose two kinds of nothing must be told apart.
    pub fn is_nested_option(&self) -> bool {
        matches!(&self.kind, Kind::Option { some, .. } if matches!(some.kind, Kind::Option { .. }))
    }

    /// Python has such a list as `bytes`.
    pub(crate) fn is_bytes(&self) -> bool {
        matches!(&self.kind, Kind::List(item) if item.size == 1 && matches!(item.kind, Kind::Integer { .. }))
    }

    fn parts(&self) -> Vec<&Type> {
        match &self.kind {
            Kind::List(inner) | Kind::Option { some: inner, .. } => vec![inner],
            Kind::Variant { cases, .. } | Kind::Result { cases, .. } => {
                cases.iter().flat_map(|case| &case.of).collect()
            }
            Kind::Record(fields) | Kind::Tuple(fields) => fields.iter().map(|field| &field.of).collect(),
            _ => Vec::new(),
        }
    }

    fn has(&self, is_it: fn(&Type) -> bool) -> bool {
        is_it(self) || self.parts().into_iter().any(|part| part.has(is_it))
    }

    fn collect_classes<'a>(&'a self, classes: &mut Vec<&'a Type>) {
        for part in self.parts() {
            part.collect_classes(classes);
        }
        if self.class.is_some() && classes.iter().all(|known| known.class != self.class) {
            classes.push(self);
        }
    }
}

impl Names {
    fn of(name: &str, docs: Option<&String>) -> Self {
        Names {
            name: name.into(),
            python: python_name(name.to_snake_case()),
            js: name.to_lower_camel_case(),
            docs: docs.cloned(),
        }
    }
}

/// As componentize-py spells a name that Python has taken.
fn python_name(name: String) -> String {
    const KEYWORDS: &str = "False None True and as assert async await break class continue def del elif else except \
        finally for from global if import in is lambda nonlocal not or pass raise return try while with yield";
    if KEYWORDS.split(' ').any(|keyword| keyword == name) { name + "_" } else { name }
}
