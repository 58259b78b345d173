//! Parquet files, in which data warehouses export logs.
//!
//! A file is read as a table whose cells are text, so that its columns are detected and mapped like
//! those of CSV and JSON logs. `read.rs` does that, `rows.rs` puts rows together from the columns
//! that Parquet stores apart, `schema.rs` names the columns, and `text.rs` turns typed values into
//! text. Without the Cargo feature `parquet`, a file is recognised and refused.

#[cfg(feature = "parquet")]
mod read;
#[cfg(feature = "parquet")]
mod rows;
#[cfg(feature = "parquet")]
mod schema;
#[cfg(feature = "parquet")]
mod text;

#[cfg(feature = "parquet")]
pub(super) use read::read;

#[cfg(not(feature = "parquet"))]
use crate::trace::{clean::Cleaner, files::InputFile, files::Stream};

pub(super) fn recognizes(head: &[u8]) -> bool {
    // After the magic number comes a Thrift structure whose first field is an integer. A text that
    // happens to begin with the same letters has no such byte.
    head.starts_with(b"PAR1\x15") || (head.starts_with(b"PARE") && head.contains(&0))
}

#[cfg(not(feature = "parquet"))]
pub(super) fn read(_: &InputFile, _: &mut Stream, _: &mut Cleaner) -> crate::Result<()> {
    let error = crate::Error::input("this build of coopcache cannot read Parquet files");
    Err(error.remedy("build it with the Cargo feature `parquet`, or export the table as CSV"))
}
