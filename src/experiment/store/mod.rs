//! Stores the runs of a sweep, so that the sweep can be resumed, divided and reported later.
//!
//! A [`ResultsFolder`] holds a [`Manifest`], which describes the sweep, and one file for each run
//! that has ended. The manifest and every run file carry the [`SweepIdentity`], which keeps the
//! runs of different sweeps apart. A [`Shard`] is the part of a sweep that one process executes,
//! and [`merge()`] joins the folders of all shards.
//!
//! The serialized field names in these files are a stored format. Later releases must still open
//! the folders of earlier ones.

mod folder;
mod identity;
mod manifest;
mod merge;
mod shard;

pub(crate) use folder::ResultsFolder;
pub(super) use identity::SweepIdentity;
pub(super) use manifest::Manifest;
pub(crate) use merge::merge;
pub(crate) use shard::Shard;
