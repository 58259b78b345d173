//! The hand-over interface of a cache, as a cooperation scheme uses it.

use smallvec::SmallVec;

use super::policy::{Acquisition, Admission, HandOver};
use super::quote::{PRIORITY_STEPS_PER_DOUBLING, Priority, QUOTED_SIZE_SHIFTS, Quote, QuoteTable};
use super::record::ObjectRecord;
use crate::base::ids::PeerId;
use crate::cache::access::Access;
use crate::cache::admission::{AdmissionFilter, reject_before_policy};
use crate::cache::entries::{EntryTable, Stored};
use crate::{Bytes, ObjectId};

/// A move has a cost, so an object moves only if its value is twice that of what it displaces.
const MOVE_MARGIN: Priority = PRIORITY_STEPS_PER_DOUBLING;

/// The records of the objects that one store evicted or did not keep, in that order.
pub(crate) type Released = SmallVec<[ObjectRecord; 2]>;

/// A borrowed cache whose policy implements [`HandOver`]. Borrowing changes nothing.
pub(crate) struct HandOverCache<'a> {
    pub(in crate::cache) policy: &'a mut dyn HandOver,
    pub(in crate::cache) entries: &'a mut EntryTable,
    pub(in crate::cache) filter: Option<&'a mut AdmissionFilter>,
    pub(in crate::cache) quotes: &'a mut QuoteTable,
}

impl HandOverCache<'_> {
    /// Stores an object as [`Cache::store`](crate::cache::Cache::store) does, and adds the records
    /// that the policy released to `released`. An object that the admission filter declines has none.
    pub(crate) fn store(
        &mut self,
        access: &Access,
        acquisition: Acquisition,
        mut on_evict: impl FnMut(ObjectId),
        released: &mut Released,
    ) -> Stored {
        let filter = self.filter.as_deref_mut();
        if let Some(rejection) = reject_before_policy(self.entries, filter, access) {
            if rejection == Stored::TooLarge
                && matches!(acquisition, Acquisition::Miss)
                && self.quotes.cheapest(access.size()).is_some()
            {
                released.extend(self.policy.release_too_large(access));
            }
            return rejection;
        }
        if let Admission::Declined(record) = self.policy.admit_or_release(access, acquisition) {
            released.extend(record);
            return self.entries.decline();
        }
        self.entries.store_admitted(
            self.policy,
            access,
            |policy, _| {
                let (slot, record) = policy.evict_and_release(access);
                released.extend(record);
                slot
            },
            &mut on_evict,
        )
    }

    /// Quotes the price that this cache's space will have once `incoming` more bytes are stored.
    pub(crate) fn quote(&self, incoming: Bytes) -> Quote {
        let capacity = self.entries.capacity;
        let price = |shift: u32| {
            let size = (capacity >> shift).max(1).saturating_add(incoming.0);
            self.policy.price(Bytes(size))
        };
        Quote {
            clock: self.clock(),
            capacity,
            priority_unit: self.policy.priority_unit(),
            prices: QUOTED_SIZE_SHIFTS.map(price),
        }
    }

    /// Advances the clock to that of another peer's quote, and keeps the quote if its prices can
    /// be compared with this policy's priorities.
    pub(crate) fn receive_quote(&mut self, peer: PeerId, quote: Quote) {
        self.advance_clock(quote.clock);
        self.forget_quote(peer);
        if quote.priority_unit == self.policy.priority_unit() {
            self.quotes.push(peer, quote);
        }
    }

    pub(crate) fn forget_quote(&mut self, peer: PeerId) {
        self.quotes.remove(peer);
    }

    /// Returns the peer with the cheapest quote, if the released object is worth moving there.
    pub(crate) fn choose_receiver(&self, record: &ObjectRecord) -> Option<PeerId> {
        let (peer, price) = self.quotes.cheapest(record.size)?;
        self.is_worth_moving(record, price).then_some(peer)
    }

    /// Whether to take an object that another peer offers, judged by this cache's own policy.
    pub(crate) fn accepts(&self, record: &ObjectRecord) -> bool {
        !self.contains(record.object)
            && record.size.0 <= self.entries.capacity
            && self.is_worth_moving(record, self.policy.price(record.size))
    }

    /// Whether to store a copy of an object that another peer has served with this record.
    pub(crate) fn wants_copy(&self, record: &ObjectRecord) -> bool {
        record.size.0 <= self.entries.capacity && self.policy.wants_copy(record)
    }

    /// See [`HandOver::shares_history`].
    pub(crate) fn shares_history(&self) -> bool {
        self.policy.shares_history()
    }

    /// Returns the record to send with a cached object, if the policy shares histories.
    pub(crate) fn record_of(&self, object: ObjectId) -> Option<ObjectRecord> {
        let slot = self.entries.index.get(object)?;
        self.shares_history().then(|| self.policy.record(slot))
    }

    /// See [`HandOver::clock`].
    pub(crate) fn clock(&self) -> u64 {
        self.policy.clock()
    }

    /// See [`HandOver::advance_clock`].
    pub(crate) fn advance_clock(&mut self, clock: u64) {
        self.policy.advance_clock(clock);
    }

    /// See [`HandOver::keep_history`]. The record is ignored if the object is cached here.
    pub(crate) fn keep_history(&mut self, record: &ObjectRecord) {
        if !self.contains(record.object) {
            self.policy.keep_history(record);
        }
    }

    /// See [`HandOver::keep_history_during_fetch`]. The record is ignored if the object is cached
    /// here.
    pub(crate) fn keep_history_during_fetch(&mut self, record: &ObjectRecord) {
        if !self.contains(record.object) {
            self.policy.keep_history_during_fetch(record);
        }
    }

    /// See [`HandOver::take_history`].
    pub(crate) fn take_history(
        &mut self,
        object: ObjectId,
        was_requested: bool,
    ) -> Option<ObjectRecord> {
        self.policy.take_history(object, was_requested)
    }

    fn contains(&self, object: ObjectId) -> bool {
        self.entries.index.get(object).is_some()
    }

    fn is_worth_moving(&self, record: &ObjectRecord, price: Priority) -> bool {
        self.policy.priority(record) >= price.saturating_add(MOVE_MARGIN)
    }
}
