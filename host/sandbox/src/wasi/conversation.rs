//! The host functions in which a command may pause: for input, or because it has replied.

use wasmtime::Result;
use wasmtime::component::{ComponentNamedList, Lift, LinkerInstance, Lower};

use super::stdio::WantsInput;
use crate::run::{Context, Pause, State, pause, settle};

/// `body` fails with [`WantsInput`] before it has changed anything, and is then tried again, for no more fuel.
pub(super) fn define_pausing<P, R>(
    linker: &mut LinkerInstance<'_, State>,
    name: &str,
    body: impl Fn(&mut Context<'_>, &P) -> Result<R> + Copy + Send + Sync + 'static,
) -> Result<()>
where
    P: ComponentNamedList + Lift + Send + 'static,
    R: ComponentNamedList + Lower + Send + 'static,
{
    linker.func_wrap_async(name, move |mut store, params| {
        Box::new(async move {
            let results = loop {
                store.data_mut().enter();
                match body(&mut store, &params) {
                    Err(error) if error.is::<WantsInput>() => store.data_mut().waive(),
                    results => break results?,
                }
                pause(&mut store, Pause::WantsInput).await?;
            };
            settle(&mut store)?;
            if store.data().console.has_replied() {
                pause(&mut store, Pause::Replied).await?;
            }
            Ok(results)
        })
    })
}
