//! Earlier names in [`crate::cache`].

/// The earlier name of [`CacheConfig`](crate::cache::CacheConfig).
#[deprecated(since = "0.2.0", note = "renamed to `CacheConfig`")]
pub type Setup = crate::cache::CacheConfig;
