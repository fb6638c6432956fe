use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use wasmatch_brought::Bringer;
use wasmatch_project::RefereeLanguage;
use wasmatch_terminal::output::quoted;
use wasmatch_terminal::say;

use super::new::ensure_free;

/// Start a working game of your own
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wasmatch new-game my-game --lang python")]
pub struct Arguments {
    /// A new or empty folder
    dir: PathBuf,
    /// The referee's. Players may be in any language
    #[arg(long, value_enum, ignore_case = true)]
    lang: RefereeLanguage,
    /// In small letters and hyphens [default: the folder's]
    #[arg(long)]
    name: Option<String>,
}

pub fn run(Arguments { dir, lang, name }: Arguments, bringer: &Bringer) -> Result<ExitCode> {
    ensure_free(&dir)?;
    let of_folder = name_of(&std::path::absolute(&dir)?.file_name().unwrap_or_default().to_string_lossy());
    bringer.start(&dir, &name.unwrap_or(of_folder), lang)?;
    let folder = quoted(&dir);
    say!("{} says what is where. Next:", dir.join("README.md").display());
    if lang == RefereeLanguage::Rust {
        say!("  wasmatch build {folder}");
    }
    say!("  wasmatch play {folder} lucky lucky --out run");
    say!("  wasmatch check {folder}");
    Ok(ExitCode::SUCCESS)
}

/// `Game 2` becomes `game2`, since a word of a name cannot begin with a digit.
fn name_of(folder: &str) -> String {
    let mut name = String::new();
    for word in folder.to_lowercase().split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()) {
        if !name.is_empty() && !word.starts_with(|c: char| c.is_ascii_digit()) {
            name.push('-');
        }
        name.push_str(word);
    }
    name
}
