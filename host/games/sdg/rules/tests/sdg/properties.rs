//! Random games. Most turns are made legal, so that games last, and some get arbitrary transactions.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wasmatch_core::Cause;
use wasmatch_core::random::Stream;
use wasmatch_sdg_rules::files::{Board, PastTurn};
use wasmatch_sdg_rules::{Order, Payment, Turn};

use super::*;

fn any_transaction() -> impl Strategy<Value = Transaction> {
    let name = || prop_oneof!["[a-c]", ".{0,4}"];
    let number = || prop_oneof![4 => -1..4i64, 1 => any::<i64>()];
    let literals =
        || prop::collection::vec(prop_oneof![6 => -3..=3, 1 => any::<i32>(), 1 => Just(i32::MIN)], 0..4);
    let clause = (number(), literals()).prop_map(|(weight, literals)| Clause { weight, literals });
    prop_oneof![
        (name(), prop_oneof![0..1_000_000i64, number()], prop::collection::vec((number(), number()), 0..3))
            .prop_map(|(name, price, pairs)| create(&name, price, &pairs)),
        name().prop_map(Transaction::Buy),
        (name(), prop::collection::vec(clause, 0..4))
            .prop_map(|(name, clauses)| Transaction::Deliver { name, raw_material: clauses.into() }),
        (name(), literals()).prop_map(|(name, assignment)| Transaction::Finish { name, assignment }),
    ]
}

fn dutiful_turn(market: &Market, random: &mut Stream) -> Vec<Transaction> {
    let duties = market.duties();
    let mut turn: Vec<Transaction> =
        duties.deliver.iter().map(|name| deliver(name, &[(2, &[1]), (1, &[2]), (3, &[-1, -2])])).collect();
    turn.extend(
        duties.finish.iter().map(|name| finish(name, &[[1, -1][random.index(2)], [2, -2][random.index(2)]])),
    );
    let unsold: Vec<_> = market.store().filter(|derivative| derivative.buyer.is_none()).collect();
    let theirs = unsold.iter().filter(|derivative| derivative.creator != market.current());
    let room = unsold.iter().map(|derivative| derivative.price - 10_000).min().unwrap_or(1_000_000);
    let bought: Vec<_> =
        theirs.filter(|_| room < 0 || random.index(3) == 0).map(|derivative| buy(&derivative.name)).collect();
    let free_name = ["a", "b", "c", "<&>\"", "é\u{202e}x", "f", "g"]
        .into_iter()
        .find(|name| market.store().all(|d| d.name != *name));
    if let Some(name) =
        free_name.filter(|_| room >= 0 && (!duties.undercut.is_empty() || random.index(2) == 0))
    {
        turn.push(create(name, random.below(room as u64 + 1) as i64, GOLDEN));
    }
    turn.extend(bought);
    random.shuffle(&mut turn);
    turn
}

/// Each variant is on in about half of them.
fn any_game() -> impl Strategy<Value = (usize, Settings)> {
    use prop::collection::vec;
    use prop::option;
    let payment = prop_oneof![Just(Payment::Quality), Just(Payment::AllOrNothing)];
    let amounts = (1..3_000_000i64, option::of(vec(1..3_000_000i64, 4)), option::of(1..2_000_000i64));
    let variants = (option::of(vec(prop_oneof![Just(1), 1..=16u32], 4)), any::<bool>(), option::of(1..3u32));
    (2..=4usize, payment, amounts, variants).prop_map(|(players, payment, amounts, variants)| {
        let (initial_money, accounts, credit) = amounts;
        let (joins, private_material, max_offers) = variants;
        let settings = Settings {
            initial_money,
            payment,
            max_turns: 8,
            starting_accounts: accounts.map_or(Vec::new(), |accounts| accounts[..players].into()),
            credit_limit: credit.unwrap_or(0),
            order: if joins.is_some() { Order::Asynchronous } else { Order::Synchronous },
            joins: joins.map_or(Vec::new(), |joins| joins[..players].into()),
            private_material,
            max_offers,
            ..Settings::default()
        };
        (players, settings)
    })
}

fn assert_invariants(market: &Market) {
    let settings = market.settings();
    let lowest = if settings.credit_limit > 0 { -settings.credit_limit } else { 1 };
    assert!(market.accounts().iter().all(|account| account.money >= lowest || !account.playing));
    assert!(market.round() <= settings.last_round(market.names().len()) + 3);
    let mut offers: BTreeMap<_, u32> = BTreeMap::new();
    for offer in market.store().filter(|derivative| derivative.buyer.is_none()) {
        *offers.entry((offer.creator, &offer.clause_types)).or_default() += 1;
    }
    assert!(offers.values().all(|&count| count <= settings.max_offers.unwrap_or(u32::MAX)));
    if settings.is_asynchronous() && !market.is_over() {
        assert_eq!(market.is_closing(), market.store().any(|derivative| derivative.buyer.is_some()));
    }
    let turn = Turn::of(market);
    for (shown, stored) in turn.store().zip(market.store()) {
        let may_see =
            !settings.private_material || [Some(stored.creator), stored.buyer].contains(&Some(turn.me));
        assert_eq!(shown.raw_material, stored.raw_material.clone().filter(|_| may_see));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn money_is_conserved_and_every_board_opens_and_passes_its_check(
        seed: u64, (players, settings) in any_game(), mut noise in prop::collection::vec(any_transaction(), 0..6),
    ) {
        let mut random = Stream::new(seed, "test", 0);
        let players = names(players).into_iter().map(|name| Player { name, ..Player::default() }).collect();
        let mut board = Board::new(&settings, Players { players, round: None, seed: Some(seed) });
        let mut market = board.start.clone();
        for _ in 0..random.index(50) {
            if market.is_over() {
                break;
            }
            let mut turn = dutiful_turn(&market, &mut random);
            if random.index(8) == 0 {
                turn.extend(noise.pop());
                random.shuffle(&mut turn);
            }
            prop_assert!(market.is_closing() || settings.first_move(market.current()) <= market.round());
            let report = if random.index(60) == 0 { market.forfeit(Cause::Trap, "a <trap>\0".into()) } else { market.take_turn(&turn) };
            board.follow(&PastTurn::of(&turn, &report));
            prop_assert_eq!(money(&market).iter().sum::<i64>(), money(&board.start).iter().sum::<i64>());
            assert_invariants(&market);
        }
        let history = board.history.xml();
        // It keeps the accounts, and needs no seed.
        let usual_accounts = Settings { starting_accounts: Vec::new(), initial_money: 1, ..settings.clone() };
        let verdict = judge(history.as_bytes(), &usual_accounts, None).unwrap();
        prop_assert_eq!(verdict.violation, None);
        prop_assert_eq!(verdict.market.accounts(), market.accounts());
        prop_assert_eq!(verdict.market.is_over(), market.is_over());

        let list = Players::read(board.list.xml().as_bytes()).unwrap();
        let history = StoredHistory::read(history.as_bytes()).unwrap();
        let opened = Board::open(&settings, list, board.store_xml().as_bytes(), &history).unwrap().market;
        prop_assert!(opened.store().eq(market.store()));
        prop_assert_eq!((opened.current(), opened.round()), (market.current(), market.round()));
    }

    #[test]
    fn no_list_of_transactions_panics(turns in prop::collection::vec(prop::collection::vec(any_transaction(), 0..4), 1..4), stage in 0..3usize) {
        let start = [vec![create("a", 900_000, &[(1, 1)]), create("b", 5, &[(2, 1)])], vec![buy("a"), buy("b")]];
        let mut market = after(&Settings::default(), 4, &start[..stage]);
        for turn in turns {
            market.take_turn(&turn);
            prop_assert_eq!(money(&market).iter().sum::<i64>(), 20_000_000);
        }
    }
}
