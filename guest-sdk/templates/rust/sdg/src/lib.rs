use wasmatch_sdk::sdg::{self, Clause, ClauseType, Derivative, Literal, Plan, Player, Turn};

#[derive(Default)]
struct Mine;

impl Player for Mine {
    /// If this buys nothing, the SDK undercuts what the rules require.
    fn trade(&mut self, plan: &mut Plan) {
        let turn = plan.turn();
        match plan.for_sale().first() {
            Some(cheapest)
                if cheapest.price < 700_000 && turn.accounts[turn.me as usize].money > 2_000_000 =>
            {
                plan.buy(cheapest);
            }
            _ if turn.store.iter().all(|derivative| derivative.buyer.is_some()) => {
                plan.offer(
                    &[ClauseType { length: 1, positive: 1 }, ClauseType { length: 2, positive: 0 }],
                    900_000,
                );
            }
            _ => {}
        }
    }

    /// One clause of each type. Harder material would cost the buyer more.
    fn deliver(&mut self, turn: &Turn, sold: &Derivative) -> Vec<Clause> {
        sdg::simplest_material(&sold.clause_types, &turn.settings)
    }

    /// Starts from all true, and keeps each single flip that helps.
    fn finish(&mut self, _: &Turn, material: &[Clause]) -> Vec<Literal> {
        let mut assignment = sdg::variables(material);
        for at in 0..assignment.len() {
            let before = sdg::quality(material, &assignment);
            assignment[at] *= -1;
            if sdg::quality(material, &assignment) <= before {
                assignment[at] *= -1;
            }
        }
        assignment
    }
}

wasmatch_sdk::export_sdg_player!(Mine);

/// `cargo test` runs this natively.
#[test]
fn it_buys_a_bargain() {
    let turn = Turn::example(vec![Derivative::for_sale("cheap", 1, 400_000, &[(1, 1)])]);
    assert_eq!(sdg::take_turn(&mut Mine, &turn), [sdg::Transaction::Buy("cheap".into())]);
}
