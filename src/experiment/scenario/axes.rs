//! The main axes of a sweep, and the questions that are asked of its results.

use std::str::FromStr;

use indexmap::IndexSet;

use super::entries::Entries;
use super::values::plain;
use crate::base::text::grouped;
use crate::base::units::Capacity;
use crate::sim::{Cooperation, MAX_PEERS};
use crate::{Bytes, Error, Result, Share};

/// The keys that are read here.
pub(super) const KEYS: [&str; 10] = [
    "format_version",
    "policy",
    "capacity",
    "total_capacity",
    "peers",
    "cooperation",
    "seed",
    "breakdown",
    "target_hit_ratio",
    "target_byte_hit_ratio",
];

/// A value, with the words for where it was given.
#[derive(Clone, Debug)]
pub(in crate::experiment) struct Placed<T> {
    pub value: T,
    pub place: String,
}

#[derive(Debug)]
pub(in crate::experiment) struct Axes {
    pub policies: Vec<Placed<String>>,
    pub capacities: Vec<Placed<Capacity>>,
    /// Whether the capacities are budgets for all peers together.
    pub total: bool,
    /// Empty where the scenario does not say.
    pub peers: Vec<Placed<u32>>,
    pub cooperation: Vec<Cooperation>,
    pub seeds: Vec<u64>,
    pub breakdown: bool,
    pub target_hit_ratios: Vec<Share>,
    pub target_byte_hit_ratios: Vec<Share>,
}

impl Axes {
    pub(super) fn read(entries: &Entries) -> Result<Self> {
        let total = !entries.get("total_capacity").is_empty();
        if total && !entries.get("capacity").is_empty() {
            return Err(entries.locate(
                Error::input("`capacity` is given as well")
                    .key("total_capacity")
                    .remedy(
                        "keep `capacity` for a size per peer, or `total_capacity` for a budget",
                    ),
            ));
        }
        let capacity = if total { "total_capacity" } else { "capacity" };
        let switches = distinct(entries, "breakdown", &["false"], |text| Ok(text == "true"))?;
        let [breakdown] = switches[..] else {
            let error = Error::input("this switch cannot be swept").key("breakdown");
            return Err(entries.locate(error.remedy("write true or false")));
        };
        Ok(Self {
            policies: placed(entries, "policy", &["lru", "lfu", "gds", "fifo"], |text| {
                Ok(text.to_owned())
            })?,
            capacities: placed(
                entries,
                capacity,
                &["0.1%", "1%", "10%"],
                Capacity::from_str,
            )?,
            total,
            peers: placed(entries, "peers", &[], peer_count)?,
            cooperation: distinct(entries, "cooperation", &["none"], Cooperation::from_str)?,
            seeds: distinct(entries, "seed", &["1"], |text| {
                Ok(text.parse().expect("the schema takes whole numbers"))
            })?,
            breakdown,
            target_hit_ratios: distinct(entries, "target_hit_ratio", &[], Share::from_str)?,
            target_byte_hit_ratios: distinct(
                entries,
                "target_byte_hit_ratio",
                &[],
                Share::from_str,
            )?,
        })
    }

    /// Points out capacities so small that a unit was probably left out, as in `1,2,4MiB`.
    pub(in crate::experiment) fn notices(&self) -> impl Iterator<Item = String> {
        self.capacities.iter().filter_map(|Placed { value, place }| match value {
            Capacity::Bytes(Bytes(..1024)) => Some(format!(
                "{place}: a capacity of {value} is very small; each value needs a unit of its own"
            )),
            _ => None,
        })
    }
}

pub(in crate::experiment) fn peer_count(text: &str) -> Result<u32> {
    let count = text.trim().parse().ok();
    count
        .filter(|count| (1..=MAX_PEERS).contains(count))
        .ok_or_else(|| {
            Error::input(format!("there cannot be {text} peers"))
                .remedy(format!("use 1 to {}", grouped(MAX_PEERS.into())))
        })
}

fn placed<T>(
    entries: &Entries,
    key: &str,
    defaults: &[&str],
    read: fn(&str) -> Result<T>,
) -> Result<Vec<Placed<T>>> {
    let texts: Vec<_> = match entries.get(key) {
        [] => defaults
            .iter()
            .map(|text| (text.to_string(), key.to_owned()))
            .collect(),
        given => given
            .iter()
            .map(|it| (plain(&it.value), it.place.of(key)))
            .collect(),
    };
    let read = |(text, place): (String, String)| match read(&text) {
        Ok(value) => Ok(Placed { value, place }),
        Err(error) => Err(error.at(place)),
    };
    texts.into_iter().map(read).collect()
}

fn distinct<T: Eq + std::hash::Hash>(
    entries: &Entries,
    key: &str,
    defaults: &[&str],
    read: fn(&str) -> Result<T>,
) -> Result<Vec<T>> {
    let values = placed(entries, key, defaults, read)?.into_iter();
    Ok(values
        .map(|it| it.value)
        .collect::<IndexSet<_>>()
        .into_iter()
        .collect())
}
