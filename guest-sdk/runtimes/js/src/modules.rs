//! Finds and loads modules among the packed files, as Node.js and bundlers do.

use std::path::Path;
use std::sync::LazyLock;

use oxc_resolver::{ResolveError, ResolveOptions, Resolver};
use rquickjs::loader::{self, ImportAttributes};
use rquickjs::module::Declared;
use rquickjs::{Ctx, Exception, Function, Module, Result, Value};

use crate::failure::{self, Cause};
use crate::{native, typescript};

const HOST: &str = "wasmatch:common/host@1.0.0";
/// What `node.cjs` has of Node's own modules.
const BUILT_IN: [&str; 4] = ["fs", "path", "url", "module"];

static FOR_IMPORT: LazyLock<Resolver> = LazyLock::new(|| resolver("import"));
static FOR_REQUIRE: LazyLock<Resolver> = LazyLock::new(|| resolver("require"));

fn resolver(condition: &str) -> Resolver {
    let strings = |words: &[&str]| words.iter().map(|word| word.to_string()).collect::<Vec<_>>();
    Resolver::new(ResolveOptions {
        // A package's build for browsers needs none of Node's modules.
        condition_names: strings(&["browser", condition]),
        extensions: strings(&[".ts", ".js", ".mjs", ".cjs", ".json"]),
        extension_alias: vec![
            (".js".into(), strings(&[".ts", ".js"])),
            (".mjs".into(), strings(&[".mts", ".mjs"])),
        ],
        main_fields: strings(&["browser", "main"]),
        alias_fields: vec![strings(&["browser"])],
        builtin_modules: true,
        symlinks: false,
        ..ResolveOptions::default()
    })
}

/// A path, or the name of a built-in module.
pub fn resolve(ctx: &Ctx<'_>, from: &str, name: &str, is_require: bool) -> Result<String> {
    if name == HOST || (name.starts_with('/') && Path::new(name).is_file()) {
        return Ok(name.into());
    }
    let resolver = if is_require { &FOR_REQUIRE } else { &FOR_IMPORT };
    let reason = match resolver.resolve(Path::new(from).parent().unwrap_or(Path::new("/")), name) {
        Ok(found) => return Ok(found.path().to_string_lossy().into()),
        Err(ResolveError::Ignored(_)) => return Ok("node:nothing".into()),
        Err(ResolveError::Builtin { resolved, .. }) if BUILT_IN.contains(&&resolved["node:".len()..]) => {
            return Ok(resolved);
        }
        Err(ResolveError::Builtin { .. }) => {
            format!("of Node's modules a player has only {}", BUILT_IN.join(", "))
        }
        Err(ResolveError::NotFound(_)) if name.starts_with('.') => {
            "there is no such file; letter case matters, and a lone file plays without its neighbours".into()
        }
        Err(ResolveError::NotFound(_)) => {
            "no such package is in the project's node_modules; run `npm install` there".into()
        }
        Err(other) => other.to_string(),
    };
    let from = from.trim_start_matches('/');
    Err(Exception::throw_message(ctx, &format!("{from} cannot import \"{name}\": {reason}")))
}

/// The file as JavaScript.
pub fn source(path: &str) -> String {
    let name = path.trim_start_matches('/');
    let bytes =
        std::fs::read(path).unwrap_or_else(|error| failure::fail(Cause::Trap, &format!("{name}: {error}")));
    let text = String::from_utf8(bytes).unwrap_or_else(|error| {
        let before = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
        failure::fail(Cause::Trap, &format!("{name}:{line}: this is not UTF-8; save the file as UTF-8"))
    });
    let text = text.trim_start_matches('\u{feff}');
    if typescript::is_typescript(path) {
        typescript::transpile(path, text).unwrap_or_else(|error| failure::fail(Cause::Trap, &error))
    } else {
        // QuickJS takes its source as a C string.
        text.replace('\0', "\\x00")
    }
}

pub fn is_module(path: &str, source: &str) -> bool {
    match path.rsplit('.').next() {
        Some("mjs" | "mts") => true,
        Some("cjs" | "cts" | "json") => false,
        _ if !source.contains("exports") && !source.contains("require(") => true,
        _ => typescript::has_module_syntax(source),
    }
}

pub struct Files;

impl loader::Resolver for Files {
    fn resolve<'js>(
        &mut self,
        ctx: &Ctx<'js>,
        from: &str,
        name: &str,
        _: Option<ImportAttributes<'js>>,
    ) -> Result<String> {
        resolve(ctx, from, name, false)
    }
}

impl loader::Loader for Files {
    fn load<'js>(
        &mut self,
        ctx: &Ctx<'js>,
        path: &str,
        _: Option<ImportAttributes<'js>>,
    ) -> Result<Module<'js, Declared>> {
        let source = path.starts_with('/').then(|| source(path)).filter(|source| is_module(path, source));
        let Some(source) = source else { return from_commonjs(ctx, path) };
        let module = Module::declare(ctx.clone(), path, source)?;
        let (meta, folder) = (module.meta()?, Path::new(path).parent().unwrap_or(Path::new("/")));
        meta.set("url", format!("file://{path}"))?;
        meta.set("filename", path)?;
        meta.set("dirname", folder.to_string_lossy().as_ref())?;
        Ok(module)
    }
}

/// A module that exports what `require` gives. Its names are known only once it has run.
fn from_commonjs<'js>(ctx: &Ctx<'js>, path: &str) -> Result<Module<'js, Declared>> {
    let exports: Value = native::node(ctx)?.get::<_, Function>("load")?.call((path,))?;
    let mut source = String::from("const { exports } = import.meta;\nexport default exports;\n");
    let names = exports
        .as_object()
        .filter(|_| !path.ends_with(".json"))
        .into_iter()
        .flat_map(|it| it.keys::<String>());
    for (index, name) in names.flatten().filter(|name| name != "default").enumerate() {
        let name = serde_json::Value::from(name);
        source.push_str(&format!("const e{index} = exports[{name}];\nexport {{ e{index} as {name} }};\n"));
    }
    let module = Module::declare(ctx.clone(), path, source)?;
    module.meta()?.set("exports", exports)?;
    Ok(module)
}
