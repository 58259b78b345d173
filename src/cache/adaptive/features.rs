//! What is remembered of an object, and the numbers that the model reads from it.

use super::groups::Groups;
use super::math::{at_least, at_most, log2};
use crate::ObjectId;
use crate::cache::Access;

/// The numbers that describe a request, a constant 1 among them.
pub(super) const FEATURES: usize = 8;
/// A feature is stored in a byte, in steps of one over this.
const GRAIN: f32 = 32.0;
/// About how many of the last gaps between requests make up their mean.
const GAPS: u32 = 8;
/// About how many of the last requests make up the usual size.
const SIZES: u32 = 1_000;
const NO_CLIENT: u32 = u32::MAX;

/// How well an object is known. Each stage has weights of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Stage {
    /// One request: only its size and its company tell anything.
    #[default]
    First,
    /// Two to four requests.
    Few,
    Many,
}

impl Stage {
    pub(super) const COUNT: usize = 3;
}

/// A request as the model sees it. Each value is scaled to lie mostly between −1 and 1.
#[derive(Clone, Copy, Debug, Default)]
#[repr(Rust, packed(2))]
pub(super) struct Features {
    /// A byte each. Written as one word, they can be read back at once without a stall.
    values: u64,
    stage: Stage,
}

impl Features {
    /// The place of the number of requests, after the first stage.
    pub(super) const COUNT_AT: usize = 1;
    pub(super) const ENCODED_BYTES: usize = FEATURES + 1;

    #[inline]
    pub(super) fn new(stage: Stage, values: [f32; FEATURES]) -> Self {
        // Adding 1.5 × 2²³ rounds to a whole number and leaves it in the lowest bits.
        let byte = |value: f32| {
            let steps = at_most(at_least(value * GRAIN, -127.0), 127.0);
            (steps + 12_582_912.0).to_bits() as u8
        };
        Self {
            values: u64::from_le_bytes(values.map(byte)),
            stage,
        }
    }

    #[inline]
    pub(super) fn values(&self) -> [f32; FEATURES] {
        self.values
            .to_le_bytes()
            .map(|byte| f32::from(byte as i8) / GRAIN)
    }

    #[inline]
    pub(super) fn stage(&self) -> Stage {
        self.stage
    }

    #[inline]
    pub(super) fn to_bytes(self) -> [u8; Self::ENCODED_BYTES] {
        let mut bytes = [self.stage as u8; _];
        bytes[..FEATURES].copy_from_slice(&self.values.to_le_bytes());
        bytes
    }

    #[inline]
    pub(super) fn from_bytes([values @ .., stage]: [u8; Self::ENCODED_BYTES]) -> Self {
        Self {
            values: u64::from_le_bytes(values),
            stage: [Stage::First, Stage::Few, Stage::Many][usize::from(stage)],
        }
    }
}

/// All that is remembered of an object. In a ring, messages carry it from peer to peer.
#[derive(Clone, Copy, Debug, Default)]
#[repr(Rust, packed(4))]
pub(super) struct History {
    pub(super) object: ObjectId,
    pub(super) size: u64,
    /// The tick of the last request, and that request's features.
    pub(super) last: u64,
    pub(super) features: Features,
    /// The last request's place in the trace. The simulator needs it to name the object to
    /// another cache; no decision reads it.
    pub(super) position: u32,
    pub(super) requests: u32,
    /// Whether this is a peer's copy of an object that another peer served.
    pub(super) is_copy: bool,
    /// The ticks from the first request to the last.
    pub(super) span: f32,
    pub(super) mean_gap: f32,
    pub(super) client: u32,
    /// A bit for each client, modulo 64.
    pub(super) clients: u64,
}

impl History {
    /// An object that has yet to be requested.
    #[inline]
    pub(super) fn of(access: &Access) -> Self {
        Self {
            object: access.object(),
            size: access.size().0,
            ..Self::default()
        }
    }
}

/// Turns requests into features.
#[derive(Debug, Default)]
pub(super) struct Observer {
    hosts: Groups,
    folders: Groups,
    clients: Groups,
    /// The mean logarithm of the sizes lately requested, and how many went into it.
    usual_size: f32,
    sizes: u32,
}

impl Observer {
    /// Adds the request at tick `now` to its object's `history`.
    #[inline]
    pub(super) fn observe(&mut self, history: &mut History, access: &Access, now: u64) {
        let client = access.client().map(|client| client.0);
        let client_bit = client.map_or(0, |client| 1 << (client % 64));
        let size = self.relative_size(history.size);
        history.requests = history.requests.saturating_add(1);
        history.clients |= client_bit;
        history.features = if history.requests == 1 {
            self.first(access, size, client_bit)
        } else {
            if history.requests == 2 {
                self.credit(access, history.client, client_bit);
            }
            repeated(history, size, client, now)
        };
        history.last = now;
        history.position = access.position();
        history.client = client.unwrap_or(NO_CLIENT);
    }

    #[inline]
    fn relative_size(&mut self, size: u64) -> f32 {
        let size = log2(size.max(1) as f32);
        self.sizes = SIZES.min(self.sizes + 1);
        self.usual_size += (size - self.usual_size) / self.sizes as f32;
        (size - self.usual_size) / 3.0
    }

    /// A new object is judged by how those of its host, its folder and its client have fared.
    fn first(&mut self, access: &Access, size: f32, client_bit: u64) -> Features {
        let add = |groups: &mut Groups, id: Option<u32>| {
            id.map_or((0.0, 0.0), |id| {
                let group = groups.add_object(id, client_bit);
                ((log2(group.reuse()) + 2.0) / 2.0, audience(group.clients))
            })
        };
        let (host, host_audience) = add(&mut self.hosts, access.host().map(|id| id.0));
        let (folder, _) = add(&mut self.folders, access.folder().map(|id| id.0));
        let (client, _) = add(&mut self.clients, access.client().map(|id| id.0));
        let (large, small) = (at_least(size - 1.0, 0.0), at_least(-size - 1.0, 0.0));
        let reach = host_audience / 3.0;
        let values = [1.0, size, large, small, host, reach, folder, client];
        Features::new(Stage::First, values)
    }

    /// An object's second request speaks for the groups that it came from.
    fn credit(&mut self, access: &Access, first_client: u32, client_bit: u64) {
        if let Some(host) = access.host() {
            self.hosts.add_return(host.0, client_bit);
        }
        if let Some(folder) = access.folder() {
            self.folders.add_return(folder.0, client_bit);
        }
        if first_client != NO_CLIENT {
            self.clients.add_return(first_client, client_bit);
        }
    }
}

/// The logarithm of the number of clients; 0 where the trace names none.
#[inline]
fn audience(clients: u64) -> f32 {
    log2(clients.count_ones().max(1) as f32)
}

#[inline]
fn repeated(history: &mut History, size: f32, client: Option<u32>, now: u64) -> Features {
    let gap = now.saturating_sub(history.last).max(1) as f32;
    let gaps = history.requests - 1;
    history.span += gap;
    history.mean_gap += (gap - history.mean_gap) / gaps.min(GAPS) as f32;
    let scaled = |ticks: f32| (log2(ticks) - 9.0) / 4.0;
    let stage = match history.requests {
        ..=4 => Stage::Few,
        _ => Stage::Many,
    };
    let values = [
        1.0,
        log2(history.requests as f32) / 2.0,
        scaled(gap),
        scaled(history.mean_gap),
        scaled(history.span / gaps as f32),
        f32::from(client == Some(history.client)),
        audience(history.clients) / 2.0,
        size,
    ];
    Features::new(stage, values)
}
