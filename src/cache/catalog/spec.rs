//! A policy whose name and parameters have been resolved.

use std::sync::Arc;

use crate::cache::admission::AdmissionRules;
use crate::cache::builder::Builder;
use crate::cache::config::CacheConfig;
use crate::cache::hooks::DynPolicy;
use crate::cache::options::{Options, PolicyProperties};
use crate::trace::Trace;
use crate::{Error, Result};

/// The prefix of a name that always runs with the directory. It stands for Ibrahim et al.'s
/// "intelligent cooperative".
pub(super) const COOPERATIVE_PREFIX: &str = "ic-";

/// The parts of a policy's name before its parameters.
#[derive(Clone, Copy, Debug)]
pub(super) struct PolicyName<'a> {
    pub(super) is_cooperative: bool,
    pub(super) classifier: Option<&'static str>,
    pub(super) base: &'a str,
}

/// A policy with its parameters, as returned by [`Registry::policy`](super::Registry::policy).
/// It is cheap to clone.
#[derive(Clone, Debug)]
pub struct PolicySpec(Arc<ResolvedPolicy>);

#[derive(Debug)]
struct ResolvedPolicy {
    label: String,
    base_label: String,
    classifier: Option<&'static str>,
    properties: PolicyProperties,
    builder: Builder,
    admission_rules: AdmissionRules,
}

impl PolicySpec {
    pub(super) fn new(
        name: PolicyName,
        options: Options,
        builder: Builder,
        admission_rules: AdmissionRules,
    ) -> Self {
        let prefix = if name.is_cooperative {
            COOPERATIVE_PREFIX
        } else {
            ""
        };
        let mut label = match name.classifier {
            Some(classifier) => format!("{prefix}{classifier}-{}", name.base),
            None => format!("{prefix}{}", name.base),
        };
        let mut base_label = options.properties.base_name.unwrap_or(name.base).to_owned();
        for parameter in &options.parameters {
            if let Some(value) = &parameter.given {
                let suffix = format!(":{}={value}", parameter.name);
                label += &suffix;
                if !parameter.belongs_to_rule {
                    base_label += &suffix;
                }
            }
        }
        Self(Arc::new(ResolvedPolicy {
            label,
            base_label,
            classifier: name.classifier,
            properties: options.properties,
            builder,
            admission_rules,
        }))
    }

    /// The canonical name, with the parameters that were given. It resolves to the same policy.
    pub fn label(&self) -> &str {
        &self.0.label
    }

    /// The label without `ic-`.
    pub(crate) fn standalone_label(&self) -> &str {
        self.label()
            .strip_prefix(COOPERATIVE_PREFIX)
            .unwrap_or(self.label())
    }

    /// The label without `ic-`, the classifier and the parameters of the classifier's rule.
    pub(crate) fn base_label(&self) -> &str {
        &self.0.base_label
    }

    pub(crate) fn classifier(&self) -> Option<&'static str> {
        self.0.classifier
    }

    /// Whether the name begins with `ic-`, so that the policy always runs with the directory.
    pub(crate) fn is_cooperative(&self) -> bool {
        self.label().starts_with(COOPERATIVE_PREFIX)
    }

    /// Whether the policy reads the future, either itself or through the `oracle` classifier.
    pub(crate) fn is_offline(&self) -> bool {
        self.0.properties.is_offline || self.0.classifier == Some("oracle")
    }

    /// Whether the policy can hand objects to other peers.
    pub(crate) fn hands_over(&self) -> bool {
        self.0.properties.hands_over
    }

    /// Estimates the bytes that the policy takes beyond a few words for each cached object, when
    /// `caches` caches hold `entries` objects in all and the trace has `requests` requests.
    pub(crate) fn extra_memory(&self, caches: u64, entries: u64, requests: u64) -> u64 {
        let estimate = self.0.properties.extra_memory;
        let tables = estimate.map_or(0, |estimate| estimate(caches, entries, requests));
        let lookahead = if self.is_offline() { 16 * requests } else { 0 };
        tables + lookahead
    }

    /// Fails if the policy cannot run on `trace`. Otherwise returns a notice for each kind of data
    /// that the policy would use and the trace lacks.
    pub(crate) fn check(&self, trace: &Trace) -> Result<Vec<String>> {
        let (label, properties) = (self.label(), &self.0.properties);
        let mut notices = Vec::new();
        let times = trace.retrieval_times().unwrap_or_default();
        let has_times = || times.iter().any(|seconds| *seconds > 0.0);
        if properties.needs_retrieval_times {
            if !has_times() {
                let cause = format!("`{label}` needs retrieval times, and the trace has none");
                return Err(Error::input(cause).for_setting("policy").remedy(
                    "use a log that records them, such as Squid's, or leave this policy out",
                ));
            }
            let known = times.iter().filter(|seconds| !seconds.is_nan()).count();
            if known < trace.len() {
                notices.push(format!(
                    "{} of {} requests have no retrieval time; `{label}` estimates theirs from \
                     earlier requests",
                    trace.len() - known,
                    trace.len()
                ));
            }
        }
        if properties.estimates_server_speed {
            if !has_times() {
                notices.push(format!(
                    "the trace has no retrieval times, so `{label}` takes all servers to be \
                     equally fast and ranks by requests and size alone"
                ));
            } else if trace.hosts().is_none() {
                notices.push(format!(
                    "the trace names no servers, so `{label}` takes all objects to be from one"
                ));
            }
        }
        Ok(notices)
    }

    pub(in crate::cache) fn build(&self, config: &CacheConfig) -> Box<dyn DynPolicy> {
        self.0.builder.build(config)
    }

    pub(in crate::cache) fn admission_rules(&self) -> AdmissionRules {
        self.0.admission_rules
    }
}
