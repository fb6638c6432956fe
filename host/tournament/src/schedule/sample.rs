//! A sample of all groups that is balanced and avoids rematches.
//!
//! No group comes twice, so at a table of two no pair meets again before all have met. At a larger table, each seat
//! goes to a player who has met the others least. Stored schedules follow from this code, so it must not change.

use std::collections::{BTreeSet, VecDeque};

use wasmatch_core::random::Stream;

use super::groups::combinations;

/// How many choices are weighed for one seat.
const MAX_CHOICES: usize = 64;

/// Its players are numbered from 0, and each group is sorted.
pub(crate) struct Sample {
    table: usize,
    /// How many groups each player is in.
    counts: Vec<u32>,
    /// How often each pair has met, a row for each player.
    meetings: Vec<u32>,
    groups: BTreeSet<Vec<u32>>,
    /// The groups that are new, and so may still change.
    added: Vec<Vec<u32>>,
    /// Who is seated next, with the fewest groups first.
    queue: VecDeque<u32>,
    /// The fewest groups that anybody had when the queue was last shuffled.
    round: Option<u32>,
}

impl Sample {
    pub fn new(players: usize, table: usize) -> Self {
        Sample {
            table,
            counts: vec![0; players],
            meetings: vec![0; players * players],
            groups: BTreeSet::new(),
            added: Vec::new(),
            queue: (0..players as u32).collect(),
            round: None,
        }
    }

    /// Takes in a group that is in the schedule already.
    pub(super) fn keep(&mut self, mut group: Vec<u32>) {
        group.sort_unstable();
        self.count(&group, 1);
        self.groups.insert(group);
    }

    /// So many groups, a table's worth of players at a time.
    pub fn draw(mut self, wanted: u64, random: &mut Stream) -> Vec<u32> {
        self.add_balanced(wanted, random);
        self.added.concat()
    }

    /// As `draw`, and then more until everybody has a group and nobody has two more than another.
    pub(super) fn extend(mut self, at_least: u64, random: &mut Stream) -> Vec<u32> {
        self.add_balanced(at_least, random);
        while (self.counts.contains(&0) || self.extremes().is_some()) && !self.is_complete() {
            self.add_group(random);
        }
        self.added.concat()
    }

    fn add_balanced(&mut self, wanted: u64, random: &mut Stream) {
        while (self.added.len() as u64) < wanted && !self.is_complete() {
            self.add_group(random);
        }
        while let Some((busiest, idlest)) = self.extremes()
            && self.give_a_seat(busiest, idlest)
        {}
        self.round = None;
    }

    fn is_complete(&self) -> bool {
        self.groups.len() as u64 >= combinations(self.counts.len(), self.table)
    }

    /// The players with the most and the fewest groups, if they differ by two or more.
    fn extremes(&self) -> Option<(u32, u32)> {
        let players = || 0..self.counts.len() as u32;
        let busiest = players().max_by_key(|&player| self.groups_of(player))?;
        let idlest = players().min_by_key(|&player| self.groups_of(player))?;
        (self.groups_of(busiest) >= self.groups_of(idlest) + 2).then_some((busiest, idlest))
    }

    fn add_group(&mut self, random: &mut Stream) {
        if self.round != Some(self.groups_of(self.queue[0])) {
            let queue = self.queue.make_contiguous();
            random.shuffle(queue);
            queue.sort_by_key(|&player| self.counts[player as usize]);
            self.round = Some(self.groups_of(self.queue[0]));
        }
        let mut group = Vec::new();
        while group.len() < self.table
            && let Some(player) = self.next_seated(&group).and_then(|place| self.queue.remove(place))
        {
            group = with(&group, player);
        }
        self.queue.extend(&group);
        if group.len() < self.table {
            group = self.any_missing_group(random);
        }
        self.count(&group, 1);
        self.groups.insert(group.clone());
        self.added.push(group);
    }

    /// A place in the queue. None if each choice would repeat a group.
    fn next_seated(&self, group: &[u32]) -> Option<usize> {
        let is_last_seat = group.len() + 1 == self.table;
        let mut choices = (0..self.queue.len())
            .filter(|&place| !(is_last_seat && self.has_played(group, self.queue[place])))
            .peekable();
        let most_groups = self.groups_of(self.queue[*choices.peek()?]) + 1;
        let idle = choices.take_while(|&place| self.groups_of(self.queue[place]) <= most_groups);
        first_of_the_least(idle.map(|place| (place, self.meetings_with(group, self.queue[place]))))
    }

    fn any_missing_group(&self, random: &mut Stream) -> Vec<u32> {
        loop {
            let mut group = BTreeSet::new();
            while group.len() < self.table {
                group.insert(random.index(self.counts.len()) as u32);
            }
            let group = Vec::from_iter(group);
            if !self.groups.contains(&group) {
                return group;
            }
        }
    }

    /// Puts `idle` in the place of `busy` in a new group, if one allows that.
    fn give_a_seat(&mut self, busy: u32, idle: u32) -> bool {
        let others = |group: &[u32]| -> Vec<u32> { group.iter().copied().filter(|&it| it != busy).collect() };
        let choices = (0..self.added.len())
            .rev()
            .filter(|&at| self.added[at].contains(&busy) && !self.added[at].contains(&idle))
            .map(|at| (at, others(&self.added[at])))
            .filter(|(_, others)| !self.has_played(others, idle))
            .map(|(at, others)| (at, self.meetings_with(&others, idle)));
        let Some(at) = first_of_the_least(choices) else { return false };
        let new = with(&others(&self.added[at]), idle);
        let old = std::mem::replace(&mut self.added[at], new.clone());
        self.count(&old, -1);
        self.groups.remove(&old);
        self.count(&new, 1);
        self.groups.insert(new);
        true
    }

    fn count(&mut self, group: &[u32], change: i32) {
        for &player in group {
            self.counts[player as usize] = self.groups_of(player).saturating_add_signed(change);
            let row = &mut self.meetings[player as usize * self.counts.len()..];
            for &other in group {
                row[other as usize] = row[other as usize].saturating_add_signed(change);
            }
        }
    }

    fn groups_of(&self, player: u32) -> u32 {
        self.counts[player as usize]
    }

    fn meetings_with(&self, others: &[u32], player: u32) -> u32 {
        others.iter().map(|&other| self.meetings[other as usize * self.counts.len() + player as usize]).sum()
    }

    /// Whether `player` and `others` are a group of the sample.
    fn has_played(&self, others: &[u32], player: u32) -> bool {
        let has_met_all = others.iter().all(|&other| self.meetings_with(&[other], player) > 0);
        has_met_all && (others.len() == 1 || self.groups.contains(&with(others, player)))
    }
}

fn with(group: &[u32], player: u32) -> Vec<u32> {
    let (before, after) = group.split_at(group.partition_point(|&other| other < player));
    [before, &[player], after].concat()
}

/// Of choices with the number of rematches that each would bring.
fn first_of_the_least(choices: impl Iterator<Item = (usize, u32)>) -> Option<usize> {
    let mut best: Option<(usize, u32)> = None;
    for (choice, rematches) in choices.take(MAX_CHOICES) {
        if best.is_none_or(|(_, fewest)| rematches < fewest) {
            best = Some((choice, rematches));
        }
        if rematches == 0 {
            break;
        }
    }
    best.map(|(choice, _)| choice)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_sound(players: usize, table: usize, seats: &[u32]) -> Sample {
        let mut sample = Sample::new(players, table);
        seats.chunks(table).for_each(|group| sample.keep(group.into()));
        let case = format!("{players} players, table {table}, {} groups", seats.len() / table);
        assert_eq!(sample.groups.len(), seats.len() / table, "a group comes twice: {case}");
        assert!(sample.groups.iter().all(|group| group.is_sorted_by(|a, b| a < b)), "{case}");
        assert_eq!(sample.extremes(), None, "{case}");
        sample
    }

    #[test]
    fn a_sample_of_any_size_is_balanced_and_repeats_no_group() {
        for (players, table) in [(3, 1), (3, 2), (8, 2), (15, 2), (22, 2), (7, 3), (9, 8), (10, 4), (11, 8)] {
            for wanted in 1..combinations(players, table) {
                let seats = Sample::new(players, table).draw(wanted, &mut Stream::new(wanted, "test", 0));
                assert_eq!(seats.len(), wanted as usize * table);
                assert_sound(players, table, &seats);
            }
        }
    }

    #[test]
    fn larger_tables_have_no_rematch_while_many_pairs_have_not_met() {
        for (players, table, wanted) in [(22, 3, 30), (30, 4, 22), (200, 4, 1000), (200, 8, 100)] {
            let seats = Sample::new(players, table).draw(wanted, &mut Stream::new(1, "test", 0));
            let sample = assert_sound(players, table, &seats);
            for (a, b) in (0..players as u32).flat_map(|b| (0..b).map(move |a| (a, b))) {
                assert!(sample.meetings_with(&[a], b) <= 1, "{players} players at tables of {table}");
            }
        }
    }

    #[test]
    fn a_sample_grows_and_takes_in_newcomers_without_a_repeat() {
        for seed in 0..200 {
            let random = &mut Stream::new(seed, "test", 0);
            let table = 2 + random.index(3);
            let players = table + 1 + random.index(20);
            let first = 1 + random.below(combinations(players, table).min(150));
            let mut seats = Sample::new(players, table).draw(first, random);
            let players = players + random.index(3);
            let mut sample = Sample::new(players, table);
            seats.chunks(table).for_each(|group| sample.keep(group.into()));
            seats.extend(sample.extend(random.below(30), random));
            assert!(!assert_sound(players, table, &seats).counts.contains(&0));
        }
    }

    #[test]
    fn a_seed_always_draws_the_same_sample() {
        let draw = |table| Sample::new(7, table).draw(6, &mut Stream::new(1, "groups", 0));
        assert_eq!(draw(2), [1, 5, 2, 3, 0, 4, 1, 6, 2, 5, 0, 6]);
        assert_eq!(draw(3), [1, 3, 5, 0, 2, 4, 0, 1, 6, 3, 4, 6, 2, 5, 6, 1, 2, 4]);
    }
}
