//! A trace-driven simulator of cooperative web caching.
//!
//! coopcache replays requests through a group of caches, called peers, and reports their hit ratio,
//! their byte hit ratio and what cooperation costs. The peers can work alone, or find each other's
//! objects through a Chord ring. Their replacement policy can be guided by a classifier that
//! predicts which objects will be requested again.
//!
//! There are three main types:
//!
//! - A [`Trace`](trace::Trace) holds the requests. It is read from a log, generated, or built in
//!   memory.
//! - A [`Scenario`](experiment::Scenario) says what to simulate, in the TOML of a scenario file.
//!   Any setting can be a list, and every combination of the lists is one run.
//! - A [`Registry`](cache::Registry) knows the policies by name. You can add your own.
//!
//! This program builds a small trace and compares two peers with and without cooperation:
//!
//! ```
//! use std::sync::Arc;
//!
//! use coopcache::cache::Registry;
//! use coopcache::experiment::{self, Scenario};
//! use coopcache::trace::{TraceBuilder, TraceRow};
//! use coopcache::{Bytes, Span, Time};
//!
//! // Two clients, each with its own peer, request the same page twice.
//! let mut builder = TraceBuilder::with_urls();
//! for (second, client) in [(0, "a"), (1, "b"), (2, "a"), (3, "b")] {
//!     let time = Time(0) + Span::from_secs(second);
//!     builder.push(TraceRow::new(time, "/index.html", Bytes(5_000)).client(client))?;
//! }
//!
//! let mut scenario = Scenario::parse(
//!     r#"
//!     policy = "lru"
//!     peers = 2
//!     capacity = "1MiB"
//!     warmup = "0%"
//!     cooperation = ["none", "directory"]
//!     "#,
//! )?;
//! scenario.set_traces([("pages", Arc::new(builder.build()?))])?;
//! let results = experiment::run(&scenario, &Registry::default())?;
//!
//! // A run that fails is listed apart, so that it does not lose the results of the others.
//! assert!(results.failed.is_empty());
//!
//! // Standalone peers each fetch the page once. Cooperating peers fetch it once in all.
//! assert_eq!(results.runs[0].hit_ratio(), 0.5);
//! assert_eq!(results.runs[1].hit_ratio(), 0.75);
//! # Ok::<(), coopcache::Error>(())
//! ```
//!
//! # Modules
//!
//! | Module | Use it to |
//! |---|---|
//! | [`trace`] | Read a log, generate a trace, or build one in memory |
//! | [`cache`] | Run a single cache, or write a replacement policy |
//! | [`experiment`] | Run scenarios, with progress and cancellation, and read their results |
//! | `report` | Format results as a table, CSV or JSON |
//! | `cli` | Run the `coopcache` command with your own policies |
//!
//! The private modules are `chord` (the ring), `learn` (the classifiers), `sim` (tiers, routers,
//! cooperation schemes and counters), `ring_study` and `base`. Each opens with an overview that
//! says where new code goes, and docs/architecture.md follows one request through them.
//!
//! # Cargo features
//!
//! All features are on by default.
//!
//! | Feature | Adds |
//! |---|---|
//! | `cli` | The `coopcache` command and the `cli` module. It needs `report`. |
//! | `report` | The `report` module |
//! | `compression` | Compressed traces and archives. It needs a C compiler. |
//! | `parquet` | Reading traces from Parquet files. It needs a C compiler. |

#![cfg_attr(
    not(feature = "cli"),
    allow(
        dead_code,
        unused_imports,
        reason = "some internal items serve only the command line; the default build checks these lints"
    )
)]

mod base;
pub mod cache;
mod chord;
#[cfg(feature = "cli")]
pub mod cli;
mod deprecated;
pub mod experiment;
mod learn;
#[cfg(feature = "report")]
pub mod report;
mod ring_study;
mod sim;
pub mod trace;

pub use base::error::{Error, ErrorKind, Result};
pub use base::ids::{ClientId, FolderId, HostId, ObjectId};
pub use base::units::{Bytes, Share, Span, Time};
