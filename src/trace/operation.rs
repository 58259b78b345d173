//! The operation of a request in a key-value or storage trace.

use crate::base::names::choice;

choice! {
    /// What a request does to its object.
    #[non_exhaustive]
    pub enum Operation: "operation" {
        /// The request reads the object.
        Get = "get",
        /// The request creates or changes the object.
        Set = "set",
        /// The request removes the object.
        Delete = "delete",
    }
}

impl Operation {
    /// Parses a command of Memcached, of CacheLib or of a block device, in any case.
    #[inline]
    pub(super) fn parse(text: &[u8]) -> Option<Self> {
        let mut buffer = [0; "get_lease".len()];
        let lower = buffer.get_mut(..text.len())?;
        lower.copy_from_slice(text);
        lower.make_ascii_lowercase();
        match &*lower {
            b"get" | b"gets" | b"gat" | b"gats" | b"get_lease" | b"read" | b"r" => Some(Self::Get),
            b"set" | b"add" | b"replace" | b"cas" | b"append" | b"prepend" | b"incr" | b"decr"
            | b"set_lease" | b"put" | b"update" | b"write" | b"w" => Some(Self::Set),
            b"delete" | b"del" | b"remove" | b"purge" => Some(Self::Delete),
            _ => None,
        }
    }
}
