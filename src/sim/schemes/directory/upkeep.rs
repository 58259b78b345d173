//! Keeping the directory alive under churn: replicas, announcements, expiry and moving keys.
//!
//! A peer announces what it holds in one message to each owner, going round the ring: it looks up
//! its lowest key, hands that owner all keys up to the owner's own, and goes on with the next.

use std::task::Poll;

use smallvec::SmallVec;

use super::{Change, Directory, Listing, Step};
use crate::Span;
use crate::base::ids::PeerId;
use crate::chord::{MessageCost, Node, RingKey};
use crate::sim::engine::Engine;
use crate::sim::peers::Stay;
use crate::sim::traffic::Kind;

impl Directory {
    /// The peers take even turns within the period.
    pub(super) fn start_upkeep(engine: &mut Engine<Self>) {
        let settings = &engine.run.settings.directory;
        let turn = settings.republish.0 / u64::from(engine.peers.count());
        for peer in engine.peers.all() {
            let first = Span(turn * (u64::from(peer.0) + 1));
            engine.set_timer(first, Step::Announce(engine.peers.stay(peer)));
        }
        Self::sweep(engine);
    }

    /// It only frees memory: an expired listing is never given out.
    pub(super) fn sweep(engine: &mut Engine<Self>) {
        let oldest = engine.scheme.oldest(engine.now());
        for table in engine.scheme.listings.tables() {
            table.retain(|listing| listing.stamp >= oldest);
        }
        let period = engine.scheme.ttl.max(Span::from_secs(86_400));
        engine.set_timer(period, Step::Sweep);
    }

    /// Copies words to the first successors that other peers run.
    #[inline(never)]
    pub(super) fn replicate(engine: &mut Engine<Self>, node: Node, words: &[Listing], how: Change) {
        let (ring, layout) = (engine.ring(), engine.ring().layout());
        let mut keepers: SmallVec<[Node; 8]> = SmallVec::from_elem(node, 1);
        for &next in ring.successors(node) {
            if keepers.len() > engine.scheme.replicas {
                break;
            }
            if keepers
                .iter()
                .all(|it| layout.peer(*it) != layout.peer(next))
            {
                keepers.push(next);
            }
        }
        for &keeper in &keepers[1..] {
            let cost = MessageCost::messages(1, words.len() as u64, 1);
            engine.wire.ledger.count(Kind::Replicate, cost);
            if engine.ring().is_member(keeper) {
                engine.scheme.note(keeper, words, how);
            }
        }
    }

    pub(super) fn announce_again(engine: &mut Engine<Self>, stay: Stay) {
        if engine.peers.lasts(stay) {
            let period = engine.run.settings.directory.republish;
            engine.set_timer(period, Step::Announce(stay));
            Self::announce(engine, stay);
        }
    }

    /// Starts an announcement, unless the last is still under way.
    pub(super) fn announce(engine: &mut Engine<Self>, stay: Stay) {
        if engine.scheme.untold[stay.peer.index()].is_empty() {
            Self::list_holdings(engine, stay.peer);
            Self::go_on(engine, stay);
        }
    }

    fn list_holdings(engine: &mut Engine<Self>, peer: PeerId) {
        let held = engine.peers.cache(peer).objects();
        let mut untold: Vec<_> = held.map(|object| (engine.key(object), object)).collect();
        untold.sort_unstable_by_key(|(key, _)| std::cmp::Reverse(*key));
        engine.scheme.untold[peer.index()] = untold;
    }

    fn next_key(&self, peer: PeerId) -> Option<RingKey> {
        self.untold[peer.index()].last().map(|(key, _)| *key)
    }

    fn go_on(engine: &mut Engine<Self>, stay: Stay) {
        while let Some(key) = engine.scheme.next_key(stay.peer) {
            match engine.route(stay.peer, key, Kind::Republish, || Step::Announcing(stay)) {
                Poll::Ready(node) => Self::hand_in(engine, stay.peer, node, Change::Add),
                Poll::Pending => return,
            }
        }
    }

    pub(super) fn announced_part(engine: &mut Engine<Self>, stay: Stay, node: Option<Node>) {
        if engine.peers.lasts(stay) {
            Self::hand_in(engine, stay.peer, node, Change::Add);
            Self::go_on(engine, stay);
        }
    }

    /// A leaving peer takes back all its listings.
    pub(super) fn withdraw(engine: &mut Engine<Self>, peer: PeerId) {
        Self::list_holdings(engine, peer);
        while let Some(key) = engine.scheme.next_key(peer) {
            let node = engine.route_at_once(peer, key, Kind::Unpublish);
            Self::hand_in(engine, peer, node, Change::Remove);
        }
    }

    /// Gives the owner of the peer's next key its part. Without an owner, that key is passed over.
    fn hand_in(engine: &mut Engine<Self>, holder: PeerId, node: Option<Node>, change: Change) {
        let Some(first) = engine.scheme.next_key(holder) else {
            return;
        };
        let (stamp, cache) = (engine.now(), engine.peers.cache(holder));
        let untold = &mut engine.scheme.untold[holder.index()];
        let is_part = |key: RingKey| node.map_or(key == first, |node| key.is_from(first, node));
        let part = untold.iter().rev().take_while(|(key, _)| is_part(*key));
        let rest = untold.len() - part.count();
        let held = untold.drain(rest..).filter(|it| cache.contains(it.1));
        let word = |(_, object)| Listing {
            object,
            holder,
            stamp,
        };
        let words: SmallVec<[_; 16]> = held.map(word).collect();
        if let Some(node) = node {
            let kind = match change {
                Change::Add => Kind::Republish,
                Change::Remove => Kind::Unpublish,
            };
            // The route's last question carries the first key.
            let keys = MessageCost::messages(0, (words.len() as u64).saturating_sub(1), 0);
            let is_remote = engine.ring().layout().first_node(holder) != node;
            engine.wire.ledger.count(
                kind,
                if is_remote {
                    keys
                } else {
                    MessageCost::default()
                },
            );
            Self::apply(engine, node, &words, change);
        }
    }

    /// Gives a new predecessor the listings that lie before it. With replicas the node is the
    /// first of them, and keeps its own.
    pub(super) fn share_with(engine: &mut Engine<Self>, node: Node, newcomer: Node) {
        if !engine.ring().is_member(newcomer) {
            return;
        }
        let mut table = std::mem::take(&mut engine.scheme.listings.tables()[node.index()]);
        let stays = |listing: &Listing| engine.key(listing.object).is_in(newcomer, node);
        let moving: Vec<_> = table.iter().filter(|listing| !stays(listing)).collect();
        if engine.scheme.replicas == 0 {
            table.retain(stays);
        }
        engine.scheme.listings.tables()[node.index()] = table;
        Self::move_keys(engine, moving, newcomer);
    }

    /// A node's listings go to its heir, or are lost.
    pub(super) fn bequeath(engine: &mut Engine<Self>, node: Node, heir: Option<Node>) {
        let table = std::mem::take(&mut engine.scheme.listings.tables()[node.index()]);
        if let Some(heir) = heir {
            Self::move_keys(engine, table.iter().collect(), heir);
        }
    }

    fn move_keys(engine: &mut Engine<Self>, mut listings: Vec<Listing>, to: Node) {
        let oldest = engine.scheme.oldest(engine.now());
        listings.retain(|listing| listing.stamp >= oldest);
        let count = listings.len() as u64;
        let cost = MessageCost::messages(count.min(1), count, count);
        engine.wire.ledger.count(Kind::MoveKeys, cost);
        engine.scheme.note(to, &listings, Change::Add);
    }
}
