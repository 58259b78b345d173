//! Containers that policies share.

mod bag;
mod ghosts;
mod lists;
mod log;
mod segments;
mod sketch;

use super::slot::SlotTable;
pub(super) use bag::Bag;
pub(super) use ghosts::Ghosts;
pub(super) use lists::Lists;
pub(super) use log::Log;
pub(super) use segments::Segments;
pub(super) use sketch::Sketch;
