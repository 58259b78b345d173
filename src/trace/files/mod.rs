//! Files as users have them: folders, globs, compression, archives and text encodings.
//!
//! Nothing here knows a trace format. There are two ways in:
//!
//! - For traces, [`expand_paths`] lists the files that the user's paths lead to, and [`unpack()`]
//!   hands each plain [`Stream`] inside a file to a [`FileVisitor`].
//! - For a table or a model, [`read_text`] returns the text of one file.
//!
//! An [`Encoder`] compresses output. `rotation.rs` tells which files belong to one server, and
//! `stray.rs` which files in a folder are no logs.
//!
//! `packing.rs` recognises compression and archives by their first bytes. `codecs.rs` is the only
//! file of the crate that uses the compression and archive libraries, and `no_codecs.rs` takes its
//! place when the Cargo feature `compression` is off. A new compression format needs a variant of
//! [`Compression`] in `packing.rs`, and its decoder and encoder in `codecs.rs`.

#[cfg_attr(not(feature = "compression"), path = "no_codecs.rs")]
mod codecs;
mod input_file;
mod packing;
mod paths;
mod rotation;
mod stray;
mod stream;
mod text;
mod unpack;

pub(crate) use codecs::Encoder;
pub(super) use input_file::{FileVisitor, InputFile};
pub(crate) use packing::Compression;
pub(super) use paths::expand_paths;
pub(super) use rotation::{unrotated_file, unrotated_folder};
pub(super) use stray::is_stray;
pub(super) use stream::Stream;
pub(crate) use text::{peek_text, read_text};
pub(super) use unpack::unpack;
