//! coopcache's own binary format, which stores a cleaned [`Trace`](super::Trace) without loss.
//!
//! docs/traces.md gives the layout. `header.rs` defines the header and its flags, `blocks.rs` packs
//! a column of numbers, and `encode.rs` and `decode.rs` write and read the columns in their order.
//! Nothing here depends on cleaning; `formats/binary.rs` connects the decoder to it.
//!
//! `details.rs` holds the columns of version 2. A new column needs a flag in `header.rs`, its lines
//! in `details.rs`, and a higher `VERSION` for the files that have it. The fingerprint of a trace is
//! the hash of its encoding in version 1, and results folders store it, so those bytes must stay.

mod blocks;
mod decode;
mod details;
mod encode;
mod header;

pub(super) use decode::decode;
pub(super) use encode::encode;
pub(super) use header::has_magic_number;
