//! The classic policies of the web-caching literature, one in each file. Those with an inflation
//! value are in `greedy/`.

pub(super) mod awrp;
pub(super) mod fifo;
pub(super) mod hybrid;
pub(super) mod lfu;
pub(super) mod lru;
pub(super) mod mru;
pub(super) mod random;
pub(super) mod size;
