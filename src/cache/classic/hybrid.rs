//! Hybrid (Wooster and Abrams 1997): the object of lowest
//! (connect + W_b / bandwidth) × requests ^ W_n / size leaves, by the present estimates for its
//! server. The form and the constants are the usual ones, and were not checked against the paper.
//!
//! A log has only the whole retrieval time. So the fetch of a small object is a sample of the
//! connect time, and that of any other, less the connect time, a sample of the time per byte.
//!
//! With a classifier it is Kumar and Reddy's C4.5-Hybrid, which ranks by the
//! [`discounted`] size. Their Fig. 4 discounts the latency too; by the same factor
//! that would cancel, and the classifier would change nothing, so only the size is discounted.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use crate::cache::learned::{Rule, beside, discounted};
use crate::cache::order::{Key, NOT_EMPTY, Order};
use crate::cache::{Access, Builder, Options, Policy, Slot, SlotTable};
use crate::{Bytes, HostId, Result, Share};

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    options.uses_servers();
    let plain = Parameters {
        wb: options.get("wb", Bytes(8 << 10), "the weight of the bandwidth")?,
        wn: options.within("wn", 0.9, 0.0..=10.0, "the exponent of the request count")?,
        connect_size: options.get(
            "connect_size",
            Bytes(2 << 10),
            "fetches up to this size measure the connect time",
        )?,
        smoothing: options.get(
            "smoothing",
            Share::per_mille(125),
            "the weight of a new sample in a server's estimates",
        )?,
        discount: false,
    };
    let learned = Parameters {
        discount: true,
        ..plain
    };
    Ok(match options.rule(&[Rule::Discount])? {
        None => Builder::new(move |_| Hybrid::new(plain)),
        Some(_) => beside(move || Hybrid::new(learned), move || Hybrid::new(plain)),
    })
}

#[derive(Clone, Copy)]
struct Parameters {
    wb: Bytes,
    wn: f64,
    connect_size: Bytes,
    smoothing: Share,
    discount: bool,
}

/// Smoothed samples, in seconds.
#[derive(Clone, Copy, Default)]
struct Estimates {
    connect: Option<f64>,
    per_byte: Option<f64>,
}

impl Estimates {
    /// `others` stands in for what is not known.
    fn or(self, others: Self) -> (f64, f64) {
        (
            self.connect.or(others.connect).unwrap_or(0.0),
            self.per_byte.or(others.per_byte).unwrap_or(0.0),
        )
    }

    fn sample(&mut self, seconds: f64, size: Bytes, others: Self, parameters: &Parameters) {
        let (estimate, sample) = if size <= parameters.connect_size {
            (&mut self.connect, seconds)
        } else {
            let transfer = (seconds - self.or(others).0).max(0.0);
            (&mut self.per_byte, transfer / size.0 as f64)
        };
        let old = estimate.unwrap_or(sample);
        *estimate = Some(old + parameters.smoothing.as_f64() * (sample - old));
    }
}

#[derive(Default)]
struct Server {
    estimates: Estimates,
    /// connect + W_b / bandwidth, as of the last fetch from it.
    delay: f64,
    /// What it has in [`Hybrid::leaders`].
    leader: Option<Key>,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    /// Ranked by requests ^ W_n / size.
    key: Key,
    host: HostId,
    requests: u32,
}

/// A server's objects share its delay, so they keep their order when that changes. The victim is
/// the lowest of each server's lowest.
struct Hybrid {
    parameters: Parameters,
    servers: HashMap<HostId, Server>,
    /// Over all servers.
    overall: Estimates,
    entries: SlotTable<Entry>,
    by_server: BTreeSet<(HostId, Key)>,
    /// Each server's lowest object, ranked by its whole value.
    leaders: BTreeSet<Key>,
    clock: u64,
}

impl Hybrid {
    /// Keeps requests and size in play where no delay is known or the log rounds it to 0.
    const MIN_DELAY: f64 = 1e-6;

    fn new(parameters: Parameters) -> Self {
        Self {
            parameters,
            servers: HashMap::new(),
            overall: Estimates::default(),
            entries: SlotTable::default(),
            by_server: BTreeSet::new(),
            leaders: BTreeSet::new(),
            clock: 0,
        }
    }

    fn fetched(&mut self, host: HostId, access: &Access) {
        let (server, parameters) = (self.servers.entry(host).or_default(), &self.parameters);
        if let Some(retrieval) = access.retrieval() {
            let (seconds, size, overall) = (retrieval.as_secs_f64(), access.size(), self.overall);
            server.estimates.sample(seconds, size, overall, parameters);
            self.overall.sample(seconds, size, overall, parameters);
        }
        let (connect, per_byte) = server.estimates.or(self.overall);
        server.delay = (connect + parameters.wb.0 as f64 * per_byte).max(Self::MIN_DELAY);
    }

    fn put(&mut self, slot: Slot, host: HostId, requests: u32, access: &Access) {
        let size = if self.parameters.discount {
            discounted(access)
        } else {
            access.size().0.max(1) as f64
        };
        self.clock += 1;
        let value = libm::pow(requests.into(), self.parameters.wn) / size;
        let key = Key::new(value.to_bits(), self.clock, slot);
        self.entries[slot] = Entry {
            key,
            host,
            requests,
        };
        self.by_server.insert((host, key));
        self.elect(host);
    }

    fn elect(&mut self, host: HostId) {
        let server = self.servers.entry(host).or_default();
        let mut objects = self.by_server.range((host, Key::LEAST)..);
        let leader = objects.next().filter(|it| it.0 == host).map(|(_, key)| {
            let value = server.delay * f64::from_bits(key.rank());
            Key::new(value.to_bits(), key.stamp(), key.slot())
        });
        if leader != server.leader {
            if let Some(old) = std::mem::replace(&mut server.leader, leader) {
                self.leaders.remove(&old);
            }
            self.leaders.extend(leader);
        }
    }
}

impl Policy for Hybrid {
    fn insert(&mut self, slot: Slot, access: &Access) {
        let host = access.host().unwrap_or_default();
        self.fetched(host, access);
        self.put(slot, host, 1, access);
    }

    fn hit(&mut self, slot: Slot, access: &Access) {
        let old = self.entries[slot];
        self.by_server.remove(&(old.host, old.key));
        self.put(slot, old.host, old.requests.saturating_add(1), access);
    }

    fn evict(&mut self, _: &Access) -> Slot {
        let slot = self.lowest();
        self.remove(slot);
        slot
    }

    fn remove(&mut self, slot: Slot) {
        let Entry { key, host, .. } = self.entries[slot];
        self.by_server.remove(&(host, key));
        self.elect(host);
    }

    fn held(&self) -> Option<usize> {
        Some(self.by_server.len())
    }
}

impl Order for Hybrid {
    fn lowest(&mut self) -> Slot {
        self.leaders.first().expect(NOT_EMPTY).slot()
    }
}
