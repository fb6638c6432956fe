//! A component's calls as lines of JSON that mirrors the WIT.

use anyhow::{Context, Result};
use heck::ToKebabCase;
use serde_json::{Value, json};
use wasmatch_arena::About;
use wasmatch_sandbox::Call;

use crate::GameWit;
use crate::interface::{Interface, Kind, Type};

pub struct CallWriter(Interface);

impl CallWriter {
    pub fn new(game: &About) -> Result<Self> {
        Interface::of(GameWit::of(game)?).map(CallWriter)
    }

    pub fn line(&self, call: &Call) -> Result<Value> {
        let function = self.0.functions.iter().find(|function| function.names.name == call.function);
        let params = function.with_context(|| format!("the WIT has no `{}`", call.function))?.params.fields();
        let given: Option<Vec<Value>> = serde_json::from_str(&call.arguments)?;
        let arguments =
            params.iter().zip(given.unwrap_or_default()).map(|(param, value)| respell(&param.of, value));
        Ok(json!({ "call": call.function, "args": arguments.collect::<Value>() }))
    }
}

/// From the names of Rust's bindings to the WIT's own.
fn respell(of: &Type, value: Value) -> Value {
    match (&of.kind, value) {
        (_, Value::Null) => Value::Null,
        (Kind::Option { some, .. }, value) => respell(some, value),
        (Kind::List(item), Value::Array(items)) => {
            items.into_iter().map(|value| respell(item, value)).collect()
        }
        (Kind::Record(fields), Value::Object(mut members)) => {
            let mut member = |name: &str| members.remove(name).unwrap_or_default();
            fields
                .iter()
                .map(|field| (&field.names.name, respell(&field.of, member(&field.names.python))))
                .collect()
        }
        (Kind::Enum(_), Value::String(name)) => name.to_kebab_case().into(),
        (Kind::Variant { .. }, Value::String(name)) => json!({ name.to_kebab_case(): null }),
        (Kind::Variant { cases, .. }, Value::Object(members)) => {
            let respelled = |(name, payload): (String, Value)| {
                let case = cases.iter().find(|case| case.name == name.to_kebab_case())?;
                Some((&case.name, respell(case.of.as_ref()?, payload)))
            };
            members.into_iter().filter_map(respelled).collect()
        }
        (_, value) => value,
    }
}
