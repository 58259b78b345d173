//! What one peer tells another about an object.

use std::any::TypeId;

use bytemuck::Pod;

use crate::{Bytes, ObjectId};

/// The description of an object that travels between peers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ObjectRecord {
    pub(crate) object: ObjectId,
    pub(crate) size: Bytes,
    /// The position in the trace of the object's last request. The simulator needs it to create
    /// the access with which another cache stores the object. It is not part of any message.
    pub(crate) position: u32,
    pub(in crate::cache) history: ObjectHistory,
}

impl ObjectRecord {
    /// The bytes that the record adds to a message that already has the object's key: eight for
    /// the size, one for the length of the history, and the history.
    pub(crate) fn message_bytes(&self) -> u64 {
        8 + 1 + u64::from(self.history.len)
    }
}

/// What a policy knows about an object's past requests, as bytes in a format of the policy's own.
/// Only a policy that uses the same format can read it, so a ring can mix policies.
#[derive(Clone, Copy, Debug)]
pub(in crate::cache) struct ObjectHistory {
    format: TypeId,
    len: u8,
    bytes: [u8; Self::MAX_BYTES],
}

impl ObjectHistory {
    const MAX_BYTES: usize = 47;

    /// Encodes `value`. A policy that has nothing to send encodes `()`.
    #[inline]
    pub(in crate::cache) fn encode<T: Pod>(value: &T) -> Self {
        const { assert!(size_of::<T>() <= Self::MAX_BYTES) };
        let mut bytes = [0; Self::MAX_BYTES];
        bytes[..size_of::<T>()].copy_from_slice(bytemuck::bytes_of(value));
        Self {
            format: TypeId::of::<T>(),
            len: size_of::<T>() as u8,
            bytes,
        }
    }

    /// Returns the encoded value, or `None` if it has another type than `T`.
    #[inline]
    pub(in crate::cache) fn decode<T: Pod>(&self) -> Option<T> {
        (self.format == TypeId::of::<T>())
            .then(|| bytemuck::pod_read_unaligned(&self.bytes[..size_of::<T>()]))
    }
}
