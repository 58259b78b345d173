//! Records as rows of named columns, which is what CSV, W3C and JSON logs have in common.
//!
//! A format builds a [`TablePreview`] of its column names and first rows. From that, [`RowDecoder`]
//! decides once how to read the columns, and then turns each row of the file into a record.
//!
//! | File | Job |
//! |---|---|
//! | `vocabulary.rs` | Lists the usual names for each field. A new name goes here. |
//! | `evidence.rs` | Tests whether a column's values fit a field. |
//! | `column_map.rs` | Holds the column of each field, and finds a column by name. |
//! | `assign.rs` | Assigns columns to all fields, and refuses to guess in ambiguous cases. |
//! | `time_parser.rs`, `values.rs` | Parse times, and the other kinds of cells. |
//! | `decoder.rs` | Turns a row into a record. |

mod assign;
mod column_map;
mod decoder;
mod evidence;
mod preview;
mod time_parser;
mod values;
mod vocabulary;

pub(super) use decoder::RowDecoder;
pub(super) use preview::TablePreview;
pub(in crate::trace) use time_parser::EPOCH_SECONDS;
pub(super) use time_parser::TimeParser;
pub(super) use values::check_name;
pub(super) use vocabulary::is_usual_name;
