//! The limits on the size of a trace. A trace is refused as soon as it is known to exceed one.

use crate::base::memory;
use crate::base::text::with_commas;
use crate::{Bytes, Error, Result};

/// Positions in a trace are 32 bits wide. The values above this limit are free for sentinels.
pub(super) const MAX_REQUESTS: u64 = 4_000_000_000;
/// The limit on distinct objects, and also on distinct clients.
pub(super) const MAX_OBJECTS: u64 = 1_000_000_000;
pub(super) const MAX_LINE_LENGTH: usize = 1 << 20;
pub(super) const MAX_OBJECT_SIZE: u64 = 1 << 50;

pub(super) const TOO_LARGE_REMEDY: &str =
    "keep a share of the objects with --sample, or read fewer files";

/// Returns an error if there are more requests, objects or clients than the ids can number.
pub(super) fn check_counts(requests: u64, objects: u64, clients: u64) -> Result<()> {
    for (count, limit, noun) in [
        (requests, MAX_REQUESTS, "requests"),
        (objects, MAX_OBJECTS, "objects"),
        (clients, MAX_OBJECTS, "clients"),
    ] {
        if count > limit {
            let cause = format!("the trace has more than {} {noun}", with_commas(limit));
            return Err(Error::input(cause).remedy(TOO_LARGE_REMEDY));
        }
    }
    Ok(())
}

/// Returns an error if one record stands for more requests than fit in memory.
pub(super) fn check_repeats(repeats: u32) -> Result<()> {
    const MIN_BYTES_PER_REQUEST: u64 = 17;
    let remedy = "check that the column `count` holds numbers of requests";
    check_memory(u64::from(repeats) * MIN_BYTES_PER_REQUEST, remedy)
}

/// Returns an error if `needed` more bytes exceed the free memory. Allocating them would get the
/// process killed without a message.
pub(super) fn check_memory(needed: u64, remedy: &str) -> Result<()> {
    /// Up to this amount, the check is not worth a call to the operating system.
    const ALWAYS_ALLOWED: u64 = 64 << 20;
    if needed > ALWAYS_ALLOWED
        && let Some(free) = memory::available()
        && needed > free
    {
        let (needed, free) = (Bytes(needed).human_readable(), Bytes(free).human_readable());
        let cause = format!("the trace needs about {needed} more memory, and {free} is free");
        return Err(Error::input(cause).remedy(remedy));
    }
    Ok(())
}
