use wasmatch_core::Cause;
use wasmatch_sdg_rules::{Payment, Rule};

use super::*;

/// All true satisfies 2 of its 3.
const MATERIAL: &[(i64, &[i32])] = &[(1, &[1]), (1, &[2]), (1, &[-1, -2])];

/// Ann creates `d` at 0.6, Bo buys it, Ann delivers, and Bo finishes.
fn life() -> [Vec<Transaction>; 4] {
    [
        vec![create("d", 600_000, GOLDEN)],
        vec![buy("d")],
        vec![deliver("d", MATERIAL)],
        vec![finish("d", &[1, 2])],
    ]
}

#[test]
fn a_derivative_pays_its_quality_rounded_down() {
    let market = after(&Settings::default(), 2, &life());
    assert_eq!(money(&market), [4_933_334, 5_066_666]);
    assert_eq!(market.store().count(), 0);
}

#[test]
fn all_or_nothing_pays_only_above_the_price() {
    let settings = Settings { payment: Payment::AllOrNothing, ..Settings::default() };
    for (price, paid) in [(499_999, 1_000_000), (500_000, 0)] {
        let half = deliver("d", &[(1, &[1]), (1, &[-1])]);
        let turns = [
            vec![create("d", price, &[(1, 0), (1, 1)])],
            vec![buy("d")],
            vec![half],
            vec![finish("d", &[1])],
        ];
        assert_eq!(money(&after(&settings, 2, &turns))[1], 5_000_000 - price + paid);
    }
}

#[test]
fn each_rule_can_be_broken() {
    let settings = Settings { max_vars: 3, max_clauses: 4, max_weight: 9, ..Settings::default() };
    let one = &[(1, 1)];
    let cases = [
        (0, vec![create("", 1, one)], Rule::LegalName, "1 to 100"),
        (0, vec![create(" d", 1, one)], Rule::LegalName, "blank"),
        (0, vec![create("a\x1bb", 1, one)], Rule::LegalName, "control"),
        (1, vec![create("d", 1, one)], Rule::UniqueName, "choose one that is not"),
        (0, vec![create("d", 1_000_001, one)], Rule::PriceRange, "0 to 1"),
        (0, vec![create("d", -1, one)], Rule::PriceRange, "0 to 1"),
        (0, vec![create("d", 1, &[])], Rule::LegalType, "1 to 2"),
        (0, vec![create("d", 1, &[(1, 0), (1, 1), (2, 0)])], Rule::LegalType, "1 to 2"),
        (0, vec![create("d", 1, &[(4, 0)])], Rule::LegalType, "1 to 3"),
        (0, vec![create("d", 1, &[(1, 2)])], Rule::LegalType, "(1,2)"),
        (0, vec![create("d", 1, &[(1, 1), (1, 1)])], Rule::LegalType, "twice"),
        (1, vec![create("e", 590_001, &[(2, 0), (1, 1)])], Rule::MinDifference, "0.59 at most"),
        (0, vec![create("d", 9_999, one), create("e", 0, one)], Rule::MinDifference, "no price"),
        (1, vec![buy("e")], Rule::InStore, "name one that it has"),
        (1, vec![buy("d"), buy("d")], Rule::BoughtOnce, "only unsold"),
        (0, vec![create("d", 1, one), buy("d")], Rule::NotOwn, "other players'"),
        (1, vec![buy("d"), deliver("d", MATERIAL)], Rule::CreatorDelivers, "Ann"),
        (0, vec![create("d", 1, GOLDEN), deliver("d", MATERIAL)], Rule::DeliverOnce, "nobody has bought"),
        (2, vec![deliver("d", MATERIAL), deliver("d", MATERIAL)], Rule::DeliverOnce, "only once"),
        (2, vec![deliver("d", &[])], Rule::ClauseCount, "1 to 4"),
        (2, vec![deliver("d", &[(1, &[1][..]); 5])], Rule::ClauseCount, "1 to 4"),
        (2, vec![deliver("d", &[(0, &[1])])], Rule::ClauseWeight, "1 to 9"),
        (2, vec![deliver("d", &[(10, &[1])])], Rule::ClauseWeight, "1 to 9"),
        (2, vec![deliver("d", &[(1, &[0])])], Rule::LegalLiteral, "from 1"),
        (2, vec![deliver("d", &[(1, &[-1, i32::MIN])])], Rule::LegalLiteral, "from 1"),
        (2, vec![deliver("d", &[(1, &[1]), (1, &[-2, -2])])], Rule::DistinctLiterals, "clause 2"),
        (2, vec![deliver("d", &[(1, &[1]), (1, &[2]), (1, &[-3, -4])])], Rule::VariableCount, "may have 3"),
        (2, vec![deliver("d", &[(1, &[-1])])], Rule::MatchingType, "(1,0)"),
        (2, vec![deliver("d", &[(1, &[1])])], Rule::MatchingType, "no clause has the type (2,0)"),
        (1, vec![buy("d"), finish("d", &[1])], Rule::BuyerFinishes, "has not come"),
        (2, vec![deliver("d", MATERIAL), finish("d", &[1, 2])], Rule::BuyerFinishes, "only its buyer"),
        (3, vec![finish("d", &[1])], Rule::WholeAssignment, "`v2` has no value"),
        (3, vec![finish("d", &[1, 2, -1])], Rule::WholeAssignment, "both true and false"),
        (2, vec![], Rule::MustDeliver, "((1,1) (2,0))"),
        (3, vec![], Rule::MustFinish, "`d`"),
        (1, vec![create("e", 1, one)], Rule::BuyOrUndercut, "0.59 or less"),
    ];
    for (stage, turn, rule, hint) in cases {
        let mut market = after(&settings, 2, &life()[..stage]);
        let report = market.take_turn(&turn);
        let violation = report.violation.unwrap_or_else(|| panic!("{turn:?} passed"));
        assert_eq!(violation.rule, rule, "{violation}");
        assert!(violation.message.contains(hint), "{violation}");
        let is_duty = matches!(rule, Rule::MustDeliver | Rule::MustFinish | Rule::BuyOrUndercut);
        assert_eq!(violation.transaction.map(|(index, _)| index + 1), (!is_duty).then_some(turn.len()));
        assert!(!market.accounts()[stage % 2].playing && market.is_over());
    }
}

#[test]
fn what_the_rules_leave_free_is_legal() {
    let tautology = deliver("t", &[(1, &[7, -7])]);
    let turns = [
        vec![create("t", 0, &[(2, 1)]), create("d", 1_000_000, GOLDEN)],
        vec![buy("t"), buy("d"), create("e", 1_000_000, GOLDEN)],
        vec![tautology, deliver("d", MATERIAL), create("f", 990_000, GOLDEN)],
        vec![finish("t", &[7, 7, 8, -8]), finish("d", &[2, -1]), create("d", 980_000, GOLDEN)],
    ];
    assert_eq!(money(&after(&Settings::default(), 2, &turns)), [4_333_334, 5_666_666]);
}

#[test]
fn an_offer_too_cheap_to_undercut_forces_a_purchase() {
    let mut market = after(&Settings::default(), 2, &[vec![create("d", 9_999, GOLDEN)]]);
    assert_eq!(market.duties().undercut[0].max_price, None);
    assert!(market.take_turn(&[]).violation.unwrap().message.contains("had to buy"));
}

#[test]
fn nobody_undercuts_its_own_cheapest_offer() {
    let turns = [vec![create("d", 600_000, GOLDEN), create("x", 5, &[(1, 1)])], vec![buy("x")]];
    assert_eq!(after(&Settings::default(), 2, &turns).duties().undercut, []);
}

#[test]
fn must_create_holds_while_any_type_has_room() {
    let settings =
        Settings { must_create: true, max_clause_length: 1, max_type_length: 1, ..Settings::default() };
    assert_eq!(after(&settings, 2, &[]).take_turn(&[]).violation.unwrap().rule, Rule::MustCreate);
    assert!(
        !after(&settings, 2, &[vec![create("a", 0, &[(1, 0)]), create("b", 0, &[(1, 1)])]]).duties().create
    );
}

#[test]
fn a_violation_voids_the_whole_turn() {
    let mut market = after(&Settings::default(), 3, &life()[..1]);
    market.take_turn(&[buy("d"), create("e", 5, GOLDEN), buy("nothing")]);
    assert_eq!(money(&market), [5_000_000; 3]);
    assert_eq!(market.store().map(|d| (d.name.as_str(), d.buyer)).collect::<Vec<_>>(), [("d", None)]);
    assert_eq!(market.current(), 2);
}

#[test]
fn buyers_are_refunded_but_a_removed_buyer_is_not() {
    let turns =
        [vec![create("a", 600_000, GOLDEN)], vec![buy("a"), create("b", 300_000, GOLDEN)], vec![buy("b")]];
    let mut market = after(&Settings::default(), 3, &turns);
    market.take_turn(&[deliver("a", MATERIAL)]);
    market.forfeit(Cause::Trap, String::new());
    assert_eq!(money(&market), [5_600_000, 4_400_000, 5_000_000]);
    assert_eq!(market.store().count(), 0);
}

#[test]
fn a_buyer_without_the_money_is_bankrupt() {
    for (initial_money, accounts) in [(599_999, [599_999, 599_999]), (600_000, [1_200_000, 0])] {
        let mut market = after(&Settings { initial_money, ..Settings::default() }, 2, &life()[..1]);
        let report = market.take_turn(&[buy("d"), buy("never reached")]);
        assert_eq!((report.removals[0].seat, report.removals[0].cause), (1, Cause::Bankrupt));
        assert_eq!(money(&market), accounts);
    }
}

#[test]
fn a_creators_bankruptcy_skips_what_follows_and_may_overdraw() {
    let (one, sure): (&[_], &[(i64, &[i32])]) = (&[(1, 1)], &[(1, &[1])]);
    let turns = [
        vec![create("a", 200_000, one), create("b", 100_000, one), create("c", 900_000, GOLDEN)],
        vec![buy("a"), buy("b"), create("mine", 50_000, one)],
        vec![buy("mine"), deliver("a", sure), deliver("b", sure)],
    ];
    let mut market = after(&Settings { initial_money: 800_000, ..Settings::default() }, 2, &turns);
    let report = market.take_turn(&[finish("a", &[1]), finish("b", &[1]), deliver("mine", sure), buy("c")]);
    assert_eq!(report.violation, None);
    assert_eq!((report.removals[0].seat, report.removals[0].cause), (0, Cause::Bankrupt));
    assert_eq!(money(&market), [-50_000, 1_650_000]);
}

#[test]
fn closing_rounds_ignore_trade_and_end_when_nothing_is_owed() {
    let [created, bought, mut delivered, finished] = life();
    delivered.extend([create("", -5, &[]), buy("nothing")]);
    let mut market =
        after(&Settings { max_turns: 1, ..Settings::default() }, 2, &[created, bought, delivered]);
    assert!(market.is_closing() && !market.is_over());
    market.take_turn(&finished);
    assert!(market.is_over());
}
