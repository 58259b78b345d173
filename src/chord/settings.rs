//! The settings in the `[ring]` table of a scenario.

use serde::{Deserialize, Serialize};

use crate::base::text::with_commas;
use crate::{Error, Result, Span};

/// The maximum number of nodes in a ring, virtual nodes included.
pub(crate) const MAX_NODES: u64 = 4_000_000;
const MAX_SUCCESSORS: u32 = 128;
const MIN_STABILIZE: Span = Span(1_000_000);
const MAX_STABILIZE: Span = Span::from_secs(365 * 86_400);

/// The parameters of a Chord ring. The defaults are those of Stoica et al. (2003), section V.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// The length of each node's successor list.
    pub successors: u32,
    /// How many nodes each peer runs.
    pub virtual_nodes: u32,
    /// The mean time between a node's rounds of stabilisation.
    pub stabilize: Span,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            successors: 20,
            virtual_nodes: 1,
            stabilize: Span::from_secs(30),
        }
    }
}

impl Settings {
    /// Refuses a setting that is out of range.
    pub(crate) fn check(&self) -> Result<()> {
        if !(1..=MAX_SUCCESSORS).contains(&self.successors) {
            let cause = format!("a node cannot have {} successors", self.successors);
            return Err(Error::input(cause)
                .for_setting("ring.successors")
                .remedy(format!("use 1 to {MAX_SUCCESSORS}")));
        }
        if self.virtual_nodes == 0 {
            return Err(Error::input("a peer needs a node on the ring")
                .for_setting("ring.virtual_nodes")
                .remedy("use 1 or more"));
        }
        if !(MIN_STABILIZE..=MAX_STABILIZE).contains(&self.stabilize) {
            let cause = format!("nodes cannot stabilise every {}", self.stabilize);
            return Err(Error::input(cause)
                .for_setting("ring.stabilize")
                .remedy("use 1ms to 365d, such as 30s"));
        }
        Ok(())
    }

    /// Refuses a ring in which `peers` peers would run more than [`MAX_NODES`] nodes.
    pub(crate) fn check_size(&self, peers: u32) -> Result<()> {
        let nodes = u64::from(peers) * u64::from(self.virtual_nodes);
        if nodes <= MAX_NODES {
            return Ok(());
        }
        let (nodes, limit) = (with_commas(nodes), with_commas(MAX_NODES));
        Err(Error::input(format!(
            "the ring would have {nodes} nodes; the most is {limit}"
        ))
        .for_setting("ring.virtual_nodes")
        .remedy("use fewer peers or fewer virtual nodes"))
    }
}
