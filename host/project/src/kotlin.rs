//! Kotlin builds in two steps, with a compiler that runs on Java.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::toolchain::{Build, find};

const LIBRARY: &str = "lib/kotlin-stdlib-wasm-wasi.klib";

pub(crate) fn build(folder: &Path) -> Result<Build> {
    let home = compiler_home(&std::path::absolute(folder)?).context(
        "Kotlin's compiler is not installed, or not on the PATH. Install it with:\n  npm install --global kotlin-compiler@2.4.20",
    )?;
    let java = java()
        .context("Kotlin's compiler needs Java 17 or later, which is not installed, or not on the PATH")?;
    let compiler = || {
        // Its own start scripts differ between platforms, and npm does not install this one.
        let mut command = Command::new(&java);
        command.args(["-Xmx1g", "-cp"]).arg(home.join("lib/kotlin-compiler.jar"));
        command.args([
            "org.jetbrains.kotlin.cli.js.KotlinWasmCompiler",
            "-Xwasm-target=wasm-wasi",
            "-ir-output-name",
            "player",
        ]);
        command.arg("-libraries").arg(home.join(LIBRARY));
        command
    };
    let mut compile = compiler();
    compile.args(["-ir-output-dir", "build/klib"]).args(sources(folder)?);
    // Otherwise the player holds the folder's path, and pays fuel for its bytes.
    compile.arg(format!("-Xklib-relative-path-base={}", as_java_sees(folder)?.display()));
    let mut link = compiler();
    link.args(["-ir-output-dir", "build/wasm", "-Xir-produce-js", "-Xir-dce"]);
    link.arg(format!("-Xinclude={}", std::path::absolute(folder.join("build/klib/player.klib"))?.display()));
    Ok(Build { steps: vec![compile, link], output: "build/wasm/player.wasm".into() })
}

/// Its working directory has links resolved, but not on Windows, where that form is one that Java refuses.
fn as_java_sees(folder: &Path) -> std::io::Result<PathBuf> {
    if cfg!(windows) { std::path::absolute(folder) } else { folder.canonicalize() }
}

/// The files at the top, and all in `src`.
fn sources(folder: &Path) -> Result<Vec<PathBuf>> {
    let names = std::fs::read_dir(folder)?.flatten().map(|entry| Path::new(".").join(entry.file_name()));
    let mut sources: Vec<PathBuf> = names
        .filter(|name| name.ends_with("src") || name.extension().is_some_and(|ending| ending == "kt"))
        .collect();
    sources.sort();
    Ok(sources)
}

/// The project's own npm package, or else that of `KOTLIN_HOME`, or else the one on the PATH.
fn compiler_home(project: &Path) -> Option<PathBuf> {
    const PACKAGE: &str = "node_modules/kotlin-compiler";
    let mut homes: Vec<PathBuf> = project.ancestors().map(|folder| folder.join(PACKAGE)).collect();
    homes.extend(env::var_os("KOTLIN_HOME").map(PathBuf::from));
    for folder in env::split_paths(&env::var_os("PATH").unwrap_or_default()) {
        // Windows has npm's packages beside its commands. Elsewhere a command is a link into its package.
        homes.push(folder.join(PACKAGE));
        for command in ["kotlinc-js", "kotlinc"].map(|name| folder.join(name)) {
            let real = if command.is_symlink() {
                command.canonicalize().ok()
            } else {
                Some(command).filter(|it| it.exists())
            };
            homes.extend(real.and_then(|real| Some(real.parent()?.parent()?.into())));
        }
    }
    homes.into_iter().find(|home| home.join(LIBRARY).exists()).and_then(|home| std::path::absolute(home).ok())
}

fn java() -> Option<PathBuf> {
    let named = env::var_os("JAVA_HOME").map(|home| Path::new(&home).join("bin")).filter(|bin| bin.is_dir());
    named.map(|bin| bin.join("java")).or_else(|| find(&["java"], "-version").map(|_| "java".into()))
}
