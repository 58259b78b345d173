//! The identity of an input file, and the interface through which its content is handed on.

use std::cmp::Ordering;
use std::fmt::Display;

use super::stream::Stream;
use crate::{Error, Result};

/// A file that is being read, which may be a member of an archive.
#[derive(Clone, Debug, Default)]
pub(in crate::trace) struct InputFile {
    /// The name for messages. For a member, this is the archive's path followed by the member's.
    pub name: String,
    /// The position, among the user's paths, of the path that led to this file.
    pub path_index: usize,
    /// Whether the file was found in a folder, a glob or an archive, and not named by the user.
    /// Such a file need not be a trace.
    pub is_discovered: bool,
}

impl InputFile {
    /// Orders files as the user gave them. Files from one path are in natural order of their names,
    /// so `part2` comes before `part10`.
    pub fn cmp_given_order(&self, other: &Self) -> Ordering {
        /// Splits a name into runs of digits and single other bytes, each with its length first.
        fn sort_key(name: &str) -> impl Iterator<Item = (usize, &[u8])> {
            let both_digits = |a: &u8, b: &u8| a.is_ascii_digit() && b.is_ascii_digit();
            let pieces = name.as_bytes().chunk_by(both_digits);
            pieces.map(|piece| (piece.len(), piece))
        }
        let by_name = || sort_key(&self.name).cmp(sort_key(&other.name));
        self.path_index.cmp(&other.path_index).then_with(by_name)
    }

    /// The error for a file that ends early or fails its integrity check.
    pub fn damaged(&self, cause: impl Display) -> Error {
        Error::input(format!("the file is damaged or cut short: {cause}"))
            .at(&self.name)
            .remedy("get a whole copy; a part of it would give wrong counts")
    }

    /// The error for a file of a `kind`, such as "a RAR archive", that cannot be read.
    pub(super) fn unsupported(&self, kind: &str, remedy: &str) -> Error {
        Error::input(format!("this is {kind}, which cannot be read"))
            .at(&self.name)
            .remedy(remedy)
    }
}

/// The receiver of the files that the user's paths lead to.
pub(in crate::trace) trait FileVisitor {
    /// Reads a file whose content is neither compressed nor an archive.
    fn visit(&mut self, file: &InputFile, stream: &mut Stream) -> Result<()>;

    /// Notes that the file of this name is left out, and why.
    fn skip(&mut self, name: &str, reason: &'static str);
}

/// Whether a file or folder of this name is one that an operating system adds beside a user's own.
pub(super) fn is_hidden(name: &str) -> bool {
    (name.starts_with('.') && name != "." && name != "..") || name == "__MACOSX"
}
