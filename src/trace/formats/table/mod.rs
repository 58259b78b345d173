//! Records as rows of named columns, which is what CSV, W3C and JSON logs have in common.
//!
//! A format builds a [`TablePreview`] of its column names and first rows. From that, [`RowDecoder`]
//! decides how to read the columns, and then turns each row of the file into a record.
//! [`TableReader`] revises those decisions if a later row shows a new column.
//!
//! | File | Job |
//! |---|---|
//! | `vocabulary.rs` | Lists the usual names for each field. |
//! | `name.rs`, `evidence.rs` | Judge any other column by the words in its name and by its values. |
//! | `column_map.rs` | Holds the column of each field, and finds the column for one field. |
//! | `assign.rs` | Assigns columns to all fields, and refuses to guess in ambiguous cases. |
//! | `audit.rs` | Checks the unused columns and the plausibility of the used ones. |
//! | `time_parser.rs`, `durations.rs`, `values.rs` | Parse times, durations and other cells. |
//! | `decoder.rs`, `reader.rs` | Turn a row into a record. |

mod assign;
mod audit;
mod column_map;
mod decoder;
mod durations;
mod evidence;
mod name;
mod preview;
mod reader;
mod time_parser;
mod values;
mod vocabulary;

pub(super) use assign::suggest_columns;
pub(super) use decoder::RowDecoder;
pub(super) use preview::TablePreview;
pub(super) use reader::TableReader;
pub(in crate::trace) use time_parser::EPOCH_SECONDS;
pub(super) use time_parser::TimeParser;
pub(super) use values::check_name;
pub(super) use vocabulary::is_usual_name;
