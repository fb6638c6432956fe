//! Whose turn it is: each in turn, or by lot as in the specification's Appendix C.

use wasmatch_core::random::Stream;

use super::Market;

impl Market {
    /// In the closing rounds, and in the administrator's calls, creating and buying are ignored.
    pub fn is_closing(&self) -> bool {
        self.is_call || self.round > self.last_round()
    }

    pub fn is_over(&self) -> bool {
        let has_two_players = self.accounts.iter().filter(|account| account.playing).nth(1).is_some();
        !has_two_players || (self.is_closing() && self.store.sold().next().is_none())
    }

    /// Whether there is nothing that the current player could do. It is then not asked.
    pub fn is_idle(&self) -> bool {
        self.is_closing() && self.duties().is_empty()
    }

    pub(super) fn last_round(&self) -> u32 {
        self.settings.last_round(self.accounts.len())
    }

    fn may_move(&self, seat: usize) -> bool {
        self.accounts[seat].playing && self.settings.first_move(seat) <= self.round
    }

    /// Gives out the first turn of an asynchronous game, or of a position in one.
    pub(crate) fn begin(&mut self) {
        if self.settings.is_asynchronous() && !self.call_debtor() {
            self.draw_mover();
        }
    }

    /// Ends the turn, and gives out the next.
    pub(super) fn advance(&mut self) {
        self.store.commit();
        if !self.settings.is_asynchronous() {
            self.pass_to_next_seat();
        } else if !self.call_debtor() {
            self.round += 1;
            self.draw_mover();
        }
    }

    fn pass_to_next_seat(&mut self) {
        let seats = self.accounts.len();
        let next = (self.current + 1..=self.current + seats).find(|seat| self.accounts[seat % seats].playing);
        if let Some(next) = next {
            self.round += u32::from(next >= seats);
            self.current = next % seats;
        }
    }

    /// Calls the creators that must deliver, by seat, and then the buyers. False if nothing is owed.
    fn call_debtor(&mut self) -> bool {
        let undelivered = self.store.sold().filter(|derivative| derivative.raw_material.is_none());
        let creator = undelivered.map(|derivative| derivative.creator).min();
        let debtor = creator.or_else(|| self.store.sold().filter_map(|derivative| derivative.buyer).min());
        self.current = debtor.unwrap_or(self.current);
        self.is_call = debtor.is_some();
        self.is_call
    }

    fn draw_mover(&mut self) {
        let seats = || (0..self.accounts.len()).filter(|&seat| self.accounts[seat].playing);
        let Some(earliest) = seats().map(|seat| self.settings.first_move(seat)).min() else { return };
        // A move that finds nobody in the game passes.
        self.round = self.round.max(earliest);
        let joined: Vec<usize> = (0..self.accounts.len()).filter(|&seat| self.may_move(seat)).collect();
        self.current = joined[Stream::new(self.seed, "move", self.round.into()).index(joined.len())];
    }
}
