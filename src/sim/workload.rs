//! A trace, and what its runs share.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::Settings;
use super::mapping::Askers;
use super::network::Matrix;
use crate::base::ids::PeerId;
use crate::chord::{Id, Layout, RingKey};
use crate::trace::Trace;
use crate::{ObjectId, Result};

/// A trace and what its runs share, worked out when first asked for.
#[derive(Debug)]
pub(crate) struct Workload {
    trace: Arc<Trace>,
    /// The leading bits of each object's identifier.
    prefixes: OnceLock<Vec<u64>>,
    matrices: Mutex<BTreeMap<PathBuf, Arc<Matrix>>>,
}

impl Workload {
    pub(crate) fn new(trace: Arc<Trace>) -> Self {
        Self {
            trace,
            prefixes: OnceLock::new(),
            matrices: Mutex::default(),
        }
    }

    pub(crate) fn trace(&self) -> &Trace {
        &self.trace
    }

    /// Each request's peer, if that peer is present.
    pub(crate) fn askers(&self, settings: &Settings, peers: u32, seed: u64) -> Arc<[PeerId]> {
        let mut all = Vec::new();
        Askers::new(&self.trace, settings.mapping, peers, seed)
            .extend(0..self.trace.len(), &mut all);
        all.into()
    }

    pub(super) fn id(&self, object: ObjectId) -> Id {
        Id::of(self.trace.object_name(object).as_ref())
    }

    /// Each object's key on a ring.
    pub(super) fn keys(&self, layout: &Layout) -> Vec<RingKey> {
        let objects = (0..self.trace.sizes().len() as u32).map(ObjectId);
        let hash = || objects.clone().map(|it| self.id(it).prefix()).collect();
        let prefixes = self.prefixes.get_or_init(hash);
        let key = |(object, prefix): (_, &u64)| layout.key_by_prefix(*prefix, || self.id(object));
        objects.zip(prefixes).map(key).collect()
    }

    /// The delay matrix at `path`, as it was when first read.
    pub(super) fn matrix(&self, path: &Path) -> Result<Arc<Matrix>> {
        let mut matrices = self.matrices.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(matrix) = matrices.get(path) {
            return Ok(matrix.clone());
        }
        let matrix = Arc::new(Matrix::read(path)?);
        matrices.insert(path.to_owned(), matrix.clone());
        Ok(matrix)
    }
}
