//! Each round's tokens.

use wasmatch_core::random::Stream;

use crate::{Role, Settings};

/// The manual's cap on a drawn token.
const MAX_DRAWN: u32 = 8000;

struct Side<'a> {
    role: Role,
    traders: u32,
    shared: u32,
    base: &'a [u32],
    given: &'a [Vec<u32>],
}

/// The tokens of every seat, each list in the order of its use. They depend on the seed and the
/// round alone, so that other traders in the same seats meet the same market.
///
/// A buyer's token is A + B + C + D, and a seller's A + C + D. A is shared by everyone, B by the
/// buyers, C by one slot of one side, and D is fresh each time.
pub fn draw_tokens(settings: &Settings, seed: u64, round: u32) -> Vec<Vec<u32>> {
    let mut random = Stream::new(seed, "tokens", round.into());
    let mut draw = |range: usize| random.below(u64::from(settings.ran[range]) + 1) as u32;
    let a = draw(0);
    let b = draw(1);
    let sides = [
        Side {
            role: Role::Buyer,
            traders: settings.nbuyers,
            shared: a + b,
            base: &settings.btokens,
            given: &settings.buyer_tokens,
        },
        Side {
            role: Role::Seller,
            traders: settings.nsellers,
            shared: a,
            base: &settings.stokens,
            given: &settings.seller_tokens,
        },
    ];
    let mut seats = Vec::new();
    for Side { role, traders, shared, base, given } in sides {
        let slots: Vec<u32> = (0..settings.ntokens as usize)
            .map(|slot| shared + draw(2) + base.get(slot).unwrap_or(&0))
            .collect();
        for trader in 0..traders as usize {
            let drawn = slots.iter().map(|slot| (slot + draw(3)).min(MAX_DRAWN)).collect();
            let mut tokens: Vec<u32> = given.iter().cycle().nth(trader).cloned().unwrap_or(drawn);
            tokens.sort_unstable();
            if role == Role::Buyer {
                tokens.reverse();
            }
            seats.push(tokens);
        }
    }
    seats
}
