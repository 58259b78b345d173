//! The built-in policies, one on each line.

use crate::Result;
use crate::cache::adaptive;
use crate::cache::builder::Builder;
use crate::cache::classic::{awrp, fifo, hybrid, lfu, lru, mru, random, size};
use crate::cache::greedy::{gds, gdsf, lfu_da};
use crate::cache::modern::{arc, lhd, s3_fifo, sieve, w_tinylfu};
use crate::cache::offline::belady;
use crate::cache::options::Options;

type ConfigurePtr = fn(&mut Options) -> Result<Builder>;

/// Each policy's name, `configure` function and summary, in the order of `coopcache list`.
#[rustfmt::skip]
pub(super) const BUILT_IN_POLICIES: &[(&str, ConfigurePtr, &str)] = &[
    ("lru", lru::configure, "least recently used"),
    ("fifo", fifo::configure, "first in, first out"),
    ("lfu", lfu::configure, "least frequently used since it was stored"),
    ("mru", mru::configure, "most recently used"),
    ("random", random::configure, "any object, each as likely"),
    ("size", size::configure, "the largest object"),
    ("gds", gds::configure, "GreedyDual-Size: lowest L + cost / size"),
    ("gdsf", gdsf::configure, "GDS with frequency: lowest L + requests × cost / size"),
    ("gdsf-admit", gdsf::configure_admit, "GDSF in which the newcomer can be the victim"),
    ("lfu-da", lfu_da::configure, "LFU with dynamic ageing: lowest L + requests × cost"),
    ("hybrid", hybrid::configure, "lowest by server's delay, requests and size"),
    ("awrp", awrp::configure, "adaptive weight ranking: lowest requests / age"),
    ("awrp-da", awrp::configure_da, "AWRP with a classifier, as in Al-Qudah et al."),
    ("sieve", sieve::configure, "FIFO with a hand that spares objects that were hit"),
    ("s3-fifo", s3_fifo::configure, "a small, a main and a ghost FIFO queue"),
    ("arc", arc::configure, "adaptive balance of recency and frequency"),
    ("w-tinylfu", w_tinylfu::configure, "an LRU window, then admission by frequency"),
    ("lhd", lhd::configure, "least hit density, learned from the ages of hits"),
    ("adaptive", adaptive::configure, "most expected hits a byte and tick, learned as it runs"),
    ("adaptive-bytes", adaptive::configure_bytes, "adaptive, for the byte hit ratio"),
    ("belady", belady::configure, "furthest next request; with sizes, no optimum"),
    ("belady-size", belady::configure_size, "greatest size × distance to next request; no optimum"),
];
