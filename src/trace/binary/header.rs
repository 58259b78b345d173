//! The start of a binary trace, and the codes that its columns use.

use crate::trace::media::MediaType;

/// Like PNG's magic number, this one is altered by a transfer in text mode, which exposes the
/// damage.
pub(super) const MAGIC: [u8; 8] = *b"\x89CCT\r\n\x1a\n";
/// The newest version. A trace is written in version 1 if it has none of [`VERSION_2_FLAGS`].
pub(super) const VERSION: u32 = 2;

// The bits of `Header::flags`.
pub(super) const HAS_TIMES: u64 = 1;
pub(super) const HAS_CLIENTS: u64 = 2;
pub(super) const HAS_RETRIEVAL_TIMES: u64 = 4;
pub(super) const HAS_MEDIA_TYPES: u64 = 8;
pub(super) const NAMES_ARE_URLS: u64 = 16;
pub(super) const NAMES_ARE_NUMBERS: u64 = 32;
pub(super) const HAS_CACHE_STATUSES: u64 = 64;
pub(super) const HAS_PEERS: u64 = 128;
pub(super) const HAS_RANGES: u64 = 256;
pub(super) const HAS_FULL_SIZES: u64 = 512;
pub(super) const HAS_LIFETIMES: u64 = 1024;
pub(super) const HAS_OPERATIONS: u64 = 2048;
pub(super) const VERSION_1_FLAGS: u64 = HAS_CACHE_STATUSES - 1;
pub(super) const VERSION_2_FLAGS: u64 = 2 * HAS_OPERATIONS - HAS_CACHE_STATUSES;

/// A media type is stored as its index in this list.
pub(super) const MEDIA_TYPE_CODES: [MediaType; 6] = [
    MediaType::Html,
    MediaType::Image,
    MediaType::Audio,
    MediaType::Video,
    MediaType::Application,
    MediaType::Other,
];

/// Whether a file that begins with `head` is a binary trace, even one damaged by a text transfer.
pub(in crate::trace) fn has_magic_number(head: &[u8]) -> bool {
    head.starts_with(&MAGIC[..4])
}

/// The numbers that follow the magic number and the version, in the order of the file.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Header {
    pub flags: u64,
    pub requests: u64,
    pub objects: u64,
    pub clients: u64,
    pub object_name_bytes: u64,
    pub client_name_bytes: u64,
    /// The time of the first request, in nanoseconds.
    pub start: u64,
    /// The unit in which the gaps between requests are stored, in nanoseconds.
    pub tick: u64,
    // Version 1 ends here.
    pub peers: u64,
    pub peer_name_bytes: u64,
}

impl Header {
    /// The numbers that a file of this version has.
    pub fn numbers_mut(&mut self, version: u32) -> &mut [u64] {
        let numbers: &mut [u64; 10] = bytemuck::cast_mut(self);
        &mut numbers[..if version == 1 { 8 } else { 10 }]
    }

    pub fn has(&self, flag: u64) -> bool {
        self.flags & flag != 0
    }

    /// About the memory that the decoded trace needs, in bytes.
    pub fn footprint(&self) -> u64 {
        let optional = [
            (HAS_CLIENTS, 4),
            (HAS_RETRIEVAL_TIMES, 4),
            (HAS_CACHE_STATUSES, 1),
            (HAS_PEERS, 4),
            (HAS_RANGES, 32),
            (HAS_FULL_SIZES, 8),
            (HAS_LIFETIMES, 8),
            (HAS_OPERATIONS, 1),
        ];
        let optional: u64 = (optional.iter())
            .map(|&(flag, bytes)| u64::from(self.has(flag)) * bytes)
            .sum();
        (self.requests * (12 + optional) + self.objects * 17 + (self.clients + self.peers) * 8)
            .saturating_add(self.peer_name_bytes)
            .saturating_add(self.object_name_bytes)
            .saturating_add(self.client_name_bytes)
    }
}
