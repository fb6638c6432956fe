//! Credit, the asynchronous game, private material and the limit on offers.

use wasmatch_core::settings::Change;
use wasmatch_core::{Cause, Game, Inputs};
use wasmatch_sdg_rules::{Rule, Sdg, Turn};

use super::*;

const ONE: &[(i64, i64)] = &[(1, 1)];
const SURE: &[(i64, &[i32])] = &[(1, &[1])];

fn try_settings(typed: &[&str]) -> Result<Settings, InputError> {
    let changes: Vec<Change> = typed.iter().map(|it| Change::from_argument(it).unwrap()).collect();
    let settings = Sdg::configure(&changes, &mut Inputs::default())?;
    Sdg::check(&settings).map(|()| settings)
}

fn settings(typed: &str) -> Settings {
    try_settings(&typed.split_whitespace().collect::<Vec<_>>()).unwrap()
}

/// Everybody else passes until `seat` has a move, in which it plays `turn`.
fn move_of(market: &mut Market, seat: usize, turn: &[Transaction]) {
    while market.current() != seat {
        assert_eq!(market.take_turn(&[]).violation, None);
    }
    assert_eq!(market.take_turn(turn).violation, None);
}

#[test]
fn a_buyer_borrows_up_to_the_limit_and_is_bankrupt_past_it() {
    for (price, account, plays_on) in
        [(100_000, 0, true), (400_000, -300_000, true), (400_001, 100_000, false)]
    {
        let settings = settings("initialMoney=0.1 creditLimit=0.3");
        let mut market = after(&settings, 2, &[vec![create("d", price, ONE)]]);
        let report = market.take_turn(&[buy("d")]);
        assert_eq!((market.score(1), market.accounts()[1].playing), (account, plays_on), "{price}");
        assert!(
            report.removals.iter().all(|it| it.cause == Cause::Bankrupt && it.detail.contains("creditLimit"))
        );
    }
}

#[test]
fn a_creator_borrows_to_pay_for_a_product() {
    let turns =
        [vec![create("d", 0, ONE)], vec![buy("d")], vec![deliver("d", SURE)], vec![finish("d", &[1])]];
    for (credit, accounts) in [("0.9", [-900_000, 1_100_000]), ("0.899999", [100_000, 100_000])] {
        assert_eq!(
            money(&after(&settings(&format!("initialMoney=0.1 creditLimit={credit}")), 2, &turns)),
            accounts
        );
    }
}

#[test]
fn the_lot_is_seeded_and_even_and_only_among_those_who_have_joined() {
    let movers = |seed| {
        let mut market =
            Market::new(&settings("order=asynchronous maxTurns=1000 joins=1,1,1501"), &names(3), seed);
        std::iter::from_fn(|| (!market.is_over()).then(|| market.take_turn(&[]).seat)).collect::<Vec<_>>()
    };
    let moves = movers(1);
    let count = |moves: &[usize], seat| moves.iter().filter(|&&mover| mover == seat).count();
    let (early, late) = moves.split_at(1500);
    assert_eq!((moves.len(), count(early, 2)), (3000, 0));
    assert!(count(early, 0).abs_diff(750) < 60 && (0..3).all(|seat| count(late, seat).abs_diff(500) < 60));
    assert!(moves == movers(1) && moves != movers(2));
}

#[test]
fn creators_are_called_and_then_the_buyer_and_those_calls_are_no_moves() {
    let mut market = after(&settings("order=asynchronous mustCreate=true"), 3, &[]);
    move_of(&mut market, 2, &[create("c", 500_000, ONE)]);
    move_of(&mut market, 1, &[create("b", 0, ONE)]);
    move_of(&mut market, 0, &[buy("c"), buy("b")]);
    let round = market.round();
    let calls = [
        (1, vec![deliver("b", SURE), create("ignored", 5, GOLDEN)]),
        (2, vec![deliver("c", SURE)]),
        (0, vec![finish("b", &[1]), finish("c", &[1])]),
    ];
    for (seat, turn) in calls {
        assert_eq!((market.current(), market.round(), Turn::of(&market).closing), (seat, round, true));
        assert_eq!(
            market.clone().take_turn(&[]).violation.unwrap().rule,
            if seat == 0 { Rule::MustFinish } else { Rule::MustDeliver }
        );
        assert_eq!(market.take_turn(&turn).violation, None);
    }
    assert_eq!((market.round(), market.is_closing(), market.store().count()), (round + 1, false, 0));
    assert_eq!(money(&market), [6_500_000, 4_000_000, 4_500_000]);
}

#[test]
fn a_late_joiners_gain_or_loss_is_scaled_to_the_whole_game() {
    for (price, score) in [(900_000, 5_400_000), (1_000_000, 5_000_000)] {
        let mut market = after(&settings("order=asynchronous maxTurns=40 joins=0,61"), 2, &[]);
        move_of(&mut market, 0, &[create("d", price, ONE)]);
        move_of(&mut market, 1, &[buy("d")]);
        move_of(&mut market, 0, &[deliver("d", SURE)]);
        move_of(&mut market, 1, &[finish("d", &[1])]);
        assert_eq!([market.score(0), market.score(1)], [4_000_000 + price, score]);
    }
    let mut market = after(&settings("order=asynchronous maxTurns=40 joins=1,61"), 2, &[]);
    move_of(&mut market, 0, &[create("d", 300_000, ONE)]);
    move_of(&mut market, 1, &[buy("d")]);
    assert_eq!(market.score(1), 5_000_000 - 4 * 300_000);
}

#[test]
fn moves_pass_while_nobody_is_in_the_game() {
    let mut market = after(&settings("order=asynchronous joins=1,30,40"), 3, &[]);
    market.forfeit(Cause::Trap, String::new());
    assert_eq!((market.is_over(), market.round(), market.current()), (false, 30, 1));
}

#[test]
fn private_material_is_shown_to_its_buyer_but_not_to_a_third_player() {
    let turns = [
        vec![create("d", 900_000, ONE)],
        vec![create("e", 800_000, ONE)],
        vec![buy("d")],
        vec![deliver("d", SURE), create("f", 700_000, ONE)],
    ];
    let sees_it = |market: &Market| Turn::of(market).store().next().unwrap().raw_material.is_some();
    assert!(sees_it(&after(&settings(""), 3, &turns)));
    let mut market = after(&settings("privateMaterial=true"), 3, &turns);
    assert!(!sees_it(&market) && !serde_json::json!(Turn::of(&market)).to_string().contains("literals"));
    move_of(&mut market, 1, &[create("g", 600_000, ONE)]);
    assert!(sees_it(&market));
}

#[test]
fn past_max_offers_a_players_dearest_of_that_type_leaves() {
    let ann = vec![create("a1", 900_000, ONE), create("other", 900_000, GOLDEN), create("a2", 800_000, ONE)];
    let bo = vec![create("b1", 700_000, ONE), create("b2", 800_000, GOLDEN)];
    let mut market = after(&settings("maxOffers=2"), 2, &[ann, bo]);
    let before = market.clone();
    let report = market.take_turn(&[buy("b2"), create("a3", 600_000, ONE), create("a1", 500_000, ONE)]);
    assert_eq!((report.violation, &report.steps[2].displaced[..]), (None, &["a2".to_string()][..]));
    assert_eq!(market.store().map(|it| &it.name).collect::<Vec<_>>(), ["other", "b1", "b2", "a3", "a1"]);
    assert_eq!(market.take_turn(&[buy("a2")]).violation.unwrap().rule, Rule::InStore);
    // A sold one is no offer.
    market = before;
    move_of(&mut market, 0, &[buy("b1")]);
    let turn = [deliver("b1", SURE), create("b3", 600_000, ONE), create("b4", 500_000, ONE), buy("other")];
    assert!(market.take_turn(&turn).steps.iter().all(|step| step.displaced.is_empty()) && !market.is_over());
}

#[test]
fn a_variant_enters_neither_a_usual_record_nor_a_players_settings() {
    let keys = |settings: &Settings| serde_json::json!(settings).as_object().unwrap().len();
    let off = settings("creditLimit=0 order=synchronous privateMaterial=false");
    let on = settings(
        "creditLimit=1 order=asynchronous joins=1,5 privateMaterial=true maxOffers=1 startingAccounts=2,3",
    );
    let shown = Turn::of(&after(&on, 2, &[])).settings;
    assert_eq!([keys(&off), keys(&on), keys(&shown)], [11, 17, 11]);
    assert_eq!((shown.max_turns, shown.initial_money), (40, 2_000_000));
}

#[test]
fn lists_are_read_as_people_type_them_and_held_to_the_seats() {
    for typed in ["3.5,5", "3.5, 5", "3,5 5", "3,5;5,0", "[3.5, 5]", "3.5/5"] {
        let read = try_settings(&[&format!("startingAccounts={typed}")]).unwrap();
        assert_eq!(read.starting_accounts, [3_500_000, 5_000_000], "{typed}");
    }
    for (typed, cause) in [
        ("joins=1,2", "needs order=asynchronous"),
        ("order=asynchronous joins=1,x", "such as 1,1,20"),
        ("order=asynchronous joins=1,2,3", "lists 3 seats, but the game has 2 players"),
        ("order=asynchronous joins=1,41", "has only 40"),
        ("startingAccounts=1,0", "above zero"),
        ("creditLimit=-1", "from 0.0"),
        ("maxOffers=0", "from 1"),
    ] {
        let seated = try_settings(&typed.split(' ').collect::<Vec<_>>()).and_then(|it| Sdg::seating(&it, 2));
        assert!(seated.as_ref().is_err_and(|error| error.message.contains(cause)), "{typed}: {seated:?}");
    }
}
