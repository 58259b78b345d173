//! Cooperation schemes, which decide which other peers of a tier are asked after a local miss.
//!
//! A scheme implements [`Scheme`](super::tier::Scheme) and acts through the tier's
//! [`Context`](super::tier::Context), which simulates the delays and does the counting.
//!
//! To add a scheme:
//!
//! 1. Add a file here. `home.rs` is a short example with a ring, and `broadcast.rs` is one without.
//! 2. Name it in [`Cooperation`], in `registry.rs`. The compiler then points to the `match`
//!    expressions that need a new arm.
//! 3. If it has settings, add their table to [`SchemeSettings`] and to `run/settings.rs`. If it
//!    uses timers, add them to the notices about time in `run/checks.rs`.

mod broadcast;
pub(super) mod digest;
pub(super) mod directory;
pub(super) mod home;
mod registry;
mod standalone;

pub(crate) use registry::Cooperation;
pub(super) use registry::SchemeSettings;
