//! Status codes, tokens and the books.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wasmatch_auction_rules::{Auction, Equilibrium, Market, Role, Settings, Trader, draw_tokens, efficiency};
use wasmatch_core::{Game, Inputs};

fn base() -> Settings {
    Auction::configure(&[], &mut Inputs::default()).unwrap()
}

/// Three buyers and then two sellers, with one token each.
fn market(seed: u64) -> Market {
    let seats = [
        (Role::Buyer, 1, 500),
        (Role::Buyer, 2, 400),
        (Role::Buyer, 3, 300),
        (Role::Seller, 1, 100),
        (Role::Seller, 2, 450),
    ];
    Market::new(
        &base(),
        seats.map(|(role, id, token)| Trader { role, id, tokens: vec![token], trades: 0, profit: 0 }).into(),
        seed,
    )
}

fn sorted(statuses: &[i32]) -> Vec<i32> {
    let mut statuses = statuses.to_vec();
    statuses.sort_unstable();
    statuses
}

#[test]
fn every_bid_offer_status_occurs() {
    let mut market = market(0);
    market.bid_offer(&[Some(90), Some(90), Some(80), Some(2001), Some(600)]);
    assert_eq!((sorted(&market.statuses[..2]), &market.statuses[2..]), (vec![2, 4], &[3, -1, 2][..]));
    assert_eq!(market.bids.last(), market.quotes.bid.as_ref());
    market.bid_offer(&[Some(91), Some(90), None, None, None]);
    assert_eq!(market.statuses, [2, -1, 0, 0, 1]);
}

#[test]
fn every_buy_sell_status_occurs_and_lots_are_fair() {
    let mut first_buyer_wins = 0;
    for seed in 0..300 {
        let mut market = market(seed);
        market.bid_offer(&[None, None, None, Some(200), None]);
        assert_eq!([0, 3, 4].map(|trader| market.bars_to_taking(trader)), [0, 2, 6]);
        let trade = market.buy_sell(1, &[Some(200), Some(200), Some(199), None, Some(200)]).unwrap();
        assert_eq!((sorted(&market.statuses[..2]), &market.statuses[2..]), (vec![1, 3], &[-1, 0, -1][..]));
        assert_eq!(market.bars_to_taking(3), 3);
        first_buyer_wins += u32::from(trade.buyer == 1);

        market.bid_offer(&[None, None, Some(470), Some(1), Some(460)]);
        let trade = market.buy_sell(2, &[None, None, Some(460), None, Some(470)]).unwrap();
        assert_eq!(sorted(&[market.statuses[2], market.statuses[4]]), [1, 2]);
        assert_eq!(trade.price, if trade.taker == Role::Buyer { 460 } else { 470 });
    }
    assert!((120..180).contains(&first_buyer_wins));
}

#[test]
fn base_tokens_give_the_surplus_that_the_formula_implies() {
    let surplus = |seed| {
        let tokens = draw_tokens(&base(), seed, 1).into_iter().enumerate();
        let traders: Vec<Trader> = tokens
            .map(|(seat, tokens)| Trader {
                role: if seat < 4 { Role::Buyer } else { Role::Seller },
                id: 0,
                tokens,
                trades: 0,
                profit: 0,
            })
            .collect();
        traders.iter().map(|trader| Equilibrium::of(&traders).predicted_halves(trader)).sum::<i64>()
    };
    assert!((148..=162).contains(&((0..4000).map(surplus).sum::<i64>() / (4000 * 2 * 8))));
}

#[test]
fn efficiency_rounds_to_nearest_and_nothing_out_of_nothing_is_100() {
    assert_eq!(
        [(1, 6), (2, 6), (-1, 6), (0, 0), (5, 0)].map(|(profit, halves)| efficiency(profit, halves, 100)),
        [Some(33), Some(67), Some(-33), Some(100), None]
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn profits_never_exceed_the_surplus(steps in prop::collection::vec(prop::array::uniform5(prop::option::of(prop_oneof![8 => 199..203i64, 1 => any::<i64>()])), 0..40)) {
        let mut market = market(1);
        for pair in steps.chunks_exact(2) {
            market.bid_offer(&pair[0]);
            market.buy_sell(1, &pair[1]);
        }
        let trades = |role| market.traders.iter().filter(|trader| trader.role == role).map(|trader| trader.trades).sum::<u32>();
        prop_assert!(trades(Role::Buyer) == trades(Role::Seller) && market.traders.iter().all(|trader| trader.trades <= 1));
        prop_assert!(market.traders.iter().map(|trader| trader.profit).sum::<i64>() <= 400);
    }
}
