//! The settings of a ring study, and their checks.

use crate::base::text::{pluralize, with_commas};
use crate::chord::{self, MAX_NODES};
use crate::sim::MAX_PEERS;
use crate::{Error, Result, Share, Span};

/// How long churn runs before the first lookup, so that routing tables reach their steady state.
pub(super) const WARMUP: Span = Span::from_secs(1800);
/// A study with more rounds of stabilisation than this gets a notice that it will be slow.
const SLOW_ROUND_COUNT: f64 = 3e7;
const MAX_LOOKUPS: u64 = 100_000_000;
const MAX_KEYS: u64 = 1_000_000_000;

/// The settings of one study. Errors name the flags of `coopcache ring`.
#[derive(Clone, Debug)]
pub(crate) struct RingStudy {
    pub peers: u32,
    pub ring: chord::Settings,
    pub lookups: u64,
    /// The share of peers that crash just before the first lookup.
    pub fail: Share,
    /// The rate of joins per second, and also of voluntary leaves. If it is zero, the nodes do not
    /// stabilise.
    pub churn: f64,
    /// The number of keys with which the load balance is measured.
    pub keys: Option<u64>,
    pub seed: u64,
}

impl RingStudy {
    pub(crate) fn check(&self) -> Result<()> {
        let refuse = |flag, cause: String, remedy: &str| {
            Err(Error::input(cause).at(flag).remedy(remedy.to_owned()))
        };
        for (flag, noun, count, max) in [
            ("--peers", "peer", self.peers.into(), MAX_PEERS.into()),
            ("--lookups", "lookup", self.lookups, MAX_LOOKUPS),
            ("--keys", "key", self.keys.unwrap_or(1), MAX_KEYS),
        ] {
            if !(1..=max).contains(&count) {
                let cause = format!("a study cannot have {}", pluralize(count, noun));
                return refuse(flag, cause, &format!("use 1 to {}", with_commas(max)));
            }
        }
        let size = self.ring.check().and(self.ring.check_size(self.peers));
        size.map_err(|error| {
            let key = error.setting_key().unwrap_or_default();
            let flag = key.replace("ring.", "--").replace('_', "-");
            error.at(flag)
        })?;
        if self.fail == Share::from_percent(100) {
            let cause = "no peer would be left to look a key up".into();
            return refuse("--fail", cause, "use less than 100%");
        }
        if self.churn.is_nan() || self.churn < 0.0 {
            let cause = format!("{} is not a rate", self.churn);
            return refuse("--churn", cause, "give joins a second, such as 0.2");
        }
        let joins = self.churn * (WARMUP.as_secs_f64() + self.lookups as f64);
        if (joins + f64::from(self.peers)) * f64::from(self.ring.virtual_nodes) > MAX_NODES as f64 {
            let cause = format!("over {} nodes would take part", with_commas(MAX_NODES));
            return refuse("--churn", cause, "use a lower rate or fewer lookups");
        }
        Ok(())
    }

    /// A warning if the study will be slow.
    pub(crate) fn notice(&self) -> Option<String> {
        let nodes = f64::from(self.peers) * f64::from(self.ring.virtual_nodes);
        let seconds = WARMUP.as_secs_f64() + self.lookups as f64;
        let rounds = nodes * seconds / self.ring.stabilize.as_secs_f64();
        (self.churn > 0.0 && rounds > SLOW_ROUND_COUNT).then(|| {
            format!(
                "this takes up to {} million rounds of stabilisation, which is slow; fewer peers \
                 or lookups take fewer",
                with_commas((rounds / 1e6) as u64)
            )
        })
    }
}
