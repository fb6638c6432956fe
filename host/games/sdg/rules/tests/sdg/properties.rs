//! Random games. Most turns are made legal, so that games last, and some get arbitrary transactions.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wasmatch_core::Cause;
use wasmatch_core::random::Stream;
use wasmatch_sdg_rules::Payment;
use wasmatch_sdg_rules::files::{History, check_history};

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

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn money_is_conserved_and_every_history_passes_its_check(
        seed: u64, players in 2..=4usize, initial_money in 1..3_000_000i64, all_or_nothing: bool,
        mut noise in prop::collection::vec(any_transaction(), 0..6),
    ) {
        let payment = if all_or_nothing { Payment::AllOrNothing } else { Payment::Quality };
        let settings = Settings { initial_money, payment, max_turns: 8, ..Settings::default() };
        let mut random = Stream::new(seed, "test", 0);
        let mut market = Market::new(&settings, &names(players));
        let mut history = History::new(&names(players));
        let stop_early = random.index(40);
        for _ in 0..stop_early {
            if market.is_over() {
                break;
            }
            let mut turn = dutiful_turn(&market, &mut random);
            if random.index(8) == 0 {
                turn.extend(noise.pop());
                random.shuffle(&mut turn);
            }
            let report = if random.index(60) == 0 { market.forfeit(Cause::Trap, "a <trap>\0".into()) } else { market.take_turn(&turn) };
            history.add(&market, &turn, &report);
            prop_assert_eq!(money(&market).iter().sum::<i64>(), initial_money * players as i64);
            prop_assert!(market.accounts().iter().all(|account| account.money > 0 || !account.playing));
            prop_assert!(market.round() <= settings.max_turns + 3);
        }
        let verdict = check_history(history.xml().as_bytes(), &settings, None).unwrap();
        prop_assert_eq!(verdict.violation, None);
        prop_assert_eq!(verdict.market.accounts(), market.accounts());
        prop_assert_eq!(verdict.market.is_over(), market.is_over());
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
