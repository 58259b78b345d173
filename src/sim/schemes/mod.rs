//! Cooperation schemes, which decide which other peers of a tier are asked after a local miss.
//!
//! A scheme implements [`Scheme`](super::tier::Scheme) and acts through the tier's
//! [`Context`](super::tier::Context), which takes the time and does the counting.
//!
//! To add a scheme, add a file here and name it in [`Cooperation`], in `registry.rs`. The compiler
//! then points to the three `match` expressions that need a new arm. `home.rs` is a short example
//! with a ring, and `broadcast.rs` is one without.

mod broadcast;
pub(super) mod digest;
pub(super) mod directory;
pub(super) mod home;
mod registry;
mod standalone;

pub(crate) use registry::Cooperation;
pub(super) use registry::SchemeSettings;
