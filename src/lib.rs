//! A trace-driven simulator of cooperative web caching.

mod base;
pub mod cache;
mod chord;
pub mod cli;
mod deprecated;
pub mod experiment;
mod learn;
pub mod report;
mod ring_study;
mod sim;
pub mod trace;

pub use base::error::{Error, ErrorKind, Result};
pub use base::ids::{ClientId, FolderId, HostId, ObjectId};
pub use base::units::{Bytes, Share, Span, Time};
