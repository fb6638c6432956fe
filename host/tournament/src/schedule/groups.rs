//! Who meets whom: every group, or a balanced sample of them.

use anyhow::{Result, ensure};
use wasmatch_arena::{Plan, Run};
use wasmatch_core::random::Stream;

use super::sample::Sample;
use super::sample_v1;

pub(super) const MAX_GROUPS: u64 = 2_000_000;

/// The groups with which a stage begins, a table's worth of `entrants` at a time.
pub(super) fn drawn(run: &Run, plan: &Plan, stage: u32, entrants: &[usize]) -> Result<Vec<u32>> {
    let all = combinations(entrants.len(), plan.table);
    let wanted = all.min(plan.groups.unwrap_or(u64::MAX));
    ensure!(wanted <= MAX_GROUPS, "that is more than {MAX_GROUPS} groups; ask for a sample with --groups");
    let random = &mut Stream::new(run.seed, "groups", stage.into());
    // An amendment must not change a play-off that has been played.
    let avoids_rematches = run.versions()[0].plan().is_some_and(|first| first.avoids_rematches);
    let places = if wanted == all {
        every_group(entrants.len(), plan.table)
    } else if avoids_rematches {
        Sample::new(entrants.len(), plan.table).draw(wanted, random)
    } else {
        sample_v1::draw(entrants.len(), plan.table, wanted, random)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_group_is_listed_once() {
        assert_eq!(every_group(4, 3), [0, 1, 2, 0, 1, 3, 0, 2, 3, 1, 2, 3]);
        assert_eq!(every_group(20, 4).len() as u64, 4 * combinations(20, 4));
    }
}
