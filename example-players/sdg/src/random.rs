//! Keeps the rules, and leaves everything else to chance.

use sdg_players::{random_material, random_type};
use wasmatch_sdk::Random;
use wasmatch_sdk::sdg::{self, Clause, Derivative, Literal, Plan, Player, Turn};

#[derive(Default)]
struct RandomPlayer(Random);

impl Player for RandomPlayer {
    fn trade(&mut self, plan: &mut Plan) {
        if let Some(offer) = self.0.pick(&plan.for_sale()).filter(|_| self.0.coin()) {
            plan.buy(offer);
        }
        let clause_types = random_type(&mut self.0, &plan.turn().settings);
        if let Some(most) = plan.max_price(&clause_types) {
            plan.offer(&clause_types, self.0.between(most / 2, most));
        }
    }

    fn deliver(&mut self, turn: &Turn, sold: &Derivative) -> Vec<Clause> {
        random_material(&mut self.0, &sold.clause_types, &turn.settings)
    }

    fn finish(&mut self, _: &Turn, material: &[Clause]) -> Vec<Literal> {
        sdg::variables(material)
            .into_iter()
            .map(|variable| if self.0.coin() { variable } else { -variable })
            .collect()
    }
}

wasmatch_sdk::export_sdg_player!(RandomPlayer);
