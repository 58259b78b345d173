//! The statistics of objects that are not cached.
//!
//! The table is direct-mapped, so one memory access finds, adds or removes a ghost. A new ghost
//! displaces the one that is in its cell.

use super::reservoir::TrackedObject;
use crate::ObjectId;
use crate::base::prefetch::prefetch;

/// The table stops growing at the first power of two that has at least [`BASE_CELLS`] cells plus
/// [`CELLS_PER_CACHED_OBJECT`] for each cached object.
const BASE_CELLS: usize = 8_192;
const CELLS_PER_CACHED_OBJECT: usize = 2;
/// Until then, the table keeps at least this many cells for each ghost.
const MIN_CELLS_PER_GHOST: usize = 4;

#[derive(Debug, Default)]
pub(super) struct GhostTable {
    /// The length is zero or a power of two.
    cells: Vec<TrackedObject>,
    ghost_count: usize,
}

/// An empty cell is marked by a request count of zero.
#[inline]
fn is_occupied(cell: &TrackedObject) -> bool {
    cell.stats.requests > 0
}

impl GhostTable {
    #[inline]
    fn cell_of(&self, object: ObjectId) -> usize {
        object.index() & self.cells.len().wrapping_sub(1)
    }

    /// Adds a ghost, and returns the ghost that it displaced, if any.
    #[inline]
    pub(super) fn insert(
        &mut self,
        ghost: TrackedObject,
        cached_objects: usize,
    ) -> Option<TrackedObject> {
        let cells = self.cells.len();
        if cells <= MIN_CELLS_PER_GHOST * self.ghost_count
            && cells < BASE_CELLS + CELLS_PER_CACHED_OBJECT * cached_objects
        {
            self.grow();
        }
        let cell = self.cell_of(ghost.stats.object);
        let old = std::mem::replace(&mut self.cells[cell], ghost);
        self.ghost_count += usize::from(!is_occupied(&old));
        is_occupied(&old).then_some(old)
    }

    /// Removes and returns the object's ghost, if it has one.
    #[inline]
    pub(super) fn remove(&mut self, object: ObjectId) -> Option<TrackedObject> {
        let index = self.cell_of(object);
        let cell = self.cells.get_mut(index)?;
        if !is_occupied(cell) || cell.stats.object != object {
            return None;
        }
        let ghost = *cell;
        cell.stats.requests = 0;
        self.ghost_count -= 1;
        Some(ghost)
    }

    #[inline]
    pub(super) fn prefetch(&self, object: ObjectId) {
        if let Some(cell) = self.cells.get(self.cell_of(object)) {
            prefetch(cell);
        }
    }

    pub(super) fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// Doubles the table. Each ghost stays in its cell or moves to an empty cell in the new half.
    #[cold]
    fn grow(&mut self) {
        let old_len = self.cells.len();
        self.cells
            .resize((2 * old_len).max(4), TrackedObject::default());
        for from in 0..old_len {
            if is_occupied(&self.cells[from]) {
                let to = self.cell_of(self.cells[from].stats.object);
                self.cells.swap(from, to);
            }
        }
    }
}
