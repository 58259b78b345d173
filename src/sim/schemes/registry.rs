//! The list of schemes, with their names and how each is built.

use super::broadcast::Broadcast;
use super::digest::{self, Digests};
use super::directory::{self, DirectoryScheme};
use super::home::{self, Home};
use super::standalone::{Standalone, merge_into_one_peer};
use crate::Result;
use crate::base::names::choice;
use crate::sim::tier::{Tier, TierConfig, Upstream, build_tier};

choice! {
    /// How the peers of a tier help each other: the scenario key `cooperation`.
    pub(crate) enum Cooperation: "cooperation scheme" {
        None = "none",
        Directory = "directory",
        Central = "central",
        Home = "home" | "carp",
        Broadcast = "broadcast" | "icp",
        Digest = "digest",
    }
}

/// The scenario tables of the schemes that have one.
#[derive(Clone, Copy, Debug)]
pub(in crate::sim) struct SchemeSettings<'a> {
    pub directory: &'a directory::Settings,
    pub home: &'a home::Settings,
    pub digest: &'a digest::Settings,
}

impl Cooperation {
    /// The line that `coopcache list` prints for the scheme.
    pub(crate) fn summary(self) -> &'static str {
        match self {
            Self::None => "each peer fetches its misses from the origin",
            Self::Directory => "a Chord ring lists who holds what (Ibrahim et al. 2016)",
            Self::Central => "reference: one cache of the peers' total capacity",
            Self::Home => {
                "an object lives at its key's successor, as in Squirrel's home-store and CARP"
            }
            Self::Broadcast => "a miss asks every peer, as ICP does",
            Self::Digest => "peers exchange Bloom filters of their caches, as Squid does",
        }
    }

    /// Whether the peers form a Chord ring.
    pub(in crate::sim) fn uses_ring(self) -> bool {
        match self {
            Self::Directory | Self::Home => true,
            Self::None | Self::Central | Self::Broadcast | Self::Digest => false,
        }
    }

    /// Builds a tier that uses this scheme.
    pub(in crate::sim) fn build_tier<'a>(
        self,
        settings: SchemeSettings<'a>,
        mut config: TierConfig<'a>,
        upstream: Upstream<'a>,
    ) -> Result<Box<dyn Tier + 'a>> {
        match self {
            Self::None => build_tier(config, upstream, |_| Standalone),
            Self::Central => build_tier(merge_into_one_peer(config), upstream, |_| Standalone),
            Self::Directory => build_tier(config, upstream, |cx| {
                DirectoryScheme::start(cx, settings.directory)
            }),
            Self::Home => {
                config.private_share = settings.home.local_share;
                build_tier(config, upstream, |_| Home::new(settings.home))
            }
            Self::Broadcast => build_tier(config, upstream, |_| Broadcast::default()),
            Self::Digest => build_tier(config, upstream, |cx| Digests::start(cx, settings.digest)),
        }
    }
}
