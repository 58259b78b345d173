//! The statistics that are kept for an object, and the features that the model reads from them.

use super::groups::GroupTable;
use super::math::{fast_log2, fast_max, fast_min};
use crate::ObjectId;
use crate::cache::access::Access;

/// The number of features of a request, including a constant 1.
pub(super) const FEATURE_COUNT: usize = 8;
/// A feature is multiplied by this, rounded, and stored in a signed byte.
const QUANTIZATION_SCALE: f32 = 32.0;
/// The moving average of the gaps between an object's requests covers about this many gaps.
const GAP_WINDOW: u32 = 8;
/// The moving average of the requested sizes covers about this many requests.
const SIZE_WINDOW: u32 = 1_000;
const NO_CLIENT: u32 = u32::MAX;

/// Objects are divided into strata by their number of requests, and the model has separate weights
/// for each stratum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Stratum {
    /// One request. Only the object's size, host, folder and client are known.
    #[default]
    First,
    /// Two to four requests.
    Few,
    /// Five or more requests.
    Many,
}

impl Stratum {
    pub(super) const ALL: [Self; 3] = [Self::First, Self::Few, Self::Many];
}

/// The model's input for one request. Each value is scaled to lie mostly between −1 and 1.
#[derive(Clone, Copy, Debug, Default)]
#[repr(Rust, packed(2))]
pub(super) struct HazardFeatures {
    /// One byte for each feature. The bytes are written as one word, so that reading them back
    /// immediately does not stall the processor.
    values: u64,
    stratum: Stratum,
}

impl HazardFeatures {
    /// The index of the request count among the features of a repeated request.
    pub(super) const REQUEST_COUNT_INDEX: usize = 1;
    pub(super) const ENCODED_BYTES: usize = FEATURE_COUNT + 1;

    #[inline]
    pub(super) fn new(stratum: Stratum, values: [f32; FEATURE_COUNT]) -> Self {
        let quantize = |value: f32| {
            let scaled = fast_min(fast_max(value * QUANTIZATION_SCALE, -127.0), 127.0);
            // Adding 1.5 × 2²³ rounds to an integer and leaves that integer in the lowest bits.
            (scaled + 12_582_912.0).to_bits() as u8
        };
        Self {
            values: u64::from_le_bytes(values.map(quantize)),
            stratum,
        }
    }

    #[inline]
    pub(super) fn values(&self) -> [f32; FEATURE_COUNT] {
        self.values
            .to_le_bytes()
            .map(|byte| f32::from(byte as i8) / QUANTIZATION_SCALE)
    }

    #[inline]
    pub(super) fn stratum(&self) -> Stratum {
        self.stratum
    }

    #[inline]
    pub(super) fn to_bytes(self) -> [u8; Self::ENCODED_BYTES] {
        let mut bytes = [0; _];
        bytes[..FEATURE_COUNT].copy_from_slice(&self.values.to_le_bytes());
        bytes[FEATURE_COUNT] = self.stratum as u8;
        bytes
    }

    #[inline]
    pub(super) fn from_bytes([values @ .., stratum]: [u8; Self::ENCODED_BYTES]) -> Self {
        Self {
            values: u64::from_le_bytes(values),
            stratum: Stratum::ALL[usize::from(stratum)],
        }
    }
}

/// Everything that the policy remembers about an object.
#[derive(Clone, Copy, Debug, Default)]
#[repr(Rust, packed(4))]
pub(super) struct ReuseStats {
    pub(super) object: ObjectId,
    pub(super) size: u64,
    /// The tick of the last request.
    pub(super) last_tick: u64,
    /// The features of the last request.
    pub(super) features: HazardFeatures,
    /// The last request's position in the trace. It is kept for hand-over, and the policy bases no
    /// decision on it.
    pub(super) position: u32,
    pub(super) requests: u32,
    /// Whether this is a copy of an object that another peer served.
    pub(super) is_copy: bool,
    /// The ticks from the first request to the last.
    pub(super) total_gap: f32,
    /// A moving average of the ticks between requests.
    pub(super) recent_gap: f32,
    pub(super) last_client: u32,
    /// A bit for each client that has requested the object, by the client's number modulo 64.
    pub(super) client_mask: u64,
}

impl ReuseStats {
    /// The statistics of an object before its first request is recorded.
    #[inline]
    pub(super) fn new(access: &Access) -> Self {
        Self {
            object: access.object(),
            size: access.size().0,
            ..Self::default()
        }
    }
}

/// Updates the statistics of objects, and computes the features of each request.
#[derive(Debug, Default)]
pub(super) struct HazardFeatureExtractor {
    hosts: GroupTable,
    folders: GroupTable,
    clients: GroupTable,
    /// A moving average of the logarithm of the requested sizes.
    mean_log_size: f32,
    /// The number of sizes in that average, up to [`SIZE_WINDOW`].
    sizes_seen: u32,
}

impl HazardFeatureExtractor {
    /// Adds a request at tick `now` to its object's statistics.
    #[inline]
    pub(super) fn record_request(&mut self, stats: &mut ReuseStats, access: &Access, now: u64) {
        let client = access.client().map(|client| client.0);
        let client_bit = client.map_or(0, |client| 1 << (client % 64));
        let relative_size = self.record_size(stats.size);
        stats.requests = stats.requests.saturating_add(1);
        stats.client_mask |= client_bit;
        stats.features = if stats.requests == 1 {
            self.record_first_request(access, relative_size, client_bit)
        } else {
            if stats.requests == 2 {
                self.record_reuse_in_groups(access, stats.last_client, client_bit);
            }
            record_repeated_request(stats, relative_size, client, now)
        };
        stats.last_tick = now;
        stats.position = access.position();
        stats.last_client = client.unwrap_or(NO_CLIENT);
    }

    /// Updates the mean size, and returns the scaled logarithm of `size` relative to that mean.
    #[inline]
    fn record_size(&mut self, size: u64) -> f32 {
        let log_size = fast_log2(size.max(1) as f32);
        self.sizes_seen = SIZE_WINDOW.min(self.sizes_seen + 1);
        self.mean_log_size += (log_size - self.mean_log_size) / self.sizes_seen as f32;
        (log_size - self.mean_log_size) / 3.0
    }

    /// A new object has no past, so its features describe how often other new objects of its host,
    /// its folder and its client were requested again.
    fn record_first_request(
        &mut self,
        access: &Access,
        relative_size: f32,
        client_bit: u64,
    ) -> HazardFeatures {
        let add_to_group = |groups: &mut GroupTable, id: Option<u32>| {
            let Some(id) = id else { return (0.0, 0.0) };
            let group = groups.add_object(id, client_bit);
            let reuse = (fast_log2(group.reuse_ratio()) + 2.0) / 2.0;
            (reuse, log2_client_count(group.client_mask))
        };
        let (host_reuse, host_clients) =
            add_to_group(&mut self.hosts, access.host().map(|id| id.0));
        let (folder_reuse, _) = add_to_group(&mut self.folders, access.folder().map(|id| id.0));
        let (client_reuse, _) = add_to_group(&mut self.clients, access.client().map(|id| id.0));
        let values = [
            1.0,
            relative_size,
            // Two hinge functions give very large and very small objects slopes of their own.
            fast_max(relative_size - 1.0, 0.0),
            fast_max(-relative_size - 1.0, 0.0),
            host_reuse,
            host_clients / 3.0,
            folder_reuse,
            client_reuse,
        ];
        HazardFeatures::new(Stratum::First, values)
    }

    /// Counts an object's second request in the groups of its first request.
    fn record_reuse_in_groups(&mut self, access: &Access, first_client: u32, client_bit: u64) {
        if let Some(host) = access.host() {
            self.hosts.add_reuse(host.0, client_bit);
        }
        if let Some(folder) = access.folder() {
            self.folders.add_reuse(folder.0, client_bit);
        }
        if first_client != NO_CLIENT {
            self.clients.add_reuse(first_client, client_bit);
        }
    }
}

/// The logarithm of the number of clients in a mask, or 0 if the trace has no clients.
#[inline]
fn log2_client_count(client_mask: u64) -> f32 {
    fast_log2(client_mask.count_ones().max(1) as f32)
}

/// Updates the gaps of an object that was requested before, and returns the request's features.
#[inline]
fn record_repeated_request(
    stats: &mut ReuseStats,
    relative_size: f32,
    client: Option<u32>,
    now: u64,
) -> HazardFeatures {
    let gap = now.saturating_sub(stats.last_tick).max(1) as f32;
    let gap_count = stats.requests - 1;
    stats.total_gap += gap;
    stats.recent_gap += (gap - stats.recent_gap) / gap_count.min(GAP_WINDOW) as f32;
    let scale_gap = |ticks: f32| (fast_log2(ticks) - 9.0) / 4.0;
    let stratum = match stats.requests {
        ..=4 => Stratum::Few,
        _ => Stratum::Many,
    };
    let values = [
        1.0,
        fast_log2(stats.requests as f32) / 2.0,
        scale_gap(gap),
        scale_gap(stats.recent_gap),
        scale_gap(stats.total_gap / gap_count as f32),
        f32::from(client == Some(stats.last_client)),
        log2_client_count(stats.client_mask) / 2.0,
        relative_size,
    ];
    HazardFeatures::new(stratum, values)
}
