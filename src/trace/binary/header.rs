//! The start of a binary trace, and the codes that its columns use.

use crate::trace::media::MediaType;

/// Like PNG's magic number, this one is altered by a transfer in text mode, which exposes the
/// damage.
pub(super) const MAGIC: [u8; 8] = *b"\x89CCT\r\n\x1a\n";
pub(super) const VERSION: u32 = 1;

// The bits of `Header::flags`.
pub(super) const HAS_TIMES: u64 = 1;
pub(super) const HAS_CLIENTS: u64 = 2;
pub(super) const HAS_RETRIEVAL_TIMES: u64 = 4;
pub(super) const HAS_MEDIA_TYPES: u64 = 8;
pub(super) const NAMES_ARE_URLS: u64 = 16;
pub(super) const NAMES_ARE_NUMBERS: u64 = 32;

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
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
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
}

impl Header {
    pub fn has(&self, flag: u64) -> bool {
        self.flags & flag != 0
    }

    /// About the memory that the decoded trace needs, in bytes.
    pub fn footprint(&self) -> u64 {
        let optional = u64::from(self.has(HAS_CLIENTS)) + u64::from(self.has(HAS_RETRIEVAL_TIMES));
        (self.requests * (12 + 4 * optional) + self.objects * 17 + self.clients * 8)
            .saturating_add(self.object_name_bytes)
            .saturating_add(self.client_name_bytes)
    }
}
