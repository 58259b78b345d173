//! A request under way.

use crate::ObjectId;
use crate::base::ids::PeerId;
use crate::sim::peers::Stay;

/// It is packed into two words so that it travels in registers. A struct of its six parts would
/// be copied through memory at each step.
#[derive(Clone, Copy, Debug)]
pub(in crate::sim) struct Job {
    /// The position, and above it the object.
    what: u64,
    /// From the lowest bit: the interval (8 bits), whether it is traced (1), the asker (23) and
    /// the number of the asker's stay (32).
    whose: u64,
}

const TRACED: u64 = 1 << 8;
const ASKER: u32 = 9;
const _: () = assert!(crate::sim::MAX_PEERS <= 1 << (32 - ASKER));

impl Job {
    /// In place of an interval of the time series.
    pub(super) const WARM_UP: u8 = u8::MAX;

    /// A request that has yet to be given its asker.
    #[inline]
    pub(super) fn new(position: usize, object: ObjectId, interval: u8, traced: bool) -> Self {
        let whose = u64::from(interval) | if traced { TRACED } else { 0 };
        Self { what: 0, whose }.about(position as u32, object)
    }

    #[inline]
    pub(super) fn at(self, Stay { peer, moves }: Stay) -> Self {
        let asker = u64::from(peer.0 << ASKER) | u64::from(moves) << 32;
        let whose = self.whose & ((1 << ASKER) - 1) | asker;
        Self { whose, ..self }
    }

    /// The same asker's job for the request at another position.
    #[inline]
    pub fn about(self, position: u32, object: ObjectId) -> Self {
        let what = u64::from(position) | u64::from(object.0) << 32;
        Self { what, ..self }
    }

    /// Its place in the trace.
    #[inline]
    pub fn position(self) -> u32 {
        self.what as u32
    }

    #[inline]
    pub fn object(self) -> ObjectId {
        ObjectId((self.what >> 32) as u32)
    }

    /// The peer that the client asked.
    #[inline]
    pub fn peer(self) -> PeerId {
        PeerId(self.whose as u32 >> ASKER)
    }

    /// That peer as it was then.
    #[inline]
    pub fn asker(self) -> Stay {
        let (peer, moves) = (self.peer(), (self.whose >> 32) as u32);
        Stay { peer, moves }
    }

    #[inline]
    pub fn traced(self) -> bool {
        self.whose & TRACED != 0
    }

    #[inline]
    pub fn is_counted(self) -> bool {
        self.whose as u8 != Self::WARM_UP
    }

    /// Its interval of the time series, if it is counted.
    #[inline]
    pub fn interval(self) -> Option<usize> {
        self.is_counted().then_some((self.whose as u8).into())
    }
}

/// Who served a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::sim) enum Source {
    Local,
    Peer(PeerId),
    /// A transfer that another request had started.
    Delayed,
    Origin,
}

/// A `tracing` event on a job's way. For a job that is not traced it costs one branch.
macro_rules! follow {
    ($job:expr, $($event:tt)+) => {
        if $job.traced() {
            let request = $job.position();
            $crate::sim::engine::aside(move || tracing::trace!(request, $($event)+));
        }
    };
}
pub(in crate::sim) use follow;

/// Keeps rare work out of the code of the usual path.
#[cold]
#[inline(never)]
pub(in crate::sim) fn aside(work: impl FnOnce()) {
    work();
}
