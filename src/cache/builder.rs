//! The factory that a policy's `configure` function returns.

use std::fmt;

use super::config::CacheConfig;
use super::hooks::{DynPolicy, PolicyHooks, WithoutHooks};
use super::policy::Policy;

type BuildFn = dyn Fn(&CacheConfig) -> Box<dyn DynPolicy> + Send + Sync;

/// Creates a new instance of a policy for each cache of a run.
pub struct Builder(Box<BuildFn>);

impl Builder {
    /// Wraps `build`, which is called once for each peer and again when a peer restarts. A ring
    /// can have 100,000 peers, so `build` should allocate little.
    pub fn new<P: Policy + 'static>(
        build: impl Fn(&CacheConfig) -> P + Send + Sync + 'static,
    ) -> Self {
        Self::with_hooks(move |config| WithoutHooks(build(config)))
    }

    /// Like [`new`](Self::new), for a built-in policy with prefetch hints or hand-over.
    pub(super) fn with_hooks<P: PolicyHooks + 'static>(
        build: impl Fn(&CacheConfig) -> P + Send + Sync + 'static,
    ) -> Self {
        Self(Box::new(move |config| Box::new(build(config))))
    }

    pub(super) fn build(&self, config: &CacheConfig) -> Box<dyn DynPolicy> {
        (self.0)(config)
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").finish_non_exhaustive()
    }
}
