//! A compiled and linked player, from which any number of instances can start.

use std::marker::PhantomData;
use std::sync::{Arc, OnceLock};

use wasmatch_core::text::{excerpt, one_line};
use wasmtime::component::types::{ComponentFunc, ComponentItem};
use wasmtime::component::{Component, ComponentExportIndex, ComponentNamedList, InstancePre, Lift, Lower};

use super::{Allowance, SourceExports, State, is_for_referees};
use crate::engine::Data;
use crate::metering::MAX_MEMORIES;
use crate::pack::Tree;
use crate::wasi::{self, Talks};
use crate::{LoadError, Metering, Pack};

const MAX_TABLES: u32 = 256;

const FIRST_ARGUMENT: &str = "player";

#[derive(Clone)]
pub struct Program {
    pub(crate) linked: InstancePre<State>,
    pub(crate) arguments: Arc<[String]>,
    pub(crate) files: Tree,
    pub(crate) metering: Metering,
    pub(crate) allowance: Arc<Allowance>,
    /// The `run` of a WASI command.
    pub(crate) main: Option<Export<(), (Result<(), ()>,)>>,
    /// What a runtime has for running its packed source.
    pub(crate) source: Option<Arc<SourceExports>>,
    /// What the runtime has made of that source, once a seat has needed it. Empty if that failed.
    pub(crate) compiled_source: Arc<OnceLock<Arc<[u8]>>>,
    pub(crate) data: Data,
    pub(crate) has_referees_imports: bool,
    /// Whether those are linked to be served, and not refused.
    pub(crate) is_referee: bool,
    /// Keeps it known to `InUse`.
    pub(crate) _original: Option<Arc<Program>>,
}

/// A function of a program, whose type is checked.
pub struct Export<Params, Results> {
    pub(crate) index: ComponentExportIndex,
    pub(crate) name: &'static str,
    signature: PhantomData<fn(Params) -> Results>,
}

impl<P, R> Clone for Export<P, R> {
    fn clone(&self) -> Self {
        Export { index: self.index, name: self.name, signature: PhantomData }
    }
}

impl Program {
    pub(crate) fn link(
        component: Component,
        metering: Metering,
        allowance: Arc<Allowance>,
    ) -> Result<Self, LoadError> {
        let engine = component.engine();
        let shape = component.component_type();
        let exports = |prefix: &str| {
            shape.exports(engine).find(|(name, _)| name.starts_with(prefix)).map(|(name, _)| name)
        };
        let command = exports("wasi:cli/run@0.2.").filter(|_| exports("wasmatch:").is_none());

        let linker = wasi::linker_for(
            &component,
            metering,
            if command.is_some() { Talks::OnStdio } else { Talks::ThroughWit },
        )?;
        let linked = linker.instantiate_pre(&component).map_err(|error| {
            let cause = one_line(&format!("{error:#}"), 400);
            LoadError::Unfit(format!(
                "its imports do not fit the host ({cause}); build it against this version's WIT and WASI 0.2"
            ))
        })?;
        if !component
            .resources_required()
            .is_some_and(|needs| needs.num_memories <= MAX_MEMORIES && needs.num_tables <= MAX_TABLES)
        {
            return Err(LoadError::Unfit(format!(
                "it has more than {MAX_MEMORIES} memories or {MAX_TABLES} tables; link its code into one module"
            )));
        }
        let mut program = Program {
            linked,
            arguments: [FIRST_ARGUMENT.into()].into(),
            files: Tree::of(Pack::default()),
            metering,
            allowance,
            main: None,
            source: None,
            compiled_source: Arc::default(),
            data: Data::Copied,
            has_referees_imports: shape.imports(engine).any(|(name, _)| is_for_referees(name)),
            is_referee: false,
            _original: None,
        };
        program.main = command.map(|interface| program.export(interface, "run")).transpose()?;
        Ok(program)
    }

    pub(crate) fn make_runtime(&mut self, data: Data) -> Result<(), LoadError> {
        self.source = Some(SourceExports::of(self)?.into());
        self.data = data;
        Ok(())
    }

    pub(crate) fn with(self, mut pack: Pack) -> Self {
        let arguments =
            [FIRST_ARGUMENT.into()].into_iter().chain(std::mem::take(&mut pack.arguments)).collect();
        Program { arguments, files: Tree::of(pack), compiled_source: Arc::default(), ..self }
    }

    /// Whether it talks on stdin and stdout, not through a game's WIT.
    pub fn is_command(&self) -> bool {
        self.main.is_some()
    }

    /// For benchmarks that compare a player's call with a bare one.
    pub fn component(&self) -> &Component {
        self.linked.component()
    }

    /// Finds `function` in `interface`, or in a compatible version of it, and checks its type.
    pub fn export<P, R>(&self, interface: &str, function: &'static str) -> Result<Export<P, R>, LoadError>
    where
        P: ComponentNamedList + Lower,
        R: ComponentNamedList + Lift,
    {
        let (index, signature) = self.find_export(interface, function)?;
        signature.typecheck::<P, R>(&self.component().component_type().instance_type()).map_err(|error| {
            let cause = one_line(&format!("{error:#}"), 400);
            LoadError::against_wit(interface, &format!("its `{function}` has the wrong type ({cause})"))
        })?;
        Ok(Export { index, name: function, signature: PhantomData })
    }

    pub(super) fn find_export(
        &self,
        interface: &str,
        function: &str,
    ) -> Result<(ComponentExportIndex, ComponentFunc), LoadError> {
        let component = self.component();
        let Some(instance) = component.get_export_index(None, interface) else {
            let shape = component.component_type();
            let is_a_games =
                |name: &str| name.starts_with("wasmatch:") && !name.starts_with("wasmatch:runtime/");
            let reason = match shape.exports(component.engine()).find(|(name, _)| is_a_games(name)) {
                Some((name, _)) => {
                    format!("it is a player for another game or version: it exports {}", excerpt(name))
                }
                None => "it exports no player interface and is not a WASI command".into(),
            };
            return Err(LoadError::against_wit(interface, &reason));
        };
        match component.get_export(Some(&instance), function) {
            Some((ComponentItem::ComponentFunc(signature), index)) => Ok((index, signature)),
            _ => Err(LoadError::against_wit(interface, &format!("it lacks the function `{function}`"))),
        }
    }
}
