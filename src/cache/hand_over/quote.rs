//! Priorities, and the quotes in which a peer tells others the price of its space.

use smallvec::SmallVec;

use crate::Bytes;
use crate::base::ids::PeerId;

/// The value of keeping an object, on a logarithmic scale that begins at 2⁻⁶⁰. Each policy chooses
/// the unit, such as expected hits per byte or the inverse of the object's age.
///
/// The *price* of some space is the highest priority that must be evicted to free that space.
pub(in crate::cache) type Priority = u8;

/// A priority rises by this much when the value doubles.
pub(in crate::cache) const PRIORITY_STEPS_PER_DOUBLING: Priority = 4;

/// Converts the base-2 logarithm of a value to a priority.
#[inline]
pub(in crate::cache) fn priority_from_log2(log2: f32) -> Priority {
    ((log2 + 60.0) * f32::from(PRIORITY_STEPS_PER_DOUBLING)) as Priority
}

/// A quote has a price for each of four sizes: the capacity shifted right by these numbers of bits.
pub(super) const QUOTED_SIZE_SHIFTS: [u32; 4] = [6, 4, 2, 1];

/// The price of a peer's space for several sizes of object, and that peer's clock.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quote {
    pub(crate) clock: u64,
    pub(super) capacity: u64,
    pub(super) priority_unit: &'static str,
    pub(super) prices: [Priority; QUOTED_SIZE_SHIFTS.len()],
}

impl Quote {
    /// The bytes of a clock in a message.
    pub(crate) const CLOCK_BYTES: u64 = 8;
    /// The bytes of a quote in a message: the clock, the capacity, the unit and the prices.
    pub(crate) const MESSAGE_BYTES: u64 = Self::CLOCK_BYTES + 8 + 1 + 4;
}

/// The part of a quote that its receiver keeps.
#[derive(Clone, Copy, Debug)]
struct KeptQuote {
    peer: PeerId,
    capacity: u64,
    prices: [Priority; QUOTED_SIZE_SHIFTS.len()],
}

impl KeptQuote {
    /// Returns the price of the smallest quoted size that holds `size`, or else the price of the
    /// largest. Returns `None` if the object is larger than the peer's cache.
    fn price(&self, size: Bytes) -> Option<Priority> {
        let size_class = QUOTED_SIZE_SHIFTS
            .iter()
            .position(|shift| size.0 <= self.capacity >> shift)
            .unwrap_or(QUOTED_SIZE_SHIFTS.len() - 1);
        (size.0 <= self.capacity).then_some(self.prices[size_class])
    }
}

const MAX_QUOTES: usize = 16;

/// The most recent quotes that a peer has received, from oldest to newest.
#[derive(Debug, Default)]
pub(in crate::cache) struct QuoteTable {
    /// Every cache has a table and few use it, so an empty table takes only one word.
    quotes: Option<Box<SmallVec<[KeptQuote; MAX_QUOTES]>>>,
}

impl QuoteTable {
    /// Adds the quote of a peer that has none in the table. A full table drops its oldest quote.
    pub(super) fn push(&mut self, peer: PeerId, quote: Quote) {
        let quotes = self.quotes.get_or_insert_default();
        if quotes.len() == MAX_QUOTES {
            quotes.remove(0);
        }
        let Quote {
            capacity, prices, ..
        } = quote;
        quotes.push(KeptQuote {
            peer,
            capacity,
            prices,
        });
    }

    pub(super) fn remove(&mut self, peer: PeerId) {
        if let Some(quotes) = &mut self.quotes
            && let Some(index) = quotes.iter().position(|quote| quote.peer == peer)
        {
            quotes.remove(index);
        }
    }

    /// Returns the cheapest peer that is large enough for `size`, and its price. Among equal
    /// prices, the newest quote wins.
    pub(super) fn cheapest(&self, size: Bytes) -> Option<(PeerId, Priority)> {
        let newest_first = self.quotes.as_ref()?.iter().rev();
        newest_first
            .filter_map(|quote| Some((quote.peer, quote.price(size)?)))
            .min_by_key(|(_, price)| *price)
    }
}
