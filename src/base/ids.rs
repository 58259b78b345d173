//! Dense ids. Each kind is numbered from 0 without gaps, so an id is also an index into a table.

macro_rules! dense_id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(transparent)]
        pub struct $name(pub u32);

        impl $name {
            /// Returns the id as an index into a table.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

dense_id! {
    /// Identifies an object in a trace. Objects are numbered from 0 in the order of their first
    /// requests, so per-object data can be kept in a `Vec`.
    ///
    /// ```
    /// let mut request_counts = vec![0; 3];
    /// request_counts[coopcache::ObjectId(2).index()] += 1;
    /// assert_eq!(request_counts, [0, 0, 1]);
    /// ```
    ObjectId
}
dense_id! {
    /// Identifies a client in a trace. Clients are numbered from 0 in the order of their first
    /// requests.
    ClientId
}
dense_id! {
    /// Identifies an origin server, which is the host part of a URL.
    HostId
}
dense_id! {
    /// Identifies a folder on an origin server, which is a URL up to its last slash.
    FolderId
}
dense_id! {
    /// Identifies a peer in a run.
    PeerId
}
