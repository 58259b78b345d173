//! Grouping that preserves order, so that results do not depend on a hash function.

use std::hash::Hash;

use indexmap::IndexMap;

/// Groups the items that have the same key. The groups are in the order in which their keys first
/// appear, and none is empty.
pub(crate) fn group_by_key<T, K: Eq + Hash>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let mut groups: IndexMap<K, Vec<T>> = IndexMap::new();
    for item in items {
        groups.entry(key(&item)).or_default().push(item);
    }
    groups.into_values().collect()
}
