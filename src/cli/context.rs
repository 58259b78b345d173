//! What the commands that run scenarios have in common.

use crate::cache::Registry;
use crate::experiment::Runner;

/// The available policies, and the values of the global flags.
pub(super) struct CommandContext {
    pub(super) registry: Registry,
    /// The value of `--jobs`.
    pub(super) threads: Option<usize>,
    /// Whether a log is written to standard error.
    pub(super) is_logging: bool,
}

impl CommandContext {
    /// A runner for these policies that obeys `--jobs`.
    pub(super) fn runner(&self) -> Runner<'_> {
        let mut runner = Runner::new(&self.registry);
        runner.threads = self.threads;
        runner
    }
}
