//! A stable partition without branches that depend on the data.

/// Moves the items that `goes_first` accepts to the front, and returns their number. Both groups
/// keep their order. `scratch` must be at least as long as `items`.
///
/// Every item is written to both places, because the processor could not predict a branch here.
#[inline]
pub(super) fn stable_partition<T: Copy>(
    items: &mut [T],
    scratch: &mut [T],
    goes_first: impl Fn(T) -> bool,
) -> usize {
    let mut accepted = 0;
    for index in 0..items.len() {
        let item = items[index];
        items[accepted] = item;
        scratch[index - accepted] = item;
        accepted += usize::from(goes_first(item));
    }
    let rejected = items.len() - accepted;
    items[accepted..].copy_from_slice(&scratch[..rejected]);
    accepted
}
