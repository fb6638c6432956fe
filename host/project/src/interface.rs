//! A game's `player` interface in the form that runtimes read, with each language's names and the
//! canonical ABI's layout.

use anyhow::{Context, Result, bail};
use heck::{ToLowerCamelCase, ToSnakeCase, ToUpperCamelCase};
use serde::Serialize;
use wit_parser::{Int, Resolve, SizeAlign, TypeDefKind, WorldId, WorldItem};

use crate::WIT;

#[derive(Serialize)]
pub(crate) struct Interface {
    /// As in `wasmatch:GAME/player@1.0.0`.
    pub name: String,
    pub functions: Vec<Function>,
}

#[derive(Serialize)]
pub(crate) struct Function {
    #[serde(flatten)]
    pub names: Names,
    /// A record of them.
    pub params: Type,
    pub result: Option<Type>,
}

#[derive(Serialize)]
pub(crate) struct Names {
    pub name: String,
    pub python: String,
    pub js: String,
    #[serde(skip)]
    pub docs: Option<String>,
}

#[derive(Serialize)]
pub(crate) struct Type {
    pub size: usize,
    /// How many core values it flattens to.
    pub flats: usize,
    /// The name of a record, enum or variant.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub class: Option<String>,
    #[serde(skip)]
    pub docs: Option<String>,
    pub kind: Kind,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    Bool,
    Integer { signed: bool },
    String,
    List(Box<Type>),
    Record(Vec<Field>),
    Enum(Vec<String>),
    Variant { payload: usize, cases: Vec<Case> },
    Option { payload: usize, some: Box<Type> },
}

#[derive(Serialize)]
pub(crate) struct Field {
    #[serde(flatten)]
    pub names: Names,
    pub offset: usize,
    pub of: Type,
}

#[derive(Serialize)]
pub(crate) struct Case {
    pub name: String,
    /// Python's.
    pub class: String,
    #[serde(skip)]
    pub docs: Option<String>,
    pub of: Option<Type>,
}

pub(crate) fn wit_of(package: &str) -> Result<&'static str> {
    let file = WIT.get_file(format!("{package}/{package}.wit")).and_then(|file| file.contents_utf8());
    file.with_context(|| format!("there is no WIT for {package}"))
}

pub(crate) fn world_of(game: &str) -> Result<(Resolve, WorldId)> {
    let mut resolve = Resolve::default();
    resolve.push_str("common.wit", wit_of("common")?)?;
    let package = resolve.push_str("game.wit", wit_of(game)?)?;
    let world = resolve.select_world(&[package], None)?;
    Ok((resolve, world))
}

impl Interface {
    pub fn of(game: &str) -> Result<Self> {
        let (resolve, world) = world_of(game)?;
        let Some(&WorldItem::Interface { id, .. }) = resolve.worlds[world].exports.values().next() else {
            bail!("the world of {game} exports no interface");
        };
        let mut describer = Describer { resolve: &resolve, sizes: SizeAlign::default() };
        describer.sizes.fill(&resolve);
        let functions =
            resolve.interfaces[id].functions.values().map(|function| describer.function(function));
        Ok(Interface {
            name: resolve.id_of(id).context("the interface has no name")?,
            functions: functions.collect::<Result<_>>()?,
        })
    }

    /// Each record, enum and variant once, after those that it uses.
    pub fn classes(&self) -> Vec<&Type> {
        let mut classes = Vec::new();
        for function in &self.functions {
            function.params.collect_classes(&mut classes);
            if let Some(result) = &function.result {
                result.collect_classes(&mut classes);
            }
        }
        classes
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

    fn collect_classes<'a>(&'a self, classes: &mut Vec<&'a Type>) {
        let parts: Vec<&Type> = match &self.kind {
            Kind::List(inner) | Kind::Option { some: inner, .. } => vec![inner],
            Kind::Variant { cases, .. } => cases.iter().flat_map(|case| &case.of).collect(),
            _ => self.fields().iter().map(|field| &field.of).collect(),
        };
        for part in parts {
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
            python: name.to_snake_case(),
            js: name.to_lower_camel_case(),
            docs: docs.cloned(),
        }
    }
}

struct Describer<'a> {
    resolve: &'a Resolve,
    sizes: SizeAlign,
}

impl Describer<'_> {
    fn function(&self, function: &wit_parser::Function) -> Result<Function> {
        let params = function.params.iter().map(|param| (Names::of(&param.name, None), param.ty));
        let size = self.sizes.record(function.params.iter().map(|param| &param.ty)).size.size_wasm32();
        Ok(Function {
            names: Names::of(&function.name, function.docs.contents.as_ref()),
            params: new_type(size, self.record(params.collect())?),
            result: function.result.map(|result| self.describe(result)).transpose()?,
        })
    }

    fn describe(&self, of: wit_parser::Type) -> Result<Type> {
        use wit_parser::Type as Wit;
        let kind = match of {
            Wit::Bool => Kind::Bool,
            Wit::U8 | Wit::U16 | Wit::U32 | Wit::U64 => Kind::Integer { signed: false },
            Wit::S8 | Wit::S16 | Wit::S32 | Wit::S64 => Kind::Integer { signed: true },
            Wit::String => Kind::String,
            Wit::Id(id) => return self.defined(id),
            other => bail!("runtimes cannot pass a value of the type {other:?}"),
        };
        Ok(new_type(self.sizes.size(&of).size_wasm32(), kind))
    }

    fn defined(&self, id: wit_parser::TypeId) -> Result<Type> {
        let definition = &self.resolve.types[id];
        let class = definition.name.as_deref().unwrap_or_default().to_upper_camel_case();
        let kind = match &definition.kind {
            TypeDefKind::Type(alias) => return self.describe(*alias),
            TypeDefKind::List(item) => Kind::List(self.describe(*item)?.into()),
            TypeDefKind::Option(some) => Kind::Option {
                payload: self.sizes.payload_offset(Int::U8, [Some(some)]).size_wasm32(),
                some: self.describe(*some)?.into(),
            },
            TypeDefKind::Record(record) => {
                let named = |field: &wit_parser::Field| {
                    (Names::of(&field.name, field.docs.contents.as_ref()), field.ty)
                };
                self.record(record.fields.iter().map(named).collect())?
            }
            TypeDefKind::Enum(names) => {
                Kind::Enum(names.cases.iter().map(|case| case.name.clone()).collect())
            }
            TypeDefKind::Variant(variant) => self.variant(variant, &class)?,
            other => bail!("runtimes cannot pass a {}", other.as_str()),
        };
        let is_class = !matches!(kind, Kind::List(_) | Kind::Option { .. });
        Ok(Type {
            class: is_class.then_some(class),
            docs: definition.docs.contents.clone(),
            ..new_type(self.sizes.size(&wit_parser::Type::Id(id)).size_wasm32(), kind)
        })
    }

    fn record(&self, members: Vec<(Names, wit_parser::Type)>) -> Result<Kind> {
        let types: Vec<_> = members.iter().map(|(_, of)| *of).collect();
        let mut fields = Vec::new();
        for ((names, of), (offset, _)) in members.into_iter().zip(self.sizes.field_offsets(&types)) {
            fields.push(Field { names, offset: offset.size_wasm32(), of: self.describe(of)? });
        }
        Ok(Kind::Record(fields))
    }

    fn variant(&self, variant: &wit_parser::Variant, class: &str) -> Result<Kind> {
        let case = |case: &wit_parser::Case| {
            Ok(Case {
                name: case.name.clone(),
                class: format!("{class}_{}", case.name.to_upper_camel_case()),
                docs: case.docs.contents.clone(),
                of: case.ty.map(|of| self.describe(of)).transpose()?,
            })
        };
        let payloads = variant.cases.iter().map(|case| case.ty.as_ref());
        Ok(Kind::Variant {
            payload: self.sizes.payload_offset(variant.tag(), payloads).size_wasm32(),
            cases: variant.cases.iter().map(case).collect::<Result<_>>()?,
        })
    }
}

fn new_type(size: usize, kind: Kind) -> Type {
    let flats = match &kind {
        Kind::Bool | Kind::Integer { .. } | Kind::Enum(_) => 1,
        Kind::String | Kind::List(_) => 2,
        Kind::Record(fields) => fields.iter().map(|field| field.of.flats).sum(),
        Kind::Variant { cases, .. } => {
            1 + cases.iter().flat_map(|case| &case.of).map(|of| of.flats).max().unwrap_or(0)
        }
        Kind::Option { some, .. } => 1 + some.flats,
    };
    Type { size, flats, class: None, docs: None, kind }
}
