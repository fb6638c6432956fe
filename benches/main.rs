//! Each figure is a ratio to a baseline that is measured in the same run. `docs/performance.md` has
//! the method. Name sections to run only those: `cargo bench --bench speed -- bazaar`.

mod ants;
mod auction;
mod bazaar;
mod brought;
mod kernels;
mod scaling;
mod sdg;
mod source;
#[allow(dead_code, reason = "shared with the tests, which use more of it")]
#[path = "../tests/support/mod.rs"]
mod support;
mod tournament;

use std::time::Instant;

const SECTIONS: &[(&str, fn())] = &[
    ("auction", auction::run),
    ("kernels", kernels::run),
    ("sdg", sdg::run),
    ("ants", ants::run),
    ("bazaar", bazaar::run),
    ("brought", brought::run),
    ("editing", source::editing),
    ("seating", source::seating),
    ("class", source::class),
    ("scaling", scaling::run),
    ("tournament", tournament::run),
    ("release", tournament::against_the_release),
    ("results", tournament::results),
];

fn main() {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    assert!(chosen.iter().all(|name| SECTIONS.iter().any(|section| section.0 == name)), "no such section");
    for (_, run) in
        SECTIONS.iter().filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|chosen| chosen == name))
    {
        wasmatch_sandbox::with_player_stack(run).unwrap();
    }
}

/// The least of several runs, in seconds: noise only ever adds.
fn fastest<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    let once = |_| {
        let start = Instant::now();
        std::hint::black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..runs).map(once).fold(f64::MAX, f64::min)
}

/// The same for two, timed in turns, since a shared machine's speed changes by half from one second to the next.
fn fastest_in_turns<A, B>(
    runs: usize,
    mut first: impl FnMut() -> A,
    mut second: impl FnMut() -> B,
) -> [f64; 2] {
    least_in_turns(runs, || fastest(1, &mut first), || fastest(1, &mut second))
}

/// For two that measure their own seconds.
fn least_in_turns(runs: usize, mut first: impl FnMut() -> f64, mut second: impl FnMut() -> f64) -> [f64; 2] {
    let mut least = [f64::MAX; 2];
    for _ in 0..runs {
        least = [least[0].min(first()), least[1].min(second())];
    }
    least
}

fn geometric_mean(ratios: &[f64]) -> f64 {
    ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64)
}

fn report(what: &str, ratio: f64, target: &str, detail: std::fmt::Arguments) {
    println!("{what:<58} {ratio:>7.2}  (target {target}; {detail})");
}
