//! A naive model of LRU and FIFO caches, alone or with a directory, without delays or churn. It
//! follows docs/model.md and shares no code with the simulator.

use std::collections::HashMap;

use super::CsvRow;

#[derive(Clone, Copy, PartialEq)]
pub enum Policy {
    Lru,
    Fifo,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scheme {
    None,
    Directory,
}

#[derive(Debug, Default, PartialEq)]
pub struct Counts {
    pub requests: u64,
    pub bytes: u64,
    pub local_hits: u64,
    pub peer_hits: u64,
    pub hit_bytes: u64,
    pub evictions: u64,
}

/// The URLs and sizes of the objects in one cache, with the next victim first.
type Cache<'a> = Vec<(&'a str, u64)>;

/// Replays a trace with the columns `url`, `size` and `client` on `peers` caches of `capacity`
/// bytes each. The first `warmup` requests are not counted.
pub fn replay(
    trace: &[CsvRow],
    warmup: usize,
    policy: Policy,
    scheme: Scheme,
    peers: usize,
    capacity: u64,
) -> Counts {
    let mut caches = vec![Cache::new(); peers];
    let mut client_numbers = HashMap::new();
    let mut counts = Counts::default();
    for (position, request) in trace.iter().enumerate() {
        if position == warmup {
            counts = Counts::default();
        }
        let url = request["url"].as_str();
        let size: u64 = request["size"].parse().unwrap();
        let next_number = client_numbers.len();
        let client = client_numbers.entry(&request["client"]);
        let peer = *client.or_insert(next_number) % peers;
        counts.requests += 1;
        counts.bytes += size;

        // A peer hit makes no copy, so with the directory an object has at most one holder.
        let mut visible = (0..peers).filter(|&other| other == peer || scheme == Scheme::Directory);
        let found = visible.find_map(|holder| {
            let index = caches[holder].iter().position(|object| object.0 == url)?;
            Some((holder, index))
        });
        if let Some((holder, index)) = found {
            if holder == peer {
                counts.local_hits += 1;
            } else {
                counts.peer_hits += 1;
            }
            counts.hit_bytes += size;
            if policy == Policy::Lru {
                let object = caches[holder].remove(index);
                caches[holder].push(object);
            }
        } else if size <= capacity {
            let cache = &mut caches[peer];
            cache.push((url, size));
            while cache.iter().map(|object| object.1).sum::<u64>() > capacity {
                cache.remove(0);
                counts.evictions += 1;
            }
        }
    }
    counts
}
