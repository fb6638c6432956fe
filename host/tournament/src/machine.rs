//! The share of the machine that this process may use, going by Linux, its control groups and Slurm.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{env, fs, thread};

/// Where nothing tells: a modest laptop's.
const ASSUMED_MIB: u64 = 8192;

pub(crate) fn cores() -> usize {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    // Not every cluster binds a job to the cores that it was given.
    slurm_cpus(&variable).map_or(cores, |given| cores.min(given as usize))
}

pub(crate) fn memory_mib() -> u64 {
    static MIB: OnceLock<u64> = OnceLock::new();
    *MIB.get_or_init(|| {
        let root = Path::new("/");
        let limits = [installed_mib(root), control_group_mib(root), slurm_mib(&variable)];
        limits.into_iter().flatten().min().unwrap_or(ASSUMED_MIB)
    })
}

/// None for 0 too, by which Slurm means all that the node has.
fn variable(name: &str) -> Option<u64> {
    env::var(name).ok()?.trim().parse().ok().filter(|&number| number > 0)
}

fn slurm_cpus(variable: &dyn Fn(&str) -> Option<u64>) -> Option<u64> {
    variable("SLURM_CPUS_PER_TASK").or_else(|| variable("SLURM_CPUS_ON_NODE"))
}

fn slurm_mib(variable: &dyn Fn(&str) -> Option<u64>) -> Option<u64> {
    let by_cpu =
        variable("SLURM_MEM_PER_CPU").map(|mib| mib.saturating_mul(slurm_cpus(variable).unwrap_or(1)));
    variable("SLURM_MEM_PER_NODE").into_iter().chain(by_cpu).min()
}

fn first_number(path: &Path) -> Option<u64> {
    fs::read_to_string(path).ok()?.split_whitespace().find_map(|word| word.parse().ok())
}

fn installed_mib(root: &Path) -> Option<u64> {
    first_number(&root.join("proc/meminfo")).map(|kib| kib >> 10)
}

/// The least limit of this process's group and of all those above it, in either version.
fn control_group_mib(root: &Path) -> Option<u64> {
    let memberships = fs::read_to_string(root.join("proc/self/cgroup")).ok()?;
    let mut files: Vec<PathBuf> = Vec::new();
    for line in memberships.lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let (mount, names): (_, &[&str]) = match controllers {
            "" => ("", &["memory.max", "memory.high"]),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (controllers, &["memory.limit_in_bytes"])
            }
            _ => continue,
        };
        // In a container the top is the container's own group, and the folders below may not exist.
        for above in Path::new(group.trim_start_matches('/')).ancestors() {
            files.extend(
                names.iter().map(|name| root.join("sys/fs/cgroup").join(mount).join(above).join(name)),
            );
        }
    }
    files.iter().filter_map(|file| first_number(file)).min().map(|bytes| bytes >> 20)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit_with(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in files {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        control_group_mib(root.path())
    }

    #[test]
    fn a_limit_is_found_in_any_group_above() {
        let nested = [
            ("proc/self/cgroup", "0::/slurm/job_7/step_batch\n"),
            ("sys/fs/cgroup/slurm/memory.max", "8589934592\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.max", "1073741824\n"),
            ("sys/fs/cgroup/slurm/job_7/step_batch/memory.max", "max\n"),
        ];
        let first_version = [
            ("proc/self/cgroup", "5:cpu,cpuacct:/\n4:memory:/slurm/job_7\n0::/\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes", "536870912\n"),
        ];
        let container = [
            ("proc/self/cgroup", "4:memory:/docker/1f\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "805306368"),
        ];
        let unlimited = [("proc/self/cgroup", "0::/\n"), ("sys/fs/cgroup/memory.max", "max\n")];
        assert_eq!(
            [&nested[..], &first_version, &container, &unlimited].map(limit_with),
            [Some(1024), Some(512), Some(768), None]
        );
    }

    #[test]
    fn slurms_memory_is_by_node_or_by_cpu() {
        let with = |set: &[(&str, u64)]| {
            slurm_mib(&|name| set.iter().find(|(known, _)| *known == name).map(|&(_, value)| value))
        };
        assert_eq!(with(&[("SLURM_MEM_PER_NODE", 3000)]), Some(3000));
        assert_eq!(with(&[("SLURM_MEM_PER_CPU", 500), ("SLURM_CPUS_ON_NODE", 4)]), Some(2000));
        assert_eq!(with(&[("SLURM_MEM_PER_CPU", 500)]), Some(500));
        assert_eq!(with(&[]), None);
    }
}
