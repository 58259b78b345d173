//! Hybrid (Wooster and Abrams 1997) evicts the object with the lowest value of
//! (connect + W_b / bandwidth) × requests ^ W_n / size, using the current estimates of the connect
//! time and bandwidth of the object's server. The formula and the constants are the ones usually
//! quoted. They were not checked against the paper.
//!
//! A log has only the total retrieval time. So the fetch of a small object is taken as a sample of
//! the connect time. Any other fetch, minus the connect time, is a sample of the time per byte.
//!
//! With a classifier this is Kumar and Reddy's C4.5-Hybrid, which ranks by the
//! [`discounted_size`]. Their Fig. 4 also discounts the latency. With the same factor, the two
//! discounts would cancel and the classifier would change nothing, so we discount only the size.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use crate::cache::access::Access;
use crate::cache::builder::Builder;
use crate::cache::learned::{discounted_size, shadowed_builder};
use crate::cache::options::Options;
use crate::cache::order::{PeekVictim, RankKey};
use crate::cache::policy::{NOT_EMPTY, Policy};
use crate::cache::rule::ClassifierRule;
use crate::cache::slot::{Slot, SlotTable};
use crate::{Bytes, HostId, Result, Share};

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    options.properties.estimates_server_speed = true;
    let plain = HybridParameters {
        wb: options.get("wb", Bytes(8 << 10), "the weight of the bandwidth")?,
        wn: options.within("wn", 0.9, 0.0..=10.0, "the exponent of the request count")?,
        connect_size: options.get(
            "connect_size",
            Bytes(2 << 10),
            "fetches up to this size measure the connect time",
        )?,
        smoothing: options.get(
            "smoothing",
            Share::from_per_mille(125),
            "the weight of a new sample in a server's estimates",
        )?,
        discounts_size: false,
    };
    let learned = HybridParameters {
        discounts_size: true,
        ..plain
    };
    Ok(match options.read_rule(&[ClassifierRule::Discount])? {
        None => Builder::new(move |_| Hybrid::new(plain)),
        Some(_) => shadowed_builder(move || Hybrid::new(learned), move || Hybrid::new(plain)),
    })
}

#[derive(Clone, Copy)]
struct HybridParameters {
    /// W_b, the weight of the bandwidth.
    wb: Bytes,
    /// W_n, the exponent of the request count.
    wn: f64,
    connect_size: Bytes,
    smoothing: Share,
    discounts_size: bool,
}

/// Exponential moving averages of the connect time and the time per byte, in seconds.
#[derive(Clone, Copy, Default)]
struct SpeedEstimates {
    connect: Option<f64>,
    per_byte: Option<f64>,
}

impl SpeedEstimates {
    /// Returns both estimates, taking any that is missing from `fallback`.
    fn or(self, fallback: Self) -> (f64, f64) {
        (
            self.connect.or(fallback.connect).unwrap_or(0.0),
            self.per_byte.or(fallback.per_byte).unwrap_or(0.0),
        )
    }

    fn add_sample(
        &mut self,
        seconds: f64,
        size: Bytes,
        fallback: Self,
        parameters: &HybridParameters,
    ) {
        let (estimate, sample) = if size <= parameters.connect_size {
            (&mut self.connect, seconds)
        } else {
            let transfer = (seconds - self.or(fallback).0).max(0.0);
            (&mut self.per_byte, transfer / size.0 as f64)
        };
        let old = estimate.unwrap_or(sample);
        *estimate = Some(old + parameters.smoothing.as_f64() * (sample - old));
    }
}

#[derive(Default)]
struct ServerState {
    estimates: SpeedEstimates,
    /// The value of connect + W_b / bandwidth after the last fetch from this server.
    delay: f64,
    /// The server's key in [`Hybrid::lowest_by_server`].
    lowest: Option<RankKey>,
}

#[derive(Clone, Copy, Default)]
struct HybridEntry {
    /// The rank in this key is requests ^ W_n / size.
    key: RankKey,
    host: HostId,
    requests: u32,
}

/// All objects of a server share its delay, so their order stays the same when the delay changes.
/// The victim is therefore found by comparing only the lowest object of each server.
struct Hybrid {
    parameters: HybridParameters,
    servers: HashMap<HostId, ServerState>,
    /// The estimates over all servers together.
    overall: SpeedEstimates,
    entries: SlotTable<HybridEntry>,
    objects_by_server: BTreeSet<(HostId, RankKey)>,
    /// Each server's lowest object, ranked by the whole formula.
    lowest_by_server: BTreeSet<RankKey>,
    clock: u64,
}

impl Hybrid {
    /// With this minimum, requests and size still matter if the delay is unknown or logged as 0.
    const MIN_DELAY: f64 = 1e-6;

    fn new(parameters: HybridParameters) -> Self {
        Self {
            parameters,
            servers: HashMap::new(),
            overall: SpeedEstimates::default(),
            entries: SlotTable::default(),
            objects_by_server: BTreeSet::new(),
            lowest_by_server: BTreeSet::new(),
            clock: 0,
        }
    }

    fn record_fetch(&mut self, host: HostId, access: &Access) {
        let (server, parameters) = (self.servers.entry(host).or_default(), &self.parameters);
        if let Some(retrieval) = access.retrieval() {
            let (seconds, size, overall) = (retrieval.as_secs_f64(), access.size(), self.overall);
            server
                .estimates
                .add_sample(seconds, size, overall, parameters);
            self.overall.add_sample(seconds, size, overall, parameters);
        }
        let (connect, per_byte) = server.estimates.or(self.overall);
        server.delay = (connect + parameters.wb.0 as f64 * per_byte).max(Self::MIN_DELAY);
    }

    fn rank_object(&mut self, slot: Slot, host: HostId, requests: u32, access: &Access) {
        let size = if self.parameters.discounts_size {
            discounted_size(access)
        } else {
            access.size().0.max(1) as f64
        };
        self.clock += 1;
        let value = libm::pow(requests.into(), self.parameters.wn) / size;
        let key = RankKey::new(value.to_bits(), self.clock, slot);
        self.entries[slot] = HybridEntry {
            key,
            host,
            requests,
        };
        self.objects_by_server.insert((host, key));
        self.update_lowest(host);
    }

    fn update_lowest(&mut self, host: HostId) {
        let server = self.servers.entry(host).or_default();
        let mut objects = self.objects_by_server.range((host, RankKey::MIN)..);
        let lowest = objects
            .next()
            .filter(|(owner, _)| *owner == host)
            .map(|(_, key)| {
                let value = server.delay * f64::from_bits(key.rank());
                RankKey::new(value.to_bits(), key.stamp(), key.slot())
            });
        if lowest != server.lowest {
            if let Some(old) = std::mem::replace(&mut server.lowest, lowest) {
                self.lowest_by_server.remove(&old);
            }
            self.lowest_by_server.extend(lowest);
        }
    }
}

impl Policy for Hybrid {
    fn insert(&mut self, slot: Slot, access: &Access) {
        let host = access.host().unwrap_or_default();
        self.record_fetch(host, access);
        self.rank_object(slot, host, 1, access);
    }

    fn hit(&mut self, slot: Slot, access: &Access) {
        let old = self.entries[slot];
        self.objects_by_server.remove(&(old.host, old.key));
        self.rank_object(slot, old.host, old.requests.saturating_add(1), access);
    }

    fn evict(&mut self, _: &Access) -> Slot {
        let slot = self.peek_victim();
        self.remove(slot);
        slot
    }

    fn remove(&mut self, slot: Slot) {
        let HybridEntry { key, host, .. } = self.entries[slot];
        self.objects_by_server.remove(&(host, key));
        self.update_lowest(host);
    }

    fn held(&self) -> Option<usize> {
        Some(self.objects_by_server.len())
    }
}

impl PeekVictim for Hybrid {
    fn peek_victim(&mut self) -> Slot {
        self.lowest_by_server.first().expect(NOT_EMPTY).slot()
    }
}
