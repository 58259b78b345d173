//! The `[directory]` table.

use serde::{Deserialize, Serialize};

use crate::sim::events::check_period;
use crate::{Error, Result, Span};

/// The `[directory]` table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// The number of the owner's successors that also keep each entry.
    pub replicas: u32,
    /// With churn, how often a peer publishes all its objects again.
    pub republish: Span,
    /// With churn, how long an entry lasts unless it is renewed.
    pub ttl: Span,
    /// Whether peers hand objects to each other, if their policy supports that.
    pub hand_over: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            replicas: 0,
            republish: Span::from_secs(3600),
            ttl: Span::from_secs(2 * 3600),
            hand_over: true,
        }
    }
}

impl Settings {
    pub(in crate::sim) fn check(&self, successors: u32) -> Result<()> {
        if self.replicas > successors {
            let cause = format!("{} replicas need as many successors", self.replicas);
            return Err(Error::input(cause)
                .for_setting("directory.replicas")
                .remedy(format!(
                    "use {successors} or fewer, or raise ring.successors"
                )));
        }
        check_period(self.republish, "directory.republish")?;
        check_period(self.ttl, "directory.ttl")
    }
}
