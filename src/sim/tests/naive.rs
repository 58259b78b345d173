//! A naive model of the papers' system: each cache is a list, and a miss searches all lists.

use rand::RngExt;

use super::support::{Row, TestRun, outcomes, owner, random_rows, ring, traffic};
use crate::base::ids::PeerId;
use crate::base::random::seeded_rng;
use crate::chord::{Id, Ring};

/// An LRU cache: object, size and when it was stored, the least recently used first.
#[derive(Clone, Default)]
struct NaiveLru(Vec<(u32, u64, usize)>);

impl NaiveLru {
    fn stored_at(&self, object: u32) -> Option<usize> {
        self.0.iter().find(|it| it.0 == object).map(|it| it.2)
    }

    fn hit(&mut self, object: u32) -> bool {
        let place = self.0.iter().position(|it| it.0 == object);
        place
            .inspect(|place| self.0[*place..].rotate_left(1))
            .is_some()
    }

    /// The victims, unless the object is too large.
    fn store(&mut self, entry: (u32, u64, usize), capacity: u64) -> Option<Vec<u32>> {
        let mut victims = Vec::new();
        capacity.checked_sub(entry.1)?;
        self.0.push(entry);
        while self.0.iter().map(|it| it.1).sum::<u64>() > capacity {
            victims.push(self.0.remove(0).0);
        }
        Some(victims)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
struct ComparedCounts {
    outcomes: [u64; 4],
    hit_bytes: u64,
    evictions: u64,
    refused: u64,
    served: Vec<u64>,
    /// The hops of lookups, of publish messages and of unpublish messages.
    hops: [u64; 3],
    duplicate_bytes: u64,
}

fn hops(ring: &Ring, peer: usize, object: u32) -> u64 {
    let (layout, mut hops) = (ring.layout(), 0);
    let key = layout.key(Id::of(format!("/{object}").as_bytes()));
    ring.route(layout.first_node(PeerId(peer as u32)), key, |_| hops += 1);
    hops
}

fn naive(
    rows: &[Row],
    scheme: &str,
    capacities: &[u64],
    copies: bool,
    warmup: usize,
) -> ComparedCounts {
    let total = [capacities.iter().sum()];
    let capacities = if scheme == "central" {
        &total
    } else {
        capacities
    };
    let (peers, mut clients) = (capacities.len(), Vec::new());
    let (ring, mut caches) = (ring(peers as u32, 2), vec![NaiveLru::default(); peers]);
    let nothing = ComparedCounts {
        served: vec![0; peers],
        ..ComparedCounts::default()
    };
    let mut counts = nothing.clone();
    for (position, &(_, client, object, size)) in rows.iter().enumerate() {
        if position == warmup {
            counts = nothing.clone();
        }
        if !clients.contains(&client) {
            clients.push(client);
        }
        let requester = clients.iter().position(|it| *it == client).unwrap() % peers;
        let (mut server, mut storing_peer) = (Some(requester), None);
        if !caches[requester].hit(object) {
            let home = owner(&ring, object) as usize;
            let holders = (0..peers).filter_map(|it| Some((caches[it].stored_at(object)?, it)));
            server = match scheme {
                "none" | "central" => None,
                _ => holders.max().map(|(_, holder)| holder),
            };
            server.inspect(|holder| assert!(caches[*holder].hit(object)));
            storing_peer = match scheme {
                "home" => server.is_none().then_some(home),
                _ => (server.is_none() || copies).then_some(requester),
            };
            if matches!(scheme, "directory" | "home") {
                counts.hops[0] += hops(&ring, requester, object);
            }
        }
        if let Some(storing_peer) = storing_peer {
            let victims =
                caches[storing_peer].store((object, size, position), capacities[storing_peer]);
            counts.refused += u64::from(victims.is_none());
            counts.evictions += victims.iter().flatten().count() as u64;
            if let Some(victims) = victims.filter(|_| scheme == "directory") {
                counts.hops[1] += hops(&ring, storing_peer, object);
                counts.hops[2] += victims
                    .iter()
                    .map(|it| hops(&ring, storing_peer, *it))
                    .sum::<u64>();
            }
        }
        counts.outcomes[server.map_or(3, |server| usize::from(server != requester))] += 1;
        if let Some(server) = server {
            counts.served[server] += 1;
            counts.hit_bytes += size;
        }
    }
    let mut held: Vec<_> = caches.iter().flat_map(|it| &it.0).collect();
    held.sort_unstable();
    let copies = held.windows(2).filter(|pair| pair[0].0 == pair[1].0);
    counts.duplicate_bytes = copies.map(|pair| pair[1].1).sum();
    counts
}

#[test]
fn without_delays_every_count_equals_a_naive_models() {
    // The last two variants use the event queue, and must still give the same counts.
    let variants = [
        "",
        "churn = {}\ndirectory.republish = '1y'\ndirectory.ttl = '1y'",
        "network = { delay = '1us', origin_delay = '1us', peer_bandwidth = '1Tbit/s', \
         origin_bandwidth = 'unlimited' }",
    ];
    for seed in 0..30 {
        let mut random = seeded_rng(seed, "case");
        let mut rows = random_rows(seed, 400, 1.0);
        (rows.iter_mut().zip(0..)).for_each(|(row, second)| row.0 = second.into());
        let mut group = || {
            (
                random.random_range(1..8),
                random.random_range(20_000..200_000),
                "lru",
            )
        };
        let groups = vec![group(), group()];
        let each = |group: &(u32, u64, _)| vec![group.1; group.0 as usize];
        let capacities: Vec<_> = groups.iter().flat_map(each).collect();
        let (copies, warmup) = (random.random(), random.random_range(0..200));
        for scheme in ["none", "central", "directory", "broadcast", "home"] {
            let expected = naive(&rows, scheme, &capacities, copies, warmup);
            for variant in variants {
                let settings =
                    format!("copy_on_peer_hit = {copies}\nring.successors = 2\n{variant}");
                let test_run = TestRun {
                    groups: groups.clone(),
                    warmup,
                    ..TestRun::new(&rows, scheme, 0, 0, &settings)
                };
                let mut measures = test_run.run();
                measures.load.peers.sort_by_key(|load| load.peer);
                let found = ComparedCounts {
                    outcomes: outcomes(&measures),
                    hit_bytes: measures.hit_bytes,
                    evictions: measures.evictions,
                    refused: measures.refused,
                    served: measures.load.peers.iter().map(|it| it.served).collect(),
                    hops: ["lookup", "publish", "unpublish"].map(|it| traffic(&measures, it).hops),
                    duplicate_bytes: measures.duplicate_bytes,
                };
                assert_eq!(found, expected, "seed {seed}, {scheme}, {settings}");
                let hops = measures.mean_hops * measures.lookups as f64;
                assert_eq!(hops.round() as u64, expected.hops[0]);
                assert_eq!(measures.false_misses + measures.stale_entries, 0);
            }
        }
    }
}
