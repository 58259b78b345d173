//! Extracting a few values from a JSON record without building the whole record in memory.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::trace::delimited::Cells;

/// All keys that have been seen, nested as in the record.
#[derive(Default)]
pub(super) struct KeyTree {
    root: Node,
    len: usize,
}

#[derive(Default)]
struct Node {
    /// The column of the value at this key, if a scalar has been seen there.
    column: Option<usize>,
    is_selected: bool,
    children: Vec<(String, Node)>,
}

impl KeyTree {
    pub fn len(&self) -> usize {
        self.len
    }

    /// Parses one JSON text, and stores the selected values in their cells. Returns whether the
    /// text has a key that is not in the tree.
    pub fn extract(&self, text: &[u8], cells: &mut Cells) -> serde_json::Result<bool> {
        let (mut source, mut has_new_key) = (serde_json::Deserializer::from_slice(text), false);
        let extractor = Extractor {
            node: &self.root,
            cells,
            has_new_key: &mut has_new_key,
        };
        extractor.deserialize(&mut source)?;
        source.end().map(|()| has_new_key)
    }

    /// Adds the last key of `path`, unless the tree has `limit` keys. Returns whether it is there.
    pub fn insert(&mut self, path: &[&str], limit: usize) -> bool {
        if self.root.find(path).is_none()
            && self.len < limit
            && let Some((key, outer)) = path.split_last()
            && let Some(parent) = self.root.find(outer)
        {
            parent.children.push(((*key).to_owned(), Node::default()));
            self.len += 1;
        }
        self.root.find(path).is_some()
    }

    pub fn set_column(&mut self, path: &[&str], column: usize) {
        if let Some(node) = self.root.find(path) {
            node.column = Some(column);
        }
    }

    /// Makes `columns` the ones whose values are extracted.
    pub fn select(&mut self, columns: &[usize]) {
        self.root.select(columns);
    }
}

impl Node {
    fn find(&mut self, path: &[&str]) -> Option<&mut Self> {
        path.iter().try_fold(self, |node, key| {
            let child = node.children.iter_mut().find(|(name, _)| name == key);
            child.map(|(_, child)| child)
        })
    }

    fn select(&mut self, columns: &[usize]) {
        self.is_selected = self.column.is_some_and(|column| columns.contains(&column));
        for (_, child) in &mut self.children {
            child.select(columns);
        }
    }

    /// Whether this key holds a scalar that is not needed.
    fn is_skipped(&self) -> bool {
        self.column.is_some() && !self.is_selected && self.children.is_empty()
    }
}

/// A serde visitor that stores a value, or the selected members of an object, in their cells.
struct Extractor<'a> {
    node: &'a Node,
    cells: &'a mut Cells,
    has_new_key: &'a mut bool,
}

impl Extractor<'_> {
    fn store<E>(self, text: &[u8]) -> Result<(), E> {
        match self.node.column {
            Some(column) => self.cells.set(column, text),
            None => *self.has_new_key = true,
        }
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Extractor<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, source: D) -> Result<(), D::Error> {
        source.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Extractor<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    fn visit_str<E>(self, text: &str) -> Result<(), E> {
        self.store(text.as_bytes())
    }

    fn visit_u64<E>(self, number: u64) -> Result<(), E> {
        self.store(number.to_string().as_bytes())
    }

    fn visit_i64<E>(self, number: i64) -> Result<(), E> {
        self.store(number.to_string().as_bytes())
    }

    fn visit_f64<E>(self, number: f64) -> Result<(), E> {
        // serde_json rounds an integer beyond 64 bits. Written as a spreadsheet would write it,
        // such an id is later refused for having lost digits.
        match number >= u64::MAX as f64 {
            true => self.store(format!("{number:.5E}").replace('E', "E+").as_bytes()),
            false => self.store(number.to_string().as_bytes()),
        }
    }

    fn visit_bool<E>(self, flag: bool) -> Result<(), E> {
        self.store(flag.to_string().as_bytes())
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        if items.next_element_seed(self)?.is_some() {
            while items.next_element::<IgnoredAny>()?.is_some() {}
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let (children, mut expected) = (&self.node.children[..], 0);
        while let Some(found) = members.next_key_seed(KeyLookup { children, expected })? {
            *self.has_new_key |= found.is_none();
            expected = found.map_or(expected, |index| index + 1);
            match found
                .map(|index| &children[index].1)
                .filter(|node| !node.is_skipped())
            {
                Some(node) => members.next_value_seed(Extractor {
                    node,
                    cells: self.cells,
                    has_new_key: self.has_new_key,
                })?,
                None => drop(members.next_value::<IgnoredAny>()?),
            }
        }
        Ok(())
    }
}

/// A serde visitor that finds the index of a key among the children of a node.
struct KeyLookup<'a> {
    children: &'a [(String, Node)],
    /// The index that is tried first. Records seldom change the order of their keys.
    expected: usize,
}

impl<'de> DeserializeSeed<'de> for KeyLookup<'_> {
    type Value = Option<usize>;

    fn deserialize<D: Deserializer<'de>>(self, source: D) -> Result<Self::Value, D::Error> {
        source.deserialize_bytes(self)
    }
}

impl Visitor<'_> for KeyLookup<'_> {
    type Value = Option<usize>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_bytes<E>(self, key: &[u8]) -> Result<Self::Value, E> {
        let mut indexes = (self.expected..self.children.len()).chain(0..self.expected);
        Ok(indexes.find(|&index| self.children[index].0.as_bytes() == key))
    }
}
