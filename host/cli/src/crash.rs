//! What happens when the program itself has a bug.

use std::io::Write;
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use wasmatch_arena::toml_file::TomlFile;
use wasmatch_arena::{RunFolder, SharedGame};
use wasmatch_terminal::{Listing, tell};

/// From here on, a panic in any thread writes a log and ends the program as the host's failure.
pub fn log_panics(listed: &[Listing]) {
    let prefixes: Vec<_> = listed.iter().map(|listing| (listing.game.clone(), listing.crash_log)).collect();
    std::panic::set_hook(Box::new(move |panic| {
        if wasmatch_sandbox::panic_is_contained() {
            return;
        }
        let arguments: Vec<String> =
            std::env::args_os().skip(1).map(|argument| argument.to_string_lossy().into()).collect();
        let named = |argument: &String| prefixes.iter().find(|(game, _)| names_game(argument, game));
        let prefix = arguments.iter().take(2).find_map(named).and_then(|&(_, prefix)| prefix);
        let time = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_secs());
        let name = format!("{}-crash-{time}.log", prefix.unwrap_or("wasmatch"));
        let report = format!(
            "wasmatch {} {arguments:?}\n{panic}\n{}\n",
            env!("CARGO_PKG_VERSION"),
            std::backtrace::Backtrace::force_capture()
        );
        match std::fs::File::options()
            .create(true)
            .append(true)
            .open(&name)
            .and_then(|mut log| log.write_all(report.as_bytes()))
        {
            Ok(()) => tell!(
                "error: wasmatch has crashed, which is a bug of ours: {panic}\nThe details are in {}",
                std::path::absolute(&name).unwrap_or(name.into()).display()
            ),
            Err(error) => tell!("error: wasmatch has crashed, and cannot write {name} ({error}):\n{report}"),
        }
        std::process::exit(wasmatch_terminal::ERROR.into());
    }));
    assert!(std::env::var_os("WASMATCH_PANIC").is_none(), "WASMATCH_PANIC asks for a crash, to test its log");
}

/// Whether an argument is the game's name, or a run folder or TOML file for it.
fn names_game(argument: &str, game: &SharedGame) -> bool {
    #[derive(serde::Deserialize)]
    struct Named {
        game: String,
    }
    let path = Path::new(argument);
    let in_file =
        || Some(TomlFile::read(Some(path).filter(|path| path.is_file())?).ok()?.parse::<Named>().ok()?.game);
    game.about().is_called(argument)
        || RunFolder::game_in(path).or_else(in_file).is_some_and(|name| game.about().is_called(&name))
}
