//! The options for how many matches are played at once.

use wasmatch_arena::Limits;
use wasmatch_terminal::tell;

#[derive(clap::Args, Clone, Copy)]
pub struct Parallel {
    /// The most matches to play at once [default: all cores]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    jobs: Option<u16>,
    /// Play fewer at once if their players could use more than this [default: half of the memory]
    #[arg(long, value_name = "MIB")]
    memory_budget: Option<u64>,
}

impl Parallel {
    pub fn jobs(self) -> wasmatch_tournament::Jobs {
        wasmatch_tournament::Jobs { threads: self.jobs.map(usize::from), memory_mib: self.memory_budget }
    }

    /// Says so if `--jobs` asks for more than fits.
    pub fn warn_if_fewer(self, seats: usize, limits: Limits) {
        let fitting = self.jobs().count(seats, limits);
        if let Some(jobs) = self.jobs.filter(|&jobs| usize::from(jobs) > fitting) {
            tell!("note: playing {fitting} at once, not {jobs}: no more fit the memory; see --memory-budget");
        }
    }

    pub fn as_typed(self) -> String {
        self.jobs
            .map(|jobs| format!(" --jobs {jobs}"))
            .into_iter()
            .chain(self.memory_budget.map(|mib| format!(" --memory-budget {mib}")))
            .collect()
    }
}
