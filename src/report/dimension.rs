//! The dimensions in which the runs of a sweep differ.
//!
//! Tables, charts and findings use dimensions to name runs, and to group them so that a comparison
//! never mixes runs that differ in something else. Such a group is called a *case*.

use std::collections::BTreeSet;

use crate::Bytes;
use crate::base::text::pluralize;
use crate::experiment::{
    Gain, GoalResult, Results, RunSetup, SweepPoint, SweptSettings, group_by_key,
};

/// Something that a sweep can vary, other than the seed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dimension<'a> {
    Trace,
    Policy,
    Cooperation,
    /// Any other scenario key.
    Setting(&'a str),
    Peers,
    /// The capacity together with its scope.
    Capacity,
    /// Only the scope of the capacity: per peer or in total.
    CapacityScope,
}

/// A result that belongs to one setup.
pub(super) trait HasSetup {
    fn setup(&self) -> &RunSetup;
}

macro_rules! impl_has_setup {
    ($($name:ty),+) => {$(
        impl HasSetup for $name {
            fn setup(&self) -> &RunSetup {
                &self.setup
            }
        }
    )+};
}
impl_has_setup!(SweepPoint, Gain, GoalResult);

impl<'a> Dimension<'a> {
    /// The dimensions that a chart or a finding compares within one case.
    pub(super) const POLICY_AND_SCHEME: [Self; 2] = [Self::Policy, Self::Cooperation];

    /// Returns dimensions that together distinguish any two points of the results.
    pub(super) fn all(results: &'a Results) -> Vec<Self> {
        let keys = setting_keys(results.points.iter().map(|point| &point.setup.settings));
        let mut all = vec![Self::Trace, Self::Policy, Self::Cooperation];
        all.extend(keys.into_iter().map(Self::Setting));
        all.extend([Self::Peers, Self::Capacity]);
        all
    }

    pub(super) fn all_except(results: &'a Results, excluded: &[Dimension]) -> Vec<Self> {
        let mut all = Self::all(results);
        all.retain(|dimension| !excluded.contains(dimension));
        all
    }

    /// Returns a key that is equal for setups that agree in this dimension. Returns `None` for a
    /// setting that the setup lacks, because the setting belongs to another trace.
    pub(super) fn key(self, setup: &RunSetup) -> Option<String> {
        match self {
            Self::Setting(key) => setup.settings.get(key).cloned(),
            // The key is the capacity as the user wrote it, because a percentage is a different
            // number of bytes on each trace.
            Self::Capacity => Some(format!("{} {}", setup.capacity, capacity_scope(setup))),
            _ => Some(self.value(setup)),
        }
    }

    /// Formats the setup's value for a table cell, where the heading names the dimension: `32`.
    pub(super) fn value(self, setup: &RunSetup) -> String {
        match self {
            Self::Trace => setup.trace.clone(),
            Self::Policy => with_offline_mark(&setup.policy, setup.offline),
            Self::Cooperation => setup.cooperation.clone(),
            Self::Setting(key) => setup.settings.get(key).cloned().unwrap_or_default(),
            Self::Peers => setup.peers.to_string(),
            Self::Capacity if setup.capacity.ends_with('%') => {
                let bytes = Bytes(capacity_bytes(setup)).human_readable();
                format!("{} ({bytes})", setup.capacity)
            }
            Self::Capacity => setup.capacity.clone(),
            Self::CapacityScope => capacity_scope(setup).into(),
        }
    }

    /// Formats the setup's value so that it is understood without a heading: `32 peers`.
    pub(super) fn phrase(self, setup: &RunSetup) -> String {
        let value = self.value(setup);
        match self {
            Self::Cooperation if value == RunSetup::STANDALONE => "no cooperation".into(),
            Self::Trace | Self::Policy | Self::Cooperation => value,
            Self::Setting(key) => format!("{key} = {value}"),
            Self::Peers => pluralize(setup.peers.into(), "peer"),
            Self::Capacity => format!("{value} {}", capacity_scope(setup)),
            Self::CapacityScope => format!("capacity {value}"),
        }
    }

    /// Returns the value as a number for sorting and plotting, if this dimension is numeric.
    pub(super) fn numeric_value(self, setup: &RunSetup) -> Option<f64> {
        match self {
            Self::Peers => Some(setup.peers.into()),
            Self::Capacity => Some(capacity_bytes(setup) as f64),
            _ => None,
        }
    }

    /// Whether the items differ in this dimension. Items that lack the setting are ignored.
    pub(super) fn varies<T: HasSetup>(self, items: &[&T]) -> bool {
        !all_equal(items.iter().filter_map(|item| self.key(item.setup())))
    }
}

pub(super) fn all_equal<T: PartialEq>(values: impl IntoIterator<Item = T>) -> bool {
    let mut values = values.into_iter();
    let first = values.next();
    values.all(|value| Some(value) == first)
}

/// Appends `(offline)` to the name of a policy or classifier that reads the future.
pub(super) fn with_offline_mark(name: &str, offline: bool) -> String {
    if offline {
        format!("{name} (offline)")
    } else {
        name.to_owned()
    }
}

pub(super) fn capacity_scope(setup: &RunSetup) -> &'static str {
    if setup.capacity_is_total {
        "in total"
    } else {
        "per peer"
    }
}

/// Returns the capacity in the scope in which the user gave it.
fn capacity_bytes(setup: &RunSetup) -> u64 {
    if setup.capacity_is_total {
        setup.total_capacity_bytes
    } else {
        setup.capacity_bytes
    }
}

/// Returns every key that occurs in any of the `settings`.
pub(super) fn setting_keys<'a>(
    settings: impl Iterator<Item = &'a SweptSettings>,
) -> BTreeSet<&'a str> {
    settings
        .flat_map(SweptSettings::keys)
        .map(String::as_str)
        .collect()
}

/// Describes a setup in the given dimensions: `32 peers, 1% (2.2MiB) per peer`.
pub(super) fn describe(setup: &RunSetup, dimensions: &[Dimension]) -> String {
    let phrases: Vec<_> = dimensions
        .iter()
        .filter(|dimension| dimension.key(setup).is_some())
        .map(|dimension| dimension.phrase(setup))
        .collect();
    phrases.join(", ")
}

/// Like [`describe`], but without the bytes after a percentage: `32 peers, 1% per peer`. Chart
/// files are named after this label, so their names do not depend on the size of the trace.
pub(super) fn stable_label(setup: &RunSetup, dimensions: &[Dimension]) -> String {
    let phrase = |dimension: &Dimension| match (dimension, dimension.key(setup)?) {
        (Dimension::Capacity, key) => Some(key),
        _ => Some(dimension.phrase(setup)),
    };
    let phrases: Vec<_> = dimensions.iter().filter_map(phrase).collect();
    phrases.join(", ")
}

/// Names a setup in a sentence by its policy, its scheme or both: `lru with directory`.
pub(super) fn name_in_sentence(setup: &RunSetup, dimensions: &[Dimension]) -> String {
    let phrases = dimensions.iter().map(|dimension| dimension.phrase(setup));
    phrases.collect::<Vec<_>>().join(" with ")
}

/// Returns those of the `dimensions` in which the items differ.
pub(super) fn varying<'a, T: HasSetup>(
    dimensions: &[Dimension<'a>],
    items: &[&T],
) -> Vec<Dimension<'a>> {
    let dimensions = dimensions.iter().copied();
    dimensions
        .filter(|dimension| dimension.varies(items))
        .collect()
}

/// Groups the items that agree in all of the `dimensions`, in the order of first appearance.
pub(super) fn group_by_dimensions<'a, T: HasSetup>(
    items: &[&'a T],
    dimensions: &[Dimension],
) -> Vec<Vec<&'a T>> {
    group_by_key(items.iter().copied(), |item| {
        let keys = dimensions
            .iter()
            .map(|dimension| dimension.key(item.setup()));
        keys.collect::<Vec<_>>()
    })
}
