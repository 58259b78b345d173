//! The scenario keys and tables that the simulation reads.

use serde::{Deserialize, Serialize};

use crate::sim::network;
use crate::sim::schemes::{SchemeSettings, digest, directory, home};
use crate::sim::tier::{Mapping, churn};
use crate::{Result, chord};

/// The keys and tables of a scenario that apply to one tier, apart from its peers and its scheme.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// Which peer a request goes to.
    pub mapping: Mapping,
    /// Whether a peer stores what it gets from another peer.
    pub copy_on_peer_hit: bool,
    /// Delays and bandwidths. Without this table, nothing takes time.
    pub network: Option<network::Settings>,
    /// How peers join and depart. Without this table, all peers stay.
    pub churn: Option<churn::Settings>,
    pub ring: chord::Settings,
    pub directory: directory::Settings,
    pub home: home::Settings,
    pub digest: digest::Settings,
}

impl Settings {
    pub(crate) fn check(&self) -> Result<()> {
        self.network
            .as_ref()
            .map_or(Ok(()), network::Settings::check)?;
        self.churn.as_ref().map_or(Ok(()), churn::Settings::check)?;
        self.ring.check()?;
        self.directory.check(self.ring.successors)?;
        self.home.check()?;
        self.digest.check()
    }

    pub(super) fn schemes(&self) -> SchemeSettings<'_> {
        SchemeSettings {
            directory: &self.directory,
            home: &self.home,
            digest: &self.digest,
        }
    }

    /// The default settings with every optional table present, so that all keys can be listed.
    pub(crate) fn schema() -> Self {
        Self {
            network: Some(network::Settings::default()),
            churn: Some(churn::Settings {
                event: vec![churn::ScriptedEvent::default()],
                ..Default::default()
            }),
            ..Self::default()
        }
    }
}
