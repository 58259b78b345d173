//! Offline policies, which read the future. They are references that no real cache could run.

pub(super) mod belady;
