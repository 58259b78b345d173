//! Earlier names in [`crate::trace`].
