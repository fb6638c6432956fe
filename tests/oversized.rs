//! Input beyond a limit is refused with the limit's name, in little memory.

use crate::support::{Output, Scratch, program};

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs GNU time"]
fn sixty_megabytes_of_empty_elements_are_refused_in_under_a_hundred() {
    let scratch = Scratch::new();
    let item = |inside: &str, times: usize| format!("<trans>{}</trans>", inside.repeat(times));
    for (items, message) in [
        (item("<a/>", 15_000_000), "more than 4000000 elements"),
        (item("<lit/>\r\n", 3_750_000).repeat(2), "has no <playerName>"),
        (item("<a><b/></a>", 1_820_000).repeat(3), "has no <playerName>"),
        ("<a/>".repeat(15_000_000), "expected <trans>"),
    ] {
        scratch.write("in.xml", format!("<history>{items}</history>"));
        let mut timed = scratch.other_command("/usr/bin/time");
        timed.args(["-f", "%M"]).arg(program()).args(["sdg", "check-history", "in.xml"]);
        let stderr = Output::of(&mut timed).expect(2, message).stderr;
        let kib: u64 = stderr.lines().last().unwrap().parse().unwrap();
        println!("{message}: {} MB", kib * 1024 / 1_000_000);
        assert!(kib * 1024 < 100_000_000, "{kib} KiB");
    }
}

#[test]
fn huge_deep_and_expanding_files_are_refused() {
    let scratch = Scratch::new();
    let entities = r#"<!DOCTYPE a [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><history>&b;</history>"#;
    for (command, text, message) in [
        (
            "sdg check-history in.txt",
            format!("<history>{}", "<a>".repeat(1 << 20)),
            "nested more than 32 deep",
        ),
        ("sdg check-history in.txt", entities.into(), "never expanded"),
        ("play sdg greedy greedy --config in.txt", "maxVars=3\n".repeat(1 << 17), "the limit is 1 MiB"),
        ("tournament in.txt --out run", format!("a={}", "[".repeat(1 << 19)), "recursion"),
        ("tournament in.txt --out run", String::new(), "no game is named"),
        ("bazaar xeq", " ".repeat(17 << 20), "the limit is 16 MiB"),
        ("bazaar xgames", "[".repeat(1 << 20), "recursion"),
    ] {
        scratch.write("in.txt", text);
        let mut capped =
            scratch.other_command(if cfg!(target_os = "linux") { "sh".into() } else { program() });
        if cfg!(target_os = "linux") {
            capped.args(["-c", "ulimit -v 400000 && exec \"$@\"", "sh"]).arg(program());
        }
        capped.args(command.split(' ')).stdin(std::fs::File::open(scratch.path("in.txt")).unwrap());
        Output::of(&mut capped).expect(2, message);
    }
}
