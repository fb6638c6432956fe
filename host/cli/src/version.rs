//! The versions that decide whether another build gives the same results.

use wasmatch_arena::FORMAT_VERSION;
use wasmatch_project::WIT;
use wasmatch_sandbox::{Metering, wasmtime_version};

pub fn text() -> String {
    let lines = WIT
        .dirs()
        .flat_map(|package| package.files())
        .filter_map(|file| file.contents_utf8())
        .flat_map(str::lines);
    let packages: Vec<&str> =
        lines.filter_map(|line| line.strip_prefix("package ")?.strip_suffix(';')).collect();
    format!(
        "{}\nrecord format {FORMAT_VERSION}\nmetering {} (Wasmtime {})\nWIT {}",
        env!("CARGO_PKG_VERSION"),
        Metering::NEWEST.version(),
        wasmtime_version(),
        packages.join(", ")
    )
}
