//! The vocabulary that every other module shares: ids, units, errors, names and seeded chance.

pub(crate) mod error;
pub(crate) mod file;
pub(crate) mod ids;
pub(crate) mod json;
pub(crate) mod memory;
pub(crate) mod names;
pub(crate) mod prefetch;
pub(crate) mod random;
pub(crate) mod score;
pub(crate) mod text;
pub(crate) mod units;
pub(crate) mod version;
