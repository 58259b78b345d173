//! The main axes of a sweep, and the questions that the scenario asks about its results.

use std::hash::Hash;
use std::str::FromStr;

use indexmap::IndexSet;

use super::setting_map::SettingMap;
use super::values::value_text;
use crate::base::text::with_commas;
use crate::base::units::Capacity;
use crate::sim::{Cooperation, MAX_PEERS};
use crate::{Bytes, Error, Result, Share};

/// The top-level keys that are not part of a run's settings.
pub(super) const AXIS_KEYS: [&str; 10] = [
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

/// A value with a description of the place where it was given, for errors that are found later.
#[derive(Clone, Debug)]
pub(crate) struct Located<T> {
    pub value: T,
    pub place: String,
}

/// The values of the keys in [`AXIS_KEYS`], with defaults filled in.
#[derive(Debug)]
pub(crate) struct SweepAxes {
    pub policies: Vec<Located<String>>,
    pub capacities: Vec<Located<Capacity>>,
    /// Whether each capacity is a budget for all peers together.
    pub capacity_is_total: bool,
    /// Empty if the scenario does not give `peers`, whose default depends on the groups.
    pub peer_counts: Vec<u32>,
    pub schemes: Vec<Cooperation>,
    pub seeds: Vec<u64>,
    pub breakdown: bool,
    pub target_hit_ratios: Vec<Share>,
    pub target_byte_hit_ratios: Vec<Share>,
}

impl SweepAxes {
    pub(super) fn read(settings: &SettingMap) -> Result<Self> {
        let capacity_is_total = settings.contains("total_capacity");
        if capacity_is_total && settings.contains("capacity") {
            let error = Error::input("`capacity` is given as well")
                .for_setting("total_capacity")
                .remedy("keep `capacity` for a size per peer, or `total_capacity` for a budget");
            return Err(settings.locate(error));
        }
        let breakdown =
            read_distinct(settings, "breakdown", &["false"], |text| Ok(text == "true"))?;
        let [breakdown] = breakdown[..] else {
            let error = Error::input("this setting cannot be swept")
                .for_setting("breakdown")
                .remedy("write true or false");
            return Err(settings.locate(error));
        };
        let default_policies = ["lru", "lfu", "gds", "fifo"];
        let default_capacities = ["0.1%", "1%", "10%"];
        let targets = |key| read_distinct(settings, key, &[], Share::from_str);
        Ok(Self {
            policies: read_located(settings, "policy", &default_policies, |text| {
                Ok(text.to_owned())
            })?,
            capacities: read_located(
                settings,
                capacity_key(capacity_is_total),
                &default_capacities,
                Capacity::from_str,
            )?,
            capacity_is_total,
            peer_counts: read_located(settings, "peers", &[], parse_peer_count)?
                .into_iter()
                .map(|count| count.value)
                .collect(),
            schemes: read_distinct(settings, "cooperation", &["none"], Cooperation::from_str)?,
            seeds: read_distinct(settings, "seed", &["1"], |text| {
                Ok(text.parse().expect("the schema takes whole numbers"))
            })?,
            breakdown,
            target_hit_ratios: targets("target_hit_ratio")?,
            target_byte_hit_ratios: targets("target_byte_hit_ratio")?,
        })
    }

    /// Notices about capacities so small that a unit was probably left out, as in `1,2,4MiB`.
    pub(super) fn notices(&self) -> impl Iterator<Item = String> {
        self.capacities
            .iter()
            .filter(|capacity| matches!(capacity.value, Capacity::Bytes(Bytes(..1024))))
            .map(|Located { value, place }| {
                format!(
                    "{place}: a capacity of {value} is very small; each value needs a unit of its \
                     own"
                )
            })
    }
}

/// The scenario key that holds the capacities.
pub(super) fn capacity_key(is_total: bool) -> &'static str {
    if is_total {
        "total_capacity"
    } else {
        "capacity"
    }
}

pub(crate) fn parse_peer_count(text: &str) -> Result<u32> {
    match text.trim().parse() {
        Ok(count @ 1..=MAX_PEERS) => Ok(count),
        _ => Err(Error::input(format!("there cannot be {text} peers"))
            .remedy(format!("use 1 to {}", with_commas(MAX_PEERS.into())))),
    }
}

/// Parses the values of `key`, or its `defaults` if the key was not given.
fn read_located<T>(
    settings: &SettingMap,
    key: &str,
    defaults: &[&str],
    parse: fn(&str) -> Result<T>,
) -> Result<Vec<Located<T>>> {
    let parse_at = |text: &str, place: String| match parse(text) {
        Ok(value) => Ok(Located { value, place }),
        Err(error) => Err(error.at(place)),
    };
    match settings.get(key) {
        [] => defaults
            .iter()
            .map(|text| parse_at(text, key.to_owned()))
            .collect(),
        given => given
            .iter()
            .map(|given| parse_at(&value_text(&given.value), given.place.describe(key)))
            .collect(),
    }
}

/// Like [`read_located`], but without the places and without repeated values.
fn read_distinct<T: Eq + Hash>(
    settings: &SettingMap,
    key: &str,
    defaults: &[&str],
    parse: fn(&str) -> Result<T>,
) -> Result<Vec<T>> {
    let values = read_located(settings, key, defaults, parse)?;
    let distinct: IndexSet<T> = values.into_iter().map(|located| located.value).collect();
    Ok(distinct.into_iter().collect())
}
