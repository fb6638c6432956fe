//! Who meets whom: every group, or a balanced sample of them.

use anyhow::{Result, ensure};
use wasmatch_arena::{Plan, Run};
use wasmatch_core::random::Stream;

pub(super) const MAX_GROUPS: u64 = 2_000_000;

/// The groups with which a stage begins, a table's worth of `entrants` at a time.
pub(super) fn drawn(run: &Run, plan: &Plan, stage: u32, entrants: &[usize]) -> Result<Vec<u32>> {
    let all = combinations(entrants.len(), plan.table);
    let wanted = all.min(plan.groups.unwrap_or(u64::MAX));
    ensure!(wanted <= MAX_GROUPS, "that is more than {MAX_GROUPS} groups; ask for a sample with --groups");
    let places = if wanted == all {
        every_group(entrants.len(), plan.table)
    } else {
        balanced_sample(
            entrants.len(),
            plan.table,
            wanted,
            &mut Stream::new(run.seed, "groups", stage.into()),
        )
    };
    Ok(places.into_iter().map(|place| entrants[place as usize] as u32).collect())
}

pub(super) fn combinations(n: usize, k: usize) -> u64 {
    let Some(rest) = n.checked_sub(k) else { return 0 };
    (0..k.min(rest) as u64)
        .try_fold(1u64, |ways, i| Some(ways.checked_mul(n as u64 - i)? / (i + 1)))
        .unwrap_or(u64::MAX)
}

pub(super) fn every_group(entrants: usize, table: usize) -> Vec<u32> {
    let next = |group: &Vec<u32>| {
        let at = (0..table).rfind(|&at| group[at] as usize + table - at < entrants)?;
        Some(group[..at].iter().copied().chain(group[at] + 1..).take(table).collect())
    };
    std::iter::successors((table <= entrants).then(|| (0..table as u32).collect()), next).flatten().collect()
}

/// Deals from one shuffled pack after another, so that no entrant is in two groups more than another.
fn balanced_sample(entrants: usize, table: usize, groups: u64, random: &mut Stream) -> Vec<u32> {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_group_is_listed_once() {
        assert_eq!(every_group(4, 3), [0, 1, 2, 0, 1, 3, 0, 2, 3, 1, 2, 3]);
        assert_eq!(every_group(20, 4).len() as u64, 4 * combinations(20, 4));
    }

    #[test]
    fn a_sample_is_balanced_and_nobody_meets_itself() {
        for (entrants, table, groups) in [(7, 3, 20), (9, 8, 5), (200, 2, 777)] {
            let sample = balanced_sample(entrants, table, groups, &mut Stream::new(1, "test", 0));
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
