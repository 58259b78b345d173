//! Counts how often the new objects of a group are requested again. A group is a host, a folder or
//! a client.

/// The maximum number of cells in a table. Groups that share a cell displace each other.
const MAX_CELLS: usize = 1_024;
/// A group's counts are halved when it reaches this many objects, so that they follow changes.
const MAX_OBJECTS: u16 = 64;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct GroupStats {
    id: u32,
    /// The objects that had their first request. This is 0 in an empty cell.
    objects: u16,
    /// How many of those objects had a second request.
    reused: u16,
    /// A bit for each client, by the client's number modulo 64.
    pub(super) client_mask: u64,
}

impl GroupStats {
    /// The smoothed share of objects that were requested again. It is ¼ for a new group.
    #[inline]
    pub(super) fn reuse_ratio(&self) -> f32 {
        (f32::from(self.reused) + 0.5) / (f32::from(self.objects) + 1.0)
    }
}

/// A direct-mapped table of groups of one kind, which grows as groups are added.
#[derive(Debug, Default)]
pub(super) struct GroupTable {
    cells: Vec<GroupStats>,
    groups_added: usize,
}

impl GroupTable {
    /// Counts a new object of group `id`, and returns the group.
    #[inline]
    pub(super) fn add_object(&mut self, id: u32, client_bit: u64) -> GroupStats {
        if 2 * self.groups_added >= self.cells.len() && self.cells.len() < MAX_CELLS {
            self.grow();
        }
        let cell = id as usize & (self.cells.len() - 1);
        let group = &mut self.cells[cell];
        if group.id != id || group.objects == 0 {
            self.groups_added += 1;
            *group = GroupStats {
                id,
                ..GroupStats::default()
            };
        }
        if group.objects == MAX_OBJECTS {
            group.objects /= 2;
            group.reused /= 2;
        }
        group.objects += 1;
        group.client_mask |= client_bit;
        *group
    }

    /// Counts the second request for an object of group `id`.
    #[inline]
    pub(super) fn add_reuse(&mut self, id: u32, client_bit: u64) {
        let cell = id as usize & self.cells.len().wrapping_sub(1);
        if let Some(group) = self.cells.get_mut(cell).filter(|group| group.id == id) {
            group.reused = group.objects.min(group.reused + 1);
            group.client_mask |= client_bit;
        }
    }

    #[cold]
    fn grow(&mut self) {
        let len = (2 * self.cells.len()).max(4);
        let old = std::mem::replace(&mut self.cells, vec![GroupStats::default(); len]);
        for group in old.into_iter().filter(|group| group.objects > 0) {
            self.cells[group.id as usize & (len - 1)] = group;
        }
    }
}
