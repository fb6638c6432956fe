//! How versions up to 0.2.0 drew a sample. It is balanced, but has rematches. Stored schedules follow from it.

use wasmatch_core::random::Stream;

/// Deals from one shuffled pack after another, so that no entrant is in two groups more than another.
pub(super) fn draw(entrants: usize, table: usize, groups: u64, random: &mut Stream) -> Vec<u32> {
    let mut dealt = Vec::new();
    let mut pack = Vec::new();
    while (dealt.len() as u64) < groups * table as u64 {
        if pack.is_empty() {
            pack.extend(0..entrants as u32);
            random.shuffle(&mut pack);
        }
        let group: &[u32] = &dealt[dealt.len() / table * table..];
        let free = pack
            .iter()
            .rposition(|entrant| !group.contains(entrant))
            .expect("a pack has more entrants than a table");
        dealt.push(pack.remove(free));
    }
    dealt
}

/// The groups to add. It seats those who have the fewest, until each has one and none has two more than another.
/// `counts` has each entrant's groups so far.
pub(super) fn balance(
    mut counts: Vec<u64>,
    present: &[usize],
    table: usize,
    at_least: u64,
    random: &mut Stream,
) -> Vec<u32> {
    let mut groups = Vec::new();
    let mut queue = present.to_vec();
    for added in 0.. {
        random.shuffle(&mut queue);
        queue.sort_by_key(|&entrant| counts[entrant]);
        let fewest = counts[queue[0]];
        let most = counts[queue[queue.len() - 1]];
        if added >= at_least && fewest > 0 && most - fewest <= 1 {
            break;
        }
        for &entrant in &queue[..table] {
            counts[entrant] += 1;
            groups.push(entrant as u32);
        }
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_is_balanced_and_nobody_meets_itself() {
        for (entrants, table, groups) in [(7, 3, 20), (9, 8, 5), (200, 2, 777)] {
            let sample = draw(entrants, table, groups, &mut Stream::new(1, "test", 0));
            assert!(
                sample.chunks(table).all(|group| group
                    .iter()
                    .collect::<std::collections::BTreeSet<_>>()
                    .len()
                    == table)
            );
            let counts: Vec<usize> = (0..entrants as u32)
                .map(|entrant| sample.iter().filter(|&&e| e == entrant).count())
                .collect();
            assert!(counts.iter().max().unwrap() - counts.iter().min().unwrap() <= 1);
        }
    }
}
