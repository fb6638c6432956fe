//! The functions on which the scripts beside this file build the globals and Node's modules.

use std::io::Write;

use rquickjs::context::EvalOptions;
use rquickjs::function::Func;
use rquickjs::{BigInt, Ctx, Exception, Function, JsLifetime, Module, Object, Result, TypedArray, Value};

use crate::failure::{self, Cause};
use crate::{host, modules};

/// Each is compiled when it is first needed, so that a player starts quickly.
const SCRIPTS: [(&str, &str); 4] = [
    ("globals", include_str!("globals.cjs")),
    ("console", include_str!("console.cjs")),
    ("node", include_str!("node.cjs")),
    ("web", include_str!("web.cjs")),
];

struct Scripts<'js>(Object<'js>);

#[allow(unsafe_code, reason = "rquickjs asks for it of all that a context keeps")]
// SAFETY: `Changed` is this type with nothing but its lifetime changed.
unsafe impl<'js> JsLifetime<'js> for Scripts<'js> {
    type Changed<'to> = Scripts<'to>;
}

pub fn install(ctx: &Ctx<'_>) -> Result<()> {
    let _ = ctx.store_userdata(Scripts(Object::new(ctx.clone())?));
    script(ctx.clone(), "globals".into()).map(drop)
}

pub fn node<'js>(ctx: &Ctx<'js>) -> Result<Object<'js>> {
    script(ctx.clone(), "node".into())
}

/// A value as `console.log` shows it, with quotes around a string, and cut short.
pub fn excerpt(value: &Value<'_>) -> String {
    let shown =
        || script(value.ctx().clone(), "console".into())?.get::<_, Function>("excerpt")?.call((value,));
    shown().unwrap_or_else(|_| value.type_name().into())
}

/// What a script exports.
fn script(ctx: Ctx<'_>, name: String) -> Result<Object<'_>> {
    let known = ctx.userdata::<Scripts>().expect("it is installed").0.clone();
    if let Some(exports) = known.get::<_, Option<Object>>(&name)? {
        return Ok(exports);
    }
    let source = SCRIPTS.iter().find(|(known, _)| *known == name).expect("there is such a script").1;
    let module = Object::new(ctx.clone())?;
    module.set("exports", Object::new(ctx.clone())?)?;
    let run = function(ctx.clone(), name.clone(), "native, module".into(), source.into())?;
    run.call::<_, ()>((functions(&ctx)?, module.clone()))?;
    let exports: Object = module.get("exports")?;
    known.set(name, exports.clone())?;
    Ok(exports)
}

fn functions<'js>(ctx: &Ctx<'js>) -> Result<Object<'js>> {
    let big = |ctx: Ctx<'js>, number| BigInt::from_u64(ctx, number);
    let native = Object::new(ctx.clone())?;
    native.set("args", std::env::args().collect::<Vec<_>>())?;
    native.set("script", Func::from(script))?;
    native.set("log", Func::from(|message: String| host::log(&message)))?;
    native.set("write", Func::from(|text: String| _ = std::io::stderr().write_all(text.as_bytes())))?;
    native.set("exit", Func::from(|| -> () { failure::fail(Cause::Exit, "it called process.exit") }))?;
    native.set("random", Func::from(move |ctx| big(ctx, host::random())))?;
    native.set("fuelLeft", Func::from(move |ctx| big(ctx, host::fuel_left())))?;
    native.set("fuelLimit", Func::from(move |ctx| big(ctx, host::fuel_limit())))?;
    native.set("fraction", Func::from(|| (host::random() >> 11) as f64 / (1_u64 << 53) as f64))?;
    native.set("encode", Func::from(|ctx: Ctx<'js>, text: String| TypedArray::<u8>::new_copy(ctx, text)))?;
    native.set("decode", Func::from(decode))?;
    native.set(
        "readBytes",
        Func::from(|ctx: Ctx<'js>, path| TypedArray::<u8>::new_copy(ctx.clone(), read(&ctx, path)?)),
    )?;
    native.set("readText", Func::from(|ctx: Ctx<'js>, path| Result::Ok(text(&read(&ctx, path)?))))?;
    native.set("exists", Func::from(|path: String| std::path::Path::new(&path).exists()))?;
    native.set("list", Func::from(list))?;
    native.set(
        "resolve",
        Func::from(|ctx: Ctx<'js>, from: String, name: String| modules::resolve(&ctx, &from, &name, true)),
    )?;
    native.set("compile", Func::from(compile))?;
    Ok(native)
}

fn function(ctx: Ctx<'_>, name: String, parameters: String, body: String) -> Result<Function<'_>> {
    let mut options = EvalOptions::default();
    options.strict = false;
    options.filename = Some(name);
    ctx.eval_with_options(format!("(function ({parameters}) {{{body}\n}})"), options)
}

/// A CommonJS file as the function that runs it, or else a module's exports.
fn compile(ctx: Ctx<'_>, path: String) -> Result<Value<'_>> {
    let mut source = modules::source(&path);
    if modules::is_module(&path, &source) {
        return Module::import(&ctx, path)?.finish();
    }
    if source.starts_with("#!") {
        source.replace_range(..2, "//");
    }
    Ok(function(ctx, path, "exports, require, module, __filename, __dirname".into(), source)?.into_value())
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).trim_start_matches('\u{feff}').into()
}

fn decode(bytes: TypedArray<'_, u8>) -> Result<String> {
    let bytes: Vec<u8> =
        (0..bytes.len() as u32).map(|index| bytes.as_object().get(index)).collect::<Result<_>>()?;
    Ok(text(&bytes))
}

fn read(ctx: &Ctx<'_>, path: String) -> Result<Vec<u8>> {
    std::fs::read(&path).map_err(|_| not_packed(ctx, &path))
}

fn list(ctx: Ctx<'_>, path: String) -> Result<Vec<String>> {
    let entries = std::fs::read_dir(&path).map_err(|_| not_packed(&ctx, &path))?;
    Ok(entries.flatten().map(|entry| entry.file_name().to_string_lossy().into()).collect())
}

fn not_packed(ctx: &Ctx<'_>, path: &str) -> rquickjs::Error {
    let hint = "a player has the files in its project's data folder, and those that its source names";
    Exception::throw_message(ctx, &format!("ENOENT: cannot read {path}; {hint}"))
}
