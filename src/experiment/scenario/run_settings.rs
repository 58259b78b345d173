//! The typed settings of a run, apart from its trace and the main axes.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::axes::parse_peer_count;
use super::combination::deserialize;
use crate::base::names::serde_as_text;
use crate::base::units::Capacity;
use crate::{Error, Result, Share, learn, sim};

/// Every setting of a run other than its trace and the main axes.
#[derive(Debug, Serialize)]
pub(crate) struct RunSettings {
    pub warmup: Share,
    #[serde(flatten)]
    pub sim: sim::Settings,
    pub learn: learn::Settings,
    #[serde(rename = "group")]
    pub groups: Vec<GroupSettings>,
}

impl RunSettings {
    /// Reads and checks the keys that were given, and fills in the defaults of the others.
    pub(super) fn read(mut given: Value) -> Result<Self> {
        let mut take = |key: &str, default: Value| {
            let value = given.as_object_mut().and_then(|table| table.remove(key));
            value.unwrap_or(default)
        };
        let settings = Self {
            warmup: deserialize("warmup", take("warmup", json!("30%")))?,
            learn: deserialize("learn", take("learn", json!({})))?,
            groups: deserialize("group", take("group", json!([])))?,
            sim: deserialize("", given)?,
        };
        if settings.warmup == Share::from_percent(100) {
            return Err(Error::input("a warm-up of 100% leaves no request to count")
                .for_setting("warmup")
                .remedy("use less, such as 30%"));
        }
        settings.learn.check()?;
        settings.sim.check()?;
        Ok(settings)
    }
}

/// A `[[group]]` table, which gives some peers their own capacity or policy.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct GroupSettings {
    pub peers: GroupSize,
    pub capacity: Option<Capacity>,
    pub policy: Option<String>,
}

/// The number of peers in a group, as a count or as a share of all peers.
#[derive(Clone, Copy, Debug)]
pub(crate) enum GroupSize {
    Count(u32),
    Share(Share),
}

impl FromStr for GroupSize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.ends_with('%') {
            text.parse().map(Self::Share)
        } else {
            parse_peer_count(text).map(Self::Count)
        }
    }
}

impl fmt::Display for GroupSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => count.fmt(f),
            Self::Share(share) => share.fmt(f),
        }
    }
}

serde_as_text!(GroupSize);
