//! What the binary says about itself.

use crate::support::Scratch;

#[test]
fn every_command_has_an_example_in_its_help() {
    let (scratch, mut commands, mut checked) = (Scratch::new(), vec![String::new()], 0);
    while let Some(command) = commands.pop() {
        let help = scratch.ok(&format!("{command} --help"));
        let example = help.rsplit_once("Example").map_or("", |(_, example)| example);
        assert!(command.is_empty() || example.contains(&format!("wasmatch{command}")), "{help}");
        let listed = help
            .lines()
            .skip_while(|line| *line != "Commands:")
            .skip(1)
            .map_while(|line| line.split_whitespace().next());
        commands.extend(listed.filter(|name| *name != "help").map(|name| format!("{command} {name}")));
        checked += 1;
    }
    assert!(checked > 25);
}

#[test]
fn the_version_names_what_results_depend_on() {
    for text in ["record format 2", "metering 3 (Wasmtime 48.", "wasmatch:sdg@1.0.0", "wasmatch:bazaar@1.0.0"]
    {
        Scratch::new().run("--version").expect(0, text);
    }
}

#[test]
fn shells_get_completions() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        Scratch::new().run(&format!("completions {shell}")).expect(0, "standings");
    }
}
