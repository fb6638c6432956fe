//! Seeds and random streams. Their output enters matches, so the algorithms are fixed here and
//! pinned by tests: a library may change its own between versions.

use sha2::{Digest, Sha256};

/// Drawn and derived seeds have 53 bits, which every JSON reader holds exactly.
pub const SEED_MASK: u64 = (1 << 53) - 1;

/// One xoshiro256** stream (Blackman and Vigna).
#[derive(Clone, Debug)]
pub struct Stream([u64; 4]);

impl Stream {
    /// The stream for one purpose. Its state is a SHA-256 of the arguments, so its output gives
    /// away neither the seed nor any other stream.
    pub fn new(seed: u64, purpose: &str, index: u64) -> Self {
        let hash = Sha256::new()
            .chain_update(seed.to_le_bytes())
            .chain_update(index.to_le_bytes())
            .chain_update(purpose)
            .finalize();
        let (words, _) = hash.as_chunks::<8>();
        Stream(std::array::from_fn(|i| u64::from_le_bytes(words[i])))
    }

    /// For a native replay, which goes on from here by itself.
    pub fn state(&self) -> [u64; 4] {
        self.0
    }

    pub fn next_u64(&mut self) -> u64 {
        let s = &mut self.0;
        let result = s[1].wrapping_mul(5).rotate_left(7).wrapping_mul(9);
        let shifted = s[1] << 17;
        s[2] ^= s[0];
        s[3] ^= s[1];
        s[1] ^= s[2];
        s[0] ^= s[3];
        s[2] ^= shifted;
        s[3] = s[3].rotate_left(45);
        result
    }

    /// Uniform on `0..bound`, which must not be empty.
    pub fn below(&mut self, bound: u64) -> u64 {
        let biased = bound.wrapping_neg() % bound;
        loop {
            let draw = self.next_u64();
            if draw >= biased {
                return draw % bound;
            }
        }
    }

    /// Uniform on `0..len`, whatever the pointer width.
    pub fn index(&mut self, len: usize) -> usize {
        self.below(len as u64) as usize
    }

    /// Fisher-Yates, from the back.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.index(last + 1));
        }
    }

    pub fn fill(&mut self, bytes: &mut [u8]) {
        for chunk in bytes.chunks_mut(8) {
            chunk.copy_from_slice(&self.next_u64().to_le_bytes()[..chunk.len()]);
        }
    }
}

/// A seed for one part of a larger run.
pub fn derive_seed(seed: u64, purpose: &str, index: u64) -> u64 {
    Stream::new(seed, purpose, index).next_u64() & SEED_MASK
}

pub fn sha256_hex(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_generator_matches_its_reference_values() {
        let mut stream = Stream([1, 2, 3, 4]);
        let draws: [u64; 4] = std::array::from_fn(|_| stream.next_u64());
        assert_eq!(draws, [11520, 0, 1509978240, 1215971899390074240]);
    }

    #[test]
    fn derivation_range_and_shuffle_are_pinned() {
        assert_eq!(derive_seed(7, "match", 0), 3405476955663182);
        let mut stream = Stream::new(0, "test", 1);
        assert_eq!([stream.below(10), stream.below(1000), stream.below(1)], [4, 136, 0]);
        let mut items = [0, 1, 2, 3, 4, 5];
        stream.shuffle(&mut items);
        assert_eq!(items, [5, 3, 0, 2, 1, 4]);
    }
}
