//! A progress bar on stderr, drawn only on a terminal.

use indicatif::{DecimalBytes, HumanDuration, ProgressBar, ProgressStyle};
use wasmatch_core::text::grouped;
use wasmatch_terminal::tell;
use wasmatch_tournament::{Forecast, Progress};

/// A run that takes more of either is announced.
const LONG_SECONDS: u64 = 30;
const LARGE_BYTES: u64 = 100_000_000;

pub struct Bar(ProgressBar);

impl Bar {
    pub fn new(unit: &str) -> Self {
        let style = ProgressStyle::with_template(&format!(
            "{{wide_bar}} {{human_pos}}/{{human_len}} {unit}, {{eta}} left"
        ));
        Bar(ProgressBar::new(0).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())))
    }
}

impl Progress for Bar {
    fn expect(&self, count: u64) {
        self.0.inc_length(count);
    }

    fn forecast(&self, Forecast { matches, time, bytes, keeps_results }: Forecast) {
        if time.as_secs() < LONG_SECONDS && bytes < LARGE_BYTES {
            return;
        }
        let advice =
            if keeps_results { "" } else { " In a new folder, `--keep results` needs about 1 kB a match." };
        let matches = grouped(matches);
        let time = HumanDuration(time);
        let bytes = DecimalBytes(bytes);
        self.0.suspend(|| tell!("{matches} matches will take about {time} and {bytes}.{advice}"));
    }

    fn advance(&self) -> anyhow::Result<()> {
        self.0.inc(1);
        Ok(())
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
