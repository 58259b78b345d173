//! Storage for the names of objects and clients, indexed by their ids.

use std::borrow::Cow;

use super::numbers::parse_integer;

/// A list of byte strings, stored end to end in one allocation.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct StringArena {
    pub bytes: Vec<u8>,
    /// The offset in `bytes` at which each string ends.
    pub ends: Vec<usize>,
}

impl StringArena {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start..self.ends[index]]
    }

    #[inline]
    pub fn push(&mut self, string: &[u8]) {
        self.bytes.extend_from_slice(string);
        self.ends.push(self.bytes.len());
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|index| self.get(index))
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
    }

    /// The strings at `indices`, in that order.
    pub fn select(&self, indices: &[u32]) -> Self {
        let selected = indices.iter().map(|&index| self.get(index as usize));
        selected.collect()
    }

    /// The memory in use, in bytes.
    pub fn footprint(&self) -> usize {
        self.bytes.len() + size_of_val(&self.ends[..])
    }
}

impl<S: AsRef<[u8]>> FromIterator<S> for StringArena {
    fn from_iter<I: IntoIterator<Item = S>>(strings: I) -> Self {
        let mut arena = Self::default();
        for string in strings {
            arena.push(string.as_ref());
        }
        arena
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum ObjectNames {
    Urls(StringArena),
    /// Opaque text.
    Keys(StringArena),
    Numbers(Vec<u64>),
}

impl Default for ObjectNames {
    fn default() -> Self {
        Self::Keys(StringArena::default())
    }
}

impl ObjectNames {
    /// The name at `index`. A number is written in decimal.
    pub fn get(&self, index: usize) -> Cow<'_, [u8]> {
        match self {
            Self::Urls(strings) | Self::Keys(strings) => strings.get(index).into(),
            Self::Numbers(numbers) => numbers[index].to_string().into_bytes().into(),
        }
    }

    /// The names at `indices`, in that order.
    pub fn select(&self, indices: &[u32]) -> Self {
        match self {
            Self::Urls(urls) => Self::Urls(urls.select(indices)),
            Self::Keys(keys) => Self::Keys(keys.select(indices)),
            Self::Numbers(numbers) => Self::Numbers(
                indices
                    .iter()
                    .map(|&index| numbers[index as usize])
                    .collect(),
            ),
        }
    }
}

/// The name as a number, if writing that number gives the same name again: `7`, but not `007`.
pub(super) fn as_number(name: &[u8]) -> Option<u64> {
    match name {
        b"0" | [b'1'..=b'9', ..] => parse_integer(name),
        _ => None,
    }
}
