//! `directory`: the successor of an object's key lists the peers that hold the object (Ibrahim et
//! al. 2016).
//!
//! A miss looks up the key and asks the holder that published last. If there is no holder, the
//! requester fetches the object from upstream, stores it and publishes it. An eviction unpublishes
//! its victim. If an entry turns out to be stale, the request goes upstream and the requester has
//! the entry removed.
//!
//! Each file uses only those above it:
//!
//! | File | Job |
//! |---|---|
//! | `settings.rs` | The `[directory]` table |
//! | `entries.rs` | Stores each node's entries |
//! | `messages.rs` | The steps of a request, and the messages between peers |
//! | `replication.rs` | Copies changes to the owner's successors |
//! | `publishing.rs` | Publishes, unpublishes, finds and expires entries |
//! | `republishing.rs` | Under churn, publishes or withdraws all of a peer's objects |
//! | `key_transfer.rs` | Under churn, moves entries to their keys' new owner |
//! | `hand_over.rs` | Moves objects that a peer cannot keep to another peer |
//! | `scheme.rs` | The path of a request, which ties the others together |

mod entries;
mod hand_over;
mod key_transfer;
mod messages;
mod publishing;
mod replication;
mod republishing;
mod scheme;
mod settings;

pub(super) use scheme::DirectoryScheme;
pub(in crate::sim) use settings::Settings;
