//! A policy with its parameters settled.

use std::fmt;
use std::sync::Arc;

use super::options::{Parameter, Traits};
use crate::cache::admission::AdmissionRules;
use crate::cache::hooks::{DynPolicy, PolicyHooks, WithoutHooks};
use crate::cache::{CacheConfig, Policy};
use crate::trace::Trace;
use crate::{Error, Result};

type Build = dyn Fn(&CacheConfig) -> Box<dyn DynPolicy> + Send + Sync;

/// Makes a fresh policy for each cache of a run.
pub struct Builder(Box<Build>);

impl Builder {
    /// `build` is called once a peer, and again when a peer restarts. A ring may have 100,000
    /// peers, so it should allocate little.
    pub fn new<P: Policy + 'static>(
        build: impl Fn(&CacheConfig) -> P + Send + Sync + 'static,
    ) -> Self {
        Self::with_hooks(move |config| WithoutHooks(build(config)))
    }

    /// As [`new`](Self::new), for a built-in policy that has prefetch hints or hands objects over.
    pub(in crate::cache) fn with_hooks<P: PolicyHooks + 'static>(
        build: impl Fn(&CacheConfig) -> P + Send + Sync + 'static,
    ) -> Self {
        Self(Box::new(move |config| Box::new(build(config))))
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").finish_non_exhaustive()
    }
}

/// The parts of a policy's name.
#[derive(Clone, Copy, Debug)]
pub(super) struct Name<'a> {
    pub(super) cooperative: bool,
    pub(super) classifier: Option<&'static str>,
    pub(super) base: &'a str,
}

#[derive(Debug)]
struct Settled {
    label: String,
    base_label: String,
    cooperative: bool,
    classifier: Option<&'static str>,
    traits: Traits,
    builder: Builder,
    gate: AdmissionRules,
}

/// A policy with its parameters, as [`Registry::policy`](super::Registry::policy) gives it.
/// It is cheap to clone.
#[derive(Clone, Debug)]
pub struct PolicySpec(Arc<Settled>);

/// What marks a cooperative name: Ibrahim et al.'s "intelligent cooperative".
pub(super) const COOPERATIVE: &str = "ic-";

impl PolicySpec {
    pub(super) fn new(
        name: Name,
        parameters: &[Parameter],
        traits: Traits,
        builder: Builder,
        gate: AdmissionRules,
    ) -> Self {
        let suffix = |with_rule: bool| -> String {
            let shown = parameters.iter().filter(|it| with_rule || !it.of_rule);
            shown
                .filter_map(|it| Some(format!(":{}={}", it.name, it.given.as_ref()?)))
                .collect()
        };
        let cooperative = if name.cooperative { COOPERATIVE } else { "" };
        let classifier = name.classifier.map_or(String::new(), |it| format!("{it}-"));
        Self(Arc::new(Settled {
            label: format!("{cooperative}{classifier}{}{}", name.base, suffix(true)),
            base_label: format!("{}{}", traits.base.unwrap_or(name.base), suffix(false)),
            cooperative: name.cooperative,
            classifier: name.classifier,
            traits,
            builder,
            gate,
        }))
    }

    /// The canonical name, with the parameters that were given. It resolves to the same policy.
    pub fn label(&self) -> &str {
        &self.0.label
    }

    /// The label without `ic-`.
    pub(crate) fn standalone_label(&self) -> &str {
        &self.0.label[usize::from(self.0.cooperative) * COOPERATIVE.len()..]
    }

    /// The label without `ic-`, the classifier and the parameters of its rule.
    pub(crate) fn base_label(&self) -> &str {
        &self.0.base_label
    }

    pub(crate) fn classifier(&self) -> Option<&'static str> {
        self.0.classifier
    }

    /// Whether it is an `ic-` name, which always runs with a directory.
    pub(crate) fn cooperative(&self) -> bool {
        self.0.cooperative
    }

    /// Whether the policy can hand objects to other peers.
    pub(crate) fn hands_over(&self) -> bool {
        self.0.traits.hands_over
    }

    /// Estimates the bytes that the policy takes beyond a few words for each cached object, when
    /// `caches` caches hold `entries` objects in all and the trace has `requests` requests.
    pub(crate) fn extra_memory(&self, caches: u64, entries: u64, requests: u64) -> u64 {
        let estimate = self.0.traits.extra_memory;
        let tables = estimate.map_or(0, |estimate| estimate(caches, entries, requests));
        let lookahead = if self.offline() { 16 * requests } else { 0 };
        tables + lookahead
    }

    /// Whether it reads the future, by itself or through the `oracle` classifier.
    pub(crate) fn offline(&self) -> bool {
        self.0.traits.offline || self.0.classifier == Some("oracle")
    }

    /// Refuses a trace that the policy cannot run on, and gives notices for one that serves in
    /// part.
    pub(crate) fn check(&self, trace: &Trace) -> Result<Vec<String>> {
        let (label, traits) = (self.label(), &self.0.traits);
        let mut notices = Vec::new();
        let times = trace.retrievals().unwrap_or_default();
        let has_times = || times.iter().any(|seconds| *seconds > 0.0);
        if traits.retrieval_times {
            let known = times.iter().filter(|seconds| !seconds.is_nan()).count();
            if !has_times() {
                let cause = format!("`{label}` needs retrieval times, and the trace has none");
                return Err(Error::input(cause).key("policy").remedy(
                    "use a log that records them, such as Squid's, or leave this policy out",
                ));
            }
            if known < trace.len() {
                notices.push(format!(
                    "{} of {} requests have no retrieval time; `{label}` estimates theirs from \
                     earlier requests",
                    trace.len() - known,
                    trace.len()
                ));
            }
        }
        if traits.servers && !has_times() {
            notices.push(format!(
                "the trace has no retrieval times, so `{label}` takes all servers to be equally \
                 fast and ranks by requests and size alone"
            ));
        } else if traits.servers && trace.hosts().is_none() {
            notices.push(format!(
                "the trace names no servers, so `{label}` takes all objects to be from one"
            ));
        }
        Ok(notices)
    }

    pub(in crate::cache) fn build(&self, config: &CacheConfig) -> Box<dyn DynPolicy> {
        (self.0.builder.0)(config)
    }

    pub(in crate::cache) fn admission_rules(&self) -> AdmissionRules {
        self.0.gate
    }
}
