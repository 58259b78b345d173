//! Earlier names in [`crate::cache`].
