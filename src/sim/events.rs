//! The simulation clock and its queue of future events.
//!
//! Time is a whole number of nanoseconds. Events are ordered by time, and events at the same time
//! by the order in which they were scheduled, so a run is deterministic.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use slab::Slab;

use crate::{Error, Result, Span, Time};

/// The latest time that the clock can show. Sums of times saturate here.
pub(crate) const END_OF_TIME: Time = Time(u64::MAX);

/// The current time and the events that are scheduled after it.
#[derive(Debug)]
pub(crate) struct EventQueue<E> {
    now: Time,
    /// The time of the first event, or [`END_OF_TIME`] if there is none.
    next_time: Time,
    /// Each event's time, its sequence number and its index in `events`. The events are kept
    /// apart so that the heap moves only small entries.
    order: BinaryHeap<Reverse<(Time, u64, usize)>>,
    events: Slab<E>,
    sequence: u64,
}

impl<E> EventQueue<E> {
    pub(crate) fn new(now: Time) -> Self {
        Self {
            now,
            next_time: END_OF_TIME,
            order: BinaryHeap::new(),
            events: Slab::new(),
            sequence: 0,
        }
    }

    #[inline]
    pub(crate) fn now(&self) -> Time {
        self.now
    }

    /// The time of the first event, or [`END_OF_TIME`] if there is none.
    #[inline]
    pub(crate) fn next_time(&self) -> Time {
        self.next_time
    }

    #[inline(never)]
    pub(crate) fn schedule(&mut self, delay: Span, event: impl Into<E>) {
        let time = self.now + delay;
        self.next_time = self.next_time.min(time);
        self.sequence += 1;
        let index = self.events.insert(event.into());
        self.order.push(Reverse((time, self.sequence, index)));
    }

    /// Removes the first event if it is due by `limit`, and sets the clock to the event's time.
    pub(crate) fn pop(&mut self, limit: Time) -> Option<E> {
        if self.next_time > limit {
            return None;
        }
        let Reverse((time, _, index)) = self.order.pop()?;
        self.now = time;
        self.next_time = self
            .order
            .peek()
            .map_or(END_OF_TIME, |Reverse((time, ..))| *time);
        Some(self.events.remove(index))
    }

    /// Sets the clock to `time`. No event may be due before that time.
    #[inline]
    pub(crate) fn advance(&mut self, time: Time) {
        debug_assert!(self.now <= time && time <= self.next_time);
        self.now = time;
    }
}

/// Checks the period of a recurring timer. A very short period would keep the clock from advancing.
pub(super) fn check_period(period: Span, key: &str) -> Result<()> {
    const MIN_PERIOD: Span = Span(1_000_000);
    if period >= MIN_PERIOD {
        return Ok(());
    }
    Err(Error::input(format!("{period} is too short"))
        .for_setting(key)
        .remedy(format!("use {MIN_PERIOD} or more")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn events_come_by_time_and_then_in_the_order_scheduled() {
        let mut queue = EventQueue::<char>::new(Time(100));
        for (delay, name) in [(5, 'c'), (2, 'a'), (5, 'd'), (2, 'b'), (9, 'e')] {
            queue.schedule(Span(delay), name);
        }
        let due: String = std::iter::from_fn(|| queue.pop(Time(105))).collect();
        assert_eq!((due.as_str(), queue.now()), ("abcd", Time(105)));
        assert_eq!(queue.pop(END_OF_TIME), Some('e'));
        assert_eq!(queue.pop(END_OF_TIME), None);
    }
}
