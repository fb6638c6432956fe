//! Loads the player's main module, and calls its functions.

use rquickjs::function::Args;
use rquickjs::{Context, Ctx, Function, Module, Object, Persistent, Result, Runtime, Value};

use crate::failure::{self, Cause};
use crate::interface::{self, Interface};
use crate::lower::Unfit;
use crate::{lift, lower, memory, modules, native};

/// Less than the sandbox's own count allows, so that QuickJS names the frames of an endless recursion.
const STACK_BYTES: usize = 1 << 20;

pub struct Engine {
    context: Context,
    interface: Interface,
    player: Persistent<Object<'static>>,
}

impl Engine {
    pub fn start(interface: Interface) -> Self {
        let runtime = Runtime::new().expect("there is memory to start with");
        runtime.set_max_stack_size(STACK_BYTES);
        runtime.set_loader(modules::Files, modules::Files);
        let context = Context::full(&runtime).expect("there is memory to start with");
        failure::report_positions(&runtime, &context);
        let player = context.with(|ctx| {
            let player = load(&ctx, &interface).unwrap_or_else(|error| failure::thrown(&ctx, error));
            Persistent::save(&ctx, player)
        });
        Engine { context, interface, player }
    }

    pub fn call(&self, index: usize, flats: &[u64]) -> u64 {
        let function = &self.interface.functions[index];
        failure::report_entering(&function.js);
        self.context.with(|ctx| match self.reply(&ctx, function, flats) {
            Ok(result) => result,
            Err(Unfit::Thrown(error)) => failure::thrown(&ctx, error),
            Err(Unfit::Value { path, complaint }) => {
                let is_missing = path.is_empty() && complaint.starts_with("is undefined");
                let hint = if is_missing { "; is a `return` missing?" } else { "" };
                failure::fail(Cause::BadReply, &format!("{}(...){path} {complaint}{hint}", function.js))
            }
        })
    }

    fn reply(
        &self,
        ctx: &Ctx<'_>,
        function: &interface::Function,
        flats: &[u64],
    ) -> std::result::Result<u64, Unfit> {
        let player = self.player.clone().restore(ctx)?;
        let values = lift::arguments(ctx, &function.params, flats)?;
        memory::clear();
        let mut arguments = Args::new(ctx.clone(), values.len());
        arguments.this(player.clone())?;
        arguments.push_args(values)?;
        let mut reply: Value = player.get::<_, Function>(function.js.as_str())?.call_arg(arguments)?;
        if let Some(promise) = reply.as_promise() {
            reply = promise.finish()?;
        }
        if let Err(error) = ctx.drain_jobs() {
            return Err(ctx.throw(error.into_value(ctx)?).into());
        }
        function.result.as_ref().map_or(Ok(0), |of| lower::result(of, &reply))
    }
}

fn load<'js>(ctx: &Ctx<'js>, interface: &Interface) -> Result<Object<'js>> {
    let main = std::env::args().nth(1).unwrap_or_default();
    native::install(ctx)?;
    let exports: Object = Module::import(ctx, format!("/{main}"))?.finish()?;
    let names: Vec<&str> = interface.functions.iter().map(|function| function.js.as_str()).collect();
    let Some(player) = exports.get::<_, Value>("player")?.into_object() else {
        let example = format!("export const player = {{ {} }}", names.join(", "));
        failure::fail(Cause::Trap, &format!("{main} does not export `player`; it must have `{example}`"))
    };
    for name in &names {
        if !player.get::<_, Value>(*name)?.is_function() {
            let needs = names.join(", ");
            failure::fail(
                Cause::Trap,
                &format!("`player` in {main} has no function `{name}`; this game calls {needs}"),
            );
        }
    }
    Ok(player)
}
