//! The traces that are published for caching research, read as their publishers wrote them.
//!
//! Most of them are tables with fixed columns. `layouts.rs` describes each published version, and
//! `parser.rs` reads any such description. To add a table, add its layout there, and its format to
//! the registry with [`probe`]. The ARC traces, in which a line stands for several requests, have a
//! reader of their own in `arc.rs`.

pub(super) mod arc;
mod layouts;
mod parser;

pub(super) use parser::probe;
