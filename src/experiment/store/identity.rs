//! The hashes that decide whether stored runs belong to a sweep.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::json;
use sha2::{Digest, Sha256};

use crate::base::text::hexadecimal;
use crate::experiment::records::{RunSetup, TraceDetail};
use crate::experiment::scenario::ResolvedScenario;
use crate::{Error, Result};

/// Identifies everything that determines the outcomes of a sweep's runs. Files count by their
/// content, so moving them does not change the identity.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SweepIdentity {
    pub(super) coopcache_version: String,
    /// A hash of the traces' fingerprints.
    #[serde(rename = "traces")]
    traces_hash: String,
    /// A hash of the runs and their settings.
    #[serde(rename = "runs")]
    runs_hash: String,
}

impl SweepIdentity {
    /// The identity of a sweep that is not stored, for which the hashes are not worth computing.
    pub(super) fn without_hashes() -> Self {
        Self {
            coopcache_version: env!("CARGO_PKG_VERSION").into(),
            traces_hash: String::new(),
            runs_hash: String::new(),
        }
    }

    /// `runs` yields the setup and the seed of every run, in order.
    pub(crate) fn new<'a>(
        traces: &[TraceDetail],
        scenario: &ResolvedScenario,
        runs: impl Iterator<Item = (&'a RunSetup, u64)>,
    ) -> Result<Self> {
        let mut parts = Vec::new();
        for combination in &scenario.combinations {
            parts.push(combination.to_json(hash_file)?.to_string());
        }
        let runs = runs.map(|(setup, seed)| json!([setup, seed]).to_string());
        Ok(Self {
            traces_hash: hash(traces.iter().map(|trace| &trace.fingerprint)),
            runs_hash: hash(parts.into_iter().chain(runs)),
            ..Self::without_hashes()
        })
    }

    /// `None` if `other` identifies the same sweep. Otherwise the words that complete the phrase
    /// "the results of ..." for `other`.
    pub(super) fn describe_difference(&self, other: &Self) -> Option<String> {
        if self.coopcache_version != other.coopcache_version {
            return Some(format!("coopcache {}", other.coopcache_version));
        }
        let same_traces = self.traces_hash == other.traces_hash;
        let same_runs = self.runs_hash == other.runs_hash;
        match (same_traces, same_runs) {
            (true, true) => None,
            (true, false) => Some("another scenario".into()),
            (false, true) => Some("another trace".into()),
            (false, false) => Some("another scenario and trace".into()),
        }
    }
}

fn hash_file(path: &str) -> Result<String> {
    let bytes = std::fs::read(path).map_err(|error| Error::cannot_read(Path::new(path), &error))?;
    Ok(hash([bytes]))
}

/// The SHA-256 of the parts, in hexadecimal. Each part's length is hashed too, so that the
/// boundaries between the parts matter.
fn hash(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.as_ref().len() as u64).to_le_bytes());
        hasher.update(part);
    }
    hexadecimal(&hasher.finalize())
}
