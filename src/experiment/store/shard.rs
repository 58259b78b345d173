//! The part of a sweep that one process executes.

use std::fmt;
use std::str::FromStr;

use crate::base::names::serde_as_text;
use crate::{Error, Result};

/// Shard `number` of `count`, counted from 1. Runs are assigned round-robin, which evens out the
/// cost of the shards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Shard {
    pub(super) number: u32,
    pub(super) count: u32,
}

impl Shard {
    /// The shard, out of `count`, that contains the run with this number.
    pub(super) fn of_run(run: usize, count: u32) -> Self {
        let number = ((run - 1) % count as usize) as u32 + 1;
        Self { number, count }
    }

    pub(crate) fn contains(self, run: usize) -> bool {
        Self::of_run(run, self.count) == self
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parse = || {
            let (number, count) = text.split_once('/')?;
            let number = number.trim().parse().ok()?;
            let count = count.trim().parse().ok()?;
            (1..=count)
                .contains(&number)
                .then_some(Self { number, count })
        };
        parse().ok_or_else(|| {
            Error::input(format!("`{text}` is not a shard"))
                .remedy("write K/N with K from 1 to N, such as 1/4")
        })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

serde_as_text!(Shard);
