//! Turns the name of a policy into a specification from which caches are built.
//!
//! The [`Registry`] (`registry.rs`) parses a name and runs the policy's `configure` function. The
//! result is a [`PolicySpec`] (`spec.rs`). A new built-in policy gets a line in `builtin.rs`.

mod builtin;
mod registry;
mod spec;

pub use registry::Registry;
pub use spec::PolicySpec;
