//! Refreshing fingers, which is `fix_fingers` in Stoica et al.
//!
//! Each round refreshes one finger. It is our own choice to draw that finger at random, from those
//! that start beyond the node's successor.

use rand::RngExt;

use super::state::{LookupPurpose, Protocol};
use super::transport::Transport;
use crate::chord::layout::Node;
use crate::chord::lookup::Lookup;

impl Protocol {
    /// Refreshes one of the fingers that start beyond `successor`, each with the same probability.
    pub(super) fn fix_random_finger(
        &mut self,
        node: Node,
        successor: Node,
        transport: &mut dyn Transport,
    ) {
        let choices = self.ring.layout().fingers_beyond(node, successor);
        if choices > 0 {
            let level = self.random.random_range(0..choices as u32);
            self.fix_finger(node, level as usize, transport);
        }
    }

    /// Looks up all the fingers of a node that has just joined.
    pub(super) fn fix_all_fingers(&mut self, node: Node, transport: &mut dyn Transport) {
        for level in 0..self.ring.fingers_per_node() {
            self.fix_finger(node, level, transport);
        }
    }

    fn fix_finger(&mut self, node: Node, level: usize, transport: &mut dyn Transport) {
        if self.finger_needs_lookup(node, level) {
            let lookup = Lookup::new(node, node, self.ring.finger_start(node, level));
            let purpose = LookupPurpose::Finger { level: level as u8 };
            self.start_maintenance_lookup(lookup, purpose, transport);
        }
    }

    /// Whether the finger starts beyond the node's successor list. The other fingers are copied
    /// from the list and cost no messages.
    fn finger_needs_lookup(&self, node: Node, level: usize) -> bool {
        let ring = &self.ring;
        level < ring.fingers_per_node() && !ring.list_covers(node, ring.finger_start(node, level))
    }

    /// The expected number of hops of [`fix_random_finger`](Self::fix_random_finger) in a stable
    /// ring.
    pub(super) fn mean_finger_hops(&self, node: Node) -> f64 {
        let Some(&successor) = self.ring.successors(node).first() else {
            return 0.0;
        };
        let choices = self.ring.layout().fingers_beyond(node, successor);
        let mut hops = 0u32;
        for level in (0..choices).filter(|&level| self.finger_needs_lookup(node, level)) {
            let start = self.ring.finger_start(node, level);
            self.ring.route(node, start, |_| hops += 1);
        }
        f64::from(hops) / choices.max(1) as f64
    }

    /// Clears the fingers of `node` that point to `departed`.
    pub(super) fn remove_from_fingers(&mut self, node: Node, departed: Node) {
        for level in 0..self.ring.fingers_per_node() {
            if self.ring.fingers(node).nth(level) == Some(departed) {
                self.ring.set_finger(node, level, node);
            }
        }
    }
}
