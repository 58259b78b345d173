//! Extracting a few values from a JSON record without building the whole record in memory.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::trace::delimited::Cells;

/// The keys whose values are needed, nested as in the record.
#[derive(Default)]
pub(super) struct KeyTree {
    /// The cell that receives the value at this key, if that value is needed.
    column: Option<usize>,
    children: Vec<(String, KeyTree)>,
}

impl KeyTree {
    /// Parses one JSON text, and stores the needed values in their cells.
    pub fn extract(&self, text: &[u8], cells: &mut Cells) -> serde_json::Result<()> {
        let mut source = serde_json::Deserializer::from_slice(text);
        Extractor { tree: self, cells }.deserialize(&mut source)?;
        source.end()
    }

    /// Makes the value at the nested keys `path` go to `column`.
    pub fn insert(&mut self, path: &[&str], column: usize) {
        let Some((key, rest)) = path.split_first() else {
            self.column = Some(column);
            return;
        };
        let index = self.children.iter().position(|(name, _)| name == key);
        let index = index.unwrap_or_else(|| {
            self.children.push(((*key).to_owned(), Self::default()));
            self.children.len() - 1
        });
        self.children[index].1.insert(rest, column);
    }
}

/// A serde visitor that stores a value, or the needed members of an object, in their cells.
struct Extractor<'a> {
    tree: &'a KeyTree,
    cells: &'a mut Cells,
}

impl Extractor<'_> {
    fn store<E>(self, text: &[u8]) -> Result<(), E> {
        if let Some(column) = self.tree.column {
            self.cells.set(column, text);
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
        while let Some(found) = members.next_key_seed(KeyLookup(self.tree))? {
            match found {
                Some(tree) => members.next_value_seed(Extractor {
                    tree,
                    cells: self.cells,
                })?,
                None => drop(members.next_value::<IgnoredAny>()?),
            }
        }
        Ok(())
    }
}

/// A serde visitor that looks a key up among the children of a tree.
struct KeyLookup<'a>(&'a KeyTree);

impl<'de, 'a> DeserializeSeed<'de> for KeyLookup<'a> {
    type Value = Option<&'a KeyTree>;

    fn deserialize<D: Deserializer<'de>>(self, source: D) -> Result<Self::Value, D::Error> {
        source.deserialize_bytes(self)
    }
}

impl<'a> Visitor<'_> for KeyLookup<'a> {
    type Value = Option<&'a KeyTree>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_bytes<E>(self, key: &[u8]) -> Result<Self::Value, E> {
        let mut children = self.0.children.iter();
        let found = children.find(|(name, _)| name.as_bytes() == key);
        Ok(found.map(|(_, child)| child))
    }
}
