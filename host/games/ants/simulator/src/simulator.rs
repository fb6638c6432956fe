//! What `colony.js` calls. `example-players/rebuild` makes `simulator.wasm` of it.
//!
//! Each instance is one match. Text goes in, and pictures come out, through one buffer.
#![allow(unsafe_code, reason = "WebAssembly's exports need unmangled names")]

use std::cell::RefCell;

use wasmatch_ants_rules::{Brain, Simulation, States, World};

/// A match keeps this many moments to go back to, within this much memory.
const CHECKPOINTS: usize = 200;
const CHECKPOINT_BYTES: usize = 150 << 20;

struct Match {
    now: Simulation,
    /// Those that have been passed, one every `interval` rounds from round 0.
    checkpoints: Vec<Simulation>,
    interval: u32,
}

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = RefCell::default();
    static MATCH: RefCell<Option<Match>> = RefCell::default();
}

/// Returns the address of that many bytes.
#[unsafe(no_mangle)]
extern "C" fn make_room(bytes: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(bytes, 0);
        buffer.as_mut_ptr()
    })
}

/// The buffer has the world, red's brain and black's, with a form feed between them. False if one is not sound.
#[unsafe(no_mangle)]
extern "C" fn begin(seed: u32, rounds: u32) -> bool {
    let Some(start) = BUFFER.with_borrow(|text| simulation_of(text, seed)) else { return false };
    let count = (CHECKPOINT_BYTES / start.bytes()).clamp(1, CHECKPOINTS) as u32;
    let interval = rounds.div_ceil(count).max(100);
    MATCH.set(Some(Match { now: start.clone(), checkpoints: vec![start], interval }));
    true
}

fn simulation_of(text: &[u8], seed: u32) -> Option<Simulation> {
    let mut files = str::from_utf8(text).ok()?.split('\x0c');
    let world = World::of_text(files.next()?)?;
    let red = Brain::of_text(files.next()?)?;
    let black = Brain::of_text(files.next()?)?;
    Some(Simulation::new(world, [&red, &black], seed.into()))
}

/// Plays at most `stride` rounds, and returns the round that it has reached.
#[unsafe(no_mangle)]
extern "C" fn go_towards(round: u32, stride: u32) -> u32 {
    MATCH.with_borrow_mut(|it| it.as_mut().map_or(0, |it| it.go_towards(round, stride)))
}

/// Puts the picture of this round into the buffer, and returns its length.
#[unsafe(no_mangle)]
extern "C" fn draw() -> usize {
    BUFFER.set(MATCH.with_borrow(|it| it.as_ref().map_or(Vec::new(), |it| it.now.picture(States::Shown))));
    BUFFER.with_borrow(Vec::len)
}

impl Match {
    fn go_towards(&mut self, round: u32, stride: u32) -> u32 {
        let nearest = &self.checkpoints[((round / self.interval) as usize).min(self.checkpoints.len() - 1)];
        if round < self.now.round() || nearest.round() > self.now.round() {
            self.now = nearest.clone();
        }
        let next_checkpoint = self.checkpoints.len() as u32 * self.interval;
        self.now.run_to(round.min(self.now.round().saturating_add(stride)).min(next_checkpoint));
        if self.now.round() == next_checkpoint {
            self.checkpoints.push(self.now.clone());
        }
        self.now.round()
    }
}
