//! The ants game. A player builds one brain, with labels in place of state numbers:
//!
//! ```
//! use wasmatch_sdk::ants::{Builder, NEXT};
//!
//! fn bounce(brain: &mut Builder) {
//!     brain.label("walk").step("walk", NEXT).turn_left("walk");
//! }
//! wasmatch_sdk::export_ants_player!(bounce);
//!
//! // It can be tested without WebAssembly:
//! assert_eq!(Builder::build(bounce).unwrap().len(), 2);
//! assert!(Builder::build(|brain| _ = brain.drop_food("nowhere")).is_err());
//! ```

use std::collections::BTreeMap;

#[doc(hidden)]
pub mod bindings {
    wit_bindgen::generate!({
        path: ["../../wit/common", "../../wit/ants"],
        world: "wasmatch:ants/ants",
        generate_all,
        pub_export_macro: true,
        export_macro_name: "export_ants",
    });
}

pub use bindings::wasmatch::ants::types::{
    Branch, Condition, Flipping, Instruction, Marking, Place, Sensing,
};

/// In place of a label: the instruction that is added next.
pub const NEXT: &str = "";

type Unlinked = Box<dyn Fn(Branch) -> Instruction>;

/// Ants start at the first instruction. A label may be used before it is defined.
#[derive(Default)]
pub struct Builder {
    /// Each instruction, and the labels for its "yes" and "no".
    states: Vec<(Unlinked, [String; 2])>,
    labels: Vec<(String, usize)>,
}

impl Builder {
    /// The error names a label that is missing or defined twice.
    pub fn build(design: impl FnOnce(&mut Builder)) -> Result<Vec<Instruction>, String> {
        let mut builder = Builder::default();
        design(&mut builder);
        let mut numbers = BTreeMap::new();
        if let Some((label, _)) =
            builder.labels.iter().find(|(label, state)| numbers.insert(label, *state).is_some())
        {
            return Err(format!("the label `{label}` is defined twice"));
        }
        let link = |(number, (instruction, [yes, no])): (usize, &(Unlinked, [String; 2]))| {
            let state = |label: &String| match if label == NEXT {
                Some(number + 1)
            } else {
                numbers.get(label).copied()
            } {
                None => Err(format!("the label `{label}` is not defined")),
                Some(state) if state == builder.states.len() => {
                    Err(format!("instruction {number} goes on past the last one"))
                }
                Some(state) => Ok(u16::try_from(state).unwrap_or(u16::MAX)),
            };
            Ok(instruction(Branch { yes: state(yes)?, no: state(no)? }))
        };
        builder.states.iter().enumerate().map(link).collect()
    }

    /// Names the instruction that is added next.
    pub fn label(&mut self, name: &str) -> &mut Self {
        self.labels.push((name.into(), self.states.len()));
        self
    }

    pub fn sense(&mut self, place: Place, condition: Condition, yes: &str, no: &str) -> &mut Self {
        self.add(yes, no, move |next| Instruction::Sense(Sensing { place, condition, next }))
    }

    pub fn mark(&mut self, marker: u8, next: &str) -> &mut Self {
        self.add(next, next, move |next| Instruction::Mark(Marking { marker, next: next.yes }))
    }

    pub fn unmark(&mut self, marker: u8, next: &str) -> &mut Self {
        self.add(next, next, move |next| Instruction::Unmark(Marking { marker, next: next.yes }))
    }

    pub fn pick_up(&mut self, got_it: &str, failed: &str) -> &mut Self {
        self.add(got_it, failed, Instruction::PickUp)
    }

    pub fn drop_food(&mut self, next: &str) -> &mut Self {
        self.add(next, next, |next| Instruction::Drop(next.yes))
    }

    pub fn turn_left(&mut self, next: &str) -> &mut Self {
        self.add(next, next, |next| Instruction::TurnLeft(next.yes))
    }

    pub fn turn_right(&mut self, next: &str) -> &mut Self {
        self.add(next, next, |next| Instruction::TurnRight(next.yes))
    }

    /// The game's `Move`.
    pub fn step(&mut self, moved: &str, blocked: &str) -> &mut Self {
        self.add(moved, blocked, Instruction::Move)
    }

    /// Goes to `yes` one time in `one_in`.
    pub fn flip(&mut self, one_in: u32, yes: &str, no: &str) -> &mut Self {
        self.add(yes, no, move |next| Instruction::Flip(Flipping { one_in, next }))
    }

    fn add(
        &mut self,
        yes: &str,
        no: &str,
        instruction: impl Fn(Branch) -> Instruction + 'static,
    ) -> &mut Self {
        self.states.push((Box::new(instruction), [yes.into(), no.into()]));
        self
    }
}

/// Makes a `fn(&mut Builder)` the component's export. Natively it does nothing.
#[macro_export]
macro_rules! export_ants_player {
    ($design:path) => {
        const _: () = {
            use $crate::ants::bindings::{self, exports::wasmatch::ants::player::Guest};
            struct Export;
            impl Guest for Export {
                fn brain() -> Vec<$crate::ants::Instruction> {
                    $crate::ants::Builder::build($design).unwrap_or_else(|mistake| panic!("{mistake}"))
                }
            }
            // Without this, a native build would call the whole design dead code.
            const _: fn() -> Vec<$crate::ants::Instruction> = <Export as Guest>::brain;
            #[cfg(target_arch = "wasm32")]
    bindings::export_ants!(Export with_types_in bindings);
        };
    };
}
