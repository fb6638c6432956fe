//! What happens when the program itself has a bug.

use std::io::Write;
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use wasmatch_arena::toml_file::TomlFile;
use wasmatch_arena::{RunFolder, games};

/// From here on, a panic in any thread writes a log and ends the program as the host's failure.
pub fn log_panics() {
    std::panic::set_hook(Box::new(|panic| {
        if wasmatch_sandbox::panic_is_contained() {
            return;
        }
        let arguments: Vec<String> =
            std::env::args_os().skip(1).map(|argument| argument.to_string_lossy().into()).collect();
        let game = arguments.iter().take(2).find_map(|argument| game_of(argument));
        let time = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_secs());
        let name = format!("{}-crash-{time}.log", crate::games::crash_log_prefix(game.as_deref()));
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
        std::process::exit(crate::ERROR.into());
    }));
    assert!(std::env::var_os("WASMATCH_PANIC").is_none(), "WASMATCH_PANIC asks for a crash, to test its log");
}

/// The game that an argument names, or that the run folder or TOML file it names is for.
fn game_of(argument: &str) -> Option<String> {
    #[derive(serde::Deserialize)]
    struct Named {
        game: String,
    }
    let path = Path::new(argument);
    let in_file =
        || Some(TomlFile::read(Some(path).filter(|path| path.is_file())?).ok()?.parse::<Named>().ok()?.game);
    games::find(argument)
        .map(|game| game.name().into())
        .or_else(|_| RunFolder::open(path).map(|folder| folder.run.game))
        .ok()
        .or_else(in_file)
}
