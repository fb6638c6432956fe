//! The WASI of metering 1, which stays as it was released. It has no files and no arguments.

mod absent;
mod clocks;
mod own;
mod process;
mod streams;

use wasmtime::component::types::{ComponentInstance, ComponentItem};
use wasmtime::component::{ComponentNamedList, Lift, Linker, LinkerInstance, Lower, Resource, ResourceType};
use wasmtime::{AsContextMut, Result};

use super::Talks;
use super::stdio::Stdin;
use crate::metering::HOST_CALL_FUEL;
use crate::run::{Context, Pause, State, Stop, charge, pause};

/// What a handle stands for. One host type serves every WASI resource.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Object {
    Stdin,
    Stdout,
    Stderr,
    /// Ready at this time on the virtual clock.
    Timer(u64),
    Network,
}

type Handle = Resource<Object>;

fn open(store: &mut Context<'_>, object: Object) -> Result<(Handle,)> {
    Ok((store.data_mut().handles.push(object).map_err(|_| Stop::TooManyHandles)?,))
}

fn object(state: &State, handle: &Handle) -> Result<Object> {
    Ok(*state.handles.get(handle)?)
}

/// Defines what the host offers under the import `name`. False if it offers nothing like it.
pub(super) fn offer(
    linker: &mut Linker<State>,
    name: &str,
    instance: &ComponentInstance,
    talks: Talks,
) -> Result<bool> {
    let (interface, version) = name.split_once('@').unwrap_or((name, ""));
    let is_known = version.starts_with(if interface.starts_with("wasi:") { "0.2." } else { "1." });
    let engine = linker.engine().clone();
    let mut linker = linker.instance(name)?;
    for (name, item) in instance.exports(&engine) {
        let offered = match item.ty {
            ComponentItem::Type(_) => true,
            ComponentItem::Resource(_) if is_known => {
                linker.resource(name, ResourceType::host::<Object>(), close)?;
                true
            }
            ComponentItem::ComponentFunc(_) if is_known => {
                let mut function = Function { linker: &mut linker, interface, name, talks };
                own::define(&mut function)?
                    || streams::define(&mut function)?
                    || clocks::define(&mut function)?
                    || process::define(&mut function)?
                    || absent::define(&mut function)?
            }
            _ => false,
        };
        if !offered {
            return Ok(false);
        }
    }
    Ok(true)
}

fn close(mut store: Context<'_>, handle: u32) -> Result<()> {
    store.data_mut().handles.delete(Handle::new_own(handle))?;
    Ok(())
}

/// How a function depends on a command's stdin.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Input {
    Unused,
    Peeks,
    Awaits,
}

fn must_wait(state: &State, input: Input) -> bool {
    match (input, state.console.stdin()) {
        (Input::Unused, _) => false,
        (Input::Awaits, Stdin::Empty) => true,
        (_, stdin) => stdin == Stdin::NotYet,
    }
}

/// An imported function that waits for its body. Each method returns true, for "defined".
pub(super) struct Function<'a, 'b> {
    linker: &'a mut LinkerInstance<'b, State>,
    pub interface: &'a str,
    pub name: &'a str,
    talks: Talks,
}

impl Function<'_, '_> {
    pub fn is<P, R>(&mut self, body: fn(&mut Context<'_>, P) -> Result<R>) -> Result<bool>
    where
        P: ComponentNamedList + Lift + 'static,
        R: ComponentNamedList + Lower + 'static,
    {
        self.linker.func_wrap(self.name, move |mut store, params| {
            charge(&mut store, HOST_CALL_FUEL)?;
            body(&mut store, params)
        })?;
        Ok(true)
    }

    /// Like `is`, but a command pauses before the body for input, and after it with a reply.
    fn may_pause<P, R>(
        &mut self,
        input: fn(&State, &P) -> Input,
        body: fn(&mut Context<'_>, P) -> Result<R>,
    ) -> Result<bool>
    where
        P: ComponentNamedList + Lift + Send + 'static,
        R: ComponentNamedList + Lower + Send + 'static,
    {
        if self.talks == Talks::ThroughWit {
            return self.is(body);
        }
        self.linker.func_wrap_async(self.name, move |mut store, params| {
            Box::new(async move {
                let input = input(store.data(), &params);
                while must_wait(store.data(), input) {
                    pause(&mut store, Pause::WantsInput).await?;
                }
                charge(&mut store, HOST_CALL_FUEL)?;
                let results = body(&mut store.as_context_mut(), params)?;
                if store.data().console.has_replied() {
                    pause(&mut store, Pause::Replied).await?;
                }
                Ok(results)
            })
        })?;
        Ok(true)
    }
}
