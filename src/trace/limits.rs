//! How much a trace may hold. Beyond that it is refused at once.

use crate::base::memory;
use crate::base::text::grouped;
use crate::{Bytes, Error, Result};

/// Positions are 32 bits wide, with room above for markers.
pub(super) const MAX_REQUESTS: u64 = 4_000_000_000;
pub(super) const MAX_OBJECTS: u64 = 1_000_000_000;
pub(super) const LONGEST_LINE: usize = 1 << 20;
pub(super) const LARGEST_OBJECT: u64 = 1 << 50;

/// The remedy for a log that is too large.
pub(super) const KEEP_LESS: &str = "keep a share of the objects with --sample, or read fewer files";

/// Refuses more requests, objects or clients than ids can number.
pub(super) fn check_counts(requests: u64, objects: u64, clients: u64) -> Result<()> {
    for (count, most, what) in [
        (requests, MAX_REQUESTS, "requests"),
        (objects, MAX_OBJECTS, "objects"),
        (clients, MAX_OBJECTS, "clients"),
    ] {
        if count > most {
            let cause = format!("the trace has more than {} {what}", grouped(most));
            return Err(Error::input(cause).remedy(KEEP_LESS));
        }
    }
    Ok(())
}

/// Refuses to take `more` bytes where the system would kill the process for it.
pub(super) fn afford(more: u64, remedy: &str) -> Result<()> {
    const NOT_WORTH_ASKING: u64 = 64 << 20;
    match (more > NOT_WORTH_ASKING).then(memory::available).flatten() {
        Some(free) if more > free => Err(Error::input(format!(
            "the trace needs about {} more memory, and {} is free",
            Bytes(more).rounded(),
            Bytes(free).rounded()
        ))
        .remedy(remedy)),
        _ => Ok(()),
    }
}
