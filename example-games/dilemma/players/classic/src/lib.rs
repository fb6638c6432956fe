//! Five classic strategies in one program. Its argument says which it plays.

#[path = "../wasmatch/game.rs"]
mod game;

use game::types::{Action, Round};

#[derive(Default)]
enum Strategy {
    #[default]
    TitForTat,
    WinStayLoseShift,
    Grudger,
    Cooperator,
    Defector,
}

#[derive(Default)]
struct Player {
    strategy: Strategy,
    was_betrayed: bool,
}

impl Player {
    fn begin(&mut self, _noise: u32) {
        self.strategy = match std::env::args().nth(1).as_deref() {
            None | Some("tit-for-tat") => Strategy::TitForTat,
            Some("win-stay-lose-shift") => Strategy::WinStayLoseShift,
            Some("grudger") => Strategy::Grudger,
            Some("cooperator") => Strategy::Cooperator,
            Some("defector") => Strategy::Defector,
            Some(other) => panic!("there is no strategy {other}"),
        };
    }

    fn choose(&mut self, last: Option<Round>) -> Action {
        let Round { mine, theirs } =
            last.unwrap_or(Round { mine: Action::Cooperate, theirs: Action::Cooperate });
        self.was_betrayed |= theirs == Action::Defect;
        let cooperates = match self.strategy {
            Strategy::TitForTat => theirs == Action::Cooperate,
            Strategy::WinStayLoseShift => mine == theirs,
            Strategy::Grudger => !self.was_betrayed,
            Strategy::Cooperator => true,
            Strategy::Defector => false,
        };
        if cooperates { Action::Cooperate } else { Action::Defect }
    }
}
