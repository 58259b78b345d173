//! The amount of memory that is available to the process.

/// Returns the number of bytes that this process can still allocate, taking a container's limit
/// into account. Returns `None` if the system does not report it.
pub(crate) fn available() -> Option<u64> {
    let mut system = sysinfo::System::new().ok()?;
    system.refresh_memory();
    let free = system.available_memory();
    // A cgroup's own figure for free memory counts the page cache as used, so the resident size is
    // subtracted from the limit instead.
    let allowed = system.cgroup_limits().map_or(free, |limits| {
        limits.total_memory.saturating_sub(limits.rss)
    });
    (free > 0).then_some(free.min(allowed))
}
