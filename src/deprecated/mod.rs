//! The names that earlier releases gave to public items.
//!
//! Each public module re-exports its part, so an old path keeps working and gives a deprecation
//! warning that names the replacement. Nothing else in the crate uses these names.

pub(crate) mod cache;
pub(crate) mod experiment;
mod measures;
pub(crate) mod trace;
