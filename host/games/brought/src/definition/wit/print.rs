//! Writes an author's interface in the form that the built-in games' have: `types`, `player` and a world.

use wit_parser::{Docs, Function, Resolve, Type, TypeDefKind, TypeId};

const KEYWORDS: &str = "as async bool borrow char constructor enum error-context export f32 f64 flags from func future import \
    include interface list map option own package record resource result s16 s32 s64 s8 static stream string tuple type u16 \
    u32 u64 u8 use variant with world";

pub(super) struct Printer<'a> {
    pub resolve: &'a Resolve,
    pub game: &'a str,
    pub types: Vec<TypeId>,
    pub functions: Vec<&'a Function>,
}

impl Printer<'_> {
    pub fn players(&self, docs: Option<&String>) -> String {
        let game = name(self.game);
        let mut definitions: Vec<String> = self.types.iter().map(|&id| self.definition(id)).collect();
        if !self.types.iter().any(|&id| self.members(id).is_some()) {
            definitions.push("    /// Some tools make nothing of an interface without such a type.\n    enum unused-type { unused }\n".into());
        }
        let function = |function: &&Function| {
            let result = function.result.map_or(String::new(), |of| format!(" -> {}", self.spelled(of)));
            self.function(function, Vec::new(), &result)
        };
        format!(
            "package wasmatch:{game}@1.0.0;\n\ninterface types {{\n{}}}\n\n{}interface player {{\n{}{}}}\n\n\
             world {game} {{\n    import wasmatch:common/host@1.0.0;\n    import types;\n    export player;\n}}\n",
            definitions.join("\n"),
            comment("", docs),
            self.uses("types"),
            self.functions.iter().map(function).collect::<Vec<_>>().join("\n")
        )
    }

    pub fn referees(&self) -> String {
        let function = |function: &&Function| {
            let mut seat = "seat".to_owned();
            while function.params.iter().any(|param| param.name.eq_ignore_ascii_case(&seat)) {
                seat.insert_str(0, "to-");
            }
            let result =
                function.result.map_or(String::new(), |of| format!(" -> result<{}>", self.spelled(of)));
            self.function(function, vec![format!("{seat}: u32")], &result)
        };
        let types = format!("wasmatch:{}/types@1.0.0", name(self.game));
        format!(
            "package wasmatch:referee-seats@1.0.0;\n\ninterface players {{\n{}{}}}\n\nworld seats {{\n    import {types};\n    import players;\n}}\n",
            self.uses(&types),
            self.functions.iter().map(function).collect::<Vec<_>>().join("\n")
        )
    }

    fn uses(&self, interface: &str) -> String {
        let names: Vec<String> = self.types.iter().map(|&id| self.spelled(Type::Id(id))).collect();
        if names.is_empty() {
            String::new()
        } else {
            format!("    use {interface}.{{{}}};\n\n", names.join(", "))
        }
    }

    fn function(&self, function: &Function, mut params: Vec<String>, result: &str) -> String {
        params.extend(
            function.params.iter().map(|param| format!("{}: {}", name(&param.name), self.spelled(param.ty))),
        );
        let docs = comment("    ", function.docs.contents.as_ref());
        format!("{docs}    {}: func({}){result};\n", name(&function.name), params.join(", "))
    }

    fn definition(&self, id: TypeId) -> String {
        let definition = &self.resolve.types[id];
        let docs = comment("    ", definition.docs.contents.as_ref());
        let name = self.spelled(Type::Id(id));
        match self.members(id) {
            Some(members) => format!("{docs}    {} {name} {{\n{members}    }}\n", definition.kind.as_str()),
            None => format!("{docs}    type {name} = {};\n", self.structure(id)),
        }
    }

    /// None for an alias.
    fn members(&self, id: TypeId) -> Option<String> {
        let member = |docs: &Docs, member: &str, rest: String| {
            format!("{}        {}{rest},\n", comment("        ", docs.contents.as_ref()), name(member))
        };
        let payload = |of: Option<Type>| of.map_or(String::new(), |of| format!("({})", self.spelled(of)));
        Some(match &self.resolve.types[id].kind {
            TypeDefKind::Record(record) => record
                .fields
                .iter()
                .map(|it| member(&it.docs, &it.name, format!(": {}", self.spelled(it.ty))))
                .collect(),
            TypeDefKind::Variant(variant) => {
                variant.cases.iter().map(|it| member(&it.docs, &it.name, payload(it.ty))).collect()
            }
            TypeDefKind::Enum(names) => {
                names.cases.iter().map(|it| member(&it.docs, &it.name, String::new())).collect()
            }
            TypeDefKind::Flags(flags) => {
                flags.flags.iter().map(|it| member(&it.docs, &it.name, String::new())).collect()
            }
            _ => return None,
        })
    }

    fn spelled(&self, of: Type) -> String {
        match of {
            Type::Id(id) => self.resolve.types[id].name.as_deref().map_or_else(|| self.structure(id), name),
            primitive => format!("{primitive:?}").to_lowercase(),
        }
    }

    fn structure(&self, id: TypeId) -> String {
        match &self.resolve.types[id].kind {
            TypeDefKind::Type(other) => self.spelled(*other),
            TypeDefKind::List(item) => format!("list<{}>", self.spelled(*item)),
            TypeDefKind::Option(some) => format!("option<{}>", self.spelled(*some)),
            TypeDefKind::Tuple(tuple) => {
                format!(
                    "tuple<{}>",
                    tuple.types.iter().map(|of| self.spelled(*of)).collect::<Vec<_>>().join(", ")
                )
            }
            TypeDefKind::Result(result) => match (result.ok, result.err) {
                (None, None) => "result".into(),
                (Some(ok), None) => format!("result<{}>", self.spelled(ok)),
                (ok, Some(err)) => {
                    format!("result<{}, {}>", ok.map_or("_".into(), |ok| self.spelled(ok)), self.spelled(err))
                }
            },
            other => other.as_str().into(),
        }
    }
}

fn name(plain: &str) -> String {
    let mark = if KEYWORDS.split(' ').any(|keyword| keyword == plain) { "%" } else { "" };
    format!("{mark}{plain}")
}

fn comment(indent: &str, docs: Option<&String>) -> String {
    docs.iter()
        .flat_map(|docs| docs.lines())
        .map(|line| format!("{indent}/// {line}").trim_end().to_owned() + "\n")
        .collect()
}
