//! Whose fault it is when a file cannot be read.

use std::fs;
use std::io::{self, ErrorKind};

use anyhow::{Result, anyhow, ensure};

/// The machine lacks something, or has failed, in a way that is no I/O error.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct HostFailure(pub String);

/// Whether the machine has failed to read a file of our own or of the user's, which says nothing about that
/// file. An entrant can provoke most such errors, so its files go through `read_entrants`.
pub fn is_host_failure(error: &anyhow::Error) -> bool {
    error.is::<HostFailure>() || system_errors(error).any(|cause| cause.kind() != ErrorKind::NotFound)
}

/// Reads what an entrant has handed in. The outer error is the host's, and the inner one the entrant's.
///
/// The system may refuse a path for all sorts of things that an entrant can arrange. So that counts against the
/// entrant if it happens twice, and the host can read a file of its own in between.
pub fn read_entrants<T>(mut read: impl FnMut() -> Result<T>) -> Result<Result<T>> {
    let outcome = match read() {
        Err(error) if is_host_failure(&error) => {
            if is_certainly_the_hosts(&error) || check_health().is_err() {
                return Err(error);
            }
            read()
        }
        outcome => return Ok(outcome),
    };
    match outcome {
        Err(error) if is_certainly_the_hosts(&error) => Err(error),
        // Only its words are kept, so that nobody takes it for the host's again.
        outcome => Ok(outcome.map_err(|error| anyhow!("{error:#}"))),
    }
}

fn check_health() -> Result<()> {
    const TEXT: &str = "a file of our own";
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("health");
    fs::write(&path, TEXT)?;
    ensure!(folder.path().read_dir()?.count() == 1 && fs::read_to_string(path)? == TEXT);
    Ok(())
}

fn system_errors(error: &anyhow::Error) -> impl Iterator<Item = &io::Error> {
    let causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    causes.filter(|cause| cause.raw_os_error().is_some())
}

/// A shortage, or a fault of one disk or share, which the check of the host's health might not meet.
fn is_certainly_the_hosts(error: &anyhow::Error) -> bool {
    use ErrorKind::*;
    #[cfg(unix)]
    let codes = {
        use rustix::io::Errno;
        [Errno::IO, Errno::MFILE, Errno::NFILE, Errno::NODEV, Errno::HOSTDOWN]
            .map(|errno| errno.raw_os_error())
    };
    // Too many open files, a drive that is not ready or has a bad sector, a file that another program has locked, a
    // lost share, and a device's error.
    #[cfg(not(unix))]
    let codes = [4, 21, 23, 32, 33, 53, 59, 64, 1117];
    let is_the_machines = |cause: &io::Error| {
        let is_shortage = matches!(cause.kind(), OutOfMemory | StorageFull | QuotaExceeded | FileTooLarge);
        let is_outage = matches!(
            cause.kind(),
            StaleNetworkFileHandle
                | TimedOut
                | NotConnected
                | HostUnreachable
                | NetworkUnreachable
                | NetworkDown
        );
        is_shortage || is_outage || cause.raw_os_error().is_some_and(|code| codes.contains(&code))
    };
    error.is::<HostFailure>() || system_errors(error).any(is_the_machines)
}

#[cfg(all(test, unix))]
mod tests {
    use rustix::io::Errno;

    use super::*;

    fn outcome_of(errors: &[Errno]) -> &'static str {
        let mut errors = errors.iter();
        match read_entrants(|| errors.next().map_or(Ok(()), |&errno| Err(io::Error::from(errno).into()))) {
            Ok(Ok(())) => "read",
            Ok(Err(error)) if !is_host_failure(&error) => "the entrant's",
            _ => "the host's",
        }
    }

    #[test]
    fn only_a_refusal_that_lasts_and_is_no_fault_of_the_machine_is_the_entrants() {
        for errno in [Errno::LOOP, Errno::NOTDIR, Errno::NAMETOOLONG, Errno::ACCESS, Errno::NXIO] {
            assert_eq!([outcome_of(&[errno]), outcome_of(&[errno, errno])], ["read", "the entrant's"]);
        }
        for errno in [Errno::IO, Errno::MFILE, Errno::NOMEM, Errno::STALE] {
            assert_eq!([outcome_of(&[errno]), outcome_of(&[Errno::LOOP, errno])], ["the host's"; 2]);
        }
    }
}
