//! Ordinary C gets the same answers from packed files as from a read-only folder on Wasmtime's own WASI.

use wasmtime::{Engine, Linker, Module, Store};
use wasmtime_wasi::p2::pipe::MemoryOutputPipe;
use wasmtime_wasi::{FsPerms, WasiCtx, p1};

use crate::support::wasm::preview2;
use crate::support::{Output, Scratch, repository};

const ARGUMENTS: [&str; 4] = ["player", "--depth", "two words", ""];

fn lay_out(scratch: &Scratch) {
    scratch.write("files/text.txt", "first\nsecond\n");
    scratch.write("files/été.txt", "summer");
    scratch.write("files/empty", "");
    scratch.write(
        "files/deep/er/large.bin",
        (0..300_000_u64).map(|at| (at * at % 251) as u8).collect::<Vec<u8>>(),
    );
    std::fs::create_dir(scratch.path("files/hollow")).unwrap();
    // More than a C library's buffer for a listing holds.
    (0..150).for_each(|number| scratch.write(&format!("files/many/a-rather-long-name-{number}"), ""));
}

/// What a preview 1 command writes to stderr.
fn on_wasmtime(scratch: &Scratch, wasm: &[u8]) -> String {
    let (engine, stderr) = (Engine::default(), MemoryOutputPipe::new(1 << 20));
    let mut context = WasiCtx::builder();
    context
        .args(&ARGUMENTS)
        .stderr(stderr.clone())
        .preopened_dir(scratch.path("files"), "/", FsPerms::ReadOnly)
        .unwrap();
    let mut store = Store::new(&engine, context.build_p1());
    let mut linker = Linker::new(&engine);
    p1::add_to_linker_sync(&mut linker, |context| context).unwrap();
    let instance = linker.instantiate(&mut store, &Module::new(&engine, wasm).unwrap()).unwrap();
    instance.get_typed_func::<(), ()>(&mut store, "_start").unwrap().call(&mut store, ()).unwrap();
    String::from_utf8(stderr.contents().into()).unwrap()
}

/// What a preview 2 command does.
fn on_wasmtimes_preview_2(scratch: &Scratch, wasm: &[u8]) -> String {
    use wasmtime::component::{Component, Linker, ResourceTable};
    use wasmtime_wasi::{WasiCtxView, WasiView};
    struct Host(WasiCtx, ResourceTable);
    impl WasiView for Host {
        fn ctx(&mut self) -> WasiCtxView<'_> {
            WasiCtxView { ctx: &mut self.0, table: &mut self.1 }
        }
    }
    let (engine, stderr) = (Engine::default(), MemoryOutputPipe::new(1 << 20));
    let mut context = WasiCtx::builder();
    context.allow_blocking_current_thread(true).args(&ARGUMENTS).stderr(stderr.clone());
    context.preopened_dir(scratch.path("files"), "/", FsPerms::ReadOnly).unwrap();
    let mut store = Store::new(&engine, Host(context.build(), ResourceTable::new()));
    let mut linker = Linker::new(&engine);
    wasmtime_wasi::p2::add_to_linker_sync(&mut linker).unwrap();
    let component = Component::new(&engine, wasm).unwrap();
    let command =
        wasmtime_wasi::p2::bindings::sync::Command::instantiate(&mut store, &component, &linker).unwrap();
    command.wasi_cli_run().call_run(&mut store).unwrap().unwrap();
    String::from_utf8(stderr.contents().into()).unwrap()
}

fn assert_alike(scratch: &Scratch, wasm: &[u8], expected: &str) {
    scratch.write("program.wasm", wasm);
    Output::of(scratch.command("pack program.wasm files -o player.wasm --").args(&ARGUMENTS[1..]))
        .expect(0, "154 files");
    let _ = std::fs::remove_dir_all(scratch.path("run"));
    scratch.ok("play ants player.wasm wanderer --set rounds=1 --out run");
    let log = scratch.read("run/logs/000001.0.log");
    let found: Vec<&str> = log.lines().skip(1).collect();
    let differences: Vec<String> = found
        .iter()
        .zip(expected.lines())
        .filter(|(found, expected)| *found != expected)
        .map(|pair| format!("{pair:?}"))
        .collect();
    assert!(differences.is_empty(), "ours, and Wasmtime's:\n{}", differences.join("\n"));
    assert!(found.len() > 250 && found.last() == Some(&"done"), "{log}");
}

#[test]
#[ignore = "needs clang-22 with wasi-libc, and ziglang from PyPI"]
fn ordinary_c_behaves_as_on_wasmtimes_own_wasi() {
    let scratch = Scratch::new();
    lay_out(&scratch);
    let build = |compiler: &str| {
        let (program, options) = compiler.split_once(' ').unwrap();
        let mut command = scratch.other_command(program);
        command.args(options.split(' ')).args(["--target=wasm32-wasi", "-O2", "-o", "built.wasm"]);
        Output::of(command.arg(repository("tests/files/ordinary.c"))).expect(0, "");
        std::fs::read(scratch.path("built.wasm")).unwrap()
    };
    let old_library = build("clang-22 --sysroot=/usr -fuse-ld=lld");
    let new_library = build("python3 -m ziglang cc");
    for command in [&old_library, &new_library] {
        assert_alike(&scratch, command, &on_wasmtime(&scratch, command));
    }
    let component = preview2(&new_library);
    assert_alike(&scratch, &component, &on_wasmtimes_preview_2(&scratch, &component));
}
