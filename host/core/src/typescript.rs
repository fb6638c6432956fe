//! The pages' types are generated from the Rust types that they are sent.

use std::collections::BTreeMap;

use ts_rs::{Config, TS, TypeVisitor};

const HEADING: &str =
    "// Generated from the Rust types of these names. docs/testing.md says how to write it anew.\n";

/// The text of a `.d.ts` file, as it grows.
pub struct Declarations {
    config: Config,
    by_name: BTreeMap<String, String>,
}

impl Default for Declarations {
    fn default() -> Self {
        // That is what `JSON.parse` makes of them.
        Declarations { config: Config::new().with_large_int("number"), by_name: BTreeMap::new() }
    }
}

impl Declarations {
    /// With the types that it uses.
    pub fn and<T: TS + 'static>(mut self) -> Self {
        self.visit::<T>();
        self
    }

    pub fn text(&self) -> String {
        let declarations: Vec<&str> = self.by_name.values().map(String::as_str).collect();
        let text = format!("{HEADING}\n{}", declarations.join("\n"));
        text.lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
    }
}

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        let is_declared = T::output_path().is_some();
        if is_declared && !self.by_name.contains_key(&T::ident(&self.config)) {
            let declaration = format!("{}export {}\n", T::docs().unwrap_or_default(), T::decl(&self.config));
            self.by_name.insert(T::ident(&self.config), declaration);
            T::visit_dependencies(self);
        }
    }
}
