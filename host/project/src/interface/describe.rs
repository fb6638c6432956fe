//! From the WIT parser's types to ours.

use anyhow::{Result, bail};
use heck::ToUpperCamelCase;
use wit_parser::{Int, Resolve, SizeAlign, TypeDefKind};

use super::{Case, Field, Function, Kind, Names, Type, python_name};

pub(super) struct Describer<'a> {
    resolve: &'a Resolve,
    sizes: SizeAlign,
}

impl<'a> Describer<'a> {
    pub fn new(resolve: &'a Resolve) -> Self {
        let mut sizes = SizeAlign::default();
        sizes.fill(resolve);
        Describer { resolve, sizes }
    }

    pub fn function(&self, function: &wit_parser::Function) -> Result<Function> {
        let params = function.params.iter().map(|param| (Names::of(&param.name, None), param.ty));
        let size = self.sizes.record(function.params.iter().map(|param| &param.ty)).size.size_wasm32();
        Ok(Function {
            names: Names::of(&function.name, function.docs.contents.as_ref()),
            params: new_type(size, Kind::Record(self.fields(params.collect())?)),
            result: function.result.map(|result| self.describe(result)).transpose()?,
        })
    }

    pub fn describe(&self, of: wit_parser::Type) -> Result<Type> {
        use wit_parser::Type as Wit;
        let kind = match of {
            Wit::Bool => Kind::Bool,
            Wit::U8 | Wit::U16 | Wit::U32 | Wit::U64 => Kind::Integer { signed: false },
            Wit::S8 | Wit::S16 | Wit::S32 | Wit::S64 => Kind::Integer { signed: true },
            Wit::F32 | Wit::F64 => Kind::Float,
            Wit::Char => Kind::Char,
            Wit::String => Kind::String,
            Wit::Id(id) => return self.defined(id),
            Wit::ErrorContext => bail!("runtimes cannot pass an error-context"),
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
                Kind::Record(self.fields(record.fields.iter().map(named).collect())?)
            }
            TypeDefKind::Tuple(tuple) => {
                let numbered = |(number, of): (usize, &_)| (Names::of(&number.to_string(), None), *of);
                Kind::Tuple(self.fields(tuple.types.iter().enumerate().map(numbered).collect())?)
            }
            TypeDefKind::Flags(flags) => Kind::Flags(
                flags.flags.iter().map(|flag| Names::of(&flag.name, flag.docs.contents.as_ref())).collect(),
            ),
            TypeDefKind::Result(result) => self.result(result)?,
            TypeDefKind::Enum(names) => {
                Kind::Enum(names.cases.iter().map(|case| case.name.clone()).collect())
            }
            TypeDefKind::Variant(variant) => self.variant(variant, &class)?,
            other => bail!("runtimes cannot pass a {}", other.as_str()),
        };
        let is_class =
            matches!(kind, Kind::Record(_) | Kind::Flags(_) | Kind::Enum(_) | Kind::Variant { .. });
        Ok(Type {
            class: is_class.then_some(class),
            docs: definition.docs.contents.clone(),
            ..new_type(self.sizes.size(&wit_parser::Type::Id(id)).size_wasm32(), kind)
        })
    }

    fn fields(&self, members: Vec<(Names, wit_parser::Type)>) -> Result<Vec<Field>> {
        let types: Vec<_> = members.iter().map(|(_, of)| *of).collect();
        let mut fields = Vec::new();
        for ((names, of), (offset, _)) in members.into_iter().zip(self.sizes.field_offsets(&types)) {
            fields.push(Field { names, offset: offset.size_wasm32(), of: self.describe(of)? });
        }
        Ok(fields)
    }

    fn result(&self, result: &wit_parser::Result_) -> Result<Kind> {
        let case = |name: &str, of: Option<wit_parser::Type>| -> Result<Case> {
            let of = of.map(|of| self.describe(of)).transpose()?;
            Ok(Case { name: name.into(), class: name.to_upper_camel_case(), docs: None, of })
        };
        Ok(Kind::Result {
            payload: self
                .sizes
                .payload_offset(Int::U8, [result.ok.as_ref(), result.err.as_ref()])
                .size_wasm32(),
            cases: vec![case("ok", result.ok)?, case("err", result.err)?],
        })
    }

    fn variant(&self, variant: &wit_parser::Variant, class: &str) -> Result<Kind> {
        let case = |case: &wit_parser::Case| {
            Ok(Case {
                name: case.name.clone(),
                class: format!("{class}_{}", python_name(case.name.to_upper_camel_case())),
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
        Kind::Bool | Kind::Integer { .. } | Kind::Float | Kind::Char | Kind::Flags(_) | Kind::Enum(_) => 1,
        Kind::String | Kind::List(_) => 2,
        Kind::Record(fields) | Kind::Tuple(fields) => fields.iter().map(|field| field.of.flats).sum(),
        Kind::Variant { cases, .. } | Kind::Result { cases, .. } => {
            1 + cases.iter().flat_map(|case| &case.of).map(|of| of.flats).max().unwrap_or(0)
        }
        Kind::Option { some, .. } => 1 + some.flats,
    };
    Type { size, flats, class: None, docs: None, kind }
}
