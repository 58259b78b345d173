//! Requests as values, and the sources that yield them in blocks.

use std::ops::Range;

use crate::base::prefetch::prefetch_at;
use crate::trace::Trace;
use crate::{Bytes, ObjectId, Time};

/// The number of requests in a block. A run reports its progress after each block.
const BLOCK_LENGTH: usize = 4096;

/// One request. Fields that few steps need, such as the client, the retrieval time and a classifier's score,
/// are looked up by `position`.
#[derive(Clone, Copy, Debug)]
pub(in crate::sim) struct Request {
    /// When the request arrives at the tier that handles it.
    pub time: Time,
    pub size: Bytes,
    /// The request's index in the trace.
    pub position: u32,
    pub object: ObjectId,
}

/// Consecutive requests, borrowed from their source as one slice for each field.
///
/// A [`Request`] is put together only when its turn comes. Looking up all sizes of a block at once
/// would leave the processor waiting for memory with no other work to do.
#[derive(Clone, Copy, Debug)]
pub(in crate::sim) struct RequestBlock<'a> {
    first_position: usize,
    times: &'a [Time],
    objects: &'a [ObjectId],
    /// The size of every object of the trace.
    object_sizes: &'a [Bytes],
}

impl RequestBlock<'_> {
    #[inline]
    pub(in crate::sim) fn len(&self) -> usize {
        self.objects.len()
    }

    /// The index in the trace of the block's first request.
    pub(in crate::sim) fn first_position(&self) -> usize {
        self.first_position
    }

    /// The time of each request.
    #[inline]
    pub(in crate::sim) fn times(&self) -> &[Time] {
        self.times
    }

    #[inline(always)]
    pub(in crate::sim) fn request(&self, index: usize) -> Request {
        let object = self.objects[index];
        Request {
            time: self.times[index],
            size: self.object_sizes[object.index()],
            position: (self.first_position + index) as u32,
            object,
        }
    }

    pub(in crate::sim) fn requests(&self) -> impl Iterator<Item = Request> {
        (0..self.len()).map(|index| self.request(index))
    }

    /// Prefetches the size of the request at `index`, if the block has such a request.
    #[inline(always)]
    pub(in crate::sim) fn prefetch(&self, index: usize) {
        if let Some(object) = self.objects.get(index) {
            prefetch_at(self.object_sizes, object.index());
        }
    }

    /// The part of the block with the given indices.
    #[inline]
    pub(in crate::sim) fn slice(&self, indices: Range<usize>) -> Self {
        Self {
            first_position: self.first_position + indices.start,
            times: &self.times[indices.clone()],
            objects: &self.objects[indices],
            object_sizes: self.object_sizes,
        }
    }
}

/// Yields requests in order of time, a block at a time.
pub(in crate::sim) trait RequestSource {
    /// The next requests, or `None` at the end. A block is never empty.
    fn next_block(&mut self) -> Option<RequestBlock<'_>>;
}

/// Yields the requests of a trace without copying them.
pub(in crate::sim) struct TraceSource<'a> {
    remaining: RequestBlock<'a>,
}

impl<'a> TraceSource<'a> {
    pub(in crate::sim) fn new(trace: &'a Trace) -> Self {
        let remaining = RequestBlock {
            first_position: 0,
            times: trace.times(),
            objects: trace.objects(),
            object_sizes: trace.sizes(),
        };
        Self { remaining }
    }
}

impl RequestSource for TraceSource<'_> {
    fn next_block(&mut self) -> Option<RequestBlock<'_>> {
        let length = self.remaining.len().min(BLOCK_LENGTH);
        let block = self.remaining.slice(0..length);
        self.remaining = self.remaining.slice(length..self.remaining.len());
        (length > 0).then_some(block)
    }
}
