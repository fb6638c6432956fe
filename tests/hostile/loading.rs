//! A file that the host fails to load is an invalid player, unless the host is unwell.

use wasm_encoder::Encode;

use crate::support::parts::{EMPTY_COMPONENT, as_source_on_a_runtime, holding, nested, with_unused_part};
use crate::support::wasm::{answering, sdg_component};
use crate::support::{Output, Scratch};

const CUP: &str = "tournament sdg entries --seed 1 --set maxTurns=1 --out run";

fn with_entry(name: &str, bytes: &[u8]) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("entries/a.wasm", answering("[]\n"));
    scratch.write("entries/b.wasm", answering("[] \n"));
    scratch.write(&format!("entries/{name}.wasm"), bytes);
    scratch
}

/// Component types, one inside the other. Their reader recurses.
pub fn nested_types(depth: usize) -> Vec<u8> {
    let types = [&[1], &b"\x41\x01\x01".repeat(depth)[..], b"\x41\0"].concat();
    let mut component = [EMPTY_COMPONENT, &[7]].concat();
    types[..].encode(&mut component);
    component
}

pub fn with_a_spare_module() -> Vec<u8> {
    let spare = holding(&wat::parse_str("(module (memory 1) (memory 1) (table 100000 funcref))").unwrap());
    as_source_on_a_runtime(&with_unused_part(&sdg_component(), &spare))
}

#[test]
fn a_module_that_is_never_used_need_not_fit_the_pool() {
    let scratch = with_entry("spare", &with_a_spare_module());
    scratch.ok(CUP);
    assert_eq!(scratch.invalid_in("run"), [].into());
    // There is then no pool.
    Output::of(scratch.command("verify run").env("WASMATCH_ADDRESS_SPACE", "scarce")).expect(0, "identical");
}

#[test]
fn parts_may_be_nested_a_hundred_deep() {
    let scratch = with_entry("deep", &with_unused_part(&sdg_component(), &nested(99)));
    scratch.write("entries/deeper.wasm", with_unused_part(&sdg_component(), &nested(100)));
    scratch.write("entries/deepest.wasm", nested(20_000));
    scratch.ok(CUP);
    let invalid = scratch.invalid_in("run");
    assert_eq!(invalid.keys().collect::<Vec<_>>(), ["deeper", "deepest"]);
    assert!(invalid.values().all(|reason| reason.contains("nested more than 100 deep")));
}

#[test]
fn constants_may_not_make_garbage_before_it_can_be_paid_for() {
    let empty =
        "(global anyref (array.new $refs (array.new_default $bytes (i32.const 7000000)) (i32.const 0)))";
    let types = "(type $bytes (array (mut i8))) (type $refs (array (mut anyref)))";
    let scratch = with_entry(
        "litter",
        &crate::support::wasm::sdg_player(&format!("{types} {}", empty.repeat(101)), ""),
    );
    scratch.ok(CUP);
    assert!(scratch.invalid_in("run")["litter"].contains("more than 100 of its constants"));
}

#[cfg(unix)]
mod with_a_failing_compiler {
    use std::fs;
    use std::os::unix::fs::PermissionsExt;

    use super::*;
    use crate::support::program;

    /// The compiler does `failure` for a file with a marked reply, and is otherwise the real one.
    fn run(scratch: &Scratch, failure: &str, arguments: &str) -> Output {
        let script = format!(
            "#!/bin/sh\ncat > input.$$\nif grep -q 'marked' input.$$; then {failure}; fi\nexec \"$REAL\" \"$@\" < input.$$\n"
        );
        scratch.write("compiler", script);
        fs::set_permissions(scratch.path("compiler"), fs::Permissions::from_mode(0o755)).unwrap();
        let mut command = scratch.command(arguments);
        command
            .env("WASMATCH_COMPILER", "./compiler")
            .env("WASMATCH_CACHE_DIR", "cache")
            .env("REAL", program());
        Output::of(command.env("WASMATCH_COMPILE_MIB", "300"))
    }

    fn with_a_marked_entry() -> Scratch {
        with_entry("marked", &answering("[]\nmarked"))
    }

    #[test]
    fn a_file_that_crashes_it_is_invalid_and_the_run_says_that_another_machine_may_differ() {
        for failure in ["kill -SEGV $$", "kill -KILL $$", "exit 2", "echo garbage; exit 0"] {
            let scratch = with_a_marked_entry();
            run(&scratch, failure, CUP).expect(0, "2 matches");
            assert!(scratch.invalid_in("run")["marked"].contains("may depend on the machine"));
            scratch.run("verify run").expect(0, "marked was left out for a failure to load");
        }
    }

    #[test]
    fn a_failure_that_passes_costs_nobody_a_place() {
        let scratch = with_a_marked_entry();
        run(&scratch, "mkdir once && exit 2", CUP).expect(0, "");
        assert!(scratch.path("once").exists() && scratch.invalid_in("run").is_empty());
    }

    #[test]
    fn a_failure_of_every_program_is_the_hosts() {
        let scratch = with_a_marked_entry();
        run(&scratch, ":; fi; if true; then kill -SEGV $$", CUP).expect(2, "a program of our own fails too");
        assert!(!scratch.path("run").exists());
    }
}

#[test]
fn a_file_that_overflows_the_compilers_stack_is_invalid_in_a_tournament_and_in_a_grading() {
    let scratch = with_entry("types", &nested_types(200_000));
    scratch.run(CUP).expect(0, "2 matches");
    assert_eq!(scratch.invalid_in("run").keys().collect::<Vec<_>>(), ["types"]);
    scratch.run("verify run").expect(0, "identical");
    let item = "name = 'Legal'\npoints = 1\nopponents = ['random']\nseeds = [1]\ncondition = 'keeps-rules'";
    scratch.write("rubric.toml", format!("game = 'sdg'\n[settings]\nmaxTurns = 1\n[[item]]\n{item}"));
    scratch.ok("grade rubric.toml entries --out out");
    assert_eq!(scratch.rows("student status"), ["a|graded", "b|graded", "types|invalid-player"]);
}
