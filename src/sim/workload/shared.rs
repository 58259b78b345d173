//! A trace, with the derived data that all runs on it share.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::chord::{Id, Layout, RingKey};
use crate::sim::network::{self, DelayMatrix};
use crate::trace::Trace;
use crate::{ObjectId, Result};

/// A trace, with the derived data that all runs on it share. The first run that needs a part
/// computes it.
#[derive(Debug)]
pub(crate) struct Workload {
    trace: Arc<Trace>,
    /// The leading 64 bits of each object's Chord identifier.
    id_prefixes: OnceLock<Vec<u64>>,
    delay_matrices: Mutex<BTreeMap<PathBuf, Arc<DelayMatrix>>>,
}

impl Workload {
    pub(crate) fn new(trace: Arc<Trace>) -> Self {
        Self {
            trace,
            id_prefixes: OnceLock::new(),
            delay_matrices: Mutex::default(),
        }
    }

    pub(crate) fn trace(&self) -> &Trace {
        &self.trace
    }

    /// The object's Chord identifier, which is the SHA-1 of its name.
    pub(in crate::sim) fn chord_id(&self, object: ObjectId) -> Id {
        Id::of(self.trace.object_name(object).as_ref())
    }

    /// Each object's key on a ring with the given layout.
    pub(in crate::sim) fn ring_keys(&self, layout: &Layout) -> Vec<RingKey> {
        let objects = || (0..self.trace.sizes().len() as u32).map(ObjectId);
        let prefix = |object| self.chord_id(object).prefix();
        let prefixes = (self.id_prefixes).get_or_init(|| objects().map(prefix).collect());
        (objects().zip(prefixes))
            .map(|(object, prefix)| layout.key_by_prefix(*prefix, || self.chord_id(object)))
            .collect()
    }

    /// The delay matrix that the settings name, if any. Each file is read once, so all runs see
    /// the same matrix even if the file changes.
    pub(in crate::sim) fn delay_matrix(
        &self,
        settings: &network::Settings,
    ) -> Result<Option<Arc<DelayMatrix>>> {
        let Some(path) = &settings.matrix else {
            return Ok(None);
        };
        let mut matrices = (self.delay_matrices.lock()).unwrap_or_else(PoisonError::into_inner);
        if !matrices.contains_key(path) {
            matrices.insert(path.clone(), Arc::new(DelayMatrix::read(path)?));
        }
        Ok(matrices.get(path).cloned())
    }
}
